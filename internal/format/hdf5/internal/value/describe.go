// Package value converts between stored elements and Go values.
package value

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

var (
	anyType     = reflect.TypeFor[any]()
	float32Type = reflect.TypeFor[float32]()
	signed      = []reflect.Type{reflect.TypeFor[int8](), reflect.TypeFor[int16](), reflect.TypeFor[int32](), reflect.TypeFor[int64]()}
	unsigned    = []reflect.Type{reflect.TypeFor[uint8](), reflect.TypeFor[uint16](), reflect.TypeFor[uint32](), reflect.TypeFor[uint64]()}
)

// Elem returns the Go type that holds one element of t. It is "any" for the
// slices of arrays and sequences, and for the *big.Int of very wide integers.
func Elem(t *message.Datatype) reflect.Type {
	switch {
	case isText(t):
		return reflect.TypeFor[string]()
	case isBool(t):
		return reflect.TypeFor[bool]()
	case complexPart(t) != nil && Elem(complexPart(t)) == float32Type:
		return reflect.TypeFor[complex64]()
	case complexPart(t) != nil:
		return reflect.TypeFor[complex128]()
	}
	switch t.Class {
	case message.Integer, message.Bitfield:
		return integerElem(t)
	case message.Time:
		return reflect.TypeFor[int64]()
	case message.Float:
		if t.Size <= 4 && t.ExponentBits <= 8 && t.MantissaBits <= 23 && t.Bias <= 127 && 1<<t.ExponentBits-t.Bias <= 129 {
			return float32Type
		}
		return reflect.TypeFor[float64]()
	case message.Enum:
		return Elem(t.Base)
	case message.Opaque:
		return reflect.TypeFor[flat.Opaque]()
	case message.Compound:
		return reflect.TypeFor[map[string]any]()
	case message.Reference:
		return reflect.TypeFor[flat.Ref]()
	}
	return anyType
}

func integerElem(t *message.Datatype) reflect.Type {
	types := unsigned
	if t.Signed {
		types = signed
	}
	for _, elem := range types {
		if int(elem.Size()) >= t.Size || elem.Size() == 8 && t.Precision <= 64 {
			return elem
		}
	}
	return anyType
}

// isText includes the opaque type in which h5py can store NumPy's byte strings.
func isText(t *message.Datatype) bool {
	return t.Class == message.String || t.IsString || strings.HasPrefix(t.Tag, "NUMPY:|S")
}

// isBool recognises h5py's booleans: one byte, FALSE = 0 and TRUE = 1.
func isBool(t *message.Datatype) bool {
	if t.Class != message.Enum || t.Size != 1 || len(t.Members) != 2 {
		return false
	}
	var names [256]string
	for _, m := range t.Members {
		names[m.Value[0]] = m.Name
	}
	return names[0] == "FALSE" && names[1] == "TRUE"
}

// complexPart returns the type of both parts of a complex number, or nil if t
// is none. h5py's form is a compound of two like floats called r and i.
func complexPart(t *message.Datatype) *message.Datatype {
	if t.Class == message.Complex {
		return t.Base
	}
	if t.Class != message.Compound || len(t.Members) != 2 {
		return nil
	}
	re, im := t.Members[0], t.Members[1]
	if re.Name != "r" || im.Name != "i" || re.Type.Class != message.Float || !reflect.DeepEqual(re.Type, im.Type) ||
		re.Offset != 0 || im.Offset != re.Type.Size || t.Size != 2*re.Type.Size {
		return nil
	}
	return re.Type
}

// Describe returns the format-neutral view of a datatype.
func Describe(t *message.Datatype) store.Type {
	d := store.Type{Size: t.Size, BigEndian: t.BigEndian, Variable: t.Class == message.VarLen, Elem: Elem(t)}
	var base store.Type
	if t.Base != nil {
		base = Describe(t.Base)
	}
	sized := func(class string) { d.Class, d.Name = class, fmt.Sprint(class, 8*t.Size) }
	switch {
	case isText(t):
		d.Class = "string"
	case isBool(t):
		d.Class = "bool"
	case complexPart(t) != nil:
		sized("complex")
		d.BigEndian = complexPart(t).BigEndian
	case t.Class == message.Integer && t.Signed:
		sized("int")
	case t.Class == message.Integer:
		sized("uint")
	case t.Class == message.Float:
		if sized("float"); t.Size == 2 && t.ExponentBits == 8 {
			d.Name = "bfloat16"
		}
	case t.Class == message.Bitfield:
		sized("bitfield")
	case t.Class == message.Time:
		sized("time")
	case t.Class == message.Opaque:
		d.Class, d.Depth = "opaque", 1
	case t.Class == message.Reference:
		d.Class = "reference"
	case t.Class == message.Enum:
		d.Class, d.Name, d.BigEndian = "enum", "enum<"+base.Name+">", t.Base.BigEndian
		d.Enum = enumValues(t)
	case t.Class == message.VarLen:
		d.Class, d.Name = "sequence", "[]"+base.Name
		d.Depth = 1 + base.Depth
	case t.Class == message.Array:
		d.Class, d.Name = "array", strings.ReplaceAll(fmt.Sprint(t.Dims), " ", "][")+base.Name
		d.Depth = len(t.Dims) + base.Depth
	default:
		var fields []string
		for _, m := range t.Members {
			field := store.Field{Name: m.Name, Type: Describe(m.Type)}
			d.Fields, fields = append(d.Fields, field), append(fields, m.Name+": "+field.Type.Name)
		}
		d.Class, d.Name = "compound", "{"+strings.Join(fields, ", ")+"}"
	}
	if d.Name == "" {
		d.Name = d.Class
	}
	return d
}

// isPadded reports whether t is a string in which a NUL need not be the end.
func isPadded(t *message.Datatype) bool {
	return t.Class == message.String && t.Padding != message.NullTerminated
}

// Leaves describes the types that the compounds, arrays and sequences of t are made of.
func Leaves(t *message.Datatype) (leaves []store.Type) {
	switch d := Describe(t); d.Class {
	case "array", "sequence":
		return Leaves(t.Base)
	case "compound":
		for _, m := range t.Members {
			leaves = append(leaves, Leaves(m.Type)...)
		}
		return leaves
	default:
		return []store.Type{d}
	}
}

func enumValues(t *message.Datatype) map[string]any {
	values := map[string]any{}
	for _, m := range t.Members {
		if one := flat.MakeSlice(Elem(t), 1); (&Decoder{}).Into(one, t, m.Value) == nil {
			values[m.Name] = reflect.ValueOf(one).Index(0).Interface()
		}
	}
	return values
}
