package catalog_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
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

	ctx := context.Background()
	index := must(catalog.OpenOrCreate(ctx, filepath.Join(folder, "lab.db")))
	fmt.Println(must(index.Refresh(ctx, folder)).Read, "read")
	fmt.Println(must(index.Refresh(ctx, folder)).Unchanged, "unchanged")
	hit := must(index.FindOne(ctx, query.Filter{"units": "m/s"}))
	fmt.Println(filepath.Base(hit.File), hit.Path)
	check(index.Close())
	// Output:
	// 3 read
	// 3 unchanged
	// run1.h5 /signal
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
