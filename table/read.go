package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/table/internal/sheet"
)

// Read reads a table from delimited text, such as CSV and TSV, or from an xlsx workbook.
func Read(ctx context.Context, r io.Reader, o Options) (*Table, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return parse(ctx, data, o)
}

// FromRecords reads a table from rows of text, such as those of a gota
// DataFrame. The first row is the header unless the options say otherwise.
func FromRecords(frame interface{ Records() [][]string }, o Options) (*Table, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	s := &sheet.Sheet{}
	for i, record := range frame.Records() {
		row := sheet.Row{Number: i + 1, Cells: make([]string, len(record)), Quoted: true}
		for k, cell := range record {
			row.Cells[k] = sheet.Trim(cell)
		}
		s.Rows = append(s.Rows, row)
	}
	r := &reader{Options: o, sheet: s, noun: "row", isFrame: true}
	if o.HeaderRow == 0 && !o.NoHeader {
		r.HeaderRow = 1
	}
	return r.table(context.Background())
}

func parse(ctx context.Context, data []byte, o Options) (*Table, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		s, err := readWorkbook(ctx, data, o)
		if err != nil {
			return nil, err
		}
		t, err := (&reader{Options: o, sheet: s, noun: "row"}).table(ctx)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", s.Name, err)
		}
		return t, nil
	}
	if o.Sheet != "" {
		return nil, errors.New("--sheet is for a workbook, and this is none")
	}
	decoded, assumed, err := sheet.Decode(data, o.Encoding)
	if err != nil {
		return nil, err
	}
	if assumed {
		o.noticef("the text is not UTF-8 and is read as Windows-1252; --encoding names another encoding")
	}
	s, err := sheet.Split(ctx, decoded, o.Delimiter)
	if err != nil {
		return nil, err
	}
	return (&reader{Options: o, sheet: s, noun: "line"}).table(ctx)
}

// readWorkbook returns the sheet asked for, or else the visible one that has cells.
func readWorkbook(ctx context.Context, data []byte, o Options) (*sheet.Sheet, error) {
	book, err := sheet.OpenWorkbook(data)
	if err != nil {
		return nil, err
	}
	if o.Sheet != "" {
		tab, err := findTab(book.Tabs, o.Sheet)
		if err != nil {
			return nil, err
		}
		return book.Read(ctx, tab)
	}
	var filled []*sheet.Sheet
	for _, tab := range book.Tabs {
		if tab.Hidden {
			o.noticef("passed over the hidden sheet %q", tab.Name)
			continue
		}
		s, err := book.Read(ctx, tab)
		if err != nil {
			return nil, err
		}
		if len(s.Rows) > 0 {
			filled = append(filled, s)
		}
	}
	return onlyTable(filled, o)
}

// onlyTable picks the one sheet that is more than a cover page or a list of notes.
func onlyTable(filled []*sheet.Sheet, o Options) (*sheet.Sheet, error) {
	if len(filled) == 0 {
		return nil, errEmpty
	}
	tables := slices.DeleteFunc(slices.Clone(filled), func(s *sheet.Sheet) bool {
		return len(filled) > 1 && !slices.ContainsFunc(s.Rows, func(row sheet.Row) bool { return row.Filled() > 1 || hasValue(row) })
	})
	var names []string
	for _, s := range filled {
		if names = append(names, s.Name); len(tables) == 1 && s != tables[0] {
			o.noticef("passed over the sheet %q, which holds only notes; --sheet picks it", s.Name)
		}
	}
	if len(tables) != 1 {
		return nil, fmt.Errorf("the workbook has the sheets %q; --sheet picks one", names)
	}
	return tables[0], nil
}

func findTab(tabs []sheet.Tab, name string) (sheet.Tab, error) {
	var names []string
	for _, tab := range tabs {
		if names = append(names, tab.Name); tab.Name == name {
			return tab, nil
		}
	}
	if i, err := strconv.Atoi(name); err == nil && i >= 1 && i <= len(tabs) {
		return tabs[i-1], nil
	}
	return sheet.Tab{}, fmt.Errorf("there is no sheet %q among %q%s", name, names, text.Suggest(name, names))
}
