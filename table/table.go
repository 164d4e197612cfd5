// Package table brings tables into files, with a dataset for each column.
package table

import (
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/tbx"
)

// Table is named columns of equal length.
type Table struct{ columns []column }

type column struct {
	name   string
	values any // []int64, []float64 or []string
}

// FromRecords makes a table of rows of text, the first of which names the
// columns. A column of whole numbers becomes int64, one of numbers float64 with
// NaN for empty cells, and any other text. Digits with a leading zero are text.
func FromRecords(records [][]string) (*Table, error) {
	if len(records) == 0 {
		return nil, errors.New("the table is empty")
	}
	for i, row := range records {
		if len(row) != len(records[0]) {
			return nil, fmt.Errorf("row %d has %d cells, and the header has %d", i+1, len(row), len(records[0]))
		}
	}
	t := &Table{}
	for i, name := range records[0] {
		name = strings.TrimSpace(name)
		if name == "" || name == "." || name == ".." || strings.Contains(name, "/") || slices.ContainsFunc(t.columns, func(c column) bool { return c.name == name }) {
			return nil, fmt.Errorf("column %d is called %q; each needs a name of its own, without a slash", i+1, name)
		}
		cells := make([]string, len(records)-1)
		for row := range cells {
			cells[row] = records[row+1][i]
		}
		t.columns = append(t.columns, column{name, typed(cells)})
	}
	return t, nil
}

var (
	wholeNumber = regexp.MustCompile(`^[-+]?(0|[1-9]\d*)$`)
	anyNumber   = regexp.MustCompile(`^[-+]?(((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$|^(?i:nan)$`)
)

func typed(cells []string) any {
	ints, floats, whole, exact := make([]int64, len(cells)), make([]float64, len(cells)), true, true
	for i, cell := range cells {
		if cell = strings.TrimSpace(cell); cell == "" {
			cell = "NaN"
		}
		var err error
		if floats[i], err = strconv.ParseFloat(cell, 64); err != nil || !anyNumber.MatchString(cell) {
			return cells
		}
		ints[i], err = strconv.ParseInt(cell, 10, 64)
		whole = whole && err == nil
		exact = exact && (!wholeNumber.MatchString(cell) || floats[i] < 1<<53 && floats[i] > -1<<53)
	}
	switch {
	case whole:
		return ints
	case exact:
		return floats
	}
	return cells // as floats they would lose digits
}

// Write creates the datasets in a group below g, and that group if need be.
// If a name is taken, it creates nothing.
func (t *Table) Write(g *tbx.Group, group string, options ...tbx.Option) error {
	for _, c := range t.columns {
		name := path.Join(group, c.name)
		if _, err := g.Object(name); err == nil {
			return &tbx.PathError{Op: "import into", File: g.File().Name(), Path: name, Err: tbx.ErrExists}
		}
	}
	for _, c := range t.columns {
		if _, err := g.CreateDataset(path.Join(group, c.name), c.values, options...); err != nil {
			return err
		}
	}
	return nil
}
