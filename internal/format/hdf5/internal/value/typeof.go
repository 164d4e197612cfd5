package value

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Integer returns a little-endian integer type of size bytes.
func Integer(size int, isSigned bool) *message.Datatype {
	return &message.Datatype{Class: message.Integer, Size: size, Precision: 8 * size, Signed: isSigned}
}

func float(size int) *message.Datatype {
	ieee16 := message.FloatBits{SignAt: 15, ExponentAt: 10, ExponentBits: 5, MantissaBits: 10, Bias: 15, Normalization: message.ImpliedOne}
	return &message.Datatype{Class: message.Float, Size: size, Precision: 8 * size, FloatBits: [...]message.FloatBits{2: ieee16, 4: ieee32, 8: ieee64}[size]}
}

// SequenceOf returns the type of variable-length sequences of base.
func SequenceOf(s disk.Sizes, base *message.Datatype) *message.Datatype {
	return &message.Datatype{Class: message.VarLen, Size: 8 + s.Offset, Base: base}
}

// ObjectReference returns the type of references that HDF5 1.8 reads.
func ObjectReference(s disk.Sizes) *message.Datatype {
	return &message.Datatype{Class: message.Reference, Size: s.Offset}
}

// TypeOf returns the datatype that h5py would choose for a Go type.
func TypeOf(s disk.Sizes, t reflect.Type, hints flat.Hints) (*message.Datatype, error) {
	return typeOf(s, t, hints, 0)
}

// NameOf returns the name that Describe gives to what TypeOf returns.
func NameOf(t reflect.Type, hints flat.Hints) (string, error) {
	typ, err := TypeOf(disk.Sizes{Offset: 8, Length: 8}, t, hints)
	if err != nil {
		return "", err
	}
	return Describe(typ).Name, nil
}

func typeOf(s disk.Sizes, t reflect.Type, hints flat.Hints, depth int) (*message.Datatype, error) {
	switch zero := reflect.Zero(t); {
	case depth >= errkind.MaxNesting:
		return nil, errkind.Limitf("type %s is nested more than %d deep", t, errkind.MaxNesting)
	case t == reflect.TypeFor[flat.Ref]():
		return ObjectReference(s), nil
	case t == reflect.TypeFor[time.Time]():
		return &message.Datatype{Class: message.String, Size: len(govalue.TimeLayout), Padding: message.NullPadded}, nil
	case t == reflect.TypeFor[flat.Opaque]() && hints.Size > 0:
		return &message.Datatype{Class: message.Opaque, Size: hints.Size}, nil
	case zero.CanInt() || zero.CanUint():
		return integerOf(t, zero)
	case zero.CanFloat() && hints.Float16:
		return float(2), nil
	case zero.CanFloat():
		return float(int(t.Size())), nil
	case zero.CanComplex():
		part := float(int(t.Size()) / 2)
		members := []message.Member{{Name: "r", Type: part}, {Name: "i", Type: part, Offset: part.Size}}
		return &message.Datatype{Class: message.Compound, Size: 2 * part.Size, Members: members}, nil
	}
	switch t.Kind() {
	case reflect.Bool:
		members := []message.Member{{Name: "FALSE", Value: []byte{0}}, {Name: "TRUE", Value: []byte{1}}}
		return &message.Datatype{Class: message.Enum, Size: 1, Base: Integer(1, true), Members: members}, nil
	case reflect.String:
		if hints.Size > 0 {
			return &message.Datatype{Class: message.String, Size: hints.Size, Padding: message.NullPadded, UTF8: true}, nil
		}
		text := SequenceOf(s, Integer(1, false))
		text.IsString, text.UTF8 = true, true
		return text, nil
	case reflect.Slice:
		base, err := typeOf(s, t.Elem(), hints, depth+1)
		return SequenceOf(s, base), err
	case reflect.Array:
		return arrayOf(s, t, hints, depth)
	case reflect.Struct:
		return compoundOf(s, t, depth)
	}
	return nil, errkind.Unsupportedf("values of type %s", t)
}

func integerOf(t reflect.Type, zero reflect.Value) (*message.Datatype, error) {
	size := int(t.Size())
	if t.Kind() == reflect.Int || t.Kind() == reflect.Uint {
		size = 8
	}
	base := Integer(size, zero.CanInt())
	enum, isEnum := zero.Interface().(store.Enum)
	if !isEnum {
		return base, nil
	}
	values := enum.EnumValues()
	typ := &message.Datatype{Class: message.Enum, Size: size, Base: base}
	for i, name := range slices.SortedFunc(maps.Keys(values), func(a, b string) int { return cmp.Compare(values[a], values[b]) }) {
		m := message.Member{Name: name, Value: make([]byte, size)}
		if putNumber(m.Value, base, reflect.ValueOf(values[name])) != nil || govalue.CheckName(name) != nil ||
			i > 0 && values[name] == values[typ.Members[i-1].Name] {
			return nil, errkind.Unsupportedf("enumeration %s: %q needs a value of its own that fits the type", t, name)
		}
		typ.Members = append(typ.Members, m)
	}
	if len(values) == 0 {
		return nil, errkind.Unsupportedf("enumeration %s without values", t)
	}
	return typ, nil
}

func arrayOf(s disk.Sizes, t reflect.Type, hints flat.Hints, depth int) (_ *message.Datatype, err error) {
	array := &message.Datatype{Class: message.Array}
	for ; t.Kind() == reflect.Array; t = t.Elem() {
		array.Dims = append(array.Dims, t.Len())
	}
	if array.Base, err = typeOf(s, t, hints, depth+1); err != nil {
		return nil, err
	}
	if array.Size, _ = flat.Count(append([]int{array.Base.Size}, array.Dims...)); array.Size == 0 || len(array.Dims) > errkind.MaxRank {
		return nil, errkind.Unsupportedf("arrays of shape %v", array.Dims)
	}
	return array, nil
}

func compoundOf(s disk.Sizes, t reflect.Type, depth int) (*message.Datatype, error) {
	fields, err := govalue.Fields(t)
	if err != nil {
		return nil, err
	}
	compound := &message.Datatype{Class: message.Compound}
	for _, f := range fields {
		typ, err := typeOf(s, t.Field(f.Index).Type, f.Hints, depth+1)
		if err != nil {
			return nil, err
		}
		compound.Members = append(compound.Members, message.Member{Name: f.Name, Offset: compound.Size, Type: typ})
		compound.Size += typ.Size
	}
	return compound, nil
}
