package sheet

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/progress"
)

// maxCells includes the empty cells to the left of a value.
const maxCells = 1 << 27

type xmlRow struct {
	Number int       `xml:"r,attr"`
	Cells  []xmlCell `xml:"c"`
}

type xmlCell struct {
	Ref     string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Value   *string   `xml:"v"`
	Formula *struct{} `xml:"f"`
	Inline  richText  `xml:"is"`
}

// Read returns a sheet's cells. Of a formula it takes the result that was saved.
func (w *Workbook) Read(ctx context.Context, tab Tab) (_ *Sheet, err error) {
	r, size, err := w.open(tab.part)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	_, meter := progress.Start(ctx, "reading", size)
	defer meter.Done()
	sheet, decoder := &Sheet{Name: tab.Name}, xml.NewDecoder(r)
	for number, kept, cells := 0, 0, 0; ctx.Err() == nil; {
		before := decoder.InputOffset()
		stored, err := nextRow(decoder)
		if errors.Is(err, io.EOF) {
			return sheet, nil
		} else if err != nil {
			return nil, damaged(tab.part, err)
		}
		meter.Add(decoder.InputOffset() - before)
		number = cmp.Or(stored.Number, number+1)
		row, err := w.row(stored.Cells)
		if err != nil {
			return nil, fmt.Errorf("sheet %q, row %d: %w", tab.Name, number, err)
		}
		if cells += len(row.Cells); cells > maxCells {
			return nil, fmt.Errorf("sheet %q has more than %d cells", tab.Name, maxCells)
		}
		if row.Cells != nil {
			row.Number, row.AfterGap, kept = number, number > kept+1, number
			sheet.Rows = append(sheet.Rows, row)
		}
	}
	return nil, ctx.Err()
}

func nextRow(decoder *xml.Decoder) (row xmlRow, err error) {
	for {
		token, err := decoder.Token()
		if err != nil {
			return row, err
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "row" {
			err = decoder.DecodeElement(&row, &start)
			return row, err
		}
	}
}

func (w *Workbook) row(cells []xmlCell) (row Row, err error) {
	column := 0
	for _, c := range cells {
		if column = cmp.Or(columnOf(c.Ref), column+1); column > MaxColumns || column <= len(row.Cells) {
			return row, fmt.Errorf("cell %q is out of place", c.Ref)
		}
		cell, numeric, err := w.cell(c)
		if err != nil {
			return row, fmt.Errorf("cell %s: %w", c.Ref, err)
		}
		if skipped := column - 1 - len(row.Cells); cell != "" {
			row.Cells = append(append(row.Cells, make([]string, skipped)...), cell)
			row.Numeric = append(append(row.Numeric, make([]bool, skipped)...), numeric)
		}
	}
	return row, nil
}

// columnOf gives 3 for "C7".
func columnOf(ref string) (n int) {
	for i := 0; i < len(ref) && 'A' <= ref[i] && ref[i] <= 'Z' && n <= MaxColumns; i++ {
		n = n*26 + int(ref[i]-'A') + 1
	}
	return n
}

func (w *Workbook) cell(c xmlCell) (cell string, numeric bool, err error) {
	value := *cmp.Or(c.Value, new(string))
	switch {
	case c.Type == "inlineStr":
		return c.Inline.String(), false, nil
	case value == "" && c.Formula != nil && (c.Type != "str" || c.Value == nil):
		return "", false, errors.New("its formula has no saved result; open the workbook in a spreadsheet program and save it")
	case value == "":
		return "", false, nil
	case c.Type == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(w.strings) {
			return "", false, fmt.Errorf("there is no shared string %q", value)
		}
		return w.strings[i], false, nil
	case c.Type == "b":
		return strconv.FormatBool(value == "1" || value == "true"), false, nil
	case c.Type != "" && c.Type != "n": // a formula's text, an error or an ISO date
		return richText{Text: value}.String(), false, nil
	}
	var f format
	if c.Style >= 0 && c.Style < len(w.formats) {
		f = w.formats[c.Style]
	}
	return f.spell(Trim(value), w.from1904)
}
