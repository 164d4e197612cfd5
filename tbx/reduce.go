package tbx

import (
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
)

// Sum adds the values along some dimensions, or with none along all, and drops
// the coordinates that lie along them. Like the other reductions it skips NaN.
// Floats are added in double precision. Whole numbers give an exact int64 or
// uint64, or else an error.
func (a *DataArray) Sum(dims ...string) (*DataArray, error) {
	return a.reduce("sum", nd.Sum, dims, nil)
}

// Mean is the arithmetic mean, as in [DataArray.Sum].
func (a *DataArray) Mean(dims ...string) (*DataArray, error) {
	return a.reduce("average", nd.Mean, dims, nil)
}

// Min is the least value, as in [DataArray.Sum].
func (a *DataArray) Min(dims ...string) (*DataArray, error) {
	return a.reduce("find the minimum of", nd.Min, dims, nil)
}

// Max is the greatest value, as in [DataArray.Sum].
func (a *DataArray) Max(dims ...string) (*DataArray, error) {
	return a.reduce("find the maximum of", nd.Max, dims, nil)
}

// Std is the standard deviation of the population, as in [DataArray.Sum].
func (a *DataArray) Std(dims ...string) (*DataArray, error) {
	return a.reduce("find the deviation of", nd.Std, dims, func(attrs Attrs) {
		if units, ok := a.units(); ok {
			attrs["units"] = differenceUnits(units)
		}
	})
}

// Count is the number of values that are not missing, as in [DataArray.Sum].
// The result has no attributes.
func (a *DataArray) Count(dims ...string) (*DataArray, error) {
	return a.reduce("count", nd.Count, dims, func(attrs Attrs) { clear(attrs) })
}

func (a *DataArray) reduce(op string, statistic nd.Statistic, dims []string, adjust func(Attrs)) (*DataArray, error) {
	values, attrs, err := a.valuesAndAttrs()
	if err != nil {
		return nil, err
	}
	if len(dims) == 0 {
		dims = a.dims
	}
	var axes []int
	kept := a.Dims()
	for _, dim := range dims {
		axis, _, err := a.find(dim)
		if err == nil && slices.Contains(axes, axis) {
			err = fmt.Errorf("dimension %q is named twice", a.dims[axis])
		}
		if err != nil {
			return nil, a.fail(op, err)
		}
		axes, kept = append(axes, axis), slices.DeleteFunc(kept, func(name string) bool { return name == a.dims[axis] })
	}
	if values, err = statistic(values, axes); err != nil {
		return nil, a.fail(op, err)
	}
	if adjust != nil {
		adjust(attrs)
	}
	return a.derive(computed(a.name, kept, values, attrs, a.origin)), nil
}
