package table

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/tbx"
)

// WriteCSV writes an array in long form, in UTF-8 and with units in the header
// as "p [Pa]". NaN is an empty cell. Text that a spreadsheet would run as a
// formula gets an apostrophe in front.
func WriteCSV(ctx context.Context, w io.Writer, a *tbx.DataArray) error {
	l, err := newLongForm(a)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	var line []byte
	writeRow := func(row []cell) error {
		line = line[:0]
		for _, c := range row {
			s := c.String()
			if _, isText := c.values.([]string); isText {
				s = quote(defuse(s))
			}
			if s == "" && len(row) == 1 {
				s = `""` // an empty line would be no row
			}
			line = append(append(line, s...), ',')
		}
		line[len(line)-1] = '\n'
		_, err := out.Write(line)
		return err
	}
	if err := writeRow(textCells(l.headings())); err != nil {
		return l.fail(err)
	}
	if err := l.eachRow(ctx, writeRow); err != nil {
		return err
	}
	return l.fail(out.Flush())
}

// Records returns an array in long form below a header, as gota's LoadRecords
// takes it. A missing number is "NaN", and text is as it is stored.
func Records(a *tbx.DataArray) ([][]string, error) {
	l, err := newLongForm(a)
	if err != nil {
		return nil, err
	}
	const mostCells = 1 << 28 // a small file can declare an array of any size
	if a.Size() > mostCells/len(l.columns) {
		return nil, l.fail(fmt.Errorf("%w: more than %d cells in memory", tbx.ErrLimit, mostCells))
	}
	records := [][]string{l.headings()}
	if err := l.eachRow(context.Background(), func(row []cell) error {
		record := make([]string, len(row))
		for i, c := range row {
			if record[i] = c.String(); record[i] == "" && l.columns[i].typ != "string" {
				record[i] = "NaN"
			}
		}
		records = append(records, record)
		return nil
	}); err != nil {
		return nil, err
	}
	return records, nil
}

func textCells(texts []string) []cell {
	row := make([]cell, len(texts))
	for i := range row {
		row[i] = cell{texts, i}
	}
	return row
}

// String spells a value so that it reads back the same, and a missing one as nothing.
func (c cell) String() string {
	switch values := c.values.(type) {
	case []int64:
		return strconv.FormatInt(values[c.at], 10)
	case []uint64:
		return strconv.FormatUint(values[c.at], 10)
	case []float32:
		return floatText(float64(values[c.at]), 32)
	case []float64:
		return floatText(values[c.at], 64)
	case []bool:
		return strconv.FormatBool(values[c.at])
	case []string:
		return text.Decode(values[c.at])
	case []calendar.Time:
		if t := values[c.at]; t.Precision() == calendar.Fraction {
			return strings.TrimRight(t.String(), "0")
		} else if !t.IsGap() {
			return t.String()
		}
	}
	return ""
}

func floatText(x float64, bits int) string {
	switch {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	}
	return text.Float(x, bits)
}

// formulaMarks start a formula; some spreadsheets also take the full-width forms.
const formulaMarks = "=+-@＝＋－＠"

// defuse puts an apostrophe before a formula. It does so too after a semicolon,
// a tab or a line break, where a spreadsheet that expects another delimiter
// starts a cell whatever the quotes say.
func defuse(s string) string {
	var out strings.Builder
	if strings.IndexAny(s, "\t\r") == 0 {
		out.WriteByte('\'')
	}
	for s != "" {
		end := strings.IndexAny(s, ";\t\r\n") + 1
		if end == 0 {
			end = len(s)
		}
		if strings.IndexAny(sheet.Trim(strings.TrimLeft(s[:end], `" `)), formulaMarks) == 0 {
			out.WriteByte('\'')
		}
		out.WriteString(s[:end])
		s = s[end:]
	}
	return out.String()
}

// quote also covers what an import would take for another delimiter or a comment.
func quote(s string) string {
	if strings.ContainsAny(s, "\",;|\t\r\n") || s != sheet.Trim(s) || strings.IndexAny(s, "#%/") == 0 {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}
