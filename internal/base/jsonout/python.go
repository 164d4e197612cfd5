package jsonout

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf16"
)

// Python encodes v with encoding/json and spells the result as Python's
// json.dumps does, which is how h5RDMtoolbox stores mappings in attributes.
func Python(v any) (string, error) {
	var compact, b strings.Builder
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(keepFloats(v, 0)); err != nil {
		return "", err
	}
	quoted, escaped := false, false
	for _, r := range strings.TrimSpace(compact.String()) {
		if r > '~' {
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&b, `\u%04x`, unit)
			}
			continue
		}
		b.WriteRune(r)
		if !quoted && (r == ',' || r == ':') {
			b.WriteByte(' ')
		}
		quoted, escaped = quoted != (r == '"' && !escaped), r == '\\' && !escaped
	}
	return b.String(), nil
}

// keepFloats spells the whole floats in maps and lists as 7.0, so that they are read back as floats.
func keepFloats(value any, depth int) any {
	const deepest = 1000 // further down, the encoder is left to find a cycle
	v := reflect.ValueOf(value)
	if _, ownForm := value.(json.Marshaler); ownForm || depth > deepest {
		return value
	}
	switch {
	case v.CanFloat() && v.Float() == math.Trunc(v.Float()) && math.Abs(v.Float()) < 1e21:
		return json.Number(strconv.FormatFloat(v.Float(), 'f', 1, 64))
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String && !v.IsNil():
		fields := make(map[string]any, v.Len())
		for key, item := range v.Seq2() {
			fields[key.String()] = keepFloats(item.Interface(), depth+1)
		}
		return fields
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() != reflect.Uint8 && !v.IsNil():
		items := make([]any, v.Len())
		for i := range items {
			items[i] = keepFloats(v.Index(i).Interface(), depth+1)
		}
		return items
	}
	return value
}
