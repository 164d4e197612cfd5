package tbx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Concat joins arrays along a dimension, in the units and with the name and
// attributes of the first. If they lack the dimension it is put first, and their
// single-valued coordinate of that name labels it. The other dimensions must
// agree, as in [DataArray.Add].
func Concat(dim string, arrays ...*DataArray) (*DataArray, error) {
	if len(arrays) == 0 || slices.Contains(arrays, nil) || dim == "" {
		return nil, errors.New("concatenating needs a dimension and arrays, none of them nil")
	}
	a, err := concat(dim, arrays)
	return a, arrays[0].fail("concatenate", err)
}

func concat(dim string, arrays []*DataArray) (*DataArray, error) {
	parts, lengths := make([]variable, len(arrays)), make([]int, len(arrays))
	for i, a := range arrays {
		if parts[i], lengths[i] = a.variable, 1; slices.Contains(a.dims, dim) {
			lengths[i] = a.Shape()[slices.Index(a.dims, dim)]
		}
	}
	joined, err := join(dim, parts, lengths)
	if err != nil {
		return nil, err
	}
	result := &DataArray{variable: joined}
	for _, a := range arrays {
		for _, c := range a.coords {
			if result.coord(c.name) != nil {
				continue
			}
			if c, err = concatCoord(dim, c, arrays, lengths); err != nil {
				return nil, fmt.Errorf("coordinate %q: %w", c.name, err)
			}
			result.coords = append(result.coords, c)
		}
	}
	return result.inherit(arrays...), nil
}

// concatCoord joins a coordinate if it lies along the dimension or varies between the arrays.
func concatCoord(dim string, c variable, arrays []*DataArray, lengths []int) (variable, error) {
	var parts []variable
	varies := c.name == dim || slices.Contains(c.dims, dim)
	for _, a := range arrays {
		other := a.coord(c.name)
		if other == nil {
			continue
		}
		if parts = append(parts, *other); !varies {
			how, err := c.differs(*other)
			if varies = how != ""; err == nil && varies && c.isIndex() {
				err = errors.New("it differs between the arrays: " + how)
			}
			if err != nil {
				return c, err
			}
		}
	}
	switch {
	case !varies:
		return c, nil
	case len(parts) < len(arrays):
		return c, errors.New("only some of the arrays have it")
	}
	joined, err := join(dim, parts, lengths)
	if err != nil {
		return c, err
	}
	return joined, nil
}

func join(dim string, parts []variable, lengths []int) (variable, error) {
	first := parts[0]
	dims, shape := first.dims, first.view.Shape()
	if !slices.Contains(dims, dim) {
		dims, shape = append([]string{dim}, dims...), append([]int{0}, shape...)
	}
	axis := slices.Index(dims, dim)
	values, operands := make([]nd.Array, len(parts)), make([]operand, len(parts))
	attrs, err := first.attrs()
	for i := 0; i < len(parts) && err == nil; i++ {
		p := parts[i]
		shape = slices.Clone(shape)
		shape[axis] = lengths[i]
		fits := subset(dims, append([]string{dim}, p.dims...))
		for k, n := range p.view.Shape() {
			at := slices.Index(dims, p.dims[k])
			fits = fits && at >= 0 && shape[at] == n
		}
		if !fits {
			return first, fmt.Errorf("the dimensions %s and %s may differ only in %q", first.sizes(), p.sizes(), dim)
		}
		operands[i].DataArray = &DataArray{variable: p}
		values[i], err = p.spread(dims, shape)
	}
	if err == nil {
		err = unify(operands, values)
	}
	if err != nil {
		return first, err
	}
	return computed(first.name, dims, nd.Concat(axis, values), attrs, first.origin), nil
}
