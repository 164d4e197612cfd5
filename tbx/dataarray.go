package tbx

import (
	"context"
	"io"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/printing"
)

// DataArray is an array with named dimensions, coordinates and attributes, like
// xarray's. It never changes; its methods return new ones.
//
// Selecting and computing only note what is to be done. [Values] and the methods
// that write then read what they need, a few chunks at a time, for which the file
// must still be open. [DataArray.Load] cuts that tie, and [ByName] lets it
// span any number of files.
//
// Packed numbers, missing values and times are decoded, unless the array is
// [DataArray.Raw].
type DataArray struct{ core *labelled.Array }

func wrap(core *labelled.Array, err error) (*DataArray, error) {
	if err != nil {
		return nil, arrayError("compute", err)
	}
	return &DataArray{core}, nil
}

// unwrap keeps nil for nil.
func (a *DataArray) unwrap() *labelled.Array {
	if a == nil {
		return nil
	}
	return a.core
}

// Name returns the name, which for a dataset is its base name.
func (a *DataArray) Name() string { return a.core.Name }

// Rename returns the array under another name.
func (a *DataArray) Rename(name string) *DataArray { return &DataArray{a.core.Rename(name)} }

// Dims returns the names of the dimensions.
func (a *DataArray) Dims() []string { return append([]string{}, a.core.Dims...) }

// Shape returns the length of each dimension. It is empty for a single value,
// and nil for a dataset with a null dataspace.
func (a *DataArray) Shape() []int { return a.core.Shape() }

// Size returns the number of values.
func (a *DataArray) Size() int { return a.core.Size() }

// Type names the values: "float64" and the like for numbers, "bool", "string",
// "datetime64" for a [time.Time], or else as [Type] does.
func (a *DataArray) Type() string { return a.core.Type() }

// Attrs returns the attributes, without those that name coordinates and those
// that have been applied to the values.
func (a *DataArray) Attrs() (Attrs, error) { return a.core.Attrs() }

// Raw returns the array with its values and coordinates as they are stored.
// It does not undo the decoding of what has been computed or loaded.
func (a *DataArray) Raw() *DataArray { return &DataArray{a.core.Raw()} }

// Explain says, a line for each step, which dialect and which attributes have turned
// what is stored into the array's values and coordinates. An array that has been
// computed or loaded does not know that any more.
func (a *DataArray) Explain() ([]string, error) {
	lines, err := a.core.Explain()
	return lines, arrayError("read", err)
}

// Field narrows an array of compounds in a file to one of their fields, or a table to a column.
// Of CF's flags it takes a meaning, and gives bools for where that applies.
func (a *DataArray) Field(name string) (*DataArray, error) { return wrap(a.core.Field(name)) }

// Coords returns the names of the coordinates.
func (a *DataArray) Coords() []string { return a.core.CoordNames() }

// Coord returns a coordinate, narrowed as the array is. That of a dimension
// which was dropped is a single value.
func (a *DataArray) Coord(name string) (*DataArray, error) { return wrap(a.core.Coord(name)) }

// Transpose puts the dimensions in the given order, or without one reverses them.
func (a *DataArray) Transpose(dims ...string) (*DataArray, error) {
	return wrap(a.core.Transpose(dims...))
}

// Load reads and computes the values and coordinates, and returns an array that
// holds them. That needs no file, and does no work twice.
func (a *DataArray) Load(ctx context.Context) (*DataArray, error) {
	if far := a.distant(); far != nil {
		return wrap(await(ctx, a, far, func() (*labelled.Array, error) { return a.core.Load(ctx) }))
	}
	return wrap(a.core.Load(ctx))
}

// String is WriteText, with an error in place of what cannot be read.
func (a *DataArray) String() string { return printing.String(a.core) }

// WriteText prints the array as xarray does. Of a large one it reads only the
// values that it shows.
func (a *DataArray) WriteText(w io.Writer) error { return printing.WriteText(w, a.core) }

// WriteNPY writes the values in NumPy's .npy format, numbers piece by piece.
func (a *DataArray) WriteNPY(w io.Writer) error { return printing.WriteNPY(w, a.core) }

// WriteJSON writes the array in the form of xarray's to_dict, with values spelled
// as in [DumpJSON] and times in ISO 8601. A coordinate that cannot be read has
// the member "error" in place of "data".
func (a *DataArray) WriteJSON(w io.Writer) error { return printing.WriteJSON(w, a.core) }
