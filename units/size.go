package units

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// dimension holds the power of each base unit.
type dimension [len(baseUnits)]float64

// size says that a value v is (v + offset) * factor in base units. Fractions
// keep decimal definitions exact, so that a conversion is rounded only once.
// They are shared and never changed. The offset and the level are nil for most units.
type size struct {
	factor, offset *big.Rat
	dims           dimension
	level          *level
}

const (
	// tolerance is the difference up to which two powers are the same.
	tolerance = 1e-9
	// maxExactPower keeps fractions short.
	maxExactPower = 12
	maxPower      = 1e6
)

var errRange = errors.New("its size is zero or out of range")

// decimal returns the shortest decimal that rounds to a finite x.
func decimal(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return r
}

func rounded(r *big.Rat) float64 {
	x, _ := r.Float64()
	return x
}

func inRange(x float64) bool { return x != 0 && math.Abs(x) <= math.MaxFloat64 }

// multiply multiplies s by a power of v. The factor of s must be its own.
func (s *size) multiply(v size, power float64) error {
	if !(math.Abs(power) <= maxPower) {
		return errors.New("a power is out of range")
	}
	for i := range s.dims {
		s.dims[i] += v.dims[i] * power
	}
	if power != math.Trunc(power) || math.Abs(power) > maxExactPower {
		x := math.Pow(rounded(v.factor), power)
		if !inRange(x) {
			return errRange
		}
		s.factor.Mul(s.factor, decimal(x))
		return nil
	}
	n := big.NewInt(int64(math.Abs(power)))
	num, denom := new(big.Int).Exp(v.factor.Num(), n, nil), new(big.Int).Exp(v.factor.Denom(), n, nil)
	if power < 0 {
		num, denom = denom, num
	}
	s.factor.Mul(s.factor, new(big.Rat).SetFrac(num, denom))
	if s.factor.Num().BitLen()+s.factor.Denom().BitLen() > 1<<14 {
		return errRange
	}
	return nil
}

// merge adds up the powers of each name and drops those that cancel.
func merge(terms []term) []term {
	var merged []term
	for _, t := range terms {
		if i := slices.IndexFunc(merged, func(m term) bool { return m.name == t.name }); i >= 0 {
			merged[i].power += t.power
		} else {
			merged = append(merged, t)
		}
	}
	return slices.DeleteFunc(merged, func(t term) bool { return math.Abs(t.power) < tolerance })
}
