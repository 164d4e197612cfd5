package tbx_test

import (
	"fmt"
	"os"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// Must and Check stand for your own handling of errors.
func Example() {
	f := Must(tbx.Create("", tbx.Attrs{"data_type": "experimental"}))
	t := Must(f.CreateDataset("time", []float64{0, 0.5, 1}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	Must(f.CreateDataset("flow/vel", []float64{3, 4, 5}, tbx.Attrs{"units": "m/s"}, tbx.Scales(t)))
	Check(f.Close())

	f = Must(tbx.Open(f.Name()))
	Check(tbx.Dump(os.Stdout, f))
	fmt.Println(Must(Must(f.Dataset("flow/vel")).Sel(tbx.Nearest("time", 0.6))))
	Check(f.Close())
	Check(os.Remove(f.Name()))
	// Output:
	// /
	//   @data_type = "experimental"
	//   flow/
	//     vel  float64 (time: 3)
	//       @units = "m/s"
	//   time  float64 (time: 3)
	//     @units = "s"
	// <tbx.DataArray 'vel' ()> Size: 8B
	// array(4.)
	// Coordinates:
	//     time     float64 8B 0.5
	// Attributes:
	//     units:    m/s
}
