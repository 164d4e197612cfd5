package tbx_test

import (
	"reflect"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestEverySpellingIsReadAndTodaysIsWritten(t *testing.T) {
	const class, id, p, o = "http://e.org/T", "http://e.org/id", `{"x": "http://e.org/p"}`, `{"x": "http://e.org/o"}`
	for version, stored := range map[string]tbx.Attrs{
		"1.0":   {"IRI_NAME": p, "IRI_DATA": o, "RDF_TYPE": class, "RDF_ID": id},
		"1.2":   {"IRI_PREDICATE": p, "IRI_OBJECT": o, "IRI_SUBJECT": class, "RDF_ID": id},
		"1.3":   {"RDF_PREDICATE": p, "RDF_OBJECT": o, "@TYPE": []string{class}, "@ID": id},
		"mixed": {"IRI_NAME": p, "RDF_PREDICATE": "{}", "IRI_OBJECT": `{"x": "http://e.org/old"}`, "RDF_OBJECT": o, "@TYPE": class, "RDF_TYPE": class, "@ID": id},
	} {
		f := Must(tbx.CreateImage(stored, tbx.Attrs{"x": 1}))
		want := tbx.RDF{Subject: id, Types: []string{class}, Attrs: map[string]tbx.AttrRDF{"x": {Predicate: "http://e.org/p", Objects: []tbx.Term{{IRI: "http://e.org/o"}}}}}
		if got := Must(f.RDF()); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", version, got)
		}
		Check(f.Annotate(want))
		if got := Must(f.Attrs()); !reflect.DeepEqual(got, tbx.Attrs{"x": int64(1), "RDF_ID": id, "RDF_TYPE": class, "RDF_PREDICATE": p, "RDF_OBJECT": o}) {
			t.Errorf("%s: got %v", version, got)
		}
	}
}

func TestTermsComeBackAndCanBeReplaced(t *testing.T) {
	terms := []tbx.Term{{Text: "http://e.org/text"}, {Text: "a", Lang: "de-CH"}, {Text: "1.50", Datatype: "http://e.org/type"}, {IRI: "_:b"}, {IRI: "<urn:a:b>"}}
	f := Must(tbx.CreateImage(tbx.Attrs{"x": 1}, tbx.RDF{Types: []string{"foaf:Person"}, Attrs: map[string]tbx.AttrRDF{"x": {Objects: terms, Definition: "X."}}}))
	terms[4].IRI = "urn:a:b"
	if got := Must(f.RDF()).Attrs["x"].Objects; !reflect.DeepEqual(got, terms) {
		t.Errorf("got %v", got)
	}
	Check(f.Annotate(tbx.RDF{Replace: true, Types: []string{"http://e.org/T"}, Attrs: map[string]tbx.AttrRDF{"x": {Replace: true}}}))
	if got := Must(f.Attrs()); !reflect.DeepEqual(got, tbx.Attrs{"x": int64(1), "RDF_TYPE": "http://e.org/T"}) {
		t.Errorf("got %v", got)
	}
}

func TestAttributesWithReservedNamesLeaveTheObjectsPredicate(t *testing.T) {
	f := Must(tbx.CreateImage())
	want := tbx.RDF{Predicate: "http://e.org/self", Attrs: map[string]tbx.AttrRDF{"x": {Predicate: "http://e.org/x"}}}
	g := Must(f.CreateGroup("g", tbx.Attrs{"SELF": 1, "x": 2}, want))
	Check(g.DeleteAttr("SELF"))
	WantError(t, g.RenameAttr("x", "SELF"), "reserved")
	if got := Must(g.RDF()); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestNullIsNoObject(t *testing.T) {
	f := Must(tbx.CreateImage(tbx.Attrs{"x": 1, "RDF_OBJECT": `{"x": [null, "a"]}`}))
	if got := Must(f.RDF()).Attrs["x"].Objects; !reflect.DeepEqual(got, []tbx.Term{{Text: "a"}}) {
		t.Errorf("got %v", got)
	}
}
