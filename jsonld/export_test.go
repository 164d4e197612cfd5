package jsonld_test

import (
	"bytes"
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/piprate/json-gold/ld"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func create(t *testing.T) *tbx.File {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "a b.h5"), tbx.NoSync()))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func TestStatements(t *testing.T) {
	f := create(t)
	Must(f.CreateDataset("x", 1, tbx.Attrs{"DOI": "<a> \"b\"", "big": uint64(math.MaxUint64), "inf": math.Inf(-1)}))
	Must(f.CreateGroup("x__dataspace"))
	Must(f.CreateGroup("who", tbx.Attrs{"name": "A", "org": ""}, tbx.RDF{
		Subject: "https://e.org/a", Types: []string{"foaf:Person"}, Predicate: "schema:author",
		Attrs: map[string]tbx.AttrRDF{
			"name": {Predicate: "foaf:name", Definition: "In full."},
			"org":  {Predicate: "foaf:member", Objects: []tbx.Term{{Node: json.RawMessage(`{"@type": "foaf:Group", "foaf:name": "Lab"}`)}}},
		},
	}))
	var first, second bytes.Buffer
	Check(jsonld.Export(&first, f, jsonld.Base("https://e.org/")))
	Check(jsonld.Export(&second, f, jsonld.Base("https://e.org/")))
	if first.String() != second.String() {
		t.Error("two exports differ")
	}
	options := ld.NewJsonLdOptions("")
	options.Format = "application/n-quads"
	quads := strings.NewReplacer(
		"https://e.org/a%20b.h5", "F", "http://purl.allotrope.org/ontologies/hdf5/1.8#", "hdf:", "http://xmlns.com/foaf/0.1/", "foaf:",
		"http://www.w3.org/2001/XMLSchema#", "xsd:", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a",
	).Replace(Must(ld.NewJsonLdProcessor().ToRDF(Must(ld.DocumentFromReader(&first)), options)).(string))
	for _, want := range []string{
		`<F> <hdf:rootGroup> <F/>`,
		`<F/> <hdf:member> <F/x>`,
		`<F/x_%5Fdataspace> a <hdf:Group>`,
		`<F/x@DOI> <hdf:data> "<a> \"b\""`,
		`<F/x@big> <hdf:data> "18446744073709551615"^^<xsd:integer>`,
		`<F/x@inf> <hdf:data> "-INF"^^<xsd:float>`,
		`<F/> <https://schema.org/author> <https://e.org/a>`,
		`<F/who@name> <http://www.w3.org/2004/02/skos/core#definition> "In full."`,
		`<https://e.org/a> a <foaf:Person>`,
		`<https://e.org/a> <foaf:name> "A"`,
		`<https://e.org/a> <foaf:member> _:b0`,
		`_:b0 <foaf:name> "Lab"`,
	} {
		if !strings.Contains(quads, want+" .\n") {
			t.Errorf("no statement %s in\n%s", want, quads)
		}
	}
}

func TestBadAnnotationsAreReportedAndTheRestIsExported(t *testing.T) {
	f := create(t)
	Must(f.CreateGroup("a", tbx.Attrs{"RDF_PREDICATE": "{oops", "RDF_TYPE": "Person"}))
	Must(f.CreateGroup("b", tbx.Attrs{"x": 1, "RDF_OBJECT": `{"x": {"@context": "http://127.0.0.1:1/c", "@type": "T"}}`}))
	var out strings.Builder
	WantError(t, jsonld.Export(&out, f), `a b.h5:/a: attribute "RDF_PREDICATE": is not a JSON object`, `"Person" is not an IRI`, "is not fetched")
	if !strings.Contains(out.String(), `"_:a%20b.h5/b@x"`) {
		t.Errorf("got %s", out.String())
	}
	WantError(t, jsonld.Export(&out, f, jsonld.Base("https://e.org/x")), "ends in / or #")
}
