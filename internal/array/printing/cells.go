package printing

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// labelCells spells each value by itself, as xarray spells those of a coordinate.
func labelCells(data any) []string {
	if list, isTimes := data.([]calendar.Time); isTimes {
		return calendar.FormatAll(list)
	}
	values := reflect.ValueOf(data)
	cells := make([]string, values.Len())
	for i := range cells {
		switch v := values.Index(i); {
		case v.CanFloat():
			cells[i] = shortFloat(v.Float())
		case v.Type() == nd.Bool && v.Bool():
			cells[i] = "True"
		case v.Type() == nd.Bool:
			cells[i] = "False"
		default:
			s := text.Value(v.Interface())
			if plain, isText := v.Interface().(string); isText && !strings.ContainsAny(plain, `'"`) {
				s = "'" + s[1:len(s)-1] + "'"
			}
			cells[i] = text.Cut(s, printWidth/2)
		}
	}
	return cells
}

// shortFloat is Python's format(f, ".4").
func shortFloat(f float64) string {
	if !isFinite(f) {
		return notFinite(f)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 3, 64), 64)
	if size := math.Abs(rounded); size >= 1e3 || size < 1e-4 && size != 0 {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'e', 3, 64), "e")
		return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + "e" + exponent
	}
	return text.Float(rounded, 64)
}

func isFinite(f float64) bool { return math.Abs(f) <= math.MaxFloat64 }

func notFinite(f float64) string { return strings.ToLower(strings.TrimPrefix(fmt.Sprint(f), "+")) }

// gridCells spells values as NumPy does, with numbers in columns.
func gridCells(data any, isScalar bool) []string {
	var cells []string
	width := 0
	switch data := data.(type) {
	case []float64:
		cells = floatCells(data, 64)
	case []float32:
		wide, _ := nd.Widen[float64](data)
		cells = floatCells(wide, 32)
	case []string:
		return labelCells(data)
	case []bool:
		if cells = labelCells(data); !isScalar {
			width = len("False")
		}
	default:
		cells = labelCells(data)
	}
	for _, cell := range cells {
		width = max(width, len([]rune(cell)))
	}
	for i, cell := range cells {
		cells[i] = fmt.Sprintf("%*s", width, cell)
	}
	return cells
}

// floatCells gives all values one notation, and as many places as any needs, up to eight.
func floatCells(values []float64, bits int) []string {
	const mostPlaces = 8
	notation := notationFor(values, bits)
	parts := func(f float64, places int) (whole, fraction, exponent string) {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(f, notation, places, bits), "e")
		whole, fraction, _ = strings.Cut(digits, ".")
		return whole, fraction, exponent
	}
	shortest := func(f float64) (whole, fraction, exponent string) {
		if whole, fraction, exponent = parts(f, -1); len(fraction) > mostPlaces {
			whole, fraction, exponent = parts(f, mostPlaces)
		}
		return whole, strings.TrimRight(fraction, "0"), exponent
	}
	places, exponentSize := 0, 0
	for _, f := range values {
		if isFinite(f) {
			_, fraction, exponent := shortest(f)
			places, exponentSize = max(places, len(fraction)), max(exponentSize, len(exponent))
		}
	}
	cells := make([]string, len(values))
	for i, f := range values {
		switch {
		case !isFinite(f):
			cells[i] = notFinite(f)
		case notation == 'f':
			whole, fraction, _ := shortest(f)
			cells[i] = fmt.Sprintf("%s.%-*s", whole, places, fraction)
		default:
			whole, fraction, exponent := parts(f, places)
			cells[i] = whole + "." + fraction + "e" + exponent[:1] + strings.Repeat("0", max(exponentSize-len(exponent), 0)) + exponent[1:]
		}
	}
	return cells
}

// notationFor returns 'e' for values that are large, small or far apart, and otherwise 'f'.
func notationFor(values []float64, bits int) byte {
	var sizes []float64
	for _, f := range values {
		if isFinite(f) && f != 0 {
			sizes = append(sizes, math.Abs(f))
		}
	}
	large, small := 1e8, 1e-4
	if bits == 32 {
		large, small = 1e6, float64(float32(small))
	}
	if sizes != nil && (slices.Max(sizes) >= large || slices.Min(sizes) < small || slices.Max(sizes)/slices.Min(sizes) > 1000) {
		return 'e'
	}
	return 'f'
}
