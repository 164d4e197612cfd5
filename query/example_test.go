package query_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func Example() {
	folder := must(os.MkdirTemp("", "example"))
	defer func() { check(os.RemoveAll(folder)) }()
	for run, units := range []string{"Pa", "m/s", "Pa"} {
		f := must(tbx.Create(filepath.Join(folder, fmt.Sprintf("run%d.h5", run))))
		must(f.CreateDataset("signal", []float64{1, 2}, tbx.Attrs{"units": units}))
		check(f.Close())
	}

	for hit, err := range query.NewFileDB(folder).Find(context.Background(), query.Filter{"units": "Pa"}) {
		if err != nil {
			log.Print(err) // the search goes on
			continue
		}
		fmt.Println(filepath.Base(hit.File), hit.Path)
	}
	// Output:
	// run0.h5 /signal
	// run2.h5 /signal
}

func ExampleNewGroupDB() {
	f := must(tbx.CreateImage())
	must(f.CreateDataset("inlet", []float64{2.1, 2.4}, tbx.Attrs{"units": "bar"}))
	must(f.CreateDataset("outlet", []float64{98, 101}, tbx.Attrs{"units": "kPa"}))
	ctx, db := context.Background(), query.NewGroupDB(f)

	filter := must(query.ParseFilter(`{$max: {$gt: {$quantity: 2 bar}}}`))
	fmt.Println(must(db.FindOne(ctx, filter, query.Kind(tbx.KindDataset))).Path)
	fmt.Println(must(db.Distinct(ctx, "units", nil)))
	check(f.Close())
	// Output:
	// /inlet
	// [bar kPa]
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
