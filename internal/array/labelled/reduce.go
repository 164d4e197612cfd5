package labelled

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/govalue"
)

// Sum is documented in package tbx.
func (a *Array) Sum(rules UnitRules, dims ...string) (*Array, error) {
	return a.reduce("sum", nd.Sum, dims, func(attrs Attrs) {
		rules.dropLimits(attrs)
		a.asDuration(attrs)
	})
}

// Mean is documented in package tbx.
func (a *Array) Mean(dims ...string) (*Array, error) {
	return a.inexact().reduce("average", nd.Mean, dims, nil)
}

// Min is documented in package tbx.
func (a *Array) Min(dims ...string) (*Array, error) {
	return a.extreme("find the minimum of", nd.Min, dims)
}

// Max is documented in package tbx.
func (a *Array) Max(dims ...string) (*Array, error) {
	return a.extreme("find the maximum of", nd.Max, dims)
}

// Std is documented in package tbx.
func (a *Array) Std(rules UnitRules, dims ...string) (*Array, error) {
	return a.inexact().reduce("find the deviation of", nd.Std, dims, func(attrs Attrs) {
		if rules.dropLimits(attrs); attrs[ScaleAttr] == onScale {
			attrs[ScaleAttr] = Difference
		}
		if units, ok := a.units(); ok {
			attrs[UnitsAttr] = differenceUnits(units)
		}
		a.asDuration(attrs)
	})
}

// Count is documented in package tbx.
func (a *Array) Count(dims ...string) (*Array, error) {
	return a.inexact().reduce("count", nd.Count, dims, func(attrs Attrs) { clear(attrs) })
}

// asDuration keeps what is computed from the times of a model from passing for dates.
func (a *Array) asDuration(attrs Attrs) {
	if _, counts := a.epoch(); counts {
		units, _ := a.units()
		attrs[UnitsAttr], _, _ = strings.Cut(units, " since ")
		delete(attrs, "calendar")
	}
}

// inexact is [Variable.Inexact] with the labels.
func (a *Array) inexact() *Array {
	b := *a
	b.Variable = a.Inexact()
	return &b
}

// extreme passes over a gap among whole numbers too, unless they are too large for floats.
func (a *Array) extreme(op string, statistic nd.Statistic, dims []string) (*Array, error) {
	c, err := a.Decoded()
	if err != nil || c.Gapped == nil || c.Elem.Size() > 4 {
		return a.reduce(op, statistic, dims, nil)
	}
	return a.inexact().reduce(op, func(values nd.Array, over nd.Over) (nd.Array, error) {
		found, err := statistic(values, over)
		if err != nil {
			return found, err
		}
		return nd.Map(c.Elem, func(dst any, in []any) error {
			if slices.ContainsFunc(in[0].([]float64), math.IsNaN) {
				return ErrGap
			}
			return govalue.Slice(dst, in[0])
		}, found), nil
	}, dims, nil)
}

// ErrGap is the error of a read that meets what [Content.Gapped] has as NaN.
var ErrGap = errors.New("a value is missing, which whole numbers cannot show; read them as floats, or raw")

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
