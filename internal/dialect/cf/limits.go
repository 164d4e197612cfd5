package cf

import (
	"maps"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// limits knows how a dataset's values were stored.
type limits struct {
	*dialect.Decoder
	packed, otherSign bool
}

// restate gives the valid range, which is given in stored numbers, for the
// decoded values. Otherwise it would mask good ones wherever the array is saved.
// Limits take the way of the values, and so are rounded as those are.
func (x limits) restate(attrs labelled.Attrs) {
	stored := x.Type.Elem
	if !x.Rescaled || x.Values.Elem == labelled.TimeType {
		return
	}
	decoded := labelled.Attrs{}
	for name, mirrored := range map[string]string{"valid_min": "valid_max", "valid_max": "valid_min", "valid_range": "valid_range"} {
		given, err := govalue.ToArray(attrs[name], govalue.Options{})
		if attrs[name] == nil || err != nil || !flat.IsNumber(reflect.TypeOf(given.Data).Elem()) {
			continue
		}
		// Against CF's rule, many producers give unpacked limits, and show that by their type.
		if nd.IsWhole(stored) && !nd.IsWhole(reflect.TypeOf(given.Data).Elem()) && x.packed {
			continue
		}
		delete(attrs, name)
		values, ok := x.decodeLike(given.Data, stored)
		if !ok { // no stored value can pass it
			continue
		}
		if x.Descending {
			name = mirrored
			reflect.Swapper(values)(0, given.Len()-1)
		}
		if decoded[name] = values; len(given.Shape) == 0 {
			decoded[name] = reflect.ValueOf(values).Index(0).Interface()
		}
	}
	maps.Copy(attrs, decoded)
}

// decodeLike decodes numbers as if the dataset had stored them, and none stood for a missing value.
func (x limits) decodeLike(numbers any, stored reflect.Type) (values any, ok bool) {
	data, err := govalue.Nearest(numbers, stored)
	if other := otherSign[stored.Kind()]; err != nil && other != nil && x.otherSign {
		stored = reflect.TypeOf(other) // the limit has the sign that was meant
		data, err = govalue.Nearest(numbers, stored)
	}
	if err != nil || reflect.ValueOf(numbers).Len() == 0 {
		return nil, false
	}
	values, err = x.DecodeLike(data, attrFill, "missing_value")
	return values, err == nil
}
