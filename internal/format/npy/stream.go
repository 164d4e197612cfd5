package npy

import (
	"io"
	"math"
	"reflect"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Write writes an array of numbers, booleans, times or strings.
func Write(w io.Writer, a flat.Array) error {
	raw, t, err := encodePlain(a.Data)
	if err != nil {
		return err
	}
	h, err := NewHeader(t, a.Shape)
	if err == nil {
		_, err = w.Write(h.Encode())
	}
	if err == nil {
		_, err = w.Write(raw)
	}
	return err
}

// Append writes further values after a Write of too few, which were not strings.
func Append(w io.Writer, values any) error {
	raw, _, err := encodePlain(values)
	if err == nil {
		_, err = w.Write(raw)
	}
	return err
}

// Micros is a datetime64[us], and NaT a missing one.
type Micros int64

// NaT is not a time.
const NaT Micros = math.MinInt64

func encodePlain(values any) ([]byte, *Type, error) {
	switch list := values.(type) {
	case []Micros:
		micros := make([]int64, len(list))
		for i, t := range list {
			micros[i] = int64(t)
		}
		return (&Type{kind: datetime, Size: 8, unit: "[us]"}).Encode(micros)
	case []string:
		texts := make([]string, len(list))
		for i, s := range list {
			texts[i] = text.Decode(s)
		}
		values = texts
	default:
		if _, isNumbers := flat.Bytes(values); !isNumbers {
			return nil, nil, errkind.Unsupportedf(".npy files of anything but numbers, booleans, times and strings")
		}
	}
	t, err := TypeOf(reflect.TypeOf(values).Elem(), flat.Hints{})
	if err != nil {
		return nil, nil, err
	}
	return t.Encode(values)
}
