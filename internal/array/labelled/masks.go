package labelled

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

var comparisons = map[string]nd.Order{
	"<": nd.Less, "<=": nd.Less | nd.Equal, "==": nd.Equal, ">=": nd.Greater | nd.Equal, ">": nd.Greater, "!=": ^nd.Equal,
}

// Compare is documented in package tbx.
func (a *Array) Compare(op string, other any) (*Array, error) {
	want, known := comparisons[op]
	if t, isTime := other.(time.Time); isTime {
		other = calendar.Exactly(t) // nothing compares with a gap
	}
	p, err := a.pair(other)
	switch {
	case !known:
		err = fmt.Errorf("%q is not one of < <= == != >= >", op)
	case err != nil:
	case flat.IsNumber(p.x.Elem) && flat.IsNumber(p.y.Elem):
		if op == "==" || op == "!=" || !nd.IsComplex(p.x.Elem) && !nd.IsComplex(p.y.Elem) {
			if p.y, err = inUnitsOf(p.left, p.right, p.y); len(p.right.Dims) == 0 && p.x.Elem == nd.Float32 && p.y.Elem == nd.Float64 {
				p.y = nd.As(p.y, nd.Float32) // so that a quantity finds its float32, as a label does
			}
			break
		}
		fallthrough
	case p.x.Elem != p.y.Elem || p.x.Elem != TimeType && p.x.Elem.Kind() != reflect.String:
		err = fmt.Errorf("%s %s %s has no meaning", a.Type(), op, p.right.Type())
	}
	if err != nil {
		return nil, a.Fail("compare", err)
	}
	return p.result(nd.Compare(want, p.x, p.y), nil), nil
}

// And is documented in package tbx.
func (a *Array) And(other *Array) (*Array, error) { return a.logic(other, true) }

// Or is documented in package tbx.
func (a *Array) Or(other *Array) (*Array, error) { return a.logic(other, false) }

func (a *Array) logic(other *Array, both bool) (*Array, error) {
	p, err := a.pair(other)
	if err == nil && (p.x.Elem != nd.Bool || p.y.Elem != nd.Bool) {
		err = fmt.Errorf("both must hold bools, not %s and %s", a.Type(), other.Type())
	}
	if err != nil {
		return nil, a.Fail("combine", err)
	}
	return p.result(nd.Apply(nd.Bool, func(out []bool, in [][]bool) error {
		for i := range out {
			if out[i] = in[0][i]; out[i] == both {
				out[i] = in[1][i]
			}
		}
		return nil
	}, p.x, p.y), nil), nil
}

// Where is documented in package tbx.
func (a *Array) Where(mask *Array, otherwise any) (*Array, error) {
	b, err := a.where(mask, otherwise)
	return b, a.Fail("mask", err)
}

func (a *Array) where(mask *Array, otherwise any) (*Array, error) {
	own, attrs, err := a.ValuesAndAttrs()
	if err != nil {
		return nil, err
	}
	if mask == nil || mask.Type() != "bool" {
		return nil, errors.New("the mask must be an array of bools, such as Compare gives")
	}
	missing := otherwise == nil
	if missing {
		if otherwise = math.NaN(); own.Elem == TimeType {
			otherwise = calendar.Time{}
		} else if own.Elem.Kind() == reflect.String {
			otherwise = ""
		}
	}
	other, err := a.operand(otherwise)
	if err != nil {
		return nil, err
	}
	f, err := align(a, mask, other.Array)
	if err != nil {
		return nil, err
	}
	values, err := f.spread(mask, a, other.Array)
	if err != nil {
		return nil, err
	}
	if missing && flat.IsNumber(own.Elem) {
		values[2] = nd.As(values[2], nd.Inexact(own.Elem))
	}
	if err := unify([]operand{{Array: a}, other}, values[1:]); err != nil {
		return nil, err
	}
	return f.array(a.Name, nd.Choose(values[0], values[1], values[2]), attrs), nil
}

// unify gives the values of several operands one type, and the units of the first.
func unify(operands []operand, values []nd.Array) (err error) {
	types := make([]reflect.Type, len(values))
	for i := range values {
		if values[i].Elem != values[0].Elem && (!flat.IsNumber(values[i].Elem) || !flat.IsNumber(values[0].Elem)) {
			return fmt.Errorf("values of type %s and %s do not go together", operands[0].Type(), operands[i].Type())
		}
		if values[i], err = inUnitsOf(operands[0], operands[i], values[i]); err != nil {
			return err
		}
		types[i] = values[i].Elem
	}
	common := nd.Common(types...)
	for i := range values {
		values[i] = nd.As(values[i], common)
	}
	return nil
}
