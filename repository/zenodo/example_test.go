package zenodo_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/go-rdm/toolbox/repository/zenodo"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

func ExampleClient_Deposit() {
	server := zenodotest.NewServer()
	defer server.Close()
	server.Set(zenodotest.BrokenUpload, 1)
	cache, _ := os.MkdirTemp("", "cache")
	defer func() { _ = os.RemoveAll(cache) }()
	noWait := zenodo.Retry(3, func(context.Context, time.Duration) error { return nil })
	client, _ := zenodo.New(server.URL, zenodo.Token(zenodotest.Token), zenodo.Cache(cache), noWait)

	metadata, _, _ := zenodo.LoadMetadata("testdata/CITATION.cff")
	record, err := client.Deposit(context.Background(), zenodo.Deposit{Metadata: metadata, Files: []string{"testdata/zenodo.json"}, Publish: true})
	if err != nil {
		log.Fatal(err)
	}
	paths, _ := client.Fetch(context.Background(), record.DOI)
	fmt.Println(record.DOI, filepath.Base(paths[0]))
	// Output: 10.5072/zenodo.1002 zenodo.json
}

func ExampleClient_Fetch() {
	server := zenodotest.NewServer() // in place of zenodo.Production
	defer server.Close()
	doi := server.Add("", "Pipe flow", map[string][]byte{"notes.txt": []byte("Warm start.")}).DOI
	cache := must(os.MkdirTemp("", "cache"))
	defer func() { check(os.RemoveAll(cache)) }()

	client := must(zenodo.New(server.URL, zenodo.Cache(cache)))
	paths := must(client.Fetch(context.Background(), doi, "notes.txt"))
	fmt.Println(string(must(os.ReadFile(paths[0]))))
	// Output: Warm start.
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
