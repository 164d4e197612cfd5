package tbx

import (
	"context"
	"maps"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// decodeLimits restates the valid range, which is given in stored numbers, for the
// decoded values. Otherwise it would mask good ones wherever the array is saved.
// Limits take the way of the values, and so are rounded as those are.
func (x *decoder) decodeLimits(attrs Attrs, stored reflect.Type) {
	if !x.rescaled || x.values.Elem == timeType {
		return
	}
	decoded := Attrs{}
	for name, mirrored := range map[string]string{"valid_min": "valid_max", "valid_max": "valid_min", "valid_range": "valid_range"} {
		limits, err := govalue.ToArray(attrs[name], govalue.Options{})
		if attrs[name] == nil || err != nil || !flat.IsNumber(reflect.TypeOf(limits.Data).Elem()) {
			continue
		}
		// Against CF's rule, many producers give unpacked limits, and show that by their type.
		if nd.IsWhole(stored) && !nd.IsWhole(reflect.TypeOf(limits.Data).Elem()) && x.isPacked() {
			continue
		}
		delete(attrs, name)
		values, ok := x.decodeLike(limits.Data, stored)
		if !ok { // no stored value can pass it
			continue
		}
		if x.descending {
			name = mirrored
			reflect.Swapper(values)(0, limits.Len()-1)
		}
		if decoded[name] = values; len(limits.Shape) == 0 {
			decoded[name] = reflect.ValueOf(values).Index(0).Interface()
		}
	}
	maps.Copy(attrs, decoded)
}

// decodeLike decodes numbers as if the dataset had stored them, and none stood for a missing value.
func (x *decoder) decodeLike(numbers any, stored reflect.Type) (values any, ok bool) {
	data, err := govalue.Nearest(numbers, stored)
	if other := otherSign[stored.Kind()]; err != nil && other != nil && slices.Contains(x.used, "_Unsigned") {
		stored = reflect.TypeOf(other) // the limit has the sign that was meant
		data, err = govalue.Nearest(numbers, stored)
	}
	count := reflect.ValueOf(numbers).Len()
	if err != nil || count == 0 {
		return nil, false
	}
	y := &decoder{dataset: x.dataset, values: nd.Memory([]int{count}, data), found: maps.Clone(x.found), added: Attrs{}}
	y.found["_FillValue"], y.found["missing_value"] = nil, nil
	if y.numbers() != nil {
		return nil, false
	}
	values, err = y.values.Part(context.Background(), store.All(y.values.Shape))
	return values, err == nil
}
