package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

// findHeader parts the rows into those passed over, the header, the units and the body.
func (r *reader) findHeader() error {
	var rows, comments []sheet.Row
	for _, row := range r.sheet.Rows {
		if !r.isFrame && isComment(row) && row.Number != r.HeaderRow {
			comments = append(comments, row)
		} else {
			rows = append(rows, row)
		}
	}
	if len(rows) == 0 {
		return fmt.Errorf("%w but for comments", errEmpty)
	}
	var err error
	switch {
	case r.NoHeader:
		r.passed, r.body = comments, rows
		return nil
	case r.HeaderRow > 0:
		i := slices.IndexFunc(rows, func(row sheet.Row) bool { return row.Number == r.HeaderRow })
		if i < 0 {
			return fmt.Errorf("--header-row %d: no cells start in that %s", r.HeaderRow, r.noun)
		}
		r.header = rows[i]
	default:
		if r.header, err = r.guessHeader(rows, comments); err != nil {
			return err
		}
	}
	start := 0
	for start < len(rows) && rows[start].Number <= r.header.Number {
		start++
	}
	r.body = rows[start:]
	r.passed = slices.DeleteFunc(append(comments, rows[:start]...), func(row sheet.Row) bool { return row.Number == r.header.Number })
	if len(r.body) > 1 && !r.isFrame && r.isUnitsRow(r.body[0], valueColumns(r.body[1:])) {
		r.unitsRow, r.body = r.body[0], r.body[1:]
		if !slices.ContainsFunc(r.unitsRow.Cells, isEnclosed) {
			r.noticef("%s is taken as units: %s", r.at(r.unitsRow), excerpt(r.unitsRow))
		}
	}
	return nil
}

// guessHeader finds the first row of names that spans the table. Titles are
// narrower, or hold values.
func (r *reader) guessHeader(rows, comments []sheet.Row) (sheet.Row, error) {
	width := tableWidth(rows[:min(len(rows), sampleRows)])
	first := slices.IndexFunc(rows, func(row sheet.Row) bool { return span(row) >= width && !isSetting(row) })
	first = pastSettings(rows, max(first, 0), width)
	if !hasValue(rows[first]) {
		return r.lastHeading(rows[first:])
	}
	data := slices.IndexFunc(rows, func(row sheet.Row) bool { return hasValue(row) && 2*span(row) > width && !isSetting(row) })
	if data > 0 && !hasValue(rows[data-1]) && span(rows[data-1]) > 1 {
		return rows[data-1], nil
	}
	if header, ok := commentedHeader(comments, rows[first]); ok {
		return header, nil
	}
	if !slices.ContainsFunc(rows[first].Cells, isWord) {
		return sheet.Row{}, fmt.Errorf("%s holds values and no names: %s; --header-row %d takes it as the header, and --no-header as data",
			r.at(rows[first]), excerpt(rows[first]), rows[first].Number)
	}
	r.noticef("%s is taken as the header although it holds values; --no-header takes it as data", r.at(rows[first]))
	return rows[first], nil
}

// pastSettings skips lines such as "Date,2024-03-04", which can be as wide as a
// narrow table, if a header follows them.
func pastSettings(rows []sheet.Row, first, width int) int {
	const most = 100
	startsWithValue, sawValue := hasValue(rows[first]), false
	for i := first; i < min(first+most, len(rows)-1) && isWord(rows[i].Cell(0)); i++ {
		next := rows[i+1]
		if sawValue = sawValue || hasValue(rows[i]); !sawValue || hasValue(next) || span(next) < width || !next.AfterGap && width > 2 && i > first {
			continue
		}
		if columns := valueColumns(rows[i+2:]); heads(next, columns) && (startsWithValue || columns[0] == 0) {
			return i + 1
		}
	}
	return first
}

