package exdir

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/units"
)

func newEntry(name string, value any) (*entry, error) {
	key, err := keyNode(name)
	if err != nil {
		return nil, err
	}
	node, err := toYAML(value, 1)
	return &entry{key: key, value: node}, err
}

func plain(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

// textNode quotes all text, as the specification asks. Bytes that are not UTF-8
// take the form that Python gives to bytes.
func textNode(s string) *yaml.Node {
	if !utf8.ValidString(s) {
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!binary", Style: yaml.TaggedStyle | yaml.DoubleQuotedStyle, Value: base64.StdEncoding.EncodeToString([]byte(s))}
	}
	return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Style: yaml.DoubleQuotedStyle, Value: s}
}

// keyNode leaves the quotes off a word that no version of YAML takes for anything else.
func keyNode(name string) (*yaml.Node, error) {
	const letters = "abcdefghijklmnopqrstuvwxyz"
	switch lower := strings.ToLower(name); {
	case !utf8.ValidString(name):
		return nil, errkind.Unsupportedf("the key %q, which is not UTF-8", name)
	case name == "" || !strings.Contains(letters, lower[:1]) || strings.Trim(lower, letters+"0123456789_-") != "",
		slices.Contains([]string{"null", "true", "false", "yes", "no", "y", "n", "on", "off"}, lower):
		return textNode(name), nil
	}
	return plain(name), nil
}

// spellFloat always gives a point, without which YAML 1.1 sees text or an integer.
func spellFloat(f float64) string {
	switch {
	case math.IsNaN(f):
		return ".nan"
	case math.IsInf(f, 1):
		return ".inf"
	case math.IsInf(f, -1):
		return "-.inf"
	}
	format := byte('f')
	if size := math.Abs(f); size >= 1e16 || size != 0 && size < 1e-4 {
		format = 'e'
	}
	digits, exponent, scaled := strings.Cut(strconv.FormatFloat(f, format, -1, 64), "e")
	if !strings.Contains(digits, ".") {
		digits += ".0"
	}
	if scaled {
		return digits + "e" + exponent
	}
	return digits
}

func toYAML(value any, depth int) (*yaml.Node, error) {
	v := reflect.ValueOf(value)
	if depth > document.MaxDepth {
		return nil, errkind.Limitf("values nested more than %d deep", document.MaxDepth)
	}
	if value == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return plain("null"), nil
	}
	if node, err := ownForm(value, depth); node != nil || err != nil {
		return node, err
	}
	switch {
	case v.Kind() == reflect.Bool:
		return plain(strconv.FormatBool(v.Bool())), nil
	case v.CanInt():
		return plain(strconv.FormatInt(v.Int(), 10)), nil
	case v.CanUint():
		return plain(strconv.FormatUint(v.Uint(), 10)), nil
	case v.CanFloat():
		return plain(spellFloat(v.Float())), nil
	case v.Kind() == reflect.String:
		return textNode(v.String()), nil
	case v.Kind() == reflect.Pointer:
		return toYAML(v.Elem().Interface(), depth+1)
	case v.Kind() == reflect.Map || v.Kind() == reflect.Struct:
		return mappingNode(v, depth)
	case v.Kind() != reflect.Slice && v.Kind() != reflect.Array:
		return nil, errkind.Unsupportedf("values of type %T, which YAML has no form for", value)
	}
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for i := range v.Len() {
		item, err := toYAML(v.Index(i).Interface(), depth+1)
		if err != nil {
			return nil, err
		}
		list.Content = append(list.Content, item)
	}
	return list, nil
}

// ownForm returns nil for a value that is stored as its kind suggests.
func ownForm(value any, depth int) (*yaml.Node, error) {
	switch value := value.(type) {
	case flat.Ref:
		return nil, errkind.Unsupportedf("references, which Exdir does not have")
	case flat.Opaque:
		return nil, errkind.Unsupportedf("opaque values, which YAML has no form for")
	case store.Enum:
		return nil, errkind.Unsupportedf("enumerations, which YAML has no form for")
	case units.Quantity:
		return &yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{
			plain("value"), plain(spellFloat(value.Value)), plain("unit"), textNode(value.Unit.String()),
		}}, nil
	case units.Unit:
		return textNode(value.String()), nil
	case *big.Int:
		return plain(value.String()), nil
	case json.Number:
		return toYAML(resolve(string(value)), depth)
	case time.Time:
		return textNode(value.Format(time.RFC3339Nano)), nil
	case interface{ Path() string }: // an object
		return textNode(value.Path()), nil
	case json.Marshaler, encoding.TextMarshaler:
		return throughJSON(value, depth)
	}
	return nil, nil
}

// throughJSON gives a value the form that it has within a mapping in HDF5.
func throughJSON(value any, depth int) (*yaml.Node, error) {
	encoded, err := json.Marshal(value)
	if err != nil {
		return nil, err
	}
	parsed, err := document.Parse(encoded)
	if err != nil {
		return nil, err
	}
	return toYAML(parsed.Any(), depth)
}

func mappingNode(v reflect.Value, depth int) (*yaml.Node, error) {
	fields := map[string]any{}
	if v.Kind() == reflect.Map {
		for key, item := range v.Seq2() {
			fields[fmt.Sprint(key.Interface())] = item.Interface()
		}
	} else if list, err := govalue.Fields(v.Type()); err != nil {
		return nil, err
	} else {
		for _, f := range list {
			if _, tagged := v.Type().Field(f.Index).Tag.Lookup("json"); tagged && !hasOwnTags(v.Type()) {
				return throughJSON(v.Interface(), depth)
			}
			fields[f.Name] = v.Field(f.Index).Interface()
		}
	}
	mapping := &yaml.Node{Kind: yaml.MappingNode}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		key, err := keyNode(name)
		if err != nil {
			return nil, err
		}
		item, err := toYAML(fields[name], depth+1)
		if err != nil {
			return nil, err
		}
		mapping.Content = append(mapping.Content, key, item)
	}
	return mapping, nil
}

func hasOwnTags(t reflect.Type) bool {
	for field := range t.Fields() {
		if field.Tag.Get("tbx") != "" {
			return true
		}
	}
	return false
}
