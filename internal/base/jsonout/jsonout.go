// Package jsonout writes values from files as JSON. Unlike encoding/json it
// keeps non-finite floats, complex numbers and byte arrays, and streams.
package jsonout

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Object is a JSON object that keeps the order of its members.
type Object []Member

// Member is one name and value of an Object.
type Member struct {
	Name  string
	Value any
}

// With returns the object with one more member.
func (o Object) With(name string, value any) Object { return append(o, Member{name, value}) }

// Writer buffers JSON. A failure to write is reported by Flush.
type Writer struct{ out *bufio.Writer }

// NewWriter returns a Writer to w.
func NewWriter(w io.Writer) Writer { return Writer{bufio.NewWriter(w)} }

// Flush writes what is buffered and returns the first failure.
func (w Writer) Flush() error { return w.out.Flush() }

// Raw writes text as it is.
func (w Writer) Raw(s string) { _, _ = w.out.WriteString(s) }

// String returns the JSON of one value.
func String(v any) string {
	var b strings.Builder
	w := Writer{bufio.NewWriterSize(&b, 64)}
	w.Value(v)
	_ = w.Flush() // a strings.Builder does not fail
	return b.String()
}

// Value writes one value.
func (w Writer) Value(v any) {
	switch v := v.(type) {
	case nil:
		w.Raw("null")
	case Object:
		w.object(v)
	case flat.Opaque:
		w.Text(hex.EncodeToString(v))
	case flat.Ref:
		w.Value(reference(v))
	case json.Number:
		w.Raw(v.String())
	case *big.Int:
		w.Raw(v.String())
	default:
		w.reflected(reflect.ValueOf(v))
	}
}

func (w Writer) reflected(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.String:
		w.Text(v.String())
	case kind == reflect.Bool:
		w.Raw(strconv.FormatBool(v.Bool()))
	case v.CanInt():
		w.Raw(strconv.FormatInt(v.Int(), 10))
	case v.CanUint():
		w.Raw(strconv.FormatUint(v.Uint(), 10))
	case v.CanFloat():
		w.float(v.Float(), v.Type().Bits())
	case kind == reflect.Complex64:
		w.object(Object{{"r", float32(real(v.Complex()))}, {"i", float32(imag(v.Complex()))}})
	case kind == reflect.Complex128:
		w.object(Object{{"r", real(v.Complex())}, {"i", imag(v.Complex())}})
	case kind == reflect.Slice:
		w.list(v)
	case kind == reflect.Map:
		o := make(Object, 0, v.Len())
		for key, value := range v.Seq2() {
			o = o.With(fmt.Sprint(key.Interface()), value.Interface())
		}
		slices.SortFunc(o, func(a, b Member) int { return strings.Compare(a.Name, b.Name) })
		w.object(o)
	default:
		w.Text(fmt.Sprint(v.Interface()))
	}
}

func (w Writer) list(v reflect.Value) {
	simple := v.Type().Elem().Kind() <= reflect.Complex128
	w.Raw("[")
	for i := range v.Len() {
		if i > 0 {
			w.Raw(",")
		}
		if simple {
			w.reflected(v.Index(i))
		} else {
			w.Value(v.Index(i).Interface())
		}
	}
	w.Raw("]")
}

func (w Writer) object(o Object) {
	w.Raw("{")
	for i, m := range o {
		if i > 0 {
			w.Raw(",")
		}
		w.Text(m.Name)
		w.Raw(":")
		w.Value(m.Value)
	}
	w.Raw("}")
}

func (w Writer) float(f float64, bits int) {
	switch {
	case math.IsNaN(f):
		w.Raw(`"NaN"`)
	case math.IsInf(f, 1):
		w.Raw(`"Infinity"`)
	case math.IsInf(f, -1):
		w.Raw(`"-Infinity"`)
	default:
		s := text.Float(f, bits)
		// JSON readers round to a float64 first. For a rare float32 that is a
		// second rounding with another result, and it needs all its digits.
		if bits == 32 {
			if wide, _ := strconv.ParseFloat(s, 64); float32(wide) != float32(f) {
				s = text.Float(f, 64)
			}
		}
		w.Raw(s)
	}
}

// Text writes a string.
func (w Writer) Text(s string) {
	s = text.Decode(s)
	w.Raw(`"`)
	start := 0
	for i, r := range s {
		if r != '"' && r != '\\' && !unicode.IsControl(r) && (r != '#' || !text.StartsCommand(s[i:])) {
			continue
		}
		w.Raw(s[start:i])
		start = i + len(string(r))
		if short := strings.IndexRune("\"\\\n\r\t", r); short >= 0 {
			w.Raw(`\` + `"\nrt`[short:short+1])
		} else {
			w.Raw(fmt.Sprintf(`\u%04x`, r))
		}
	}
	w.Raw(s[start:])
	w.Raw(`"`)
}

func reference(r flat.Ref) any {
	o := Object{{"ref", r.Path}}
	if r.Broken {
		o[0].Value = nil
	} else if r.Path == "" {
		return nil
	}
	if r.File != "" {
		o = o.With("file", r.File)
	}
	if r.Attr != "" {
		o = o.With("attr", r.Attr)
	}
	if r.Region != nil {
		blocks := make([]Object, len(r.Region))
		for i, b := range r.Region {
			blocks[i] = Object{{"start", b.Start}, {"stop", b.Stop}}
		}
		o = o.With("region", blocks)
	}
	return o
}
