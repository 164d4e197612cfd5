package tbx_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// The sizes lie on both sides of the largest message, and the counts of the most attributes in a header.
func TestFirstAttributesSurviveLaterEdits(t *testing.T) {
	for seed := range uint64(12) {
		r, f, model := rand.New(rand.NewPCG(seed, 0)), newFile(t), map[string]tbx.Attrs{}
		name := func() string { return fmt.Sprint("a", r.IntN(14)) }
		value := func() any {
			return []any{name(), r.Float64(), []float64{r.Float64(), 1}, slices.Repeat([]uint8{uint8(r.Int())}, 65480+r.IntN(40))}[r.IntN(4)]
		}
		check := func() {
			for path, want := range model {
				got := Must(Must(f.Object(path)).Attrs())
				if delete(got, "DIMENSION_LIST"); !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d: %s has %v, want %v", seed, path, slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
				}
			}
		}
		scale := Must(f.CreateDataset("scale", count(2), tbx.AsScale(), tbx.Attrs{"units": "s"}))
		for i := range 12 {
			path, attrs := fmt.Sprint("o", i), tbx.Attrs{}
			for range r.IntN(14) {
				attrs[name()] = value()
			}
			if kinds := [][]tbx.Option{nil, {tbx.Scales(scale)}, {tbx.Unlimited(0)}}; i%4 < len(kinds) {
				Must(f.CreateDataset(path, count(2), append(kinds[i%4], attrs)...))
			} else {
				Must(f.CreateGroup(path, attrs))
			}
			model[path] = attrs
			for o := Must(f.Object(path)); r.IntN(5) > 0; check() {
				switch a, b := name(), name(); {
				case r.IntN(6) == 0:
					Check(f.Flush())
				case r.IntN(6) == 0 && model[path+a] == nil:
					Check(f.Copy(path+a, o))
					model[path+a] = maps.Clone(attrs)
				case attrs[a] == nil || r.IntN(3) == 0:
					attrs[a] = value()
					Check(o.SetAttr(a, attrs[a]))
				case attrs[b] == nil:
					Check(o.RenameAttr(a, b))
					attrs[b] = attrs[a]
					delete(attrs, a)
				default:
					Check(o.DeleteAttr(a))
					delete(attrs, a)
				}
			}
		}
		f = reopen(t, f)
		check()
	}
}

func TestCreationsShareNoMemoryWithEachOtherOrTheCaller(t *testing.T) {
	for _, name := range []string{"f.h5", "f.exdir"} {
		f := Must(tbx.Create(filepath.Join(t.TempDir(), name), tbx.NoSync()))
		var all sync.WaitGroup
		for worker := range 4 {
			all.Go(func() {
				values := make([]float64, 2)
				for i := worker; i < 80; i += 4 {
					values[0], values[1] = float64(i), 0.5
					Must(f.CreateDataset(fmt.Sprint(i), values, tbx.Attrs{fmt.Sprint("a", i): values}))
				}
			})
		}
		all.Wait()
		f = reopen(t, f)
		for i := range 80 {
			want := []float64{float64(i), 0.5}
			equal(t, read[float64](f, fmt.Sprint(i)), want)
			equal(t, Must(Must(f.Dataset(fmt.Sprint(i))).Attrs()), tbx.Attrs{fmt.Sprint("a", i): want})
		}
	}
}

func TestAViewKeepsItsShapeWhileRowsAreAppended(t *testing.T) {
	for seed := range uint64(8) {
		r, f, rows := rand.New(rand.NewPCG(seed, 0)), newFile(t), 0
		d := Must(f.CreateDataset("log", []int{}, append([]tbx.Option{tbx.Deflate(1)}[:seed%2], tbx.Shape(0, 3), tbx.Chunks(16, 3), tbx.Unlimited(0))...))
		for range 60 {
			view, before := Must(d.Isel()), rows
			for range r.IntN(4) {
				n := 1 + r.IntN(5)
				Check(d.Append(count(3 * (rows + n))[3*rows:]))
				rows += n
			}
			equal(t, Must(tbx.Values[int](view)), count(3*before))
			if r.IntN(8) == 0 {
				rows = r.IntN(rows + 1)
				Check(errors.Join(d.Resize(rows, 3), f.Flush()))
			} else if r.IntN(3) == 0 {
				Check(f.Flush())
			}
		}
		equal(t, read[int](reopen(t, f), "log"), count(3*rows))
	}
}
