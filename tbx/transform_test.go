package tbx_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

type transform struct{ store, load func(*tbx.Value) error }

func (t transform) Store(v *tbx.Value) error { return t.store(v) }
func (t transform) Load(v *tbx.Value) error  { return t.load(v) }

func each[T, R any](f func(T) R) func(*tbx.Value) error {
	return func(v *tbx.Value) error {
		switch data := v.Data.(type) {
		case T:
			v.Data = f(data)
		case []T:
			out := make([]R, len(data))
			for i := range data {
				out[i] = f(data[i])
			}
			v.Data = out
		}
		return nil
	}
}

type level struct{ n float64 }

func TestTransformersChainInEveryFormat(t *testing.T) {
	wrap := transform{each(func(l level) float64 { return l.n }), each(func(n float64) level { return level{n} })}
	double := transform{each(func(n float64) float64 { return 2 * n }), each(func(n float64) float64 { return n / 2 })}
	for _, name := range []string{"a.h5", "a.exdir"} {
		f := Must(tbx.Create(filepath.Join(t.TempDir(), name), tbx.NoSync(), tbx.Transform(wrap), tbx.Transform(double), tbx.Attrs{"top": level{7}}))
		x := Must(f.CreateDataset("x", []level{{10}, {20}}, tbx.AsScale()))
		d := Must(f.CreateDataset("d", tbx.Blank[level](2, 2), tbx.Scales(nil, x), tbx.Unlimited(0)))
		Check(d.Write([]level{{1}, {2}, {3}, {4}}))
		Check(d.Append([]level{{5}, {6}}))
		whole := Must(d.Isel())
		got := fmt.Sprintln(Must(tbx.Read[level](d)), Must(tbx.Values[float64](whole.Raw())), Must(tbx.Values[level](Must(whole.Transpose("x", "dim_0")))),
			Must(tbx.Values[level](Must(Must(d.Sel(tbx.Label("x", 20))).Mean()))), Must(f.Attr("top")), Must(f.Attrs()), Must(tbx.AttrAs[level](f, "top")))
		if got != "[{1} {2} {3} {4} {5} {6}] [2 4 6 8 10 12] [{1} {3} {5} {2} {4} {6}] [{4}] 7 map[top:7] {7}\n" {
			t.Errorf("%s: got %s", name, got)
		}
		var stored strings.Builder
		if Check(tbx.DumpJSON(&stored, f, 0)); !strings.Contains(stored.String(), `"top":14.0`) {
			t.Errorf("%s: got %s", name, &stored)
		}
		Check(f.Close())
	}
}

func TestAFailingTransformerIsNamed(t *testing.T) {
	f := Must(tbx.CreateImage(tbx.Transform(transform{
		func(v *tbx.Value) error { return map[bool]error{true: errors.New("no text")}[v.Attr == "name"] },
		func(v *tbx.Value) error { v.Data = []int64{1}; return nil },
	})))
	WantError(t, f.SetAttr("name", "a"), `attribute "name": no text`)
	_, err := tbx.Read[int64](Must(f.CreateDataset("d", []int{1, 2})))
	WantError(t, err, ":/d", "must give a slice of 0 values")
}
