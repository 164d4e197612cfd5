package table

import (
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

var (
	totalWord   = lazy.Regexp(`^(?i)(grand total|totals?|sum|summe|gesamt):?$`)
	summaryWord = lazy.Regexp(`^(?i)(grand total|totals?|sum|summe|gesamt|mean|average|avg|mittelwert|median|min|max|std|stdev|sd|count)\b`)
	ruleLine    = lazy.Regexp(`^[-=_*:+]{3,}$`)
)

// cleanBody passes over the rows below the header that are not data: notes,
// rules, the header again, and footers.
func (r *reader) cleanBody() error {
	columns := valueColumns(r.body)
	kept := r.body[:0]
	for i, row := range r.body {
		switch {
		case slices.Equal(row.Cells, r.header.Cells) && len(columns) > 0, slices.Equal(row.Cells, r.unitsRow.Cells), r.isNote(row, columns):
			r.passed = append(r.passed, row)
		case r.HeaderRow == 0 && !r.NoHeader && row.AfterGap && row.Filled() > 1 && heads(row, columns) && i+1 < len(r.body) && hasValue(r.body[i+1]):
			return r.twoHeaders(r.header, row)
		default:
			kept = append(kept, row)
		}
	}
	end := r.footerStart(kept, columns)
	r.body, r.passed = kept[:end], append(r.passed, kept[end:]...)
	if r.header.Filled() == 1 {
		if i := slices.IndexFunc(r.body[min(end, 1):], func(row sheet.Row) bool { return row.AfterGap }); i >= 0 {
			r.noticef("empty %ss, the first above %s, are passed over and not taken as missing values", r.noun, r.at(r.body[i+1]))
		}
	}
	return nil
}

// isNote reports whether a row is a rule, or a lone remark where the table has values.
func (r *reader) isNote(row sheet.Row, columns []int) bool {
	first := firstFilled(row)
	if cell := row.Cell(first); cell != "" && cell[0] >= '0' && cell[0] <= '9' && spelling.IsNumber(cell) {
		return false
	}
	if ruleLine().MatchString(row.Cell(first)) && !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" && !ruleLine().MatchString(cell) }) {
		return r.header.Filled() > 1
	}
	return r.header.Filled() > 1 && row.Filled() == 1 && first <= firstFilled(r.header) && isWord(row.Cell(first)) &&
		(slices.Contains(columns, first) || row.Cell(first)[0] == '#' && len(row.Cells) == 1)
}

// footerStart returns where the sums and remarks at the end of the rows begin.
func (r *reader) footerStart(rows []sheet.Row, columns []int) int {
	start := len(rows)
	for i := len(rows) - 1; i > 0; i-- {
		row, first := rows[i], firstFilled(rows[i])
		cell, amongValues := row.Cell(first), slices.Contains(columns, first)
		isRemark := isWord(cell) && !hasValue(row) && (row.Filled() == 1 && (r.header.Filled() > 1 || amongValues) || amongValues)
		isShort := r.noun == "line" && len(row.Cells) == 1 && len(r.header.Cells) > 1 && len(rows[0].Cells) >= len(r.header.Cells)
		switch {
		case first > firstFilled(r.header):
			return start
		case totalWord().MatchString(cell) && hasValue(row), amongValues && summaryWord().MatchString(cell), isRemark && (row.AfterGap || isShort):
			start = i
		case !isRemark:
			return start
		}
	}
	return start
}

// checkWidths refuses cells that have no column, since a stray delimiter has
// then moved the others.
func (r *reader) checkWidths() error {
	width := len(r.header.Cells)
	if r.NoHeader {
		width = len(r.body[0].Cells)
	}
	if r.sheet.Name != "" {
		return nil // each cell of a workbook has an address
	}
	var short []sheet.Row
	for _, row := range r.body {
		long := len(row.Cells) > width && slices.ContainsFunc(row.Cells[width:], func(cell string) bool { return cell != "" })
		isShort := len(row.Cells) < width && r.header.Cell(len(row.Cells)) != ""
		switch {
		case long || len(row.Cells) < width && (r.sheet.Delimiter == ' ' || r.isFrame):
			return fmt.Errorf("%s has %d cells where the table has %d columns: %s; quote cells that hold the delimiter, or give --delimiter or --header-row",
				r.at(row), len(row.Cells), width, excerpt(row))
		case isShort:
			short = append(short, row)
		}
	}
	if len(short) > 0 {
		r.noticef("%s has fewer cells than the header (%d in all do); the last columns are taken as empty there", r.at(short[0]), len(short))
	}
	return nil
}
