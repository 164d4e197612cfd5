package tbx

import (
	"context"

	"github.com/go-rdm/toolbox/internal/array/labelled"
)

// Values reads an array's values in row-major order. A conversion to T that
// would change a value is an error. With T as any, each value has the type
// that [Attrs] lists. With T as string, times are spelled in ISO 8601, those of a
// model's calendar alike, and flags are their meanings.
//
// Compounds go into a struct. Each exported field takes the stored field that
// its tag names, as in `tbx:"p_in"`, or else the one with its own name, in any
// case. The tag "-" skips a field. Stored fields without a place are not decoded.
func Values[T any](a *DataArray) ([]T, error) {
	if a == nil {
		return nil, nilError("read", "array")
	}
	values, err := labelled.Values[T](a.core)
	return values, arrayError("read", err)
}

// ValuesInto is [Values] into dst, which must have the array's Size. If T is the
// stored type, the values are decoded straight into it.
func ValuesInto[T any](ctx context.Context, a *DataArray, dst []T) error {
	if a == nil {
		return nilError("read", "array")
	}
	if far := a.distant(); far != nil {
		if _, err := await(ctx, a, far, a.core.Decoded); err != nil { // which reads attributes, once
			return arrayError("read", err)
		}
	}
	return arrayError("read", labelled.ValuesInto(ctx, a.core, dst))
}

// Read returns all of a dataset's values in row-major order. Nothing is decoded,
// unless by a [Transformer].
func Read[T any](d *Dataset) ([]T, error) {
	if d == nil {
		return nil, nilError("read", "dataset")
	}
	a, err := d.bare()
	if err != nil {
		return nil, err
	}
	return labelled.Values[T](a)
}

// bare returns a view of everything, without decoding it or looking for labels.
func (d *Dataset) bare() (*labelled.Array, error) {
	info, err := d.info()
	if err != nil {
		return nil, err
	}
	return d.subject(d.node).Undecoded(info)
}
