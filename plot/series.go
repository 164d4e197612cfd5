package plot

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	// blockSize is the most values that are read at once.
	blockSize = 1 << 20
	// keepSize is the most values that are kept, so as not to read or compute them again.
	keepSize = 1 << 22
)

// series is an array or a coordinate, seen as numbers to place on an axis.
type series struct {
	ctx   context.Context // of the drawing, which a series does not outlive
	array *tbx.DataArray  // nil for a dimension without a coordinate
	label string
	shape []int
	kept  []float64 // all values, or nil
	// byPosition puts the elements at 0, 1, 2 and so on, whatever their values.
	byPosition bool
	// Times are seconds since origin, which is near them to keep nanoseconds.
	isTime    bool
	origin    time.Time
	hasOrigin bool
	// epoch is set if the numbers count the times of a model's calendar.
	epoch *calendar.Epoch
	// lo and hi bound the finite values; lo > hi if there are none.
	lo, hi float64
	// ordered reports that all values are finite and strictly rise or fall.
	ordered bool
}

// window is the positions from start up to stop along a dimension.
type window struct{ start, stop int }

func isDrawable(typ string) bool {
	return typ == "bool" || typ == timeType || strings.HasPrefix(typ, "enum") ||
		slices.Contains([]string{"int", "uint", "float", "bfloat"}, strings.TrimRight(typ, "0123456789"))
}

// newSeries reads an array once to find its range.
func newSeries(ctx context.Context, a *tbx.DataArray) (*series, error) {
	if !isDrawable(a.Type()) {
		return nil, fmt.Errorf("its values are of type %s; only real numbers, booleans and times can be drawn", a.Type())
	}
	return scan(ctx, a, a.Type() == timeType)
}

func scan(ctx context.Context, a *tbx.DataArray, isTime bool) (*series, error) {
	name, err := label(a)
	if err != nil {
		return nil, err
	}
	s := &series{ctx: ctx, array: a, label: name, shape: a.Shape(), isTime: isTime, lo: math.Inf(1), hi: math.Inf(-1)}
	attrs, _ := a.Attrs() // the label has read them
	if epoch, counts := calendar.ModelEpoch(attrs); counts && !isTime {
		s.epoch = &epoch
	}
	seen, rises, falls, last := 0, 0, 0, math.NaN()
	var kept []float64
	if a.Size() <= keepSize {
		kept = make([]float64, 0, a.Size())
	}
	for block := range s.blocks() {
		values, err := s.read(block...)
		if err != nil {
			return nil, err
		}
		if kept != nil {
			kept = append(kept, values...)
		}
		for _, v := range values {
			if seen++; !isFinite(v) {
				continue
			}
			if v > last {
				rises++
			} else if v < last {
				falls++
			}
			s.lo, s.hi, last = min(s.lo, v), max(s.hi, v), v
		}
	}
	s.kept, s.ordered = kept, !s.isBlank() && max(rises, falls) == seen-1
	return s, nil
}

// coordinate returns where the elements lie along one of the dimensions.
func (s *series) coordinate(axis int) (*series, error) {
	dim := s.array.Dims()[axis]
	positions := &series{ctx: s.ctx, label: dim, shape: s.shape[axis : axis+1]}
	positions.usePositions()
	if !slices.Contains(s.array.Coords(), dim) {
		return positions, nil
	}
	c, err := s.array.Coord(dim)
	if err != nil || !slices.Equal(c.Shape(), positions.shape) {
		return positions, err
	}
	if isDrawable(c.Type()) {
		return newSeries(s.ctx, c)
	}
	if c.Type() == "string" { // which is how tbx stores a time.Time
		if times, notTimes := scan(s.ctx, c, true); notTimes == nil && !times.isBlank() {
			return times, nil
		}
	}
	positions.array = c
	positions.label, err = label(c)
	return positions, err
}

func (s *series) usePositions() {
	s.byPosition, s.isTime, s.ordered = true, false, true
	s.lo, s.hi = 0, float64(s.shape[0]-1)
}

func (s *series) isBlank() bool { return s.lo > s.hi }

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// blocks covers an array of one or two dimensions in row-major order.
func (s *series) blocks() iter.Seq[[]window] {
	return func(yield func([]window) bool) {
		rows, columns := 1, s.shape[len(s.shape)-1]
		if len(s.shape) == 2 {
			rows = s.shape[0]
		}
		height := max(1, blockSize/columns)
		for row := 0; row < rows; row += height {
			for column := 0; column < columns; column += blockSize {
				block := []window{{row, min(row+height, rows)}, {column, min(column+blockSize, columns)}}
				if !yield(block[2-len(s.shape):]) {
					return
				}
			}
		}
	}
}

// read returns the values within a window on each dimension. They are whole
// rows or a part of one, and must not be changed.
func (s *series) read(block ...window) ([]float64, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	if s.byPosition {
		positions := make([]float64, block[0].stop-block[0].start)
		for i := range positions {
			positions[i] = float64(block[0].start + i)
		}
		return positions, nil
	}
	if s.kept != nil {
		first, last := 0, 0
		for i, w := range block {
			first, last = first*s.shape[i]+w.start, last*s.shape[i]+w.stop-1
		}
		return s.kept[first : last+1], nil
	}
	var indexers []tbx.Indexer
	for i, w := range block {
		indexers = append(indexers, tbx.Slice(s.array.Dims()[i], w.start, w.stop))
	}
	part, err := s.array.Isel(indexers...)
	if err != nil {
		return nil, err
	}
	if s.isTime {
		if part.Type() != timeType { // text
			return readAs(s.ctx, part, func(t time.Time) float64 { return s.seconds(calendar.Of(t)) })
		}
		return readAs(s.ctx, part, s.seconds)
	}
	// Values refuses to round large integers, which a picture may.
	switch part.Type() {
	case "int64":
		return readAs(s.ctx, part, func(v int64) float64 { return float64(v) })
	case "uint64":
		return readAs(s.ctx, part, func(v uint64) float64 { return float64(v) })
	case "bool":
		return readAs(s.ctx, part, func(v bool) float64 {
			if v {
				return 1
			}
			return 0
		})
	}
	values := make([]float64, part.Size())
	return values, tbx.ValuesInto(s.ctx, part, values)
}

func readAs[T any](ctx context.Context, a *tbx.DataArray, convert func(T) float64) ([]float64, error) {
	stored := make([]T, a.Size())
	err := tbx.ValuesInto(ctx, a, stored)
	values := make([]float64, len(stored))
	for i, v := range stored {
		values[i] = convert(v)
	}
	return values, err
}

// seconds takes the first time it meets as the origin.
func (s *series) seconds(at calendar.Time) float64 {
	t, err := at.Go()
	if at.IsGap() || err != nil {
		return math.NaN()
	}
	if !s.hasOrigin {
		s.origin, s.hasOrigin = t.Truncate(time.Second), true
	}
	return secondsSince(s.origin, t)
}

// secondsSince is not limited to the 292 years of a [time.Duration].
func secondsSince(origin, t time.Time) float64 {
	return float64(t.Unix()) - float64(origin.Unix()) + float64(t.Nanosecond())/1e9
}
