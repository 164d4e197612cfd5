package tbx

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

var comparisons = map[string]nd.Order{
	"<": nd.Less, "<=": nd.Less | nd.Equal, "==": nd.Equal, ">=": nd.Greater | nd.Equal, ">": nd.Greater, "!=": ^nd.Equal,
}

// Compare returns an array of bools: where the values are "<", "<=", "==", "!=",
// ">=" or ">" the other side. That is what [DataArray.Add] takes, a text or a
// time. With NaN only "!=" holds.
func (a *DataArray) Compare(op string, other any) (*DataArray, error) {
	want, known := comparisons[op]
	p, err := a.pair(other)
	switch {
	case !known:
		err = fmt.Errorf("%q is not one of < <= == != >= >", op)
	case err != nil:
	case flat.IsNumber(p.x.Elem) && flat.IsNumber(p.y.Elem):
		if op == "==" || op == "!=" || !nd.IsComplex(p.x.Elem) && !nd.IsComplex(p.y.Elem) {
			if p.y, err = inUnitsOf(p.left, p.right, p.y); len(p.right.dims) == 0 && p.x.Elem == nd.Float32 && p.y.Elem == nd.Float64 {
				p.y = nd.As(p.y, nd.Float32) // so that a quantity finds its float32, as a label does
			}
			break
		}
		fallthrough
	case p.x.Elem != p.y.Elem || p.x.Elem != timeType && p.x.Elem.Kind() != reflect.String:
		err = fmt.Errorf("%s %s %s has no meaning", a.Type(), op, p.right.Type())
	}
	if err != nil {
		return nil, a.fail("compare", err)
	}
	return p.result(nd.Compare(want, p.x, p.y), nil), nil
}

// And returns where both arrays of bools are true.
func (a *DataArray) And(other *DataArray) (*DataArray, error) { return a.logic(other, true) }

// Or returns where either array of bools is true.
func (a *DataArray) Or(other *DataArray) (*DataArray, error) { return a.logic(other, false) }

func (a *DataArray) logic(other *DataArray, both bool) (*DataArray, error) {
	p, err := a.pair(other)
	if err == nil && (p.x.Elem != nd.Bool || p.y.Elem != nd.Bool) {
		err = fmt.Errorf("both must hold bools, not %s and %s", a.Type(), other.Type())
	}
	if err != nil {
		return nil, a.fail("combine", err)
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

// Where keeps the values where a mask of bools is true, and takes the others from
// otherwise, as [DataArray.Compare] takes it. With nil they are missing: NaN, for
// which whole numbers become floats, the zero time or the empty text.
func (a *DataArray) Where(mask *DataArray, otherwise any) (*DataArray, error) {
	b, err := a.where(mask, otherwise)
	return b, a.fail("mask", err)
}

func (a *DataArray) where(mask *DataArray, otherwise any) (*DataArray, error) {
	own, attrs, err := a.valuesAndAttrs()
	if err != nil {
		return nil, err
	}
	if mask == nil || mask.Type() != "bool" {
		return nil, errors.New("the mask must be an array of bools, such as Compare gives")
	}
	missing := otherwise == nil
	if missing {
		if otherwise = math.NaN(); own.Elem == timeType {
			otherwise = time.Time{}
		} else if own.Elem.Kind() == reflect.String {
			otherwise = ""
		}
	}
	other, err := a.operand(otherwise)
	if err != nil {
		return nil, err
	}
	f, err := align(a, mask, other.DataArray)
	if err != nil {
		return nil, err
	}
	values, err := f.spread(mask, a, other.DataArray)
	if err != nil {
		return nil, err
	}
	if missing && flat.IsNumber(own.Elem) {
		values[2] = nd.As(values[2], nd.Inexact(own.Elem))
	}
	if err := unify([]operand{{DataArray: a}, other}, values[1:]); err != nil {
		return nil, err
	}
	return f.array(a.name, nd.Choose(values[0], values[1], values[2]), attrs), nil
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
