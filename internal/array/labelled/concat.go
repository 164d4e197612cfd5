package labelled

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Concat is documented in package tbx.
func Concat(dim string, rules UnitRules, arrays ...*Array) (*Array, error) {
	if len(arrays) == 0 || slices.Contains(arrays, nil) || dim == "" {
		return nil, errors.New("concatenating needs a dimension and arrays, none of them nil")
	}
	a, err := concat(dim, rules, arrays)
	return a, arrays[0].Fail("concatenate", err)
}

func concat(dim string, rules UnitRules, arrays []*Array) (*Array, error) {
	parts, lengths := make([]Variable, len(arrays)), make([]int, len(arrays))
	for i, a := range arrays {
		if parts[i], lengths[i] = a.Variable, 1; slices.Contains(a.Dims, dim) {
			lengths[i] = a.Shape()[slices.Index(a.Dims, dim)]
		}
	}
	joined, err := join(dim, rules, parts, lengths)
	if err != nil {
		return nil, err
	}
	result := &Array{Variable: joined}
	for _, a := range arrays {
		for _, c := range a.Coords {
			if result.Lookup(c.Name) != nil {
				continue
			}
			if c, err = concatCoord(dim, rules, c, arrays, lengths); err != nil {
				return nil, fmt.Errorf("coordinate %q: %w", c.Name, err)
			}
			result.Coords = append(result.Coords, c)
		}
	}
	return result.inherit(arrays...), nil
}

// concatCoord joins a coordinate if it lies along the dimension or varies between the arrays.
func concatCoord(dim string, rules UnitRules, c Variable, arrays []*Array, lengths []int) (Variable, error) {
	var parts []Variable
	varies := c.Name == dim || slices.Contains(c.Dims, dim)
	for _, a := range arrays {
		other := a.Lookup(c.Name)
		if other == nil {
			continue
		}
		if parts = append(parts, *other); !varies {
			how, err := c.Differs(*other)
			if varies = how != ""; err == nil && varies && c.IsIndex() {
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
	joined, err := join(dim, rules, parts, lengths)
	if err != nil {
		return c, err
	}
	return joined, nil
}

func join(dim string, rules UnitRules, parts []Variable, lengths []int) (Variable, error) {
	first := parts[0]
	dims, shape := first.Dims, first.View.Shape()
	if !slices.Contains(dims, dim) {
		dims, shape = append([]string{dim}, dims...), append([]int{0}, shape...)
	}
	axis := slices.Index(dims, dim)
	values, operands := make([]nd.Array, len(parts)), make([]operand, len(parts))
	attrs, err := first.Attrs()
	for i := 0; i < len(parts) && err == nil; i++ {
		p := parts[i]
		shape = slices.Clone(shape)
		shape[axis] = lengths[i]
		fits := Subset(dims, append([]string{dim}, p.Dims...))
		for k, n := range p.View.Shape() {
			at := slices.Index(dims, p.Dims[k])
			fits = fits && at >= 0 && shape[at] == n
		}
		if !fits {
			return first, fmt.Errorf("the dimensions %s and %s may differ only in %q", first.Sizes(), p.Sizes(), dim)
		}
		operands[i].Array = &Array{Variable: p}
		rules.keepShared(attrs, p)
		values[i], err = p.spread(dims, shape)
	}
	if err == nil {
		err = unify(operands, values)
	}
	if err != nil {
		return first, err
	}
	return Computed(first.Name, dims, nd.Concat(axis, values), attrs, first.Origin), nil
}

// keepShared drops the limits that a part does not have as well.
func (r UnitRules) keepShared(attrs Attrs, part Variable) {
	if slices.ContainsFunc(r.Limits, func(name string) bool { return attrs[name] != nil }) {
		own, _ := part.Attrs() // a failure shows with its values
		for _, name := range r.Limits {
			if !reflect.DeepEqual(own[name], attrs[name]) {
				delete(attrs, name)
			}
		}
	}
}
