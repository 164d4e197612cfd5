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

// put copies data to the selected part of dst, which has the given shape.
func put(dst any, shape []int, sel store.Selection, data any) {
	transfer(place{dst, sel, store.Strides(shape)}, place{data, store.All(sel.Shape()), store.Strides(sel.Shape())})
}

// run is elements of a slice that lie a step apart.
type run struct{ at, step int }

// transfer copies between places of one shape and type.
func transfer(to, from place) {
	var move func(to, from run, n int)
	switch dst := to.data.(type) {
	case []float64:
		move = mover(dst, from.data)
	case []float32:
		move = mover(dst, from.data)
	case []int64:
		move = mover(dst, from.data)
	case []int32:
		move = mover(dst, from.data)
	case []uint16:
		move = mover(dst, from.data)
	case []bool:
		move = mover(dst, from.data)
	default:
		move = anyMover(reflect.ValueOf(dst), reflect.ValueOf(from.data))
	}
	eachRun(to, from, move)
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
