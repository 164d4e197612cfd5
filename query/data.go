package query

import (
	"errors"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/tbx"
)

type statistic func(*tbx.DataArray, ...string) (*tbx.DataArray, error)

var statistics = map[string]statistic{"$min": (*tbx.DataArray).Min, "$max": (*tbx.DataArray).Max, "$mean": (*tbx.DataArray).Mean}

// dataOperators, as keys, are h5RDMtoolbox's tests of a dataset's stored values.
var dataOperators = []string{"$eq", "$gt", "$gte", "$lt", "$lte"}

// array returns a dataset with values, or nil.
func (s *subject) array() (*tbx.DataArray, error) {
	if s.kind() != tbx.KindDataset {
		return nil, nil
	}
	o, err := s.object()
	d, isDataset := o.(*tbx.Dataset)
	if err != nil || !isDataset {
		return nil, err
	}
	a, err := d.Isel()
	if err != nil || a.Shape() == nil {
		return nil, err
	}
	return a, nil
}

func isReal(a *tbx.DataArray) bool {
	return slices.Contains([]string{
		"float16", "float32", "float64", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64", "bool",
	}, a.Type())
}

// only returns the one value of an array, with its units.
func (s *subject) only(a *tbx.DataArray) (field, error) {
	values := make([]any, 1)
	err := tbx.ValuesInto(s.ctx, a, values)
	attrs, _ := a.Attrs() // what cannot be read gives no units
	return field{values: values, isDifference: labelled.IsDifference(attrs), units: func(*subject) (string, bool) {
		units, known := attrs["units"].(string)
		return units, known
	}}, err
}

// statistic is absent where there are no numbers.
func (s *subject) statistic(reduce statistic) (field, error) {
	a, err := s.array()
	if a == nil || a.Size() == 0 || !isReal(a) {
		return single(nil, false), err
	}
	if o, _ := s.object(); isDimension(o) {
		return single(nil, false), nil
	}
	if a, err = reduce(a); err != nil {
		return field{}, err
	}
	f, err := s.only(a)
	if n, _ := number.Of(f.values[0]); n.IsNaN() {
		return single(nil, false), err
	}
	return f, err
}

// isDimension reports whether a dataset only stands for a dimension of netCDF, whose positions are no values.
func isDimension(o tbx.Object) bool {
	name, _, _ := o.LookupAttr("NAME") // one that cannot be read says nothing
	spelled, _ := name.(string)
	return cf.IsBareName(spelled)
}

func compileData(name string, operand any, depth int) (*condition, error) {
	inner, _ := asMap(operand)
	ofMean := len(inner) == 1 && inner["$mean"] != nil
	if ofMean {
		operand = inner["$mean"]
	} else if len(inner) == 1 && inner["$eq"] != nil {
		operand = inner["$eq"]
	} else if inner != nil && inner["$quantity"] == nil {
		return nil, errors.New("as a key it tests a dataset's values, and needs a value or {$mean: VALUE}")
	}
	shape := shapeOf(operand)
	if len(shape) > 0 && (name != "$eq" || ofMean) {
		return nil, errors.New("needs a single value")
	}
	t, err := compileOperand(map[string]any{name: operand}, depth)
	return &condition{cost: ofData, holds: func(s *subject) (bool, error) {
		a, err := s.array()
		if a == nil {
			return false, err
		}
		var f field
		if a = a.Raw(); ofMean {
			f, err = s.strictMean(a)
		} else if slices.Equal(a.Shape(), shape) {
			f, err = s.whole(a)
		}
		if err != nil {
			return false, err
		}
		holds, err := t(f)
		return holds, s.fail(err)
	}}, err
}

func shapeOf(value any) (shape []int) {
	for items, isList := asList(value); isList && len(shape) <= errkind.MaxRank; items, isList = asList(append(items, nil)[0]) {
		shape = append(shape, len(items))
	}
	return shape
}

func (s *subject) whole(a *tbx.DataArray) (field, error) {
	if len(a.Shape()) == 0 {
		return s.only(a)
	}
	values := make([]any, a.Size())
	err := tbx.ValuesInto(s.ctx, a, values)
	return field{values: []any{flat.Array{Shape: a.Shape(), Data: values}.Nested()}, isItem: true}, err
}

// strictMean has no value if any is NaN.
func (s *subject) strictMean(a *tbx.DataArray) (field, error) {
	if a.Size() == 0 || !isReal(a) {
		return field{}, nil
	}
	present, err := a.Count()
	if err != nil {
		return field{}, err
	}
	if f, err := s.only(present); err != nil || !equal(f.values[0], a.Size()) {
		return field{}, err
	}
	if a, err = a.Mean(); err != nil {
		return field{}, err
	}
	return s.only(a)
}
