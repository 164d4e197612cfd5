package govalue

import (
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/number"
)

// Quantity reads a mapping with a value and a unit, which is how Exdir stores a
// quantity. The value is a number or lists of numbers.
func Quantity(mapping any) (values []float64, unit string, ok bool) {
	fields, _ := mapping.(map[string]any)
	if unit, ok = fields["unit"].(string); !ok {
		return nil, "", false
	}
	array, err := ToArray(fields["value"], Options{})
	if err != nil {
		return nil, "", false
	}
	values = make([]float64, array.Len())
	for i := 0; i < len(values) && ok; i++ {
		var n number.Number
		n, ok = number.OfValue(reflect.ValueOf(array.Data).Index(i))
		values[i] = n.Float64()
	}
	return values, unit, ok
}
