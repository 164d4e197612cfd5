package jsonld_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func dump(o tbx.Object) string {
	var out strings.Builder
	Check(tbx.Dump(&out, o))
	return out.String()
}

func TestImportKeepsWhatIsThere(t *testing.T) {
	const person = `{"@type": "foaf:Person", "foaf:name": "A", "foaf:age": 1.5, "note": "no statement", "foaf:knows": {"@id": "_:b", "foaf:name": "B"}}`
	f := create(t)
	Check(f.SetAttr("name", "ours"))
	Must(f.CreateGroup("knows"))
	for range 2 {
		Check(jsonld.Import(f.Root(), strings.NewReader(person)))
	}
	attrs := Must(f.Attrs())
	if attrs["name"] != "ours" || attrs["name_2"] != "A" || attrs["age"] != 1.5 || attrs["note"] != "no statement" {
		t.Errorf("got %v", attrs)
	}
	if first, second := Must(Must(f.Group("knows_2")).RDF()), Must(Must(f.Group("Person/knows")).RDF()); first.Subject == second.Subject {
		t.Errorf("two imports share the blank node %s", first.Subject)
	}
	Check(f.SetAttr("age", 2))
	got := quads(t, f, jsonld.Context)
	wantQuads(t, got, `<F/> <foaf:age> "2"^^<xsd:integer>`, `<F/Person> <foaf:age> "1.5"^^<xsd:double>`)
	if strings.Contains(got, `<F/> <foaf:age> "1.5"`) || strings.Contains(got, "no statement") {
		t.Errorf("got %s", got)
	}
}

type refuser string

func (r refuser) Prepare(c *tbx.Change) error {
	if c.Attrs[string(r)] != nil && c.Path == "/" {
		return errors.New("refused")
	}
	return nil
}

func TestAFailedImportLeavesNothing(t *testing.T) {
	f := Must(tbx.CreateImage(tbx.Use(refuser("RDF_TYPE"))))
	for document, want := range map[string]string{
		`{"@type": "foaf:Person", "foaf:name": "A", "foaf:knows": {"foaf:name": "B"}}`: "refused",
		`{"foaf:name": {"@value": "a", "@language": "a b"}}`:                           `"name": "a b" is not a language tag`,
		`{"foaf:name": {"@value": "a", "@type": "text"}}`:                              `the datatype "text" is not an IRI`,
		`{"@context": "file:///etc/hosts", "a": 1}`:                                    "no http(s) address",
		`{"@context": {"@import": "http://127.0.0.1:1/c"}, "a": 1}`:                    "not allowed",
		`{"@id": 3, "a": 1}`:         "@id",
		`{"a": 1, "a": 2}`:           "line 1, column 10",
		`"http://127.0.0.1:1/graph"`: "not JSON-LD",
	} {
		WantError(t, jsonld.Import(f.Root(), strings.NewReader(document)), want)
		if got := dump(f); got != "/\n" {
			t.Fatalf("%s left %s", document, got)
		}
	}
}

func TestRemoteContextsNeedLeave(t *testing.T) {
	requests := 0
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests++; r.URL.Path == "/" {
			w.Header().Set("Link", `</context.jsonld>; rel="alternate"; type="application/ld+json"`)
			Must(fmt.Fprint(w, "<html>"))
			return
		}
		Must(fmt.Fprint(w, `{"@context": {"name": "http://xmlns.com/foaf/0.1/name"}}`))
	}))
	defer server.Close()
	f, document := create(t), fmt.Sprintf(`{"@context": "%s/", "@id": "me", "name": "A"}`, server.URL)
	if err := jsonld.Import(f.Root(), strings.NewReader(document)); !errors.Is(err, jsonld.ErrRemoteContext) || requests > 0 {
		t.Errorf("got %v after %d requests", err, requests)
	}
	Check(jsonld.Import(f.Root(), strings.NewReader(document), jsonld.RemoteContexts(server.Client()), jsonld.Base("https://e.org/people/")))
	wantQuads(t, quads(t, f), `<https://e.org/people/me> <foaf:name> "A"`)
}

func TestAddressesThatAreNoIRIsAreEscaped(t *testing.T) {
	f := create(t)
	Check(jsonld.Import(f.Root(), strings.NewReader(`{"@id": "https://e.org/100%", "foaf:page": {"@id": "https://doi.org/10.1/a%20b<1::X>"}}`)))
	Must(f.CreateGroup("g", tbx.Attrs{"RDF_TYPE": "https://e.org/a|b"}))
	wantQuads(t, quads(t, f), `<https://e.org/100%25> <foaf:page> <https://doi.org/10.1/a%20b%3C1::X%3E>`, `<F/g> a <https://e.org/a%7Cb>`)
}
