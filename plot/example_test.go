package plot_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/plot"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleWriteSVG() {
	f, _ := tbx.CreateImage()
	t, _ := f.CreateDataset("time", []float64{0, 1, 2}, tbx.AsScale(), tbx.Attrs{"units": "s"})
	p, _ := f.CreateDataset("p", []float64{3, 5, 4}, tbx.Scales(t), tbx.Attrs{"long_name": "Pressure", "units": "bar"})
	a, _ := p.Isel()

	var svg strings.Builder
	err := plot.WriteSVG(context.Background(), &svg, a, plot.Size(640, 400), plot.Title("Run 7"))
	fmt.Println(strings.Contains(svg.String(), ">Pressure [bar]<"), err)
	// Output: true <nil>
}
