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
// They are shared and never changed. The offset is nil for most units.
type size struct {
	factor, offset *big.Rat
	dims           dimension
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

func inRange(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// evaluate returns the size of a unit and its terms, with synonyms merged.
func (t table) evaluate(unit string) (size, []term, error) {
	terms, err := parse(unit)
	if err != nil {
		return size{}, nil, err
	}
	product := size{factor: big.NewRat(1, 1)}
	for i, next := range terms {
		s, name, err := t.resolve(next)
		if err == nil {
			err = product.multiply(s, next.power)
		}
		if err != nil {
			return size{}, nil, err
		}
		if terms[i].name = name; s.offset != nil && next.power == 1 {
			product.offset = s.offset
		}
	}
	if !inRange(rounded(product.factor)) {
		return size{}, nil, errRange
	}
	terms = slices.DeleteFunc(terms, func(t term) bool { return t.name == "1" || t.name == "dimensionless" })
	if len(terms) == 1 && product.offset != nil {
		return product, terms, nil
	}
	// In a product a temperature scale stands for its differences.
	if product.offset != nil && product.dims == t["K"].dims {
		return size{}, nil, errors.New("it is not clear whether it is a temperature or a difference; use K, delta_degC or delta_degF")
	}
	product.offset = nil
	for i, next := range terms {
		if e, ok := t[next.name]; ok && e.offset != nil {
			terms[i].name = "delta_" + next.name
		}
	}
	return product, merge(terms), nil
}

// resolve is lookup for numbers too.
func (t table) resolve(of term) (size, string, error) {
	if !of.isNumber() {
		return t.lookup(of.name)
	}
	x := toFloat(of.name)
	if !inRange(x) {
		return size{}, "", errRange
	}
	return size{factor: decimal(x)}, strconv.FormatFloat(x, 'g', -1, 64), nil
}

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
