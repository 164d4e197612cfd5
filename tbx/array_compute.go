package tbx

import (
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/dialect/known"
)

// Add adds another array, a number, or a quantity: a [units.Quantity], a
// [time.Duration] or a text such as "2 bar".
//
// Dimensions are matched by name, and values repeat along those that one side
// lacks. Coordinates that differ are an error. The other side is converted to
// this one's units, and a plain number is taken to be in them. Of the
// attributes, the result has only its units.
func (a *DataArray) Add(other any) (*DataArray, error) { return wrap(a.core.Add(operand(other))) }

// Sub subtracts, as [DataArray.Add] adds.
func (a *DataArray) Sub(other any) (*DataArray, error) { return wrap(a.core.Sub(operand(other))) }

// Mul multiplies values and units. It takes what [DataArray.Add] takes.
func (a *DataArray) Mul(other any) (*DataArray, error) { return wrap(a.core.Mul(operand(other))) }

// Div divides values and units. It takes what [DataArray.Add] takes.
func (a *DataArray) Div(other any) (*DataArray, error) { return wrap(a.core.Div(operand(other))) }

// operand returns the other side of a calculation as the core takes it.
func operand(value any) any {
	if a, isArray := value.(*DataArray); isArray {
		return a.unwrap()
	}
	return value
}

func unwrapAll(arrays []*DataArray) []*labelled.Array {
	cores := make([]*labelled.Array, len(arrays))
	for i, a := range arrays {
		cores[i] = a.unwrap()
	}
	return cores
}

// Pow raises the values and their units to a power.
func (a *DataArray) Pow(power float64) (*DataArray, error) { return wrap(a.core.Pow(power)) }

// Normalize divides by a reference value, of which symbol is the name: u by
// "2 m/s" as "U" is called u/U. Units that cancel, such as mm/m, are worked into
// the values.
func (a *DataArray) Normalize(symbol string, reference any) (*DataArray, error) {
	return wrap(a.core.Normalize(symbol, operand(reference), known.Dialects.UnitRules()))
}

// Magnitude returns the length of a vector whose components are arrays, in the
// units of the first. For u and v it is called magnitude_of_u_and_v.
func Magnitude(components ...*DataArray) (*DataArray, error) {
	return wrap(labelled.Magnitude(unwrapAll(components)...))
}

// To converts the values to other units. A coordinate is converted by taking it
// with [DataArray.Coord] and putting it back with [DataArray.With].
func (a *DataArray) To(units string) (*DataArray, error) {
	return wrap(a.core.To(units, known.Dialects.UnitRules()))
}

// Compare returns an array of bools: where the values are "<", "<=", "==", "!=",
// ">=" or ">" the other side. That is what [DataArray.Add] takes, a text or a
// time. With NaN only "!=" holds.
func (a *DataArray) Compare(op string, other any) (*DataArray, error) {
	return wrap(a.core.Compare(op, operand(other)))
}

// And returns where both arrays of bools are true.
func (a *DataArray) And(other *DataArray) (*DataArray, error) {
	return wrap(a.core.And(other.unwrap()))
}

// Or returns where either array of bools is true.
func (a *DataArray) Or(other *DataArray) (*DataArray, error) {
	return wrap(a.core.Or(other.unwrap()))
}

// Where keeps the values where a mask of bools is true, and takes the others from
// otherwise, as [DataArray.Compare] takes it. With nil they are missing: NaN, for
// which whole numbers become floats, the zero time or the empty text.
func (a *DataArray) Where(mask *DataArray, otherwise any) (*DataArray, error) {
	return wrap(a.core.Where(mask.unwrap(), operand(otherwise)))
}

// Concat joins arrays along a dimension, in the units and with the name and
// attributes of the first. If they lack the dimension it is put first, and their
// single-valued coordinate of that name labels it. The other dimensions must
// agree, as in [DataArray.Add].
func Concat(dim string, arrays ...*DataArray) (*DataArray, error) {
	return wrap(labelled.Concat(dim, known.Dialects.UnitRules(), unwrapAll(arrays)...))
}

// Sum adds the values along some dimensions, or with none along all, and drops
// the coordinates that lie along them. Like the other reductions it skips NaN.
// Floats are added in double precision. Whole numbers give an exact int64 or
// uint64, or else an error.
func (a *DataArray) Sum(dims ...string) (*DataArray, error) {
	return wrap(a.core.Sum(known.Dialects.UnitRules(), dims...))
}

// Mean is the arithmetic mean, as in [DataArray.Sum].
func (a *DataArray) Mean(dims ...string) (*DataArray, error) { return wrap(a.core.Mean(dims...)) }

// Min is the least value, as in [DataArray.Sum].
func (a *DataArray) Min(dims ...string) (*DataArray, error) { return wrap(a.core.Min(dims...)) }

// Max is the greatest value, as in [DataArray.Sum].
func (a *DataArray) Max(dims ...string) (*DataArray, error) { return wrap(a.core.Max(dims...)) }

// Std is the standard deviation of the population, as in [DataArray.Sum].
func (a *DataArray) Std(dims ...string) (*DataArray, error) {
	return wrap(a.core.Std(known.Dialects.UnitRules(), dims...))
}

// Count is the number of values that are not missing, as in [DataArray.Sum].
// The result has no attributes.
func (a *DataArray) Count(dims ...string) (*DataArray, error) { return wrap(a.core.Count(dims...)) }
