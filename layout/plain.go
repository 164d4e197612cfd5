package layout

import (
	"fmt"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// plain copies a value into the types that a layout file yields: nil, bool,
// int64, uint64, float64, string in UTF-8, []any and map[string]any.
func plain(value any, depth int) (copied any, err error) {
	switch v := reflect.ValueOf(value); {
	case depth > document.MaxDepth:
		return nil, fmt.Errorf("a value is nested more than %d deep", document.MaxDepth)
	case !v.IsValid():
		return nil, nil
	case v.CanInt():
		return v.Int(), nil
	case v.CanUint():
		if signed := int64(v.Uint()); signed >= 0 {
			return signed, nil
		}
		return v.Uint(), nil
	case v.CanFloat():
		return v.Float(), nil
	case v.Kind() == reflect.Bool:
		return v.Bool(), nil
	case v.Kind() == reflect.String:
		return text.Decode(v.String()), nil
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		list := make([]any, v.Len())
		for i := 0; i < len(list) && err == nil; i++ {
			list[i], err = plain(v.Index(i).Interface(), depth+1)
		}
		return list, err
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		m := make(map[string]any, v.Len())
		for key, item := range v.Seq2() {
			if m[key.String()], err = plain(item.Interface(), depth+1); err != nil {
				return nil, err
			}
		}
		return m, nil
	}
	return nil, fmt.Errorf("a value of type %T cannot be part of a layout", value)
}

func plainMap(m map[string]any) (map[string]any, error) {
	copied, err := plain(m, 0)
	if err != nil {
		return nil, err
	}
	return copied.(map[string]any), nil
}
