package nd

import (
	"context"
	"fmt"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Compressed is a matrix that stores only some values of each line. Those of line i are
// Values[Starts[i]:Starts[i+1]], and Places has the position of each within its line.
type Compressed struct {
	Lines, Length          int
	Starts, Places, Values Array
	// ByColumn is set if the lines are columns, and not rows.
	ByColumn bool
}

// Dense returns the matrix with zeros where nothing is stored. Values in one place add up.
// A read touches only the lines that it selects.
func (m Compressed) Dense() (Array, error) {
	shape := []int{m.Lines, m.Length}
	switch _, fits := flat.Count(shape); {
	case m.Lines < 0 || m.Length < 0 || !fits:
		return Array{}, errkind.Corruptf("a sparse matrix cannot have %d lines of %d values", m.Lines, m.Length)
	case len(m.Starts.Shape) != 1 || len(m.Places.Shape) != 1 || len(m.Values.Shape) != 1:
		return Array{}, errkind.Corruptf("the parts of a sparse matrix must have one dimension each")
	case m.Starts.Size()-1 != m.Lines:
		return Array{}, errkind.Corruptf("a sparse matrix of %d lines has %d pointers to them, and not one more", m.Lines, m.Starts.Size())
	case m.Places.Size() != m.Values.Size():
		return Array{}, errkind.Corruptf("a sparse matrix has %d indices for %d values", m.Places.Size(), m.Values.Size())
	case !IsWhole(m.Starts.Elem) || m.Places.Size() > 0 && !IsWhole(m.Places.Elem):
		return Array{}, errkind.Corruptf("the indices of a sparse matrix are not whole numbers")
	case adders[m.Values.Elem.Kind()] == nil:
		return Array{}, errkind.Unsupportedf("a sparse matrix whose values are not numbers")
	}
	a := Array{Shape: shape, Elem: m.Values.Elem, Read: m.read, Grid: Grid{Chunks: []Chunking{{Size: 1}, {Size: max(m.Length, 1)}}}}
	if m.ByColumn {
		a = Arrange(a, []int{1, 0}, []int{m.Length, m.Lines})
	}
	return tiled(a), nil
}

func (m Compressed) read(ctx context.Context, sel store.Selection, dst any) error {
	reflect.ValueOf(dst).Clear()
	lines, find := sel[0], placer(sel[1])
	for first := 0; first < lines.Count && sel[1].Count > 0; {
		n := 1
		for first+n < lines.Count && lines.At(first+n) == lines.At(first)+n {
			n++
		}
		starts, err := Offsets(ctx, m.Starts, store.Range(lines.At(first), n+1), m.Values.Size())
		if err != nil {
			return fmt.Errorf("the pointers of a sparse matrix: %w", err)
		}
		if err := m.spread(ctx, dst, starts, first, sel[1].Count, find); err != nil {
			return err
		}
		first += n
	}
	return nil
}

// spread adds neighbouring lines to those of dst from the first on, a bounded piece at a time.
func (m Compressed) spread(ctx context.Context, dst any, starts []int, first, width int, find func(place int, found []int) []int) error {
	var to, from []int
	for at, line, end := starts[0], 0, starts[len(starts)-1]; at < end; at += tileSize {
		piece := store.Selection{store.Range(at, min(tileSize, end-at))}
		places, err := wholeNumbers(ctx, m.Places, piece)
		if err != nil {
			return err
		}
		to, from = to[:0], from[:0]
		for i, place := range places {
			if place < 0 || place >= int64(m.Length) {
				return errkind.Corruptf("a sparse matrix has the index %d in a line of %d values", place, m.Length)
			}
			for starts[line+1] <= at+i {
				line++
			}
			for to = find(int(place), to); len(from) < len(to); from = append(from, i) {
				to[len(from)] += (first + line) * width
			}
		}
		if len(to) == 0 {
			continue
		}
		values, err := m.Values.Part(ctx, piece)
		if err != nil {
			return err
		}
		adders[m.Values.Elem.Kind()](dst, values, to, from)
	}
	return nil
}

// placer returns what appends to a list each place that a position has among some.
func placer(among store.Axis) func(position int, found []int) []int {
	if among.List == nil && among.Step != 0 {
		return func(position int, found []int) []int {
			i := position - among.Start
			if among.Step != 1 {
				if i%among.Step != 0 {
					return found
				}
				i /= among.Step
			}
			if i < 0 || i >= among.Count {
				return found
			}
			return append(found, i)
		}
	}
	places := map[int][]int{}
	for i := range among.Count {
		places[among.At(i)] = append(places[among.At(i)], i)
	}
	return func(position int, found []int) []int { return append(found, places[position]...) }
}

var adders = map[reflect.Kind]func(dst, src any, to, from []int){
	reflect.Int8: addAt[int8], reflect.Int16: addAt[int16], reflect.Int32: addAt[int32], reflect.Int64: addAt[int64],
	reflect.Uint8: addAt[uint8], reflect.Uint16: addAt[uint16], reflect.Uint32: addAt[uint32], reflect.Uint64: addAt[uint64],
	reflect.Float32: addAt[float32], reflect.Float64: addAt[float64], reflect.Complex64: addAt[complex64], reflect.Complex128: addAt[complex128],
	reflect.Bool: func(dst, src any, to, from []int) {
		out, in := dst.([]bool), src.([]bool)
		for i, at := range to {
			out[at] = out[at] || in[from[i]]
		}
	},
}

func addAt[T realNumber | complex64 | complex128](dst, src any, to, from []int) {
	out, in := dst.([]T), src.([]T)
	for i, at := range to {
		out[at] += in[from[i]]
	}
}

// Offsets reads some positions in a list of the given length, and fails unless they ascend within it.
func Offsets(ctx context.Context, a Array, some store.Axis, length int) ([]int, error) {
	stored, err := wholeNumbers(ctx, a, store.Selection{some})
	if err != nil {
		return nil, err
	}
	offsets, least := make([]int, len(stored)), int64(0)
	for i, n := range stored {
		if n < least || n > int64(length) {
			return nil, errkind.Corruptf("entry %d is %d, and must be from %d to %d", some.At(i), n, least, length)
		}
		offsets[i], least = int(n), n
	}
	return offsets, nil
}

func wholeNumbers(ctx context.Context, a Array, sel store.Selection) ([]int64, error) {
	if !IsWhole(a.Elem) {
		return nil, errkind.Corruptf("its indices are not whole numbers")
	}
	data, err := a.Part(ctx, sel)
	if err != nil {
		return nil, err
	}
	numbers, err := Widen[int64](data)
	if err != nil {
		return nil, errkind.Corruptf("an index is above 2⁶³")
	}
	return numbers, nil
}

// Piecewise returns an array with the shape and the grid of another, whose values
// are computed by a function that is given no more than a tile at a time.
func Piecewise(like Array, elem reflect.Type, read func(ctx context.Context, sel store.Selection, dst any) error) Array {
	return tiled(Array{Shape: like.Shape, Elem: elem, Grid: like.Grid, Read: read})
}
