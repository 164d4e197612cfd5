package npy

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// The kinds of element. The letters are NumPy's.
const (
	boolean   = 'b'
	signed    = 'i'
	unsigned  = 'u'
	float     = 'f'
	twoFloats = 'c'
	datetime  = 'M'
	timedelta = 'm'
	byteText  = 'S'
	runeText  = 'U'
	void      = 'V'
	record    = '{'
	subarray  = '['
)

const maxElement = math.MaxInt32

// Type is a dtype. It does not change once it is made.
type Type struct {
	// Size is the bytes in one element.
	Size int

	kind      byte
	bigEndian bool
	unit      string  // of a time, with its brackets
	fields    []field // of a record, by offset
	dims      []int   // of a subarray
	base      *Type
}

type field struct {
	name, title string
	offset      int
	*Type
}

func (f field) in(element []byte) []byte { return element[f.offset : f.offset+f.Size] }

func hostIsBigEndian() bool { return binary.NativeEndian.Uint16([]byte{0, 1}) == 1 }

func parseType(descr any) (*Type, error) {
	switch descr := descr.(type) {
	case string:
		return parseCode(descr)
	case []any:
		return parseRecord(descr)
	}
	return nil, errkind.Corruptf("a type is neither text nor a list of fields")
}

// parseCode reads a type such as "<f8", "|S12" or "<M8[ns]".
func parseCode(code string) (*Type, error) {
	rest := strings.TrimLeft(code, "<>|=")
	if strings.HasPrefix(rest, "O") {
		return nil, errkind.Unsupportedf("pickled Python objects, which can run code when they are read")
	}
	unknown := errkind.Unsupportedf("NumPy type %.40q", code)
	if rest == "" || len(code) > len(rest)+1 {
		return nil, unknown
	}
	t := &Type{kind: rest[0], bigEndian: code[0] == '>' || code[0] != '<' && hostIsBigEndian()}
	digits := rest[1:]
	if i := strings.IndexByte(digits, '['); i >= 0 && t.isTime() {
		digits, t.unit = digits[:i], digits[i:]
		if !slices.Contains(strings.Fields("Y] M] W] D] h] m] s] ms] us] ns] ps] fs] as]"), strings.TrimLeft(t.unit[1:], "0123456789")) {
			return nil, unknown
		}
	}
	size, err := strconv.ParseUint(digits, 10, 29)
	if t.Size = int(size); t.kind == runeText {
		t.Size *= 4
	}
	if err != nil || size == 0 || t.kind == record || t.kind == subarray || t.Elem() == nil {
		return nil, unknown
	}
	t.bigEndian = t.bigEndian && t.word() > 1
	return t, nil
}

// parseRecord reads fields, of which those without a name are padding.
func parseRecord(list []any) (*Type, error) {
	t, seen := &Type{kind: record}, map[string]bool{}
	for _, item := range list {
		f, err := parseField(item)
		if err != nil {
			return nil, err
		}
		if f.name == "" && f.kind == void && f.Size <= maxElement-t.Size {
			t.Size += f.Size
			continue
		}
		if f.name == "" || seen[f.name] {
			return nil, errkind.Corruptf("field %q needs a name of its own", f.name)
		}
		if seen[f.name], err = true, t.add(f); err != nil {
			return nil, err
		}
	}
	if t.fields == nil {
		return nil, errkind.Unsupportedf("a structured type without fields")
	}
	return t, nil
}

// parseField reads (name, type) or (name, type, shape). The name can be (title, name).
func parseField(item any) (f field, err error) {
	parts, _ := item.(tuple)
	if len(parts) != 2 && len(parts) != 3 {
		return f, errkind.Corruptf("a field is not a name and a type")
	}
	name := parts[0]
	if pair, _ := name.(tuple); len(pair) == 2 {
		f.title, _ = pair[0].(string)
		name = pair[1]
	}
	var named bool
	if f.name, named = name.(string); !named {
		return f, errkind.Corruptf("the name of a field is not text")
	}
	if f.Type, err = parseType(parts[1]); err != nil || len(parts) == 2 {
		return f, err
	}
	dims, err := parseShape(parts[2])
	if err == nil && len(dims) > 0 {
		f.Type, err = subarrayOf(f.Type, dims)
	}
	return f, err
}

var errLargeElement = errkind.Limitf("an element of more than 2 GiB")

func (t *Type) add(f field) error {
	if f.Size > maxElement-t.Size {
		return errLargeElement
	}
	f.offset = t.Size
	t.fields, t.Size = append(t.fields, f), t.Size+f.Size
	return nil
}

