package jsonld_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleExport() {
	f := must(tbx.CreateImage())
	must(f.CreateGroup("contact", tbx.Attrs{"name": "Pipe lab"}, tbx.RDF{
		Subject: "https://example.org/lab",
		Attrs:   map[string]tbx.AttrRDF{"name": {Predicate: "foaf:name"}},
	}))
	check(jsonld.Export(os.Stdout, f, jsonld.NQuads, jsonld.Context))
	// Output:
	// _:b1 <https://schema.org/about> <https://example.org/lab> .
	// <https://example.org/lab> <http://xmlns.com/foaf/0.1/name> "Pipe lab" .
}

func ExampleImport() {
	f := must(tbx.CreateImage())
	check(jsonld.Import(f.Root(), strings.NewReader(`{"schema:author": {"@type": "foaf:Organization", "foaf:name": "Pipe lab"}}`)))
	fmt.Println(must(f.Group("author")).Attr("name"))
	// Output: Pipe lab <nil>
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
