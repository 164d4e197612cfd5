package sheet

import (
	"context"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/progress"
)

// declaration is the first line by which Excel lets a file name its delimiter.
var declaration = lazy.Regexp(`^(?i)"?sep=(.)"?[,;\t ]*\n`)

// Split cuts decoded text into cells. With a delimiter of 0 it finds one.
func Split(ctx context.Context, s string, delimiter rune) (*Sheet, error) {
	line := 1
	if m := declaration().FindStringSubmatch(s); m != nil {
		if s, line = s[len(m[0]):], 2; delimiter == 0 {
			delimiter = []rune(m[1])[0]
		}
	}
	if delimiter == 0 {
		delimiter = sniff(s)
	}
	_, meter := progress.Start(ctx, "reading", int64(len(s)))
	defer meter.Done()
	sheet := &Sheet{Delimiter: delimiter}
	for l := newLexer(s, line, delimiter); l.rest != ""; {
		before := len(l.rest)
		var err error
		if sheet.Rows, err = l.appendRows(sheet.Rows, 4096); err != nil {
			return nil, err
		}
		if meter.Add(int64(before - len(l.rest))); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return sheet, nil
}

// lexer reads RFC 4180, and also spaces around quotes and quotes within bare cells.
type lexer struct {
	rest      string
	line      int
	delimiter string // empty if a line is one cell
	ends      string // the characters that end a bare cell
	padding   string
	width     int // of the last row
}

func newLexer(s string, line int, delimiter rune) *lexer {
	l := &lexer{rest: s, line: line, delimiter: string(delimiter), ends: "\n" + string(delimiter), padding: " \t"}
	switch delimiter {
	case 0:
		l.delimiter, l.ends = "", "\n"
	case ' ':
		l.ends += "\t"
	case '\t':
		l.padding = " "
	}
	return l
}

// appendRows reads up to n rows that are not blank.
func (l *lexer) appendRows(rows []Row, n int) ([]Row, error) {
	for gap := false; n > 0 && l.rest != ""; {
		row, err := l.row()
		if err != nil {
			return rows, err
		}
		// A lone "" is how a table of one column spells an empty cell.
		blank := row.Filled() == 0 && (!row.Quoted || l.delimiter != "")
		if row.AfterGap, gap = gap, blank; !blank {
			rows, n = append(rows, row), n-1
		}
	}
	return rows, nil
}

func (l *lexer) row() (Row, error) {
	row := Row{Number: l.line, Cells: make([]string, 0, l.width)}
	isComment := strings.HasPrefix(l.rest, "# ") // whose quotes need not pair up
	for {
		l.rest = strings.TrimLeft(l.rest, l.padding)
		cell, quoted, err := l.cell(isComment)
		if err != nil {
			return row, err
		}
		last := len(row.Cells) - 1
		row.Quoted = row.Quoted || quoted && last < 0
		if l.delimiter == " " && last >= 0 && belongsTo(row.Cells[last], cell) {
			row.Cells[last] += " " + cell
		} else {
			row.Cells = append(row.Cells, Trim(cell))
		}
		if l.rest = strings.TrimLeft(l.rest, l.padding); l.rest == "" || l.rest[0] == '\n' {
			l.rest, l.line, l.width = strings.TrimPrefix(l.rest, "\n"), l.line+1, len(row.Cells)
			return row, nil
		}
		l.rest = strings.TrimPrefix(l.rest, l.delimiter)
		row.Spaced = row.Spaced || strings.HasPrefix(l.rest, " ")
	}
}

// belongsTo reports whether, between blanks, a word goes on with the cell before
// it: the first name of a header after its comment mark, or a unit after its name.
func belongsTo(cell, word string) bool {
	isUnit := func(s string) bool { return strings.HasPrefix(s, "[") || strings.HasPrefix(s, "(") }
	return cell == "#" || isUnit(word) && !isUnit(cell)
}

func (l *lexer) cell(lenient bool) (cell string, quoted bool, err error) {
	if strings.HasPrefix(l.rest, `"`) {
		inner, after, closed := cutQuoted(l.rest[1:])
		next := strings.TrimLeft(after, l.padding)
		ends := next == "" || strings.IndexAny(next[:min(len(next), 4)], l.ends) == 0 || l.delimiter == " " && next != after
		breaks := strings.Count(inner, "\n")
		switch {
		case closed && ends && (breaks == 0 || !lenient):
			l.rest, l.line = after, l.line+breaks
			return strings.ReplaceAll(inner, `""`, `"`), true, nil
		case !lenient && (!closed || breaks > 0):
			return "", false, fmt.Errorf("line %d: a cell opens with a quote that is not closed", l.line)
		}
	}
	end := strings.IndexAny(l.rest, l.ends)
	if end < 0 {
		end = len(l.rest)
	}
	cell, l.rest = l.rest[:end], l.rest[end:]
	return cell, false, nil
}

// cutQuoted splits s at the first quote that is not doubled.
func cutQuoted(s string) (inner, after string, closed bool) {
	for at := 0; ; at += 2 {
		i := strings.IndexByte(s[at:], '"')
		if i < 0 {
			return s, "", false
		}
		if at += i; !strings.HasPrefix(s[at+1:], `"`) {
			return s[:at], s[at+1:], true
		}
	}
}