func subarrayOf(base *Type, dims []int) (*Type, error) {
	size, _ := flat.Count(append([]int{base.Size}, dims...))
	if size == 0 || len(dims) > errkind.MaxRank {
		return nil, errkind.Unsupportedf("a field of shape %s", spellShape(dims))
	} else if size > maxElement {
		return nil, errLargeElement
	}
	return &Type{kind: subarray, Size: size, dims: dims, base: base}, nil
}

func (t *Type) descr() string {
	if t.kind != record {
		order, size := "<", t.Size
		if t.word() == 1 {
			order = "|"
		} else if t.bigEndian {
			order = ">"
		}
		if t.kind == runeText {
			size /= 4
		}
		return fmt.Sprintf("'%s%c%d%s'", order, t.kind, size, t.unit)
	}
	var parts []string
	end := 0
	padTo := func(offset int) {
		if offset > end {
			parts = append(parts, fmt.Sprintf("('', '|V%d')", offset-end))
		}
	}
	for _, f := range t.fields {
		padTo(f.offset)
		name := quote(f.name)
		if end = f.offset + f.Size; f.title != "" {
			name = "(" + quote(f.title) + ", " + name + ")"
		}
		if f.kind == subarray {
			parts = append(parts, "("+name+", "+f.base.descr()+", "+spellShape(f.dims)+")")
		} else {
			parts = append(parts, "("+name+", "+f.descr()+")")
		}
	}
	padTo(t.Size)
	return "[" + strings.Join(parts, ", ") + "]"
}

func (t *Type) isTime() bool { return t.kind == datetime || t.kind == timedelta }

// word returns the bytes that the byte order applies to.
func (t *Type) word() int {
	switch t.kind {
	case runeText:
		return 4
	case twoFloats:
		return t.Size / 2
	case byteText, void, record, subarray:
		return 1
	}
	return t.Size
}

// Elem returns the Go type of an element.
func (t *Type) Elem() reflect.Type {
	var bySize []any
	switch t.kind {
	case byteText, runeText:
		return reflect.TypeFor[string]()
	case void:
		return reflect.TypeFor[flat.Opaque]()
	case record:
		return reflect.TypeFor[map[string]any]()
	case subarray:
		return reflect.TypeFor[any]()
	case boolean:
		bySize = []any{1: false}
	case signed:
		bySize = []any{1: int8(0), 2: int16(0), 4: int32(0), 8: int64(0)}
	case unsigned:
		bySize = []any{1: uint8(0), 2: uint16(0), 4: uint32(0), 8: uint64(0)}
	case float:
		bySize = []any{2: float32(0), 4: float32(0), 8: float64(0)}
	case twoFloats:
		bySize = []any{8: complex64(0), 16: complex128(0)}
	case datetime, timedelta:
		bySize = []any{8: int64(0)}
	}
	if t.Size >= len(bySize) {
		return nil
	}
	return reflect.TypeOf(bySize[t.Size])
}

// Describe returns the format-neutral view of the type. Unicode text counts as
// being of variable length, as it is widened when need be.
func (t *Type) Describe() store.Type {
	d := store.Type{Size: t.Size, BigEndian: t.bigEndian, Variable: t.kind == runeText, Elem: t.Elem()}
	switch t.kind {
	case boolean, byteText, runeText:
		d.Class, d.Name = d.Elem.Name(), d.Elem.Name()
	case datetime:
		d.Class, d.Name = "time", "datetime64"+t.unit
	case timedelta:
		d.Class, d.Name = "time", "timedelta64"+t.unit
	case void:
		d.Class, d.Name, d.Depth = "opaque", "opaque", 1
	case subarray:
		base := t.base.Describe()
		d.Class, d.Name, d.Depth = "array", strings.ReplaceAll(fmt.Sprint(t.dims), " ", "][")+base.Name, len(t.dims)+base.Depth
	case record:
		names := make([]string, len(t.fields))
		for i, f := range t.fields {
			d.Fields = append(d.Fields, store.Field{Name: f.name, Type: f.Describe()})
			names[i] = f.name + ": " + d.Fields[i].Type.Name
		}
		d.Class, d.Name = "compound", "{"+strings.Join(names, ", ")+"}"
	default:
		d.Class = strings.TrimRight(d.Elem.Name(), "0123456789")
		d.Name = fmt.Sprint(d.Class, 8*t.Size)
	}
	return d
}
