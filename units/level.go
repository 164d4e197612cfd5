package units

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
)

// level describes a logarithm of the ratio to a reference, such as dBW.
//
// Only levels of power convert between references. For an amplitude, UDUNITS has a decibel as 10 times
// the logarithm and engineers as 20 times, so that 0 dBV is 60 dBµV or 120.
type level struct {
	zero      *big.Rat // what a value of 0 is in the base unit
	reference string   // which must be the same to convert; empty for the common units dBm and dBZ
}

var decibelsPer = map[string]float64{"lg": 10, "log": 10, "ln": 10 * math.Log10E, "lb": 10 * math.Ln2 / math.Ln10}

// logarithm returns the size of a term such as "lg(1 mW)".
func (v vocabulary) logarithm(name string, in *expression) (size, error) {
	function, inner, _ := strings.Cut(strings.TrimSuffix(name, ")"), "(")
	reference, err := v.evaluate(inner)
	if errors.Is(err, ErrAmbiguous) {
		in.doubt = cmp.Or(in.doubt, err)
	} else if err != nil {
		return size{}, err
	}
	if reference.level != nil || reference.offset != nil || reference.factor.Sign() < 0 {
		return size{}, fmt.Errorf("%q cannot be the reference of a logarithm", inner)
	}
	s := size{factor: decimal(decibelsPer[function]), level: &level{zero: new(big.Rat)}}
	switch watt, x := v.common["W"], rounded(reference.factor); {
	case reference.dims == watt.dims:
		decibels := 10*(math.Log10(x)-math.Log10(rounded(watt.factor))) + 30
		if whole := math.Round(decibels); math.Abs(decibels-whole) < 1e-12 {
			decibels = whole
		}
		s.dims, s.level.zero = v.common["dBm"].dims, decimal(decibels)
	case reference.dims == dimension{3} && x == 1e-18: // mm⁶ for each m³
		s.dims = v.common["dBZ"].dims
	default:
		s.dims, s.level.reference = v.common["dB"].dims, fmt.Sprint(x, reference.dims)
	}
	return s, nil
}
