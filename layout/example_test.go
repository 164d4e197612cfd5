package layout_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleFunc() {
	uncompressed := layout.Func{Name: "uncompressed", Search: func(_ context.Context, start tbx.Object) ([]tbx.Object, error) {
		d, isDataset := start.(*tbx.Dataset)
		if !isDataset {
			return nil, nil
		}
		if info, err := d.Info(); err != nil || len(info.Filters) > 0 {
			return nil, err
		}
		return []tbx.Object{d}, nil
	}}
	l := must(layout.Parse([]byte(`
specs:
  - id: compress
    find: {$size: {$gt: 1000}}
    each: [{func: uncompressed, n: 0}]
`), uncompressed))

	f := must(tbx.CreateImage())
	must(f.CreateDataset("raw", make([]float64, 2000)))
	must(f.CreateDataset("packed", make([]float64, 2000), tbx.Deflate(4)))
	for _, finding := range must(l.Validate(context.Background(), f)).Findings {
		fmt.Println(finding.Rule, finding.Path+":", finding.Message)
	}
	check(f.Close())
	// Output: compress /raw: no object may match uncompressed()
}

func Example() {
	l := must(layout.New("pipe-flow",
		layout.Spec{ID: "pressure", Kind: tbx.KindDataset, Find: query.Filter{"units": "Pa"}, N: layout.Exactly(1)},
		layout.Spec{ID: "scratch", Find: query.Filter{"$basename": "scratch"}, N: layout.AtMost(1)},
	))
	f := must(tbx.CreateImage())
	must(f.CreateDataset("p", []float64{1, 2}, tbx.Attrs{"units": "bar"}))

	result := must(l.Validate(context.Background(), f))
	fmt.Println(l.Name(), result.Valid())
	for _, finding := range result.Findings {
		fmt.Println(finding)
	}
	check(f.Close())
	// Output:
	// pipe-flow false
	// /: found 0 datasets matching {"units":"Pa"}, expected 1
}

func ExampleInfer() {
	ctx := context.Background()
	good := must(tbx.CreateImage())
	must(good.CreateDataset("p", []float64{1, 2}, tbx.Attrs{"units": "Pa"}))
	draft := must(layout.Infer(must(layout.NewOutline(ctx, good)))) // YAML, to save and edit

	l, empty := must(layout.Parse(draft)), must(tbx.CreateImage())
	fmt.Println(must(l.Validate(ctx, good)).Valid(), must(l.Validate(ctx, empty)).Valid())
	check(errors.Join(good.Close(), empty.Close()))
	// Output: true false
}

// must and check stand for your own handling of errors.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
