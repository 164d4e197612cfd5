package tbx

import (
	"errors"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/convert"
	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/internal/store"
)

var packingAttrs = [...]string{"_FillValue", "scale_factor", "add_offset"}

// packing is how the CF conventions store real values as smaller numbers.
type packing struct {
	fill          *number.Number
	scale, offset float64
	elem          reflect.Type // of the unpacked values
}

// packing returns nil if the view's values are the stored ones.
func (a *DataArray) packing() (p *packing, err error) {
	stored := reflect.Zero(a.typ.Elem)
	if _, isNumber := number.OfValue(stored); a.raw || a.field != nil || !isNumber || a.typ.Class == "enum" {
		return nil, nil
	}
	// As in xarray, float32 serves when it holds every stored value and factor.
	narrow := stored.Type().Size() <= 2 || stored.Kind() == reflect.Float32
	err = a.source.read(func(node store.Node) error {
		for i, name := range packingAttrs {
			value, found, err := attrOf(node, name)
			if err != nil {
				return err
			}
			if !found {
				continue
			}
			array, _ := convert.ToArray(value, convert.Options{})
			n, ok := number.Number{}, array.Data != nil && array.Len() == 1
			if ok {
				n, ok = number.OfValue(reflect.ValueOf(array.Data).Index(0))
			}
			if !ok {
				return attrError(name, errors.New("is not one number, so the values can only be read raw"))
			}
			if p == nil {
				p = &packing{scale: 1}
			}
			if i == 0 {
				p.fill = &n
				continue
			}
			*[]*float64{&p.scale, &p.offset}[i-1] = n.Float64()
			_, single := array.Data.([]float32)
			narrow = narrow && single
		}
		return nil
	})
	if p != nil {
		if p.elem = reflect.TypeFor[float64](); narrow {
			p.elem = reflect.TypeFor[float32]()
		}
	}
	return p, err
}

func (p *packing) unpack(stored any) any {
	if p.elem.Kind() == reflect.Float32 {
		return unpackAs[float32](p, reflect.ValueOf(stored))
	}
	return unpackAs[float64](p, reflect.ValueOf(stored))
}

func unpackAs[F float32 | float64](p *packing, stored reflect.Value) []F {
	values := make([]F, stored.Len())
	for i := range values {
		if n, _ := number.OfValue(stored.Index(i)); p.fill != nil && number.Equal(n, *p.fill) {
			values[i] = F(math.NaN())
		} else {
			// Converting the product keeps the compiler from fusing the two roundings.
			values[i] = F(F(n.Float64())*F(p.scale)) + F(p.offset) //nolint:unconvert // see above
		}
	}
	return values
}
