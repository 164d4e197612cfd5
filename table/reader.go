package table

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

var errEmpty = errors.New("the table is empty")

// reader turns the rows of a sheet into columns.
type reader struct {
	Options
	sheet   *sheet.Sheet
	noun    string // "line" or "row"
	isFrame bool   // a program made the rows, so that each below the header is data

	header, unitsRow sheet.Row
	body             []sheet.Row
	passed           []sheet.Row
}

func (r *reader) table(ctx context.Context) (*Table, error) {
	if len(r.sheet.Rows) == 0 {
		return nil, errEmpty
	}
	if err := r.findHeader(); err != nil {
		return nil, err
	}
	if !r.isFrame {
		if err := r.cleanBody(); err != nil {
			return nil, err
		}
	}
	if len(r.body) == 0 {
		return nil, fmt.Errorf("there are no rows below the header in %s", r.at(r.header))
	}
	if err := r.checkWidths(); err != nil {
		return nil, err
	}
	r.reportPassed()
	fields, err := r.fields()
	if err != nil {
		return nil, err
	}
	return r.convert(ctx, fields)
}

// at says where a row is.
func (r *reader) at(row sheet.Row) string { return fmt.Sprint(r.noun, " ", row.Number) }

func (r *reader) reportPassed() {
	const most = 20
	slices.SortFunc(r.passed, func(a, b sheet.Row) int { return a.Number - b.Number })
	for i, row := range r.passed {
		if i == most {
			r.noticef("passed over %d more, up to %s", len(r.passed)-most, r.at(r.passed[len(r.passed)-1]))
			break
		}
		r.noticef("passed over %s: %s", r.at(row), excerpt(row))
	}
}

func excerpt(row sheet.Row) string {
	cells := slices.DeleteFunc(slices.Clone(row.Cells), func(cell string) bool { return cell == "" })
	return text.Quote(text.Cut(strings.Join(cells, " | "), 60))
}

func hasValue(row sheet.Row) bool { return slices.ContainsFunc(row.Cells, spelling.IsValue) }

// isWord reports whether a cell is neither a value nor a gap.
func isWord(cell string) bool { return !spelling.Missing(cell) && !spelling.IsValue(cell) }

// firstFilled returns the position of the first cell that is not empty, or 0.
func firstFilled(row sheet.Row) int {
	return max(0, slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }))
}

// isComment tells "# note" from data such as "#1,2" and from the header "# of runs,p".
func isComment(row sheet.Row) bool {
	cell := row.Cell(0)
	if strings.HasPrefix(cell, "# of ") && row.Filled() > 1 {
		return false
	}
	for _, mark := range []string{"#", "//", "%"} {
		if rest, ok := strings.CutPrefix(cell, mark); ok && (!row.Quoted || len(row.Cells) > 1 && row.Filled() == 1) {
			rest = strings.TrimLeft(rest, mark)
			return strings.HasPrefix(rest, " ") && (mark != "%" || row.Filled() == 1) || rest == "" && row.Filled() == 1 && cell != "%"
		}
	}
	return false
}

// sampleRows is how many rows the layout of a table is judged by.
const sampleRows = 1000

// valueColumns returns the positions of the columns that hold more values than words.
func valueColumns(rows []sheet.Row) (columns []int) {
	var lead []int
	for _, row := range rows[:min(len(rows), sampleRows)] {
		lead = append(lead, make([]int, max(0, len(row.Cells)-len(lead)))...)
		for i, cell := range row.Cells {
			if spelling.IsValue(cell) {
				lead[i]++
			} else if !spelling.Missing(cell) {
				lead[i]--
			}
		}
	}
	for i, n := range lead {
		if n > 0 {
			columns = append(columns, i)
		}
	}
	return columns
}
