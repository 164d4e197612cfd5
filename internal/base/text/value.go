package text

import (
	"encoding/hex"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
)

// Value shows a value on one line, with long lists abridged.
func Value(v any) string {
	switch v := v.(type) {
	case nil:
		return "null"
	case string:
		return Quote(v)
	case float32:
		return Float(float64(v), 32)
	case float64:
		return Float(v, 64)
	case flat.Opaque:
		return Cut("0x"+hex.EncodeToString(v), 66)
	case flat.Ref:
		return reference(v)
	case map[string]any:
		var fields []string
		for _, name := range slices.Sorted(maps.Keys(v)) {
			fields = append(fields, Line(name)+": "+Value(v[name]))
		}
		return "{" + strings.Join(fields, ", ") + "}"
	}
	list := reflect.ValueOf(v)
	if list.Kind() != reflect.Slice {
		return Line(fmt.Sprint(v))
	}
	const edge, most = 3, 8
	var items []string
	for i := 0; i < list.Len(); i++ {
		if i == edge && list.Len() > most {
			items, i = append(items, "..."), list.Len()-edge
		}
		items = append(items, Value(list.Index(i).Interface()))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func reference(r flat.Ref) string {
	target := r.Path
	switch {
	case r.Broken:
		target = "?"
	case r.Path == "":
		return "null"
	}
	if r.File != "" {
		target = r.File + ":" + target
	}
	if r.Attr != "" {
		target += "@" + r.Attr
	}
	if r.Region != nil {
		target += " (" + Count(len(r.Region), "block") + ")"
	}
	return "<" + Line(target) + ">"
}

// Float returns the shortest text that reads back as f at the given width in
// bits. A whole number ends in ".0", so that it stays a float.
func Float(f float64, bits int) string {
	format := byte('f')
	if size := math.Abs(f); size != 0 && (size < 1e-4 || size >= 1e16) {
		format = 'e'
	}
	s := strconv.FormatFloat(f, format, -1, bits)
	if !strings.ContainsAny(s, ".eNI") {
		s += ".0"
	}
	return s
}

// Shape shows a shape as "(3, 4)".
func Shape(shape []int) string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}
