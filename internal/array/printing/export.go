package printing

import (
	"context"
	"io"
	"reflect"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/npy"
)

// WriteNPY is documented in package tbx.
func WriteNPY(w io.Writer, a *labelled.Array) error {
	values, err := a.Values()
	if err != nil {
		return err
	}
	if values.Elem == labelled.TimeType {
		values = numpyTimes(values)
	}
	if values.Elem.Kind() != reflect.String {
		return a.Fail("export", streamNPY(a.Context(), w, values))
	}
	array, err := a.Fetch(a.Context()) // the longest text sets the width of all
	if err != nil {
		return err
	}
	return a.Fail("export", npy.Write(w, array))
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

// WriteJSON is documented in package tbx.
func WriteJSON(w io.Writer, a *labelled.Array) error {
	describe := func(v labelled.Variable) (jsonout.Object, error) {
		described := jsonout.Object{}.With("dims", append([]string{}, v.Dims...))
		attrs, err := v.Attrs()
		if err != nil {
			return described, err
		}
		data, err := v.Nested()
		if described = described.With("attrs", attrs); err != nil {
			return described, err
		}
		return described.With("data", data), nil
	}
	whole, err := describe(a.Variable)
	if err != nil {
		return err
	}
	coords := jsonout.Object{}
	for _, c := range a.Coords {
		described, err := describe(c)
		if err != nil {
			described = described.With("error", err.Error())
		}
		coords = coords.With(c.Name, described)
	}
	out := jsonout.NewWriter(w)
	out.Value(whole.With("coords", coords).With("name", a.Name))
	out.Raw("\n")
	return out.Flush()
}

// numpyTimes rounds to the microsecond, the one step in which NumPy holds the years 1 to 9999.
func numpyTimes(values nd.Array) nd.Array {
	return nd.Apply(reflect.TypeFor[npy.Micros](), func(out []npy.Micros, in [][]calendar.Time) error {
		for i, t := range in[0] {
			at, err := t.Go()
			if err != nil {
				return err
			}
			if out[i] = npy.Micros(at.Round(time.Microsecond).UnixMicro()); t.IsGap() {
				out[i] = npy.NaT
			}
		}
		return nil
	}, values)
}
