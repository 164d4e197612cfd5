package table

import (
	"context"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

// convert gives each column the narrowest type that loses nothing. It looks at
// all columns first, since one can settle how another is spelled.
func (r *reader) convert(ctx context.Context, fields []*field) (*Table, error) {
	_, meter := progress.Start(ctx, "converting", 2*int64(len(fields)))
	defer meter.Done()
	var seen evidence
	for _, f := range fields {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !slices.Contains(r.Text, f.Name) && r.holdsValues(f) {
			if f.marks = r.decimalMarks(f); f.marks == nil {
				r.findDates(f)
			}
			seen.add(f)
		}
		meter.Add(1)
	}
	t := &Table{}
	for _, f := range fields {
		err := ctx.Err()
		if err == nil {
			f.Values, err = r.values(f, seen)
		}
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, f.Column)
		meter.Add(1)
	}
	return t, nil
}

// evidence is the spellings of the columns that can be read in only one way.
type evidence struct {
	marks  []byte
	orders []spelling.Order
}

func (e *evidence) add(f *field) {
	if len(f.marks) == 1 && !slices.Contains(e.marks, f.marks[0]) {
		e.marks = append(e.marks, f.marks[0])
	}
	if len(f.orders) == 1 && !slices.Contains(e.orders, f.orders[0]) && slices.ContainsFunc(f.dates, func(d spelling.Date) bool { return len(d.Orders) > 1 }) {
		e.orders = append(e.orders, f.orders[0])
	}
}

// holdsValues is false for a column of only such words as "none" and "NA", which may be meant as text.
func (r *reader) holdsValues(f *field) bool {
	words := false
	for _, row := range r.body {
		cell := row.Cell(f.position)
		if !spelling.Missing(cell) {
			return true
		}
		words = words || cell != "" && !strings.EqualFold(cell, "nan")
	}
	return !words
}

func (r *reader) values(f *field, seen evidence) (any, error) {
	switch {
	case f.marks != nil:
		return r.numbers(f, seen.marks)
	case f.dates != nil:
		return r.times(f, seen.orders)
	case slices.Contains(r.Text, f.Name):
		return r.texts(f), nil
	}
	if values, ok := r.bools(f); ok {
		return values, nil
	}
	r.explainText(f)
	return r.texts(f), nil
}

func (r *reader) bools(f *field) (values []bool, ok bool) {
	for _, row := range r.body {
		value, ok := spelling.Bool(row.Cell(f.position))
		if !ok {
			return nil, false
		}
		values = append(values, value)
	}
	return values, true
}

func (r *reader) texts(f *field) []string {
	values := make([]string, len(r.body))
	for i, row := range r.body {
		values[i] = row.Cell(f.position)
		// ="007" is how a CSV file keeps Excel from dropping the zeros.
		if inner, ok := strings.CutPrefix(values[i], `="`); ok && strings.IndexByte(inner, '"') == len(inner)-1 && inner != "" {
			values[i] = inner[:len(inner)-1]
		}
	}
	return values
}

// explainText names the cell that keeps a column of mostly values from being one.
func (r *reader) explainText(f *field) {
	numbers, dates, words, first := 0, 0, 0, -1
	for i, row := range r.body {
		switch cell := row.Cell(f.position); {
		case spelling.Missing(cell):
		case spelling.IsIdentifier(cell) && spelling.IsNumber(cell):
			return
		case spelling.IsNumber(cell):
			numbers++
		case spelling.IsDate(cell):
			dates++
		default:
			if words++; first < 0 {
				first = i
			}
		}
		if words > sampleRows && words > numbers+dates {
			return
		}
	}
	switch {
	case numbers+dates == 0 || words > numbers+dates:
	case words > 0:
		r.noticef("column %q stays text because of %s in %s", f.Name, text.Quote(text.Cut(r.body[first].Cell(f.position), 40)), r.at(r.body[first]))
	case dates > 0:
		r.noticef("column %q stays text because it mixes numbers and dates", f.Name)
	default:
		r.noticef("column %q stays text because its numbers do not share the decimal mark", f.Name)
	}
}
