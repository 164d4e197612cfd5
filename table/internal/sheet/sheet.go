// Package sheet reads delimited text and xlsx workbooks as rows of cells, and
// writes workbooks. What the rows mean is for its callers to say.
package sheet

import (
	"strings"
	"unicode"
)

// Sheet is the rows of a table that are not blank.
type Sheet struct {
	Rows []Row
	// Delimiter is what split the cells of a text: ' ' for any run of blanks,
	// and 0 if nothing did.
	Delimiter rune
	// Name is that of a workbook's sheet.
	Name string
}

// Row is a line of cells, without the spaces around them.
type Row struct {
	// Number counts lines of text, or a sheet's rows, from 1.
	Number int
	Cells  []string
	// Numeric marks the cells that a workbook stores as numbers. They have a
	// decimal point and no thousands separators.
	Numeric []bool
	// Quoted is set if the first cell stood in quotes.
	Quoted bool
	// Spaced is set if a space follows a delimiter, as one follows a comma in prose.
	Spaced bool
	// AfterGap is set if a blank row comes before this one.
	AfterGap bool
}

// Cell returns a cell, which is empty past the row's end.
func (r Row) Cell(i int) string {
	if i < len(r.Cells) {
		return r.Cells[i]
	}
	return ""
}

// IsNumeric reports whether a workbook stores the cell as a number.
func (r Row) IsNumeric(i int) bool { return i < len(r.Numeric) && r.Numeric[i] }

// Filled counts the cells that are not empty.
func (r Row) Filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// Trim removes the spaces around a cell, also those that cannot be seen.
func Trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}
