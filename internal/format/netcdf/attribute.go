package netcdf

import (
	"bytes"
	"encoding/binary"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// attribute is a named run of values of one type.
type attribute struct {
	f    *File
	name string
	typ  *dataType
	raw  []byte
}

func textAttr(name, value string) attribute {
	return attribute{name: name, typ: &dataTypes[ncChar], raw: []byte(value)}
}

func intAttr(name string, values ...int) attribute {
	a := attribute{name: name, typ: &dataTypes[ncInt]}
	for _, v := range values {
		a.raw = binary.BigEndian.AppendUint32(a.raw, uint32(v))
	}
	return a
}

func (a *attribute) Name() string { return a.name }

// Value gives one number as a scalar, and characters as one string up to the first NUL.
func (a *attribute) Value() (flat.Array, error) { return a.value(text.UntilNUL) }

// WholeValue is what store.WholeValue calls.
func (a *attribute) WholeValue() (flat.Array, error) {
	return a.value(func(raw []byte) []byte { return bytes.TrimRight(raw, "\x00") })
}

func (a *attribute) value(trim func([]byte) []byte) (flat.Array, error) {
	if len(a.raw) > a.f.maxValueBytes {
		return flat.Array{}, errkind.Limitf("its value needs %d bytes, and at most %d are allowed", len(a.raw), a.f.maxValueBytes)
	}
	if a.typ.isText() {
		return flat.Array{Shape: []int{}, Data: []string{string(trim(a.raw))}}, nil
	}
	n := len(a.raw) / a.typ.Size
	value := flat.Array{Shape: []int{n}, Data: flat.MakeSlice(a.typ.Elem, n)}
	if n == 1 {
		value.Shape = []int{}
	}
	memory, _ := flat.Bytes(value.Data)
	a.typ.decode(memory, a.raw)
	return value, nil
}

// Form implements [store.FormedAttr]. Text has the form that netCDF-C reads as NC_CHAR.
func (a *attribute) Form() (store.Form, error) {
	if a.typ.isText() {
		return store.Form{Type: a.typ.Name, Size: max(len(a.raw), 1), ASCII: true, Null: len(a.raw) == 0}, nil
	}
	return store.Form{Type: a.typ.Name}, nil
}
