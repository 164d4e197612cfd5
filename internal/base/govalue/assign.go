package govalue

import (
	"fmt"
	"math/big"
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
)

type integerOrFloat interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

// Slice converts src into dst, a slice of the same length.
func Slice(dst, src any) error {
	done := 0
	switch dst := Plain(dst).(type) {
	case []float64:
		done = numbersTo(dst, src)
	case []float32:
		done = numbersTo(dst, src)
	case []int64:
		done = numbersTo(dst, src)
	case []int32:
		done = numbersTo(dst, src)
	}
	to, from := reflect.ValueOf(dst), reflect.ValueOf(src)
	for i := done; i < from.Len(); i++ {
		if err := Assign(to.Index(i), from.Index(i).Interface()); err != nil {
			return fmt.Errorf("element %d: %w", i, err)
		}
	}
	return nil
}

// IntoField converts a column into one field of each struct in a slice.
func IntoField(structs reflect.Value, field int, column any) error {
	values := reflect.ValueOf(column)
	if want := structs.Type().Elem().Field(field).Type; want != values.Type().Elem() {
		values = reflect.ValueOf(flat.MakeSlice(want, structs.Len()))
		if err := Slice(values.Interface(), column); err != nil {
			return err
		}
	}
	for i := range structs.Len() {
		structs.Index(i).Field(field).Set(values.Index(i))
	}
	return nil
}

// Round is Slice, except that a float takes the nearest value to any number.
func Round(dst, src any) error {
	to, from := reflect.ValueOf(dst), reflect.ValueOf(src)
	if _, isNumber := number.OfValue(reflect.Zero(from.Type().Elem())); !isNumber || !reflect.Zero(to.Type().Elem()).CanFloat() {
		return Slice(dst, src)
	}
	for i := range from.Len() {
		n, _ := number.OfValue(from.Index(i))
		to.Index(i).SetFloat(n.Float64())
	}
	return nil
}

// numbersTo is the fast path for the common types. It returns how many
// elements it converted before one that needs a closer look.
func numbersTo[D integerOrFloat](dst []D, src any) int {
	switch src := src.(type) {
	case []int8:
		return numbers(dst, src)
	case []int16:
		return numbers(dst, src)
	case []int32:
		return numbers(dst, src)
	case []int64:
		return numbers(dst, src)
	case []uint8:
		return numbers(dst, src)
	case []uint16:
		return numbers(dst, src)
	case []uint32:
		return numbers(dst, src)
	case []uint64:
		return numbers(dst, src)
	case []float32:
		return numbers(dst, src)
	case []float64:
		return numbers(dst, src)
	}
	return 0
}

func numbers[D, S integerOrFloat](dst []D, src []S) int {
	for i, v := range src {
		dst[i] = D(v)
		// Below 2⁵³ every value of either type is exact as a float64.
		if f := float64(v); (f != float64(dst[i]) || f >= 1<<53 || f <= -1<<53) && !number.Equal(exact(v), exact(dst[i])) {
			return i
		}
	}
	return len(src)
}

func exact[T integerOrFloat](v T) number.Number {
	switch half := T(1) / 2; {
	case half != 0:
		return number.Float(float64(v))
	case v < 0:
		return number.Int(int64(v))
	}
	return number.Uint(uint64(v))
}

// Assign stores a decoded value in dst.
func Assign(dst reflect.Value, value any) error {
	v := reflect.ValueOf(value)
	switch record, isRecord := value.(map[string]any); {
	case !v.IsValid():
		if dst.Kind() == reflect.Interface || dst.Kind() == reflect.Slice {
			dst.SetZero()
			return nil
		}
	case v.Type().AssignableTo(dst.Type()):
		dst.Set(v)
		return nil
	case dst.Type() == reflect.TypeFor[time.Time]() && v.Kind() == reflect.String:
		if t, ok := ParseTime(v.String()); ok {
			dst.Set(reflect.ValueOf(t))
			return nil
		}
	case isRecord && dst.Kind() == reflect.Struct:
		return assignRecord(dst, record)
	case isList(dst.Kind()):
		return assignList(dst, v)
	case v.Kind() == reflect.Slice && v.Len() == 1:
		return Assign(dst, v.Index(0).Interface())
	case assignScalar(dst, v):
		return nil
	}
	return fmt.Errorf("%s cannot hold %s", dst.Type(), text.Cut(text.Value(value), 60))
}

func assignScalar(dst, v reflect.Value) bool {
	if wide, ok := v.Interface().(*big.Int); ok && wide.IsInt64() {
		v = reflect.ValueOf(wide.Int64())
	} else if ok && wide.IsUint64() {
		v = reflect.ValueOf(wide.Uint64())
	}
	n, isNumber := number.OfValue(v)
	if _, wantsNumber := number.OfValue(dst); isNumber && wantsNumber {
		dst.Set(v.Convert(dst.Type()))
		stored, _ := number.OfValue(dst)
		return number.Equal(n, stored)
	}
	switch {
	case v.CanComplex() && dst.CanComplex():
		dst.SetComplex(v.Complex())
		same := func(a, b float64) bool { return number.Equal(number.Float(a), number.Float(b)) }
		return same(real(dst.Complex()), real(v.Complex())) && same(imag(dst.Complex()), imag(v.Complex()))
	case v.Kind() == dst.Kind() && (v.Kind() == reflect.String || v.Kind() == reflect.Bool):
		dst.Set(v.Convert(dst.Type()))
		return true
	}
	return false
}

// assignList takes a single value as a list of one.
func assignList(dst, v reflect.Value) error {
	if v.Kind() != reflect.Slice {
		v = reflect.ValueOf([]any{v.Interface()})
	}
	if dst.Kind() == reflect.Slice {
		dst.Set(reflect.MakeSlice(dst.Type(), v.Len(), v.Len()))
	} else if dst.Len() != v.Len() {
		return fmt.Errorf("%s cannot hold %d values", dst.Type(), v.Len())
	}
	return Slice(dst.Slice(0, dst.Len()).Interface(), v.Interface())
}

func assignRecord(dst reflect.Value, record map[string]any) error {
	names := make([]string, 0, len(record))
	for name := range record {
		names = append(names, name)
	}
	fields, err := MatchFields(dst.Type(), names)
	for _, f := range fields {
		if err := Assign(dst.Field(f.Index), record[f.Name]); err != nil {
			return fmt.Errorf("field %q: %w", f.Name, err)
		}
	}
	return err
}

// TimeLayout is how times are stored: in UTC, to the microsecond, as h5RDMtoolbox reads them.
const TimeLayout = "2006-01-02T15:04:05.000000"

var timeForms = lazy.Regexp(`^6666-11-22(T33?:44:55([.,]0+)?(Z|[-+]77:88)?| +33?:44:55([.,]0+)?)?$`)

// ParseTime reads ISO 8601. A time without a zone is in UTC, and one at the local offset is local.
func ParseTime(s string) (time.Time, bool) {
	if t, err := time.Parse("2006-01-02T15:04:05", s); err == nil { // several times faster for whole datasets in TimeLayout
		return t, true
	}
	d, ok := dates.Parse(s)
	t, exists := d.Time(dates.YMD)
	if _, local := t.Local().Zone(); t.Location() != time.UTC && d.Offset == local {
		t = t.Local()
	}
	return t, ok && exists && timeForms().MatchString(d.Form)
}
