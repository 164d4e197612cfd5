package labelled

import (
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Sum is documented in package tbx.
func (a *Array) Sum(dims ...string) (*Array, error) {
	return a.reduce("sum", nd.Sum, dims, nil)
}

// Mean is documented in package tbx.
func (a *Array) Mean(dims ...string) (*Array, error) {
	return a.reduce("average", nd.Mean, dims, nil)
}

// Min is documented in package tbx.
func (a *Array) Min(dims ...string) (*Array, error) {
	return a.reduce("find the minimum of", nd.Min, dims, nil)
}

// Max is documented in package tbx.
func (a *Array) Max(dims ...string) (*Array, error) {
	return a.reduce("find the maximum of", nd.Max, dims, nil)
}

// Std is documented in package tbx.
func (a *Array) Std(dims ...string) (*Array, error) {
	return a.reduce("find the deviation of", nd.Std, dims, func(attrs Attrs) {
		if units, ok := a.units(); ok {
			attrs[UnitsAttr] = differenceUnits(units)
		}
	})
}

// Count is documented in package tbx.
func (a *Array) Count(dims ...string) (*Array, error) {
	return a.reduce("count", nd.Count, dims, func(attrs Attrs) { clear(attrs) })
}

func (a *Array) reduce(op string, statistic nd.Statistic, dims []string, adjust func(Attrs)) (*Array, error) {
	values, attrs, err := a.ValuesAndAttrs()
	if err != nil {
		return nil, err
	}
	if len(dims) == 0 {
		dims = a.Dims
	}
	var axes []int
	kept := slices.Clone(a.Dims)
	for _, dim := range dims {
		axis, _, err := a.find(dim)
		if err == nil && slices.Contains(axes, axis) {
			err = fmt.Errorf("dimension %q is named twice", a.Dims[axis])
		}
		if err != nil {
			return nil, a.Fail(op, err)
		}
		axes, kept = append(axes, axis), slices.DeleteFunc(kept, func(name string) bool { return name == a.Dims[axis] })
	}
	if values, err = statistic(values, nd.Over{Axes: axes}); err != nil {
		return nil, a.Fail(op, err)
	}
	if adjust != nil {
		adjust(attrs)
	}
	return a.derive(Computed(a.Name, kept, values, attrs, a.Origin)), nil
}
