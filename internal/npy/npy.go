// Package npy writes NumPy's .npy format, version 1.0.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/text"
)

// Write writes an array of numbers, booleans, times or strings.
func Write(w io.Writer, a store.Array) error {
	code, data, err := encode(a.Data)
	if err != nil {
		return err
	}
	order := "<"
	if binary.NativeEndian.Uint16([]byte{0, 1}) == 1 {
		order = ">"
	}
	shape := text.Shape(a.Shape)
	if len(a.Shape) == 1 {
		shape = fmt.Sprintf("(%d,)", a.Shape[0])
	}
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	header := fmt.Sprintf("{'descr': '%s%s', 'fortran_order': False, 'shape': %s, }", order, code, shape)
	header += strings.Repeat(" ", alignment-1-(len(magic)+2+len(header))%alignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(header)))
	if _, err := w.Write(append(start, header...)); err != nil {
		return err
	}
	_, err = w.Write(data)
	return err
}

// Append writes further values after a Write of too few, which were not strings.
func Append(w io.Writer, values any) error {
	_, data, err := encode(values)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

func encode(values any) (code string, data []byte, err error) {
	if times, ok := values.([]time.Time); ok {
		micros := make([]int64, len(times))
		for i, t := range times {
			if micros[i] = t.UnixMicro(); t.IsZero() {
				micros[i] = math.MinInt64 // NaT
			}
		}
		data, _ = store.Bytes(micros)
		return "M8[us]", data, nil
	}
	if texts, ok := values.([]string); ok {
		width := 1
		for _, s := range texts {
			width = max(width, utf8.RuneCountInString(text.Decode(s)))
		}
		if n, _ := store.Mul(width, len(texts)); n > store.MaxValueBytes/4 {
			return "", nil, store.Limitf("%d strings padded to %d characters each", len(texts), width)
		}
		runes := make([]rune, width*len(texts))
		for i, s := range texts {
			copy(runes[i*width:], []rune(text.Decode(s)))
		}
		data, _ = store.Bytes(runes)
		return fmt.Sprint("U", width), data, nil
	}
	elem := reflect.TypeOf(values).Elem()
	data, ok := store.Bytes(values)
	if !ok {
		return "", nil, store.Unsupportedf(".npy files of anything but numbers, booleans, times and strings")
	}
	// NumPy's letters are the initials of Go's kinds: bool, int, uint, float, complex.
	return fmt.Sprint(elem.Kind().String()[:1], elem.Size()), data, nil
}
