package mongodb_test

import (
	"context"
	"fmt"
	"log"

	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/mongodb"
)

// This needs a server, so go test compiles it and does not run it.
func Example() {
	ctx := context.Background()
	index := must(mongodb.Open(ctx, "mongodb://db.example.org/lab", mongodb.Host("storage")))
	fmt.Println(must(index.Refresh(ctx, "/data/runs")).Read, "files read")
	for hit, err := range index.Find(ctx, query.Filter{"units": "Pa"}) {
		check(err)
		fmt.Println(hit.Host, hit.File, hit.Path)
	}
	check(index.Close())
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
