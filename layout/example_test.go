package layout_test

import (
	"context"
	"fmt"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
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
	l := Must(layout.Parse([]byte(`
specs:
  - id: compress
    find: {$size: {$gt: 1000}}
    each: [{func: uncompressed, n: 0}]
`), uncompressed))

	f := Must(tbx.CreateImage())
	Must(f.CreateDataset("raw", make([]float64, 2000)))
	Must(f.CreateDataset("packed", make([]float64, 2000), tbx.Deflate(4)))
	for _, finding := range Must(l.Validate(context.Background(), f)).Findings {
		fmt.Println(finding.Rule, finding.Path+":", finding.Message)
	}
	Check(f.Close())
	// Output: compress /raw: no object may match uncompressed()
}
