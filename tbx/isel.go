package tbx

import (
	"errors"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Indexer picks positions along one dimension. As in Python, a negative
// position counts from the end.
type Indexer struct {
	dim  string
	pick func(length int) (store.Axis, error)
	drop bool
}

// End is past the last position, as the stop of a [Slice]. With a negative
// step, End is the start and -End the stop that reach both ends.
const End = math.MaxInt

// Index picks one position and drops the dimension.
func Index(dim string, position int) Indexer {
	return Indexer{dim: dim, drop: true, pick: func(length int) (store.Axis, error) {
		i, err := checkPosition(position, length)
		return store.Range(i, 1), err
	}}
}

// Indexes picks positions in the order given, repeats included.
func Indexes(dim string, positions ...int) Indexer {
	return Indexer{dim: dim, pick: func(length int) (_ store.Axis, err error) {
		list := make([]int, len(positions))
		for i, position := range positions {
			if list[i], err = checkPosition(position, length); err != nil {
				break
			}
		}
		return store.Positions(list), err
	}}
}

// Mask picks the positions at which keep is true. It must be as long as the dimension.
func Mask(dim string, keep []bool) Indexer {
	return Indexer{dim: dim, pick: func(length int) (store.Axis, error) {
		if len(keep) != length {
			return store.Axis{}, fmt.Errorf("the mask has length %d, not %d", len(keep), length)
		}
		var list []int
		for i, kept := range keep {
			if kept {
				list = append(list, i)
			}
		}
		return store.Compact(list), nil
	}}
}

func checkPosition(position, length int) (int, error) {
	if position < -length || position >= length {
		return 0, fmt.Errorf("position %d is outside its length of %d", position, length)
	}
	if position < 0 {
		position += length
	}
	return position, nil
}

// Slice picks the positions from start up to but not including stop, with an
// optional step. Bounds past either end are cut to it.
func Slice(dim string, start, stop int, step ...int) Indexer {
	return Indexer{dim: dim, pick: func(length int) (store.Axis, error) {
		a, lowest, highest := store.Axis{Step: 1}, 0, length
		if len(step) > 1 || len(step) == 1 && step[0] == 0 {
			return a, errors.New("a slice takes one step, which must not be zero")
		}
		if len(step) == 1 {
			a.Step = max(-length-1, min(step[0], length+1))
		}
		if a.Step < 0 {
			lowest, highest = -1, length-1
		}
		bound := func(i int) int {
			if i < 0 {
				i += length
			}
			return max(lowest, min(i, highest))
		}
		a.Start = bound(start)
		if distance := bound(stop) - a.Start; distance != 0 && distance > 0 == (a.Step > 0) {
			a.Count = (max(distance, -distance)-1)/max(a.Step, -a.Step) + 1
		}
		if a.Count <= 1 {
			a.Start, a.Step = a.Start*a.Count, 1
		}
		return a, nil
	}}
}

// Isel narrows the array by positions, one indexer after the other. It reads nothing.
func (a *DataArray) Isel(indexers ...Indexer) (*DataArray, error) {
	for _, ix := range indexers {
		i, _, err := a.find(ix.dim)
		if err != nil {
			return nil, a.fail("select from", err)
		}
		positions, err := ix.pick(a.Shape()[i])
		if err != nil {
			return nil, a.fail("select from", fmt.Errorf("dimension %q: %w", ix.dim, err))
		}
		a = a.narrow(i, positions, ix.drop)
	}
	return a, nil
}
