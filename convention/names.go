package convention

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/convention/standardname"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/units"
)

const (
	attrTable = "standard_name_table"
	// maxInline is the size up to which a file carries its whole table.
	maxInline = 256 << 10
)

// tables finds the standard name table that a file's attribute stands for. It
// opens no path that a data file names, and downloads nothing for one.
type tables struct {
	supplied *standardname.Table
	resolve  func(name string, download bool) (string, error)

	mu sync.Mutex
	// own are those that a convention or a caller has named, by what a file stores for them.
	own map[string]*standardname.Table
	// inline are the last few that files have carried.
	inline map[string]*standardname.Table
	// remote are the last few that were resolved, or whose download failed.
	remote map[string]resolved
}

type resolved struct {
	table *standardname.Table
	err   error
}

// kept is the number of tables from data files that stay in memory.
const kept = 16

func (t *tables) inherit(parent *tables) {
	parent.mu.Lock()
	defer parent.mu.Unlock()
	t.supplied = cmp.Or(parent.supplied, t.supplied)
	if parent.resolve != nil {
		t.resolve = parent.resolve
	}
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
	if t.inline == nil || len(t.inline) >= kept {
		t.inline = map[string]*standardname.Table{}
	}
	t.inline[stored] = table
	return table, err
}

// fetch returns the table at a DOI or a URL.
func (t *tables) fetch(name string, download bool) (*standardname.Table, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	r, known := t.remote[name]
	if known {
		return r.table, r.err
	}
	var path string
	if path, r.err = t.resolve(name, download); r.err == nil {
		r.table, r.err = standardname.Load(path)
	} else if !download {
		return nil, fmt.Errorf("a data file alone starts no download, so get its table with tbx fetch: %w", r.err)
	}
	if t.remote == nil || len(t.remote) >= kept {
		t.remote = map[string]resolved{}
	}
	t.remote[name] = r
	return r.table, r.err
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
	_, isDOI := iri.DOI(stored)
	if table, err := t.find(stored); table != nil || err != nil || iri.IsWeb(stored) || isDOI || !s.writing {
		return value, err
	}
	table, err := standardname.Load(stored)
	if err != nil {
		return nil, err
	}
	return t.adopt(table)
}

// defaultTable returns what stands for the table of a file that names none, or nil.
func (c *Convention) defaultTable() (value any) {
	for _, r := range c.rules[OnFile] {
		if r.Name == attrTable {
			value = r.Default
		}
	}
	return value
}

func (s *Subject) table() (*standardname.Table, error) {
	if s.fileTable != nil {
		return s.fileTable()
	}
	t := s.convention.types.tables
	if t.supplied != nil {
		return t.supplied, nil
	}
	byDefault := s.convention.defaultTable()
	named := s.AttrOf("/", attrTable)
	if named == nil {
		named = byDefault
	}
	const remedy = "give one with --standard-names or convention.StandardNames"
	stored, isText := asText(named)
	if !isText {
		return nil, errors.New("the file names no standard name table; " + remedy)
	}
	if t.resolve != nil && iri.IsRemote(stored) {
		own, _ := asText(byDefault)
		table, err := t.fetch(stored, stored == own)
		if err != nil {
			err = fmt.Errorf("the standard name table is not at hand: %w; or %s", err, remedy)
		}
		return table, err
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