// lastHeading picks the header among the rows of words that rows starts with.
func (r *reader) lastHeading(rows []sheet.Row) (sheet.Row, error) {
	end := slices.IndexFunc(rows, hasValue)
	header := rows[0]
	if end < 0 {
		if len(rows) > 2 && rows[1].AfterGap && !rows[2].AfterGap && isPhrase(header) && span(header) == 1 {
			return rows[1], nil
		}
		return header, nil
	}
	columns := valueColumns(rows[end:])
	for i, next := range rows[1:end] {
		isUnits := i+2 == end && r.isUnitsRow(next, columns)
		fitsBetter := span(next) > span(header) || len(next.Cells) != len(header.Cells) && len(next.Cells) == len(rows[end].Cells)
		isProse := isPhrase(header) && header.Spaced && !next.Spaced && !slices.ContainsFunc(next.Cells, isEnclosed)
		switch {
		case !heads(next, columns):
		case isProse, span(header) == 1 && isPhrase(header) && !isUnits && end <= len(rows)/2:
			header = next
		case next.AfterGap && (span(header) == 1 || !isUnits), fitsBetter && !isUnits:
			header = next
		case isUnits && next.AfterGap && !rows[end].AfterGap && !slices.ContainsFunc(next.Cells, isEnclosed):
			// Names such as t and m are units too.
			if !isPhrase(header) {
				return header, r.twoHeaders(header, next)
			}
			header = next
		case isUnits:
		case len(columns) > 1 || span(header) == 1 && end <= len(rows)/2:
			return header, r.twoHeaders(header, next)
		}
	}
	return header, nil
}

// isPhrase reports whether a row starts with several words and no unit, as a title does.
func isPhrase(row sheet.Row) bool {
	name, unit := splitUnit(row.Cell(firstFilled(row)))
	return unit == "" && strings.Contains(name, " ")
}

func (r *reader) twoHeaders(a, b sheet.Row) error {
	return fmt.Errorf("both %s (%s) and %s (%s) look like a header; --header-row says which is", r.at(a), excerpt(a), r.at(b), excerpt(b))
}

// tableWidth is the most cells that a row of data fills, or in a table of
// words the most that any row does.
func tableWidth(rows []sheet.Row) (width int) {
	counts := map[int]int{}
	for _, row := range rows {
		if n := span(row); hasValue(row) || counts[n] > 0 {
			width = max(width, n)
		}
		counts[span(row)]++
	}
	// One row that is too long must not hide the header.
	if counts[width] == 1 {
		for n := width - 1; n > 1; n-- {
			if counts[n] > 1 && counts[n] >= len(rows)/2 {
				return n
			}
		}
	}
	if width <= 1 && !slices.ContainsFunc(rows, hasValue) {
		for n := range counts {
			width = max(width, n)
		}
	}
	return width
}

// span counts the filled cells, and an empty first cell before them, which is
// how data frames head their index.
func span(row sheet.Row) int {
	if n := row.Filled(); n == 0 || firstFilled(row) != 1 {
		return n
	}
	return row.Filled() + 1
}

// isSetting reports whether a row is of the form "Operator:,Ada".
func isSetting(row sheet.Row) bool {
	return row.Filled() <= 2 && strings.HasSuffix(row.Cell(firstFilled(row)), ":")
}

// heads reports whether a row has a word above each of the columns, and no value.
func heads(row sheet.Row, columns []int) bool {
	return len(columns) > 0 && !hasValue(row) && !slices.ContainsFunc(columns, func(i int) bool { return spelling.Missing(row.Cell(i)) })
}

// commentedHeader finds names in the comment right above the data, where NumPy's savetxt puts them.
func commentedHeader(comments []sheet.Row, data sheet.Row) (sheet.Row, bool) {
	for _, row := range comments {
		if row.Number == data.Number-1 && len(row.Cells) == len(data.Cells) && !hasValue(row) {
			row.Cells = append([]string{strings.TrimLeft(row.Cells[0], "#/% ")}, row.Cells[1:]...)
			return row, true
		}
	}
	return sheet.Row{}, false
}
