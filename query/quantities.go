package query

import (
	"cmp"
	"errors"
	"math"

	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

func convertible(operand any) (test, error) {
	spelled, isText := operand.(string)
	if u, isUnit := operand.(units.Unit); isUnit {
		spelled = u.String()
	} else if !isText {
		return nil, errors.New("needs a unit as text")
	}
	to, err := units.Parse(spelled)
	return anyItem(func(value any, _ field) (bool, error) {
		s, ok := value.(string)
		if !ok {
			_, s, ok = govalue.Quantity(value)
		}
		q, err := units.ParseQuantity(text.Decode(s))
		return ok && err == nil && q.Unit.Convertible(to), nil
	}), err
}

func quantityOperand(operand any) (q units.Quantity, isQuantity bool, err error) {
	if q, isQuantity = operand.(units.Quantity); isQuantity {
		return q, true, nil
	}
	fields, _ := asMap(operand)
	given, isQuantity := fields["$quantity"]
	s, isText := given.(string)
	if isQuantity && (!isText || len(fields) > 1 || !number.Starts(s)) {
		return q, true, errors.New(`$quantity stands alone, with a number and its unit, such as "2 bar"`)
	}
	if isQuantity {
		q, err = units.ParseQuantity(s)
	}
	return q, isQuantity, err
}

// quantityComparer takes text such as "150 kPa", a value with its unit, and numbers whose units are known.
func quantityComparer(operand units.Quantity) comparer {
	return func(value any, f field) (int, bool) {
		q, ok := quantityOf(value, f)
		to := operand.Unit
		if f.isDifference {
			q.Unit, to = q.Unit.Difference(), to.Difference()
		}
		scale, offset, err := q.Unit.Conversion(to)
		if !ok || err != nil {
			return 0, false
		}
		// Converting leaves noise in the last digits.
		x := q.Value*scale + offset
		if (scale != 1 || offset != 0) && math.Abs(x-operand.Value) <= 1e-14*max(math.Abs(operand.Value), math.Abs(offset)) {
			return 0, true
		}
		return cmp.Compare(x, operand.Value), true
	}
}

func quantityOf(value any, f field) (units.Quantity, bool) {
	if s, isText := value.(string); isText {
		q, err := units.ParseQuantity(text.Decode(s))
		return q, err == nil && number.Starts(s)
	}
	if values, unit, ok := govalue.Quantity(value); ok && len(values) == 1 && !math.IsNaN(values[0]) {
		u, err := units.Parse(text.Decode(unit))
		return units.Quantity{Value: values[0], Unit: u}, err == nil
	}
	n, isNumber := number.Of(value)
	if !isNumber || n.IsNaN() || f.units == nil {
		return units.Quantity{}, false
	}
	spelled, known := f.units(f.owner)
	u, err := units.Parse(text.Decode(spelled))
	return units.Quantity{Value: n.Float64(), Unit: u}, known && err == nil
}
