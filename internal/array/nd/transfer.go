package nd

import (
	"reflect"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// place is some elements of a flat slice.
type place struct {
	data    any
	sel     store.Selection
	strides []int
}

// packed returns all of a slice that has the values of a selection.
func packed(data any, sel store.Selection) place {
	shape := sel.Shape()
	return place{data, store.All(shape), store.Strides(shape)}
}

// put copies data to the selected part of dst, which has the given shape.
func put(dst any, shape []int, sel store.Selection, data any) {
	transfer(place{dst, sel, store.Strides(shape)}, packed(data, sel))
}

// run is elements of a slice that lie a step apart.
type run struct{ at, step int }

// transfer copies between places of one shape and type.
func transfer(to, from place) { eachRun(to, from, moverFor(to.data, from.data)) }

// moverFor returns what copies runs between two slices of one type.
func moverFor(dst, src any) func(to, from run, n int) {
	switch dst := dst.(type) {
	case []float64:
		return mover(dst, src)
	case []float32:
		return mover(dst, src)
	case []int64:
		return mover(dst, src)
	case []int32:
		return mover(dst, src)
	case []uint16:
		return mover(dst, src)
	case []bool:
		return mover(dst, src)
	}
	return anyMover(reflect.ValueOf(dst), reflect.ValueOf(src))
}

func mover[T any](dst []T, source any) func(to, from run, n int) {
	src := source.([]T)
	return func(to, from run, n int) {
		if to.step == 1 && from.step == 1 {
			copy(dst[to.at:to.at+n], src[from.at:])
			return
		}
		for i := range n {
			dst[to.at+i*to.step] = src[from.at+i*from.step]
		}
	}
}

func anyMover(dst, src reflect.Value) func(to, from run, n int) {
	return func(to, from run, n int) {
		if to.step == 1 && from.step == 1 {
			reflect.Copy(dst.Slice(to.at, to.at+n), src.Slice(from.at, from.at+n))
			return
		}
		for i := range n {
			dst.Index(to.at + i*to.step).Set(src.Index(from.at + i*from.step))
		}
	}
}

// eachRun pairs the elements of two places of one shape, a run at a time.
func eachRun(a, b place, visit func(a, b run, n int)) {
	if count(a.sel.Shape()) == 0 {
		return
	}
	var walk func(axis, atA, atB int)
	walk = func(axis, atA, atB int) {
		if axis == len(a.sel) {
			visit(run{atA, 1}, run{atB, 1}, 1)
			return
		}
		x, y, strideA, strideB := a.sel[axis], b.sel[axis], a.strides[axis], b.strides[axis]
		if axis == len(a.sel)-1 && x.List == nil && y.List == nil {
			visit(run{atA + x.Start*strideA, x.Step * strideA}, run{atB + y.Start*strideB, y.Step * strideB}, x.Count)
			return
		}
		for i := range x.Count {
			walk(axis+1, atA+x.At(i)*strideA, atB+y.At(i)*strideB)
		}
	}
	walk(0, 0, 0)
}
