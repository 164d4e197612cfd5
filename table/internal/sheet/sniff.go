package sheet

import (
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/table/internal/spelling"
)

// sniff finds the delimiter under which the start of a text looks most like a
// table, or 0 if it has one column. Of equals the earlier wins, since a comma
// turns up within cells more often than a semicolon does.
func sniff(s string) (delimiter rune) {
	best := 0.0
	for _, candidate := range "\t;|, " {
		rows := sample(s, candidate)
		if candidate == ' ' && !isAligned(s, rows) {
			continue
		}
		if score := score(rows); score > best && !isOneColumn(s, candidate) {
			delimiter, best = candidate, score
		}
	}
	return delimiter
}

// sample returns the first rows that are not comments.
func sample(s string, delimiter rune) []Row {
	rows, _ := newLexer(s, 1, delimiter).appendRows(nil, 1000) // the rows before a bad quote are still evidence
	return slices.DeleteFunc(rows, func(r Row) bool { return strings.HasPrefix(r.Cells[0], "# ") })
}

// score rewards rows that are split, that agree in width, and whose cells are values.
func score(rows []Row) (sum float64) {
	width, split := commonWidth(rows), 0
	for _, row := range rows {
		if len(row.Cells) < 2 {
			continue
		}
		if split, sum = split+1, sum+0.5+valueShare(row); len(row.Cells) == width {
			sum += 0.5
		}
	}
	if split == 1 && len(rows) > 2 && len(rows[0].Cells) == 1 {
		return 0 // one cell of a list happens to hold the character
	}
	return sum
}

func commonWidth(rows []Row) (width int) {
	counts := map[int]int{}
	for _, row := range rows {
		if n := len(row.Cells); n > 1 {
			if counts[n]++; counts[n] >= counts[width] {
				width = n
			}
		}
	}
	return width
}

func valueShare(row Row) float64 {
	values := 0
	for _, cell := range row.Cells {
		if spelling.IsValue(cell) {
			values++
		}
	}
	return float64(values) / float64(max(row.Filled(), 1))
}

// isAligned reports whether blanks set off columns, and not the words of a
// cell: most rows are equally wide, and mostly numbers or padded to line up.
func isAligned(s string, rows []Row) bool {
	if len(rows) == 0 {
		return false
	}
	width, fitting := commonWidth(rows), 0
	lines := strings.SplitN(s, "\n", rows[len(rows)-1].Number+1)
	for _, row := range rows {
		line := Trim(lines[row.Number-1])
		if len(row.Cells) == width && !strings.ContainsAny(line, ";|") && !strings.Contains(line, ", ") && !spelling.IsDate(line) &&
			(valueShare(row) > 0.5 || valueShare(row) > 0 && strings.Contains(line, "  ")) {
			fitting++
		}
	}
	return 2*fitting+1 >= len(rows) && fitting > 0
}

// isOneColumn reports whether a delimiter only occurs within the values below a
// single name, as a decimal comma does.
func isOneColumn(s string, delimiter rune) bool {
	lines := sample(s, 0)
	first := slices.IndexFunc(lines, func(r Row) bool { return spelling.IsValue(r.Cells[0]) })
	if first < 1 || strings.ContainsRune(lines[first-1].Cells[0], delimiter) {
		return false
	}
	others := 0
	for _, line := range lines[first:] {
		if cell := line.Cells[0]; !spelling.IsValue(cell) && strings.ContainsRune(cell, delimiter) {
			others++
		}
	}
	return others == 0
}
