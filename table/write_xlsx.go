package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/go-rdm/toolbox/tbx"
)

// WriteXLSX writes an array in long form as a workbook of one sheet, with units
// in the header as "p [Pa]". NaN is an empty cell, and text is never a formula.
// What a spreadsheet would alter is written as text: integers of more than 15
// digits, infinities, and times before March 1900 or finer than a millisecond.
// An array with more values than a sheet has rows fails with [tbx.ErrLimit].
func WriteXLSX(ctx context.Context, w io.Writer, a *tbx.DataArray) (err error) {
	l, err := newLongForm(a)
	if err != nil {
		return err
	}
	if a.Size() >= excelize.TotalRows {
		return l.fail(fmt.Errorf("%w: a sheet holds %d rows below its header, and there are %d values; select fewer, or write CSV or Parquet",
			tbx.ErrLimit, excelize.TotalRows-1, a.Size()))
	}
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, l.fail(book.Close())) }()
	s, err := newSheetWriter(book, len(l.columns))
	if err == nil {
		err = s.writeRow(textCells(l.headings()))
	}
	if err != nil {
		return l.fail(err)
	}
	if err := l.eachRow(ctx, s.writeRow); err != nil {
		return err
	}
	if err := s.stream.Flush(); err != nil {
		return l.fail(err)
	}
	return l.fail(book.Write(w))
}

type sheetWriter struct {
	stream    *excelize.StreamWriter
	timeStyle int
	rows      int
	values    []any
}

func newSheetWriter(book *excelize.File, columns int) (s *sheetWriter, err error) {
	const fitsATime = 22
	s = &sheetWriter{values: make([]any, columns)}
	if s.timeStyle, err = book.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss.000")}); err != nil {
		return nil, err
	}
	if s.stream, err = book.NewStreamWriter(book.GetSheetName(0)); err != nil {
		return nil, err
	}
	return s, s.stream.SetColWidth(1, columns, fitsATime)
}

func (s *sheetWriter) writeRow(row []cell) error {
	s.rows++
	for i, c := range row {
		s.values[i] = s.value(c)
		if text, ok := s.values[i].(string); ok {
			if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
				return fmt.Errorf("%w: the text in row %d is longer than the %d characters of a cell; write CSV or Parquet", tbx.ErrLimit, s.rows, excelize.TotalCellChars)
			}
			s.values[i] = notInXML.ReplaceAllStringFunc(text, func(m string) string { return fmt.Sprintf("_x%04X_", m[0]) })
		}
	}
	return s.stream.SetRow("A"+strconv.Itoa(s.rows), s.values)
}

// notInXML matches the characters that a workbook has to spell as _xHHHH_.
var notInXML = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]`)

func (s *sheetWriter) value(c cell) any {
	const sixteenDigits = 1e15
	switch values := c.values.(type) {
	case []int64:
		if n := values[c.at]; -sixteenDigits < n && n < sixteenDigits {
			return n
		}
	case []uint64:
		if n := values[c.at]; n < sixteenDigits {
			return n
		}
	case []float32, []float64:
		// Through its text, a float32 of 0.1 stays 0.1.
		if x, err := strconv.ParseFloat(c.String(), 64); err == nil && !math.IsInf(x, 0) {
			return x
		}
	case []bool:
		return values[c.at]
	case []time.Time:
		const unixEpoch, afterLeapBug, msPerDay = 25569, 61, 24 * 60 * 60 * 1000 // the first two in Excel's days
		t := values[c.at]
		if days := unixEpoch + float64(t.UnixMilli())/msPerDay; days >= afterLeapBug && t.Year() <= 9999 && t.Nanosecond()%1e6 == 0 {
			return excelize.Cell{StyleID: s.timeStyle, Value: days}
		}
	}
	if text := c.String(); text != "" {
		return text
	}
	return nil
}
