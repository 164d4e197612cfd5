package govalue

import (
	"fmt"
	"math"
	"reflect"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Fit returns a slice of numbers as one of another type of number, in which each
// must be spelled the same: 0.1 fits a float32, and 0.123456789 does not.
func Fit(numbers any, elem reflect.Type) (any, error) { return fit(numbers, elem, false) }

// Nearest is Fit, except that a float32 takes the nearest value to a fraction of any length.
func Nearest(numbers any, elem reflect.Type) (any, error) { return fit(numbers, elem, true) }

func fit(numbers any, elem reflect.Type, round bool) (any, error) {
	from := reflect.ValueOf(numbers)
	to := reflect.ValueOf(flat.MakeSlice(elem, from.Len()))
	for i := range from.Len() {
		given := from.Index(i).Interface()
		n, isNumber := number.Of(given)
		if isNumber && elem.Kind() == reflect.Float32 && nearEnough(n, reflect.ValueOf(given).CanFloat() && round) {
			to.Index(i).SetFloat(n.Float64())
		} else if !isNumber || Assign(to.Index(i), given) != nil {
			return nil, fmt.Errorf("%s cannot hold %s", elem, text.Cut(text.Value(given), 60))
		}
	}
	return to.Interface(), nil
}

// nearEnough reports whether the nearest float32 may stand for a number.
func nearEnough(n number.Number, round bool) bool {
	near := float64(float32(n.Float64()))
	if round {
		return near != 0 && !math.IsInf(near, 0)
	}
	spelled, _ := strconv.ParseFloat(strconv.FormatFloat(near, 'g', -1, 32), 64)
	return number.Equal(n, number.Float(spelled))
}

// NumberType returns the Go type of a name such as "int16", or nil.
func NumberType(name string) reflect.Type {
	for _, zero := range []any{int8(0), int16(0), int32(0), int64(0), uint8(0), uint16(0), uint32(0), uint64(0), float32(0), 0.0} {
		if t := reflect.TypeOf(zero); t.Name() == name {
			return t
		}
	}
	return nil
}
