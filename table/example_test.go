package table_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleRead() {
	ctx := context.Background()
	saved := strings.NewReader("time [s];p [Pa]\n0;1,5\n1;2,25\n")
	t := must(table.Read(ctx, saved, table.Options{Decimal: ','}))

	f := must(tbx.CreateImage())
	check(t.Write(ctx, f.Root(), "flow"))
	p := must(f.Dataset("flow/p"))
	fmt.Println(must(tbx.Read[float64](p)), must(p.Attr("units")))
	check(f.Close())
	// Output: [1.5 2.25] Pa
}

func ExampleWriteCSV() {
	p := must(tbx.NewDataArray("p", []float64{1.5, 2.25}, tbx.Attrs{"units": "Pa"},
		tbx.Coord("time", []int{0, 1}, tbx.Attrs{"units": "s"})))
	check(table.WriteCSV(context.Background(), os.Stdout, p))
	// Output:
	// time [s],p [Pa]
	// 0,1.5
	// 1,2.25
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
