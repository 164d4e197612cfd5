// Make wrote the files beside it, from convention.yaml, with version 1 of the
// stored formats. They stand for what users have on their disks, so they are
// never made again: a later version that writes otherwise adds a folder of its own.
//
// It ran in this folder as: go run make.go
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

// indexed is where the catalog believes the files to be.
const indexed = "/tmp/tbx-formats-v1"

func main() {
	if _, err := os.Stat("run.h5"); !errors.Is(err, os.ErrNotExist) {
		log.Fatal("the files are there, and must stay as they are")
	}
	cv := Must(convention.Load("convention.yaml"))
	for name, own := range map[string]func(*tbx.File){"run.h5": onlyHDF5, "run.exdir": onlyExdir} {
		f := Must(tbx.Create(name, tbx.Use(cv), tbx.Attrs{"data_type": "experimental", "run": 7}))
		common(f)
		own(f)
		Check(f.Close())

		f = Must(tbx.Open(name))
		dump := Must(os.Create(name + ".json"))
		Check(errors.Join(tbx.DumpJSON(dump, f, 1000), dump.Close(), f.Close()))
	}
	writeCatalog()
	writeLayout()
}

type event struct {
	Time float64 `tbx:"time"`
	Code int16   `tbx:"code"`
	Tag  string  `tbx:"tag,size=4"`
}

func common(f *tbx.File) {
	t := Must(f.CreateDataset("time", []float64{0, 0.5, 1}, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	Must(f.CreateDataset("flow/p", []float32{1.5, 2.5, 4}, tbx.Scales(t), tbx.Attrs{
		"units": "Pa", "gain": 2.5, "limits": []int{0, 10}, "valid": true, "note": "Zürich, 20 °C",
		"probe": map[string]any{"depth": 3}, "taken": time.Date(2024, 3, 4, 5, 6, 7, 0, time.UTC),
	}))
	Must(f.CreateGroup("contact", tbx.Attrs{"name": "Pipe lab"}, tbx.RDF{
		Subject: "https://example.org/lab", Types: []string{"foaf:Organization"},
		Attrs: map[string]tbx.AttrRDF{"name": {Predicate: "foaf:name"}},
	}))
	for name, values := range map[string]any{
		"bool": []bool{true, false}, "int8": []int8{-128, 127}, "uint64": uint64(math.MaxUint64),
		"float64": []float64{0.1, math.NaN(), math.Inf(-1)}, "complex": []complex128{1 - 2i},
		"text": []string{"inlet", "", "Auslaß"}, "events": []event{{0.5, -1, "on"}, {2, 7, "off"}},
	} {
		Must(f.CreateDataset("types/"+name, values))
	}
	Must(f.CreateDataset("types/fixed", []string{"ab", "cde"}, tbx.FixedStrings(4)))
	Must(f.CreateDataset("types/float16", []float32{0.5, -2}, tbx.Float16()))
	Must(f.CreateDataset("blank", tbx.Blank[int32](2), tbx.FillValue(int32(-9))))
	rows := Must(f.CreateDataset("log", []int32{}, tbx.Shape(0, 2), tbx.Unlimited(0), tbx.Chunks(1, 2)))
	for i := range int32(12) {
		Check(rows.Append([]int32{i, i * i}))
	}
}

func onlyExdir(f *tbx.File) {
	Check(Must(f.CreateRaw("camera")).WriteRaw("logs/start.txt", strings.NewReader("Warm start.")))
}

type valve uint8

func (valve) EnumValues() map[string]int64 { return map[string]int64{"shut": 0, "open": 1} }

func onlyHDF5(f *tbx.File) {
	grid := make([]int16, 15)
	for i := range grid {
		grid[i] = int16(i / 2)
	}
	for name, options := range map[string][]tbx.Option{
		"deflate": {tbx.Chunks(2, 2), tbx.Shuffle(), tbx.Deflate(4), tbx.Fletcher32()},
		"lzf":     {tbx.Chunks(3, 5), tbx.LZF()},
		"zstd":    {tbx.Chunks(2, 3), tbx.Zstd(3), tbx.Unlimited(0, 1)},
	} {
		Must(f.CreateDataset("chunked/"+name, grid, append(options, tbx.Shape(3, 5))...))
	}
	for name, values := range map[string]any{
		"enum": []valve{1, 0}, "sequence": []tbx.Sequence[int32]{{1}, {2, 3}}, "opaque": []tbx.Opaque{{0xca, 0xfe}},
		"ref": []tbx.Ref{{Path: "/flow/p"}}, "null": tbx.Null[float64](),
	} {
		Must(f.CreateDataset("types/"+name, values))
	}
	Must(f.CreateDataset("types/array", [][2]int8{{1, 2}, {3, 4}}, tbx.ArrayElements()))
	Must(f.CreateDataset("virtual", tbx.Virtual[float64]([]int{3}, tbx.Part{Dataset: "/time"})))
	Check(f.Link("z_hard", Must(f.Dataset("log"))))
	Check(f.SoftLink("z_soft", "/flow/p"))
	Check(f.ExternalLink("z_external", "other.h5", "/flow"))
	many := Must(f.CreateGroup("many"))
	Must(f.CreateDataset("scratch", make([]float64, 600)))
	Check(f.Flush())

	// What follows a flush leaves heaps, trees, continued headers and free space.
	for i := range 20 {
		name := fmt.Sprintf("n%02d", i)
		Check(many.SetAttr(name, i))
		Check(many.SoftLink(name, "/time"))
	}
	Check(Must(f.Dataset("time")).SetAttr("comment", strings.Repeat("Added later. ", 8)))
	Check(f.Delete("scratch"))
}

func writeCatalog() {
	ctx := context.Background()
	Check(os.Mkdir(indexed, 0o777))
	defer func() { Check(os.RemoveAll(indexed)) }()
	Check(os.CopyFS(filepath.Join(indexed, "run.exdir"), os.DirFS("run.exdir")))
	Check(os.WriteFile(filepath.Join(indexed, "run.h5"), Must(os.ReadFile("run.h5")), 0o666))
	index := Must(catalog.OpenOrCreate(ctx, "catalog.db"))
	Must(index.Refresh(ctx, indexed))
	Check(index.Close())
}

func writeLayout() {
	itself := layout.Func{Name: "itself", Search: func(_ context.Context, o tbx.Object) ([]tbx.Object, error) { return []tbx.Object{o}, nil }}
	Check(Must(layout.New("pipe-flow",
		layout.Spec{
			ID: "pressure", Description: "One pressure signal", Kind: tbx.KindDataset, N: layout.Exactly(1),
			Find:         query.Filter{"standard_name": "air_pressure"},
			Alternatives: []layout.Search{{Kind: tbx.KindDataset, Find: query.Filter{"units": query.Filter{"$convertible": "bar"}}}},
			Schema:       map[string]any{"required": []any{"gain"}},
			Sizes:        []any{"steps"},
			Each: []layout.Spec{
				{ID: "time", Find: query.Filter{"$name": "/time"}, Rebase: true, N: layout.AtLeast(1), Sizes: []any{"steps"}},
				{ID: "own", Func: itself, N: layout.Between(1, 2)},
			},
		},
		layout.Spec{ID: "log", Find: query.Filter{"$basename": "log"}, Shallow: true, N: layout.Exactly(1), Sizes: []any{nil, 2}},
		layout.Spec{ID: "no-blank", Find: query.Filter{"$basename": "blank"}, N: layout.Exactly(0), Severity: report.Warning},
	)).Save("layout.yaml"))
}
