// Quickstart writes a labelled file under a convention, selects from it,
// searches it, validates its layout and exports it as JSON-LD. The files go to
// quickstart-out, or to the folder given as its argument.
package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/convention"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

//go:embed lab.yaml
var labYAML []byte

func main() { tell(append(os.Args, "quickstart-out")[1]) }

func tell(folder string) {
	ctx, name := context.Background(), filepath.Join(folder, "run.h5")
	check(os.MkdirAll(folder, 0o777))
	lab := must(convention.Parse(labYAML))

	_, err := tbx.Create(name, tbx.Use(lab), tbx.Overwrite())
	fmt.Println("1. A file without data_type is refused:\n  ", err)

	times, signal := make([]float64, 21), make([]float64, 21)
	for i := range times {
		times[i] = float64(i) * math.Pi / 4 / 20
		signal[i] = math.Sin(2 * math.Pi * 3 * times[i])
	}
	f := must(tbx.Create(name, tbx.Use(lab), tbx.Overwrite(), tbx.Attrs{"data_type": "experimental"}))
	time := must(f.CreateDataset("time", times, tbx.Attrs{"units": "s"}, tbx.AsScale()))
	vel := must(f.CreateDataset("vel", signal, tbx.Attrs{"units": "m/s"}, tbx.Scales(time)))
	must(f.CreateGroup("contact", tbx.Attrs{"name": "Pipe lab operator"}, tbx.RDF{
		Types: []string{"foaf:Person"}, Predicate: "schema:author",
		Attrs: map[string]tbx.AttrRDF{"name": {Predicate: "foaf:name"}},
	}))
	fmt.Println("\n2. Wrote time, vel and contact.")

	point := must(vel.Sel(tbx.Nearest("time", 2)))
	fmt.Printf("\n3. Nearest to time 2, vel is %.4f m/s, at time %.4f s.\n",
		must(tbx.Values[float64](point))[0], must(tbx.Values[float64](must(point.Coord("time"))))[0])
	check(f.Close())

	fmt.Println("\n4. These have units:")
	for hit, err := range query.NewFileDB(name).Find(ctx, query.Filter{"units": query.Filter{"$exists": true}}) {
		check(err)
		fmt.Println("  ", hit.Path, "in", hit.Attrs["units"])
	}

	f = must(tbx.Edit(name, tbx.Use(lab)))
	expected := must(layout.New("pipe-flow", layout.Spec{
		ID: "units-everywhere", Kind: tbx.KindDataset,
		Each: []layout.Spec{{Find: query.Filter{"units": query.Filter{"$exists": true}}, N: layout.Exactly(1)}},
	}))
	fmt.Println("\n5. Units everywhere:", must(expected.Validate(ctx, f)).Valid())

	expected = must(expected.Extend(layout.Spec{
		ID: "pressure", Kind: tbx.KindDataset, N: layout.Exactly(1),
		Find: query.Filter{"$basename": "pressure", "$shape": []int{21}, "units": "Pa"},
	}))
	fmt.Println("\n6. The layout now wants a pressure too:")
	check(must(expected.Validate(ctx, f)).WriteSummary(os.Stdout))

	pressure := make([]float64, 21)
	for i, v := range signal {
		pressure[i] = 101325 - 0.6*v*v
	}
	must(f.CreateDataset("subgrp/pressure", pressure, tbx.Attrs{"units": "Pa"}, tbx.Scales(must(f.Dataset("time")))))
	fmt.Println("\n7. With subgrp/pressure added:", must(expected.Validate(ctx, f)).Valid())

	var metadata bytes.Buffer
	check(jsonld.Export(&metadata, f, jsonld.Base("https://example.org/data/")))
	check(os.WriteFile(name+".jsonld", metadata.Bytes(), 0o666))
	check(f.Close())
	fmt.Println("\n8. The JSON-LD has a foaf:Person:", bytes.Contains(metadata.Bytes(), []byte(`"foaf:Person"`)))
	fmt.Println("\nThe files are", name, "and", name+".jsonld")
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
