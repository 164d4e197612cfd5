package table

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/table/internal/spelling"
	"github.com/go-rdm/toolbox/units"
)

// field is a column on its way from cells to values.
type field struct {
	Column
	position int
	marks    []byte           // the decimal marks under which all cells are numbers
	dates    []spelling.Date  // set if all cells are dates
	orders   []spelling.Order // under which those exist
}

// fields names the columns. One with neither a name nor cells is none.
func (r *reader) fields() (fields []*field, err error) {
	used := make([]bool, len(r.header.Cells))
	for _, row := range r.body {
		used = append(used, make([]bool, max(0, len(row.Cells)-len(used)))...)
		for i, cell := range row.Cells {
			used[i] = used[i] || cell != ""
		}
	}
	var names []string
	taken := map[string]int{}
	for i := range used {
		if r.header.Cell(i) == "" && !used[i] {
			continue
		}
		f, err := r.field(i)
		if err != nil {
			return nil, err
		}
		if other, twice := taken[f.Name]; twice {
			return nil, fmt.Errorf("%s: columns %d and %d are both called %q; each needs a name of its own", r.at(r.header), other+1, i+1, f.Name)
		}
		fields, names, taken[f.Name] = append(fields, f), append(names, f.Name), i
	}
	for _, name := range r.Text {
		if _, ok := taken[name]; !ok {
			return nil, fmt.Errorf("--text: there is no column %q%s", name, text.Suggest(name, names))
		}
	}
	return fields, nil
}

func (r *reader) field(i int) (*field, error) {
	heading, unit := splitUnit(norm.NFC.String(plainBrackets.Replace(strings.Join(strings.Fields(r.header.Cell(i)), " "))))
	if below := unitIn(r.unitsRow.Cell(i)); unit == "" {
		unit = below
	} else if below != "" && below != unit {
		return nil, fmt.Errorf("column %q has the units %q in %s and %q in %s", heading, unit, r.at(r.header), below, r.at(r.unitsRow))
	}
	name := strings.ReplaceAll(heading, "/", "_")
	if strings.Trim(name, ".") == "" {
		name = fmt.Sprint("column_", i+1)
	}
	if name != heading && !r.NoHeader {
		r.noticef("column %d is called %q, since %q cannot name a dataset", i+1, name, heading)
	}
	return &field{Column: Column{Name: name, Units: unit}, position: i}, nil
}

var (
	plainBrackets = strings.NewReplacer("（", "(", "）", ")", "［", "[", "］", "]")
	inBrackets    = lazy.Regexp(`^(.*?)[ _]?\[(.*)\]$`)
	inParentheses = lazy.Regexp(`^(.*?)[ _]?\(((?:[^()]|\([^()]*\))*)\)$`)
	dateLayout    = lazy.Regexp(`^(?i)([dmytj]+[-./][dmytj]+[-./][dmytj]+|hh?:mm|utc$|iso ?8601$)`)
)

// splitUnit parts "p [Pa]" and "p (Pa)". Parentheses also hold remarks, so there
// the word must be a common unit; and "x[0]" is an index.
func splitUnit(heading string) (name, unit string) {
	if m := inBrackets().FindStringSubmatch(heading); m != nil && m[1] != "" && (!spelling.IsNumber(m[2]) || strings.HasSuffix(heading, " [1]")) {
		return m[1], unitIn(m[2])
	}
	if m := inParentheses().FindStringSubmatch(heading); m != nil && m[1] != "" && (isUnit(m[2]) || m[2] == "-") {
		return m[1], unitIn(m[2])
	}
	return heading, ""
}

func isUnit(s string) bool {
	u, err := units.Parse(s)
	return err == nil && u.IsCommon() && sheet.Trim(s) != "" && !spelling.IsNumber(s)
}

// unitIn returns the unit that a cell states, without brackets.
func unitIn(cell string) string {
	if isEnclosed(cell) {
		cell = cell[1 : len(cell)-1]
	}
	if cell = sheet.Trim(cell); spelling.Missing(cell) && !isUnit(cell) || dateLayout().MatchString(cell) || unitsLabel().MatchString(cell) {
		return ""
	}
	return cell
}

var unitsLabel = lazy.Regexp(`^(?i)(units?|einheit(en)?):?$`)

func isEnclosed(cell string) bool {
	return len(cell) >= 2 && (cell[0] == '[' && cell[len(cell)-1] == ']' || cell[0] == '(' && strings.IndexByte(cell, ')') == len(cell)-1)
}

// longWord matches what is more likely a name than a unit that is not known.
var longWord = lazy.Regexp(`^[\pL ]{5,}$`)

// isUnitsRow reports whether a row states units: above the columns of values its
// words are mostly known units or in brackets, and it names nothing above the
// others. A row of dashes says that there are none.
func (r *reader) isUnitsRow(row sheet.Row, valueColumns []int) bool {
	if len(valueColumns) > 0 && len(row.Cells) > 1 && !slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Trim(cell, "[]()-") != "" }) {
		return true
	}
	known, unknown := 0, 0
	for i, cell := range row.Cells {
		switch unit := unitIn(cell); {
		case unit == "" || cell == "1":
		case spelling.IsValue(cell):
			return false
		case !slices.Contains(valueColumns, i):
			if !isEnclosed(cell) {
				return false
			}
		case isEnclosed(cell) && cell[0] == '[' || isUnit(unit):
			known++
		case r.HeaderRow > 0:
		case longWord().MatchString(cell):
			unknown += 2
		default:
			unknown++
		}
	}
	return known > 0 && known >= unknown
}
