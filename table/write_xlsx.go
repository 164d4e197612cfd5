package table

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/sheet"
	"github.com/go-rdm/toolbox/tbx"
)

// WriteXLSX writes an array in long form as a workbook of one sheet, with units
// in the header as "p [Pa]". NaN is an empty cell, and text is never a formula.
// What a spreadsheet would alter is written as text: integers of more than 15
// digits, infinities, and times before March 1900 or finer than a millisecond.
// An array with more values than a sheet has rows fails with [tbx.ErrLimit].
func WriteXLSX(ctx context.Context, w io.Writer, a *tbx.DataArray) error {
	l, err := newLongForm(a)
	if err != nil {
		return err
	}
	if a.Size() >= sheet.MaxRows || len(l.columns) > sheet.MaxColumns {
		return l.fail(fmt.Errorf("%w: a sheet holds %d rows of %d columns below its header, and there are %d of %d; select fewer, or write CSV or Parquet",
			tbx.ErrLimit, sheet.MaxRows-1, sheet.MaxColumns, a.Size(), len(l.columns)))
	}
	out, err := sheet.NewWriter(w)
	if err != nil {
		return l.fail(err)
	}
	writeRow := func(row []cell) error {
		for _, c := range row {
			if !addCell(out, c) {
				return fmt.Errorf("%w: the text %s is longer than the %d characters of a cell; write CSV or Parquet",
					tbx.ErrLimit, text.Quote(text.Cut(c.String(), 20)), sheet.MaxCellChars)
			}
		}
		return out.EndRow()
	}
	if err := writeRow(textCells(l.headings())); err != nil {
		return l.fail(err)
	}
	if err := l.eachRow(ctx, writeRow); err != nil {
		return err
	}
	return l.fail(out.Close())
}

func addCell(out *sheet.Writer, c cell) (fits bool) {
	const excelDigits = 15
	s := c.String()
	if s == "" {
		out.Skip()
		return true
	}
	isNumber := false
	switch values := c.values.(type) {
	case []int64, []uint64:
		isNumber = len(strings.TrimPrefix(s, "-")) <= excelDigits
	case []float32, []float64:
		isNumber = !strings.HasSuffix(s, "inf")
	case []bool:
		out.Bool(values[c.at])
		return true
	case []calendar.Time:
		t, err := values[c.at].Go()
		return err == nil && out.Time(t) || out.Text(s)
	}
	if isNumber {
		out.Number(s)
	}
	return isNumber || out.Text(s)
}
