package store

import "slices"

// Selection picks positions on each axis independently. The result holds
// every combination of them, in row-major order.
type Selection []Axis

// Axis is a sequence of positions: List if it is not nil, otherwise Count
// positions from Start, Step apart. Step may be negative.
type Axis struct {
	Start, Step, Count int
	List               []int
}

// Range returns count consecutive positions.
func Range(start, count int) Axis { return Axis{Start: start, Step: 1, Count: count} }

// Positions returns an axis that visits the list in its order.
func Positions(list []int) Axis { return Axis{Count: len(list), List: list} }

// Compact returns consecutive positions as a range, which is read faster.
func Compact(positions []int) Axis {
	if len(positions) == 0 {
		return Range(0, 0)
	}
	for i, p := range positions {
		if p != positions[0]+i {
			return Positions(positions)
		}
	}
	return Range(positions[0], len(positions))
}

// All selects every element of a shape.
func All(shape []int) Selection {
	sel := make(Selection, len(shape))
	for i, n := range shape {
		sel[i] = Range(0, n)
	}
	return sel
}

// At returns the i-th position.
func (a Axis) At(i int) int {
	if a.List != nil {
		return a.List[i]
	}
	return a.Start + i*a.Step
}

// Pick returns the positions of a that inner selects.
func (a Axis) Pick(inner Axis) Axis {
	if a.List == nil && inner.List == nil {
		return Axis{Start: a.At(inner.Start), Step: a.Step * inner.Step, Count: inner.Count}
	}
	list := make([]int, inner.Count)
	for i := range list {
		list[i] = a.At(inner.At(i))
	}
	return Positions(list)
}

// Shape returns the number of positions on each axis.
func (s Selection) Shape() []int {
	shape := make([]int, len(s))
	for i, a := range s {
		shape[i] = a.Count
	}
	return shape
}

// Within reports whether every position lies inside a shape.
func (s Selection) Within(shape []int) bool {
	if len(s) != len(shape) {
		return false
	}
	for axis, a := range s {
		if a.Count > 0 && (a.List != nil && slices.Max(a.List) >= shape[axis] || max(a.At(0), a.At(a.Count-1)) >= shape[axis]) {
			return false
		}
	}
	return true
}

// Strides returns the row-major distance, in elements, between neighbours on
// each axis of a shape.
func Strides(shape []int) []int {
	strides := make([]int, len(shape))
	n := 1
	for i := len(shape) - 1; i >= 0; i-- {
		strides[i] = n
		n *= shape[i]
	}
	return strides
}

// Unravel returns the coordinates of the i-th element of a shape.
func Unravel(i int, shape []int) []int {
	coords := make([]int, len(shape))
	for axis := len(shape) - 1; axis >= 0; axis-- {
		coords[axis] = i % shape[axis]
		i /= shape[axis]
	}
	return coords
}
