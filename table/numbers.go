package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

// plainNumber returns a cell as strconv reads it, and "" for a gap.
func plainNumber(row sheet.Row, i int, mark byte) (plain string, ok bool) {
	cell := row.Cell(i)
	switch {
	case spelling.Missing(cell):
		return "", true
	case spelling.IsIdentifier(cell):
		return "", false
	case row.IsNumeric(i):
		return cell, true
	}
	return spelling.Number(cell, mark)
}

// decimalMarks returns the marks under which every cell of a column is a number.
func (r *reader) decimalMarks(f *field) (marks []byte) {
	for _, mark := range []byte{'.', ','} {
		if (r.Decimal == 0 || r.Decimal == rune(mark)) && !slices.ContainsFunc(r.body, func(row sheet.Row) bool {
			_, ok := plainNumber(row, f.position, mark)
			return !ok
		}) {
			marks = append(marks, mark)
		}
	}
	return marks
}

// decimalMark decides whether 1,234 and 1.234 are near one or above a thousand.
func (r *reader) decimalMark(f *field, seen []byte) (byte, error) {
	if len(f.marks) == 1 {
		return f.marks[0], nil
	}
	i := slices.IndexFunc(r.body, func(row sheet.Row) bool {
		return !row.IsNumeric(f.position) && !spelling.Missing(row.Cell(f.position)) && strings.ContainsAny(row.Cell(f.position), ".,")
	})
	if i < 0 {
		return '.', nil
	}
	hasComma := slices.ContainsFunc(r.body[i:], func(row sheet.Row) bool { return strings.Contains(row.Cell(f.position), ",") })
	row, mark := r.body[i], byte('.')
	switch {
	case r.sheet.Delimiter == ',' && !hasComma && len(seen) != 1:
	case len(seen) == 1:
		mark = seen[0]
	case len(seen) > 1 || r.sheet.Delimiter == ';' || hasComma:
		return 0, fmt.Errorf(`column %q: %s in %s could have a decimal mark or a thousands separator; --decimal . or --decimal , settles it`,
			f.Name, row.Cell(f.position), r.at(row))
	}
	if plain, _ := plainNumber(row, f.position, mark); !strings.Contains(plain, ".") {
		r.noticef("column %q: %s in %s is read as %s, since other columns have the decimal mark %q; --decimal sets it", f.Name, row.Cell(f.position), r.at(row), plain, mark)
	}
	return mark, nil
}

func (r *reader) numbers(f *field, seen []byte) (any, error) {
	mark, err := r.decimalMark(f, seen)
	if err != nil {
		return nil, err
	}
	plain := make([]string, len(r.body))
	for i, row := range r.body {
		plain[i], _ = plainNumber(row, f.position, mark)
	}
	if values, bad := parseAll(plain, func(s string) (int64, error) { return strconv.ParseInt(s, 10, 64) }); bad < 0 {
		return values, nil
	}
	if values, bad := parseAll(plain, func(s string) (uint64, error) { return strconv.ParseUint(s, 10, 64) }); bad < 0 {
		return values, nil
	}
	values, bad := parseAll(plain, parseFloat)
	if bad < 0 {
		return values, nil
	}
	r.noticef("column %q stays text because a float cannot hold %s in %s", f.Name, r.body[bad].Cell(f.position), r.at(r.body[bad]))
	return r.texts(f), nil
}

// parseAll also returns the position of the first failure, or -1.
func parseAll[T any](cells []string, parse func(string) (T, error)) (values []T, bad int) {
	for i, cell := range cells {
		value, err := parse(cell)
		if err != nil {
			return nil, i
		}
		if i == 0 {
			values = make([]T, len(cells))
		}
		values[i] = value
	}
	return values, -1
}

// parseFloat gives NaN for a gap, and refuses a whole number that would lose digits.
func parseFloat(s string) (float64, error) {
	if s == "" {
		return math.NaN(), nil
	}
	x, err := strconv.ParseFloat(s, 64)
	if err == nil && math.Abs(x) >= 1<<53 && !strings.ContainsAny(s, ".eEI") && strconv.FormatFloat(x, 'f', 0, 64) != s {
		return 0, strconv.ErrRange
	}
	return x, err
}
