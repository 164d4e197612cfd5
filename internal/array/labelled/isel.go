package labelled

import (
	"errors"
	"fmt"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Indexer picks positions along one dimension.
type Indexer struct {
	dim  string
	pick func(length int) (store.Axis, error)
	drop bool
}

// Index is documented in package tbx.
func Index(dim string, position int) Indexer {
	return Indexer{dim: dim, drop: true, pick: func(length int) (store.Axis, error) {
		i, err := checkPosition(position, length)
		return store.Range(i, 1), err
	}}
}

// Indexes is documented in package tbx.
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

// Mask is documented in package tbx.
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

// Slice is documented in package tbx.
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

// Isel is documented in package tbx.
func (a *Array) Isel(indexers ...Indexer) (*Array, error) {
	for _, ix := range indexers {
		if a.hasRows(ix.dim) {
			b, err := a.pickRows(func(rows *Array) (*Array, error) { return rows.Isel(ix) })
			if a = b; err != nil {
				return nil, err
			}
			continue
		}
		i, _, err := a.find(ix.dim)
		if err != nil {
			return nil, a.Fail("select from", err)
		}
		positions, err := ix.pick(a.Shape()[i])
		if err != nil {
			return nil, a.Fail("select from", fmt.Errorf("dimension %q: %w", ix.dim, err))
		}
		a = a.Narrow(i, positions, ix.drop)
	}
	return a, nil
}
