package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/tbx"
)

// slabCells is about how many cells are held in memory during an export.
const slabCells = 1 << 19

// longForm is an array seen as a table with a row for each value.
type longForm struct {
	array   *tbx.DataArray
	columns []series
}

func newLongForm(a *tbx.DataArray) (*longForm, error) {
	l := &longForm{array: a}
	if a.Shape() == nil {
		return nil, l.fail(errors.New("it has no extent, and so no values"))
	}
	dims, coords := a.Dims(), a.Coords()
	others := slices.DeleteFunc(slices.Clone(coords), func(name string) bool { return slices.Contains(dims, name) })
	for _, name := range slices.Concat(dims, others) {
		if !slices.Contains(coords, name) {
			l.columns = append(l.columns, series{name: name, typ: "int64", positionsOf: name})
		} else if err := l.add(series{name: name, coord: name}); err != nil {
			return nil, l.fail(err)
		}
	}
	if err := l.add(series{name: cmp.Or(a.Name(), "value")}); err != nil {
		return nil, l.fail(err)
	}
	taken := map[string]bool{}
	for i, s := range l.columns {
		for n := 2; taken[l.columns[i].name]; n++ {
			l.columns[i].name = fmt.Sprint(s.name, "_", n)
		}
		taken[l.columns[i].name] = true
	}
	return l, nil
}

func (l *longForm) add(s series) error {
	parts, err := s.expand(l.array)
	l.columns = append(l.columns, parts...)
	return err
}

func (l *longForm) fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("export %s as a table: %w", cmp.Or(l.array.Name(), "the array"), err)
}

// headings returns the columns' names with their units, as "p [Pa]".
func (l *longForm) headings() (headings []string) {
	for _, s := range l.columns {
		if s.units != "" {
			s.name += " [" + s.units + "]"
		}
		headings = append(headings, s.name)
	}
	return headings
}

// cell is one value of a slab of a column.
type cell struct {
	values any // a slice of int64, uint64, float32, float64, bool, string or calendar.Time
	at     int
}

// eachRow calls emit for each value in row-major order. emit must not keep the row.
func (l *longForm) eachRow(ctx context.Context, emit func(row []cell) error) error {
	ctx, meter := progress.Start(ctx, "exporting", int64(l.array.Size()))
	defer meter.Done()
	if l.array.Size() == 0 {
		return nil
	}
	dims, shape := l.array.Dims(), l.array.Shape()
	block, origin := slab.Rows(shape, 1, max(1, slabCells/len(l.columns))), make([]int, len(shape))
	for more := true; more; more = advance(origin, block, shape) {
		var indexers []tbx.Indexer
		for axis, dim := range dims {
			if block[axis] < shape[axis] {
				indexers = append(indexers, tbx.Slice(dim, origin[axis], origin[axis]+block[axis]))
			}
		}
		part, err := l.array.Isel(indexers...)
		if err = cmp.Or(ctx.Err(), err); err == nil {
			err = l.emitSlab(ctx, part, origin, emit)
		}
		if err != nil {
			return l.fail(err)
		}
		meter.Add(int64(part.Size()))
	}
	return nil
}

func (l *longForm) emitSlab(ctx context.Context, part *tbx.DataArray, origin []int, emit func([]cell) error) (err error) {
	row, strides := make([]cell, len(l.columns)), make([][]int, len(l.columns))
	records := sync.OnceValues(func() (any, error) { return load[map[string]any](ctx, part) })
	for i, s := range l.columns {
		if row[i].values, strides[i], err = s.read(ctx, part, origin, records); err != nil {
			return err
		}
	}
	shape := part.Shape()
	index, step := make([]int, len(shape)), slices.Repeat([]int{1}, len(shape))
	for more := true; more; more = advance(index, step, shape) {
		for i := range row {
			row[i].at = 0
			for axis, stride := range strides[i] {
				row[i].at += index[axis] * stride
			}
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

// advance moves an index on in row-major order, and reports false past the end.
func advance(index, step, shape []int) bool {
	for axis := len(index) - 1; axis >= 0; axis-- {
		if index[axis] += step[axis]; index[axis] < shape[axis] {
			return true
		}
		index[axis] = 0
	}
	return false
}
