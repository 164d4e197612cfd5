package jsonld_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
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

// quads has json-gold read an export, and abbreviates its statements.
func quads(t *testing.T, f *tbx.File, options ...jsonld.Option) string {
	var first, second bytes.Buffer
	options = append(options, jsonld.Base("https://e.org/"))
	Check(jsonld.Export(&first, f, options...))
	Check(jsonld.Export(&second, f, options...))
	if first.String() != second.String() {
		t.Error("two exports differ")
	}
	reading := ld.NewJsonLdOptions("")
	reading.Format = "application/n-quads"
	return strings.NewReplacer(
		"https://e.org/a%20b.h5", "F", "http://purl.allotrope.org/ontologies/hdf5/1.8#", "hdf:", "http://xmlns.com/foaf/0.1/", "foaf:",
		"http://www.w3.org/2001/XMLSchema#", "xsd:", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a",
	).Replace(Must(ld.NewJsonLdProcessor().ToRDF(Must(ld.DocumentFromReader(&first)), reading)).(string))
}

func wantQuads(t *testing.T, quads string, statements ...string) {
	t.Helper()
	for _, want := range statements {
		if !strings.Contains(quads, want+" .\n") {
			t.Errorf("no statement %s in\n%s", want, quads)
		}
	}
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
	wantQuads(t, quads(t, f),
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
	)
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

func TestFramedIsNestedAsTheFile(t *testing.T) {
	f := create(t)
	scale := Must(f.CreateDataset("z/time", []int{1, 2}, tbx.AsScale()))
	Must(f.CreateDataset("a/x", []int{1, 2}, tbx.Scales(scale)))
	Check(f.SoftLink("a/link", "/z"))
	var out bytes.Buffer
	Check(jsonld.Export(&out, f, jsonld.Framed))
	type node struct {
		Name    string `json:"hdf:name"`
		Members []node `json:"hdf:member"`
	}
	var file struct {
		Root node `json:"hdf:rootGroup"`
	}
	Check(json.Unmarshal(out.Bytes(), &file))
	if got := fmt.Sprint(file.Root); got != "{/ [{/a [{/a/link []} {/a/x []}]} {/z [{/z/time []}]}]}" {
		t.Errorf("got %s", got)
	}
	wantQuads(t, quads(t, f, jsonld.Framed), `<F/a/x__dataspace_dimension_0> <http://purl.org/dc/terms/references> <F/z/time>`)
}

func TestMappingsAndValues(t *testing.T) {
	f := create(t)
	Must(f.CreateDataset("g/x", []float32{0.5, 2}, tbx.Attrs{"kind": []string{"a", "skip"}, "n": 1}))
	mappings := jsonld.Mappings{"n": {Type: "foaf:Thing"}, "kind": {Predicate: "foaf:topic", Object: func(value any, attrs tbx.Attrs) string {
		return map[any]string{"a": fmt.Sprint("foaf:A", attrs["n"])}[value]
	}}}
	if got := quads(t, f, mappings, jsonld.Context); got != "<F/g/x> a <foaf:Thing> .\n<F/g/x> <foaf:topic> <foaf:A1> .\n" {
		t.Errorf("got %s", got)
	}
	wantQuads(t, quads(t, f, jsonld.MaxRank(1)), `<F/g/x> <hdf:value> "[0.5, 2.0]"`)
	WantError(t, jsonld.Export(io.Discard, f, jsonld.Mappings{"n": {Predicate: "fof:x"}}), `mapping of "n"`, `"foaf"`)
	Must(f.CreateDataset("huge", tbx.Blank[int8](1<<40, 0)))
	WantError(t, jsonld.Export(io.Discard, f, jsonld.MaxRank(2)), "a b.h5:/huge", "limit")
}

func TestSummariesPreferAnnotations(t *testing.T) {
	f := create(t)
	Check(f.SetAttrs(tbx.Attrs{"title": "passed over", "heading": "</script>", "Keywords": "flow, pipe", "licence": "Ask us."}))
	Check(f.AnnotateFile(tbx.RDF{Attrs: map[string]tbx.AttrRDF{"heading": {Predicate: "dcterms:title"}}}))
	Must(f.CreateGroup("lab", tbx.Attrs{"n": "Pipe lab"}, tbx.RDF{
		Subject: "https://e.org/lab", Types: []string{"foaf:Organization"}, Predicate: "schema:author", Attrs: map[string]tbx.AttrRDF{"n": {Predicate: "foaf:name"}},
	}))
	Must(f.CreateDataset("u", 1, tbx.Attrs{"units": "m s-1", "long_name": "Speed"}))
	var out, compact bytes.Buffer
	Check(jsonld.Export(&out, f, jsonld.SchemaOrg, jsonld.About{Description: "Given."}))
	Check(json.Compact(&compact, out.Bytes()))
	for _, want := range []string{
		`"name":"\u003c/script>","description":"Given."`, `"keywords":"flow, pipe","license":"Ask us."`,
		`"creator":[{"@id":"https://e.org/lab","@type":"Organization","name":"Pipe lab"}]`,
		`"name":"u","description":"Speed","unitText":"m s-1","unitCode":"http://qudt.org/vocab/unit/M-PER-SEC"`,
	} {
		if !strings.Contains(compact.String(), want) {
			t.Errorf("no %s in %s", want, &compact)
		}
	}
}

func TestSummariesNameTheAuthors(t *testing.T) {
	listed, linked := create(t), create(t)
	Check(jsonld.Import(listed.Root(), strings.NewReader(`{"schema:author": {"@list": [{"schema:name": "Z"}, {"foaf:age": 1}, "A"]}}`)))
	Check(linked.SetAttr("by", "A"))
	Check(linked.AnnotateFile(tbx.RDF{Attrs: map[string]tbx.AttrRDF{"by": {Predicate: "dcterms:creator", Objects: []tbx.Term{{IRI: "https://e.org/a"}}}}}))
	for f, want := range map[*tbx.File]string{
		listed: `"creator":[{"@type":"Person","name":"Z"},{"@type":"Person","name":"A"}]`,
		linked: `"creator":[{"@id":"https://e.org/a","@type":"Person","name":"A"}]`,
	} {
		var out, compact bytes.Buffer
		Check(jsonld.Export(&out, f, jsonld.SchemaOrg))
		if Check(json.Compact(&compact, out.Bytes())); !strings.Contains(compact.String(), want) {
			t.Errorf("no %s in %s", want, &compact)
		}
	}
}

func TestValuesKeepTheirTypes(t *testing.T) {
	f := create(t)
	Check(f.SetAttrs(tbx.Attrs{
		"n": 12, "t": "20240516T101010Z", "serial": "20240516", "RDF_OBJECT": `{"n": "12"}`,
		"RDF_PREDICATE": `{"n": "foaf:age", "t": "foaf:birthday", "serial": "foaf:nick"}`,
	}))
	wantQuads(t, quads(t, f), `<F/> <foaf:age> "12"^^<xsd:integer>`, `<F/> <foaf:birthday> "2024-05-16T10:10:10Z"^^<xsd:dateTime>`, `<F/> <foaf:nick> "20240516"`)
}

// BenchmarkExport shows that time and memory grow as the file does.
func BenchmarkExport(b *testing.B) {
	for _, n := range []int{5000, 50000} {
		f := Must(tbx.CreateImage())
		scale := Must(f.CreateDataset("time", []int{1, 2}, tbx.AsScale()))
		for i := range n {
			options := []tbx.Option{tbx.Attrs{"units": "m", "gain": 1.5}, tbx.RDF{Predicate: "schema:hasPart", Types: []string{"qudt:Quantity"}}}
			if i%100 == 0 {
				options = append(options, tbx.Scales(scale))
			}
			Must(f.CreateDataset(fmt.Sprint("d", i), []int{1, 2}, options...))
		}
		f = Must(tbx.OpenImage(Must(f.Image())))
		for _, format := range []jsonld.Format{jsonld.Compacted, jsonld.Framed, jsonld.Turtle, jsonld.NQuads, jsonld.ROCrate} {
			b.Run(fmt.Sprint(format, "/", n), func(b *testing.B) {
				for b.ReportAllocs(); b.Loop(); {
					Check(jsonld.Export(io.Discard, f, format))
				}
			})
		}
	}
}
