package tbx

import (
	"math"

	"github.com/go-rdm/toolbox/internal/array/labelled"
)

// Indexer picks positions along one dimension. As in Python, a negative
// position counts from the end.
type Indexer struct{ core labelled.Indexer }

// End is past the last position, as the stop of a [Slice]. With a negative
// step, End is the start and -End the stop that reach both ends.
const End = math.MaxInt

// Index picks one position and drops the dimension.
func Index(dim string, position int) Indexer { return Indexer{labelled.Index(dim, position)} }

// Indexes picks positions in the order given, repeats included.
func Indexes(dim string, positions ...int) Indexer {
	return Indexer{labelled.Indexes(dim, positions...)}
}

// Mask picks the positions at which keep is true. It must be as long as the dimension.
func Mask(dim string, keep []bool) Indexer { return Indexer{labelled.Mask(dim, keep)} }

// Slice picks the positions from start up to but not including stop, with an
// optional step. Bounds past either end are cut to it.
func Slice(dim string, start, stop int, step ...int) Indexer {
	return Indexer{labelled.Slice(dim, start, stop, step...)}
}

// Isel narrows the array by positions, one indexer after the other. It reads nothing.
func (a *DataArray) Isel(indexers ...Indexer) (*DataArray, error) {
	cores := make([]labelled.Indexer, len(indexers))
	for i, ix := range indexers {
		cores[i] = ix.core
	}
	return wrap(a.core.Isel(cores...))
}

// Selector picks labels along one dimension, which it names by the dimension
// or by any coordinate that lies along it alone.
//
// A label is a number, a bool, a string or a [time.Time]. A string that spells a number
// or an ISO 8601 time finds that, and on a float32 coordinate 0.1 finds the
// float32 nearest to 0.1. A [units.Quantity], a [time.Duration] or a string such
// as "1500ms" is converted to the coordinate's units. On a dimension without a
// coordinate, the labels are 0, 1, 2 and so on.
//
// Dates also find the times of a model's calendar, and meanings find flags.
// Longitudes go round: -75 finds 285, and 350 to 10 crosses the seam.
type Selector struct{ core labelled.Selector }

// Label picks one label and drops the dimension, unless the label occurs more
// than once. With a slice, it picks each label in turn and keeps the dimension.
// A time that is spelled more coarsely than the coordinate's, such as "2024-03"
// among days, picks all of that period.
func Label(dim string, label any) Selector { return Selector{labelled.Label(dim, label)} }

// Nearest is [Label] for the closest label there is, or the larger of two
// equally close. The coordinate need not be sorted. Two of them in one [DataArray.Sel],
// on latitude and longitude or on coordinates with the same two dimensions, find one point.
func Nearest(dim string, label any) Selector { return Selector{labelled.Nearest(dim, label)} }

// ForwardFill is [Label] for the last label that is not past the given one:
// not above it, or on a descending coordinate not below it.
func ForwardFill(dim string, label any) Selector { return Selector{labelled.ForwardFill(dim, label)} }

// BackwardFill is [ForwardFill] for the first label that is not before the given one.
func BackwardFill(dim string, label any) Selector { return Selector{labelled.BackwardFill(dim, label)} }

// Within makes it an error for [Nearest], [ForwardFill] or [BackwardFill] to go
// further than a tolerance: a number or a quantity, and among times a duration.
func (s Selector) Within(tolerance any) Selector { return Selector{s.core.Within(tolerance)} }

// Between picks the labels from lo to hi, both included, in the order in which
// the coordinate has them. A nil bound is open.
func Between(dim string, lo, hi any) Selector { return Selector{labelled.Between(dim, lo, hi)} }

// Sel narrows the array by labels, one selector after the other. It reads the
// coordinates that they name and none of the values.
func (a *DataArray) Sel(selectors ...Selector) (*DataArray, error) {
	cores := make([]labelled.Selector, len(selectors))
	for i, s := range selectors {
		cores[i] = s.core
	}
	return wrap(a.core.Sel(cores...))
}
