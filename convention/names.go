package convention

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/convention/standardname"
	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/units"
)

const (
	attrTable = "standard_name_table"
	// maxInline is the size up to which a file carries its whole table.
	maxInline = 256 << 10
)

var doi = regexp.MustCompile(`^10\.\d{4,9}/\S+$`)

// tables finds the standard name table that a file's attribute stands for. It
// makes no request, and opens no path that a data file names.
type tables struct {
	supplied *standardname.Table

	mu sync.Mutex
	// own are those that a convention or a caller has named, by what a file stores for them.
	own map[string]*standardname.Table
	// inline are the last few that files have carried.
	inline map[string]*standardname.Table
}

func (t *tables) inherit(parent *tables) {
	parent.mu.Lock()
	defer parent.mu.Unlock()
	t.supplied = cmp.Or(parent.supplied, t.supplied)
	for stored, table := range parent.own {
		t.keep(stored, table)
	}
}

func (t *tables) keep(stored string, table *standardname.Table) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.own == nil {
		t.own = map[string]*standardname.Table{}
	}
	t.own[stored] = table
}

// adopt returns what a file stores for a table: all of it, or if it is large its name and version.
func (t *tables) adopt(table *standardname.Table) (string, error) {
	data, err := table.MarshalJSON()
	stored := string(data)
	if len(data) > maxInline {
		stored = table.Name() + "-" + table.Version()
	}
	t.keep(stored, table)
	return stored, err
}

// find returns nil for a table that is not at hand.
func (t *tables) find(stored string) (*standardname.Table, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if table := cmp.Or(t.own[stored], t.inline[stored]); table != nil || !strings.HasPrefix(stored, "{") {
		return table, nil
	}
	table, err := standardname.Parse([]byte(stored))
	const most = 16
	if t.inline == nil || len(t.inline) >= most {
		t.inline = map[string]*standardname.Table{}
	}
	t.inline[stored] = table
	return table, err
}

func validTable(value any, s *Subject) (any, error) {
	t := s.convention.types.tables
	if table, ok := value.(*standardname.Table); ok && table != nil {
		return t.adopt(table)
	}
	stored, isText := asText(value)
	if !isText || stored == "" {
		return nil, fmt.Errorf("%s does not name a standard name table", show(value))
	}
	if table, err := t.find(stored); table != nil || err != nil || iri.IsWeb(stored) || doi.MatchString(stored) || !s.writing {
		return value, err
	}
	table, err := standardname.Load(stored)
	if err != nil {
		return nil, err
	}
	return t.adopt(table)
}

func (s *Subject) table() (*standardname.Table, error) {
	if s.fileTable != nil {
		return s.fileTable()
	}
	t := s.convention.types.tables
	if t.supplied != nil {
		return t.supplied, nil
	}
	named := s.AttrOf("/", attrTable)
	for _, r := range s.convention.rules[OnFile] {
		if named == nil && r.Name == attrTable {
			named = r.Default
		}
	}
	const remedy = "give one with --standard-names or convention.WithStandardNames"
	stored, isText := asText(named)
	if !isText {
		return nil, errors.New("the file names no standard name table; " + remedy)
	}
	table, err := t.find(stored)
	if table == nil && err == nil {
		err = fmt.Errorf("the standard name table %s is not at hand, and nothing is downloaded; %s", show(stored), remedy)
	}
	return table, err
}

func validStandardName(value any, s *Subject) (any, error) {
	name, isText := asText(value)
	if !isText {
		return nil, fmt.Errorf("%s is not text", show(value))
	}
	table, err := s.table()
	if err != nil {
		return nil, err
	}
	given, hasUnits := asText(s.Attr("units"))
	if !hasUnits {
		if entry, err := table.Lookup(name); err != nil {
			return nil, err
		} else if entry.Units != "" {
			return nil, fmt.Errorf("%s needs the attribute units, such as %q", show(name), entry.Units)
		}
	}
	if path, isScaled := asText(s.Attr("DATA_SCALE")); isScaled {
		scale, _ := asText(s.AttrOf(path, "units"))
		if given, err = product(given, scale); err != nil {
			return nil, fmt.Errorf("with DATA_SCALE: %w", err)
		}
	}
	return value, table.Check(name, given)
}

func product(a, b string) (string, error) {
	u, errA := units.Parse(a)
	v, errB := units.Parse(b)
	if err := cmp.Or(errA, errB); err != nil {
		return "", err
	}
	u, err := u.Mul(v)
	return u.String(), err
}
