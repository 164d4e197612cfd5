package tbx_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-rdm/toolbox/tbx"
)

func Example() {
	f := must(tbx.Create("", tbx.Attrs{"data_type": "experimental"}))
	t := must(f.CreateDataset("time", []float64{0, 0.5, 1}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	must(f.CreateDataset("flow/vel", []float64{3, 4, 5}, tbx.Attrs{"units": "m/s"}, tbx.Scales(t)))
	check(f.Close())

	f = must(tbx.Open(f.Name()))
	check(tbx.Dump(os.Stdout, f))
	fmt.Println(must(must(f.Dataset("flow/vel")).Sel(tbx.Nearest("time", 0.6))))
	check(f.Close())
	check(os.Remove(f.Name()))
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

func ExampleEdit() {
	folder := must(os.MkdirTemp("", "example"))
	defer func() { check(os.RemoveAll(folder)) }()
	name := filepath.Join(folder, "run.h5")
	check(must(tbx.Create(name, tbx.Attrs{"run": 7})).Close())

	f := must(tbx.Edit(name))
	check(f.SetAttr("run", 8))
	check(f.Close()) // the change is durable only if this succeeds

	f = must(tbx.Open(name))
	fmt.Println(must(tbx.AttrAs[int](f, "run")))
	fmt.Println(errors.Is(f.SetAttr("run", 9), tbx.ErrReadOnly))
	check(f.Close())
	// Output:
	// 8
	// true
}

func ExampleDataset_Append() {
	f := must(tbx.CreateImage())
	rows := must(f.CreateDataset("log", []float64{}, tbx.Shape(0, 2), tbx.Unlimited(0), tbx.Deflate(4)))
	for i := range 3 {
		check(rows.Append([]float64{float64(i), 20.5}))
	}
	check(f.Flush())
	fmt.Println(must(rows.Info()).Shape, must(tbx.Read[float64](rows)))
	check(f.Close())
	// Output: [3 2] [0 20.5 1 20.5 2 20.5]
}

func ExampleDataset_Sel() {
	f := must(tbx.CreateImage())
	t := must(f.CreateDataset("time", []float64{0, 1, 2}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	probe := must(f.CreateDataset("probe", []string{"inlet", "outlet"}, tbx.AsScale()))
	p := must(f.CreateDataset("p", [][]float64{{4, 1}, {5, 2}, {7, 3}}, tbx.Attrs{"units": "kPa"}, tbx.Scales(t, probe)))

	inlet := must(p.Sel(tbx.Label("probe", "inlet"), tbx.Between("time", "500 ms", nil)))
	fmt.Println(inlet.Dims(), must(tbx.Values[float64](inlet)))
	mean := must(must(inlet.Mean()).To("Pa"))
	fmt.Println(must(tbx.Values[float64](mean)))
	check(f.Close())
	// Output:
	// [time] [5 7]
	// [6000]
}

func ExampleObject() {
	f := must(tbx.CreateImage())
	must(f.CreateDataset("flow/vel", []float64{3, 4}))
	check(f.SoftLink("latest", "/flow"))
	for entry := range f.Walk() {
		check(entry.Err)
		fmt.Println(entry.Path(), entry.Kind)
	}
	check(f.Close())
	// Output:
	// / group
	// /flow group
	// /flow/vel dataset
	// /latest softlink
}

func ExampleRef() {
	f := must(tbx.CreateImage())
	must(f.CreateDataset("signal", []float64{0, 8, 9, 0}))
	check(f.SetAttr("source", tbx.Ref{Path: "/signal"}))
	check(f.Move("signal", "raw")) // a reference follows its object

	source := must(tbx.AttrAs[tbx.Ref](f, "source"))
	fmt.Println(source.Path, source.Broken)
	check(f.Close())
	// Output: /raw false
}

func ExamplePacketTable() {
	type event struct {
		Time float64
		Code int32
	}
	f := must(tbx.CreateImage())
	events := must(tbx.CreatePacketTable[event](f.Root(), "events"))
	check(events.Append(event{Time: 0.5, Code: 1}, event{Time: 2, Code: 7}))
	for e, err := range events.All() {
		check(err)
		fmt.Println(e.Time, e.Code)
	}
	check(f.Close())
	// Output:
	// 0.5 1
	// 2 7
}

func ExampleGroup_CreateRaw() {
	folder := must(os.MkdirTemp("", "example"))
	defer func() { check(os.RemoveAll(folder)) }()
	f := must(tbx.Create(filepath.Join(folder, "run.exdir")))
	camera := must(f.CreateRaw("camera"))
	check(camera.WriteRaw("logs/start.txt", strings.NewReader("Warm start.")))

	names := must(camera.RawFiles())
	file := must(camera.OpenRaw(names[0]))
	fmt.Println(camera.IsRaw(), names, string(must(io.ReadAll(file))))
	check(file.Close())
	check(f.Close())
	// Output: true [logs/start.txt] Warm start.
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
