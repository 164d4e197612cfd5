package cf

import (
	"maps"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
)

// restate gives the valid range, which is given in stored numbers, for the
// decoded values. Otherwise it would mask good ones wherever the array is saved.
// Limits take the way of the values, and so are rounded as those are.
func (x *decoder) restate(attrs labelled.Attrs) {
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
		if x.isUnpacked(attrs[name]) {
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
func (x *decoder) decodeLike(numbers any, stored reflect.Type) (values any, ok bool) {
	data, err := govalue.Nearest(numbers, stored)
	if other := otherSign[stored.Kind()]; err != nil && other != nil && x.flipped {
		stored = reflect.TypeOf(other) // the limit has the sign that was meant
		data, err = govalue.Nearest(numbers, stored)
	}
	if err != nil || reflect.ValueOf(numbers).Len() == 0 {
		return nil, false
	}
	values, err = x.DecodeLike(data, attrFill, "missing_value")
	return values, err == nil
}
