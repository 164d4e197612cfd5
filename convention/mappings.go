package convention

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/schema"
)

// asMapping reads a map or a struct, or the JSON text that one is stored as.
func asMapping(value any) (map[string]any, error) {
	encoded, isText := asText(value)
	if v := reflect.Indirect(reflect.ValueOf(value)); v.Kind() == reflect.Map {
		fields := make(map[string]any, v.Len())
		for name, item := range v.Seq2() {
			fields[fmt.Sprint(name.Interface())] = asStored(item.Interface())
		}
		return fields, nil
	} else if !isText {
		data, _ := json.Marshal(value) // what cannot be encoded is no mapping
		encoded = string(data)
	}
	fields, isMapping := decodeJSON(encoded).(map[string]any)
	if !isMapping {
		return nil, fmt.Errorf("%s is not a mapping", show(value))
	}
	return fields, nil
}

// asStored returns a field of a map as it will be read from the map's JSON.
func asStored(item any) any {
	if s, isText := asText(item); isText {
		return s
	}
	switch item.(type) {
	case nil, bool, int64, float32, float64:
		return item
	}
	if data, err := json.Marshal(item); err == nil {
		return decodeJSON(string(data))
	}
	if kind := reflect.ValueOf(item).Kind(); kind == reflect.Map || kind == reflect.Slice {
		return item // it holds a number that is not finite
	}
	return decodeJSON(jsonout.String(item))
}

// textOrNonFinite finds the words that Python adds to JSON, and the texts in which they do not count.
var textOrNonFinite = lazy.Regexp(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)

// nonFinite has the numbers that stand for those words while the JSON is read.
var nonFinite = map[string]string{"NaN": "0e999", "Infinity": "1e999", "-Infinity": "-1e999"}

// decodeJSON reads JSON as Python writes it, with exact integers. It returns nil for anything else.
func decodeJSON(encoded string) any {
	value, err := schema.Decode(encoded)
	if err != nil {
		value, _ = schema.Decode(textOrNonFinite().ReplaceAllStringFunc(encoded, func(s string) string {
			if strings.HasPrefix(s, `"`) {
				return s
			}
			return " " + nonFinite[s] + " "
		}))
	}
	return withNumbers(value)
}

func withNumbers(value any) any {
	switch value := value.(type) {
	case map[string]any:
		for name, item := range value {
			value[name] = withNumbers(item)
		}
	case []any:
		for i, item := range value {
			value[i] = withNumbers(item)
		}
	case json.Number:
		if i, err := value.Int64(); err == nil {
			return i
		}
		if value.String() == nonFinite["NaN"] {
			return math.NaN()
		}
		f, _ := strconv.ParseFloat(value.String(), 64) // out of range is infinite
		return f
	}
	return value
}
