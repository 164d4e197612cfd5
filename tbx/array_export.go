package tbx

import (
	"context"
	"io"
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/npy"
)

// timesAsText spells out a slice of times, with nil for a missing one, and
// returns any other slice as it is.
func timesAsText(data any) any {
	list, isTimes := data.([]time.Time)
	if !isTimes {
		return data
	}
	texts := make([]any, len(list))
	for i, t := range list {
		if !t.IsZero() {
			texts[i] = calendar.Format(t)
		}
	}
	return texts
}

// nested is load for output that spells out the shape.
func (v variable) nested() (any, error) {
	const mostEmptyLists = 1 << 20
	if n, _ := flat.Count(v.view.Shape()); n == 0 && flat.Span(v.view.Shape()) > mostEmptyLists {
		return []any{}, nil
	}
	array, err := v.load(v.context())
	if err != nil {
		return nil, err
	}
	array.Data = timesAsText(array.Data)
	return array.Nested(), nil
}

// WriteNPY writes the values in NumPy's .npy format, numbers piece by piece.
func (a *DataArray) WriteNPY(w io.Writer) error {
	values, err := a.values()
	if err != nil {
		return err
	}
	if values.Elem.Kind() != reflect.String {
		return a.fail("export", streamNPY(a.context(), w, values))
	}
	array, err := a.load(a.context()) // the longest text sets the width of all
	if err != nil {
		return err
	}
	return a.fail("export", npy.Write(w, array))
}

func streamNPY(ctx context.Context, w io.Writer, values nd.Array) error {
	const pieceSize = 1 << 21
	if err := npy.Write(w, flat.Array{Shape: values.Shape, Data: flat.MakeSlice(values.Elem, 0)}); err != nil {
		return err
	}
	if values.Size() > pieceSize {
		var meter progress.Meter
		ctx, meter = progress.Start(ctx, "writing", int64(values.Size()*int(min(values.Elem.Size(), 8))))
		defer meter.Done()
		w = meteredWriter{w, meter}
	}
	for box := range nd.Rows(values, pieceSize) {
		piece, err := values.Part(ctx, box)
		if err == nil {
			err = npy.Append(w, piece)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type meteredWriter struct {
	io.Writer
	meter progress.Meter
}

func (w meteredWriter) Write(p []byte) (int, error) {
	defer w.meter.Add(int64(len(p)))
	return w.Writer.Write(p)
}

// WriteJSON writes the array in the form of xarray's to_dict, with values spelled
// as in [DumpJSON] and times in ISO 8601. A coordinate that cannot be read has
// the member "error" in place of "data".
func (a *DataArray) WriteJSON(w io.Writer) error {
	describe := func(v variable) (jsonout.Object, error) {
		described := jsonout.Object{}.With("dims", append([]string{}, v.dims...))
		attrs, err := v.attrs()
		if err != nil {
			return described, err
		}
		data, err := v.nested()
		if described = described.With("attrs", attrs); err != nil {
			return described, err
		}
		return described.With("data", data), nil
	}
	whole, err := describe(a.variable)
	if err != nil {
		return err
	}
	coords := jsonout.Object{}
	for _, c := range a.coords {
		described, err := describe(c)
		if err != nil {
			described = described.With("error", err.Error())
		}
		coords = coords.With(c.name, described)
	}
	out := jsonout.NewWriter(w)
	out.Value(whole.With("coords", coords).With("name", a.name))
	out.Raw("\n")
	return out.Flush()
}
