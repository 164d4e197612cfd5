package netcdf_test

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/netcdf"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// stored returns a dataset's values as they are in the file.
func stored[T any](f *tbx.File, name string) []T { return Must(tbx.Read[T](Must(f.Dataset(name)))) }

func readAll(f *tbx.File, name string) (any, error) { return tbx.Read[any](Must(f.Dataset(name))) }

// server is a [medium.Getter] of one file.
type server []byte

func (s server) Get(ctx context.Context, name string, p []byte, offset int64) (medium.Entry, error) {
	copy(p, s[offset:])
	return medium.Entry{Name: name, Size: int64(len(s))}, ctx.Err()
}

// nearAndFar opens a file from memory and across a network.
func nearAndFar(t testing.TB, m image) (files []*netcdf.File) {
	content := m.bytes()
	far := Must(medium.Remote{URL: "mem://a.nc", Getter: server(content), Context: t.Context()}.Open())
	for _, src := range []medium.Source{medium.FromReader(bytes.NewReader(content), int64(len(content))), far} {
		files = append(files, Must(netcdf.Open(src, netcdf.Config{})))
	}
	return files
}

func counting[T int8 | int16 | int32 | float64](n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(i)
	}
	return values
}

func randomAxis(r *rand.Rand, length int) store.Axis {
	switch start, step := r.IntN(length), 1+r.IntN(1+r.IntN(length)); r.IntN(5) {
	case 0:
		return store.Positions([]int{start, r.IntN(length), start, min(start+1, length-1)})
	case 1:
		return store.Axis{Start: start, Step: step, Count: (length-1-start)/step + 1}
	case 2:
		return store.Axis{Start: start, Step: -step, Count: start/step + 1}
	case 3:
		return store.Range(start, 1+r.IntN(length-start))
	}
	return store.Range(0, length)
}

func checkSelections[T int8 | int16 | int32 | float64](t *testing.T, f store.File, name string) {
	r, node := rand.New(rand.NewPCG(1, 2)), Must(store.Resolve(f.Root(), name))
	shape := Must(node.Info()).Shape
	for range 30 {
		var sel store.Selection
		positions := []int{0}
		for _, length := range shape {
			a := randomAxis(r, length)
			var longer []int
			for _, p := range positions {
				for i := range a.Count {
					longer = append(longer, p*length+a.At(i))
				}
			}
			sel, positions = append(sel, a), longer
		}
		got := make([]T, len(positions))
		Check(node.Read(t.Context(), sel, got))
		if !slices.EqualFunc(got, positions, func(value T, p int) bool { return value == T(p) }) {
			t.Fatalf("%s of shape %v is misread at %v", name, shape, sel)
		}
	}
}

func TestSelectionsEqualAModel(t *testing.T) {
	// Records of less than a gap that is worth skipping, of more, and of more than a block.
	for _, lengths := range [][3]int{{30000, 3, 1}, {40, 101, 51}, {2, 401, 701}} {
		n, y, x := lengths[0], lengths[1], lengths[2]
		m := image{version: 2, records: int64(n), dims: []dim{{"t", 0}, {"y", int64(y)}, {"x", int64(x)}}, vars: []variable{
			{name: "fixed", dims: []int{1, 2}, values: counting[float64](y * x)},
			{name: "field", dims: []int{0, 1, 2}, values: counting[int32](n * y * x)},
			{name: "row", dims: []int{0, 1}, values: counting[int16](n * y)},
			{name: "flag", dims: []int{0}, values: counting[int8](n)},
		}}
		for _, f := range nearAndFar(t, m) {
			checkSelections[float64](t, f, "fixed")
			checkSelections[int32](t, f, "field")
			checkSelections[int16](t, f, "row")
			checkSelections[int8](t, f, "flag")
		}
	}
}

func records(n, width int) image {
	return image{version: 2, records: int64(n), dims: []dim{{"t", 0}, {"x", int64(width)}}, vars: []variable{
		{name: "t", dims: []int{0}, values: counting[float64](n)},
		{name: "field", dims: []int{0, 1}, values: counting[int32](n * width)},
	}}
}

func TestSmallRecordsAreReadTogetherAndLargeOnesSkipped(t *testing.T) {
	for _, c := range []struct{ records, width, reads, bytes int }{{50_000, 1, 1, 50_000*12 - 4}, {20, 50_000, 20, 20 * 8}} {
		for _, f := range nearAndFar(t, records(c.records, c.width)) {
			before := f.Stats()
			Check(Must(store.Resolve(f.Root(), "t")).Read(t.Context(), store.All([]int{c.records}), make([]float64, c.records)))
			equal(t, []int64{f.Stats().Reads - before.Reads, f.Stats().BytesRead - before.BytesRead}, []int64{int64(c.reads), int64(c.bytes)})
		}
	}
}

func TestReadsEndWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, f := range nearAndFar(t, records(2, 2)) {
		if err := Must(store.Resolve(f.Root(), "t")).Read(ctx, store.All([]int{2}), make([]float64, 2)); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for name, m := range map[string]image{"large records": records(64, 1<<16), "small records": records(1<<20, 4)} {
		node := Must(store.Resolve(nearAndFar(b, m)[0].Root(), "field"))
		shape := Must(node.Info()).Shape
		dst := make([]int32, flat.Span(shape))
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(4 * len(dst)))
			for b.Loop() {
				Check(node.Read(b.Context(), store.All(shape), dst))
			}
		})
	}
}
