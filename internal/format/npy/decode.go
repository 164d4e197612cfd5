package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// direct reports whether elements lie in Go's memory as they do in the file,
// but for their byte order.
func (t *Type) direct() bool {
	kind := t.Elem().Kind()
	return kind > reflect.Bool && kind <= reflect.Complex128 && !t.isHalf()
}

func (t *Type) isHalf() bool { return t.kind == float && t.Size == 2 }

// swap changes between the file's byte order and the host's.
func (t *Type) swap(raw []byte) {
	if t.bigEndian != hostIsBigEndian() && t.word() > 1 {
		for word := range slices.Chunk(raw, t.word()) {
			slices.Reverse(word)
		}
	}
}

func (t *Type) order() binary.ByteOrder {
	if t.bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// Decode fills a slice of Elem, or a []store.Column, from stored elements.
func (t *Type) Decode(dst any, raw []byte) error {
	columns, isColumns := dst.([]store.Column)
	if !isColumns {
		return t.decode(dst, raw, t.Size)
	}
	for _, c := range columns {
		part, offset := t, 0
		for _, i := range c.Field {
			part, offset = part.fields[i].Type, offset+part.fields[i].offset
		}
		if err := part.decode(c.Data, raw[min(offset, len(raw)):], t.Size); err != nil {
			return err
		}
	}
	return nil
}

// decode reads elements that start stride bytes apart.
func (t *Type) decode(dst any, raw []byte, stride int) (err error) {
	at := func(i int) []byte { return raw[i*stride:][:t.Size] }
	if t.direct() {
		memory, _ := flat.Bytes(dst)
		for i := range len(memory) / t.Size {
			copy(memory[i*t.Size:], at(i))
		}
		t.swap(memory)
		return nil
	}
	switch dst := dst.(type) {
	case []bool:
		for i := range dst {
			dst[i] = at(i)[0] != 0
		}
	case []float32:
		for i := range dst {
			dst[i] = fromHalf(t.order().Uint16(at(i)))
		}
	case []string:
		for i := 0; i < len(dst) && err == nil; i++ {
			dst[i], err = t.decodeText(at(i))
		}
	case []flat.Opaque:
		for i := range dst {
			dst[i] = bytes.Clone(at(i))
		}
	case []any:
		for i := 0; i < len(dst) && err == nil; i++ {
			array := flat.Array{Shape: t.dims, Data: flat.MakeSlice(t.base.Elem(), t.Size/t.base.Size)}
			err = t.base.Decode(array.Data, at(i))
			dst[i] = array.Nested()
		}
	case []map[string]any:
		err = t.decodeRecords(dst, raw, stride)
	}
	return err
}

func (t *Type) decodeRecords(dst []map[string]any, raw []byte, stride int) error {
	for i := range dst {
		dst[i] = make(map[string]any, len(t.fields))
	}
	for _, f := range t.fields {
		column := flat.MakeSlice(f.Elem(), len(dst))
		if err := f.decode(column, raw[min(f.offset, len(raw)):], stride); err != nil {
			return fmt.Errorf("field %q: %w", f.name, err)
		}
		for i := range dst {
			dst[i][f.name] = reflect.ValueOf(column).Index(i).Interface()
		}
	}
	return nil
}

// escaped plus a byte is the code by which Python keeps, in text, a byte that is not UTF-8.
const escaped = 0xdc00

func (t *Type) decodeText(raw []byte) (string, error) {
	used := bytes.TrimRight(raw, "\x00")
	if t.kind == byteText {
		return string(used), nil
	}
	s := make([]byte, 0, len(used)/4+1)
	for i := 0; i < len(used); i += 4 {
		switch r := rune(t.order().Uint32(raw[i:])); {
		case utf8.ValidRune(r):
			s = utf8.AppendRune(s, r)
		case r >= escaped+utf8.RuneSelf && r <= escaped+0xff:
			s = append(s, byte(r))
		default:
			return "", errkind.Corruptf("text holds %#x, which is no character", uint32(r))
		}
	}
	return string(s), nil
}

func fromHalf(bits uint16) float32 {
	exponent, mantissa := int(bits>>10&31), float64(bits&1023)
	f := math.Ldexp(1024+mantissa, exponent-25)
	switch {
	case exponent == 0:
		f = math.Ldexp(mantissa, -24)
	case exponent == 31 && mantissa == 0:
		f = math.Inf(1)
	case exponent == 31:
		f = math.NaN()
	}
	return float32(math.Copysign(f, float64(int16(bits))))
}

// toHalf rounds to the nearest float16, and reports whether there is one.
func toHalf(f float64) (bits uint16, ok bool) {
	const infinity, nan = 0x7c00, 0x7e00
	sign := uint16(math.Float64bits(f)>>48) & 0x8000
	switch f = math.Abs(f); {
	case math.IsNaN(f):
		return sign | nan, true
	case math.IsInf(f, 0):
		return sign | infinity, true
	case f == 0:
		return sign, true
	}
	_, power := math.Frexp(f)
	power = max(power, -13)
	// The mantissa's leading one, and a carry from rounding, add to the exponent.
	size := (power+13)<<10 + int(math.RoundToEven(math.Ldexp(f, 11-power)))
	return sign | uint16(size), size < infinity
}
