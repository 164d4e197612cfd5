package jsonld_test

import (
	"fmt"
	"os"
	"strings"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleExport() {
	f := Must(tbx.CreateImage())
	Must(f.CreateGroup("contact", tbx.Attrs{"name": "Pipe lab"}, tbx.RDF{
		Subject: "https://example.org/lab",
		Attrs:   map[string]tbx.AttrRDF{"name": {Predicate: "foaf:name"}},
	}))
	Check(jsonld.Export(os.Stdout, f, jsonld.NQuads, jsonld.Context))
	// Output:
	// _:b1 <https://schema.org/about> <https://example.org/lab> .
	// <https://example.org/lab> <http://xmlns.com/foaf/0.1/name> "Pipe lab" .
}

func ExampleImport() {
	f := Must(tbx.CreateImage())
	Check(jsonld.Import(f.Root(), strings.NewReader(`{"schema:author": {"@type": "foaf:Organization", "foaf:name": "Pipe lab"}}`)))
	fmt.Println(Must(f.Group("author")).Attr("name"))
	// Output: Pipe lab <nil>
}
