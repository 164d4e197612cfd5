package tbx_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestChangesAreVisibleBeforeAndAfterFlush(t *testing.T) {
	f := newFile(t, tbx.Attrs{"a": 1})
	x := Must(f.CreateDataset("x", []float64{1, 2}, tbx.AsScale()))
	Must(f.CreateDataset("deep/er/y", [][]string{{"a"}, {"b"}}, tbx.Scales(x), tbx.Attrs{"mixed": []any{1, 2.5}}))
	Check(f.SetAttr("b", "text"))
	Check(f.DeleteAttr("a"))
	check := func(f *tbx.File) {
		equal(t, paths(f), []string{"/", "/deep", "/deep/er", "/deep/er/y", "/x"})
		equal(t, Must(f.Attrs()), tbx.Attrs{"b": "text"})
		y := Must(Must(Must(f.Group("deep")).Dataset("er/y")).Sel(tbx.Label("x", 2)))
		equal(t, Must(tbx.Values[string](y)), []string{"b"})
		equal(t, Must(y.Attrs()), tbx.Attrs{"mixed": []float64{1, 2.5}})
	}
	check(f)
	Check(f.Flush())
	check(f)
	check(reopen(t, f))
	wantKind(t, failure(x.Attrs()), tbx.ErrClosed, "/x")
	wantKind(t, f.SetAttr("c", 1), tbx.ErrClosed)
}

func TestRefusedCreationLeavesNothing(t *testing.T) {
	f, other := newFile(t), newFile(t)
	scale, plain := Must(f.CreateDataset("s", count(3), tbx.AsScale())), Must(f.CreateDataset("p", count(3)))
	foreign := Must(other.CreateDataset("s", count(3), tbx.AsScale()))
	refuse := func(want, path string, data any, options ...tbx.Option) {
		t.Helper()
		WantError(t, failure(f.CreateDataset(path, data, options...)), "f.h5:/", want)
	}
	refuse("already exists", "p", 1)
	refuse("already exists", "/", 1)
	refuse(`"p" is a dataset`, "p/x", 1)
	refuse(`".."`, "g/../x", 1)
	refuse("NUL", "g/x\x00", 1)
	refuse("NUL", "g/x", "a\x00b")
	refuse("nil", "g/x", nil)
	refuse("differ in length", "g/x", [][]int{{1}, {1, 2}})
	refuse("mixes", "g/x", []any{1, "a"})
	refuse("chan int", "g/x", make(chan int))
	refuse("does not hold the 3 values", "g/x", count(3), tbx.Shape(2, 2))
	refuse("do not suit", "g/x", count(3), tbx.Chunks(1, 1))
	refuse("1 to 9", "g/x", count(3), tbx.Deflate(10))
	refuse("does not apply", "g/x", count(3), tbx.Overwrite())
	refuse("has length 4", "g/x", count(4), tbx.Scales(scale))
	refuse("not a dimension scale", "g/x", [][3]int{{}, {}, {}}, tbx.Scales(scale, plain))
	refuse("another file", "g/x", count(3), tbx.Scales(foreign))
	refuse(`attribute "bad"`, "g/x", count(3), tbx.Scales(scale), tbx.Attrs{"bad": func() {}})
	refuse("reserved", "g/x", count(3), tbx.Attrs{"DIMENSION_LIST": 1})
	refuse("known prefix", "g/x", count(3), tbx.RDF{Types: []string{"fof:Person"}})
	equal(t, Must(scale.HasAttr("REFERENCE_LIST")), false)
	equal(t, paths(reopen(t, f)), []string{"/", "/p", "/s"})
}

func TestOverwriteKeepsTheOldFileUntilTheNewIsFlushed(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "run.h5")
	version := func() any { return Must(closeLater(t, Must(tbx.Open(name))).Attr("v")) }
	Check(Must(tbx.Create(name, tbx.Attrs{"v": "old"})).Close())
	wantKind(t, failure(tbx.Create(name)), tbx.ErrExists, name)
	WantError(t, failure(tbx.Create(name, tbx.Overwrite(), tbx.Attrs{"v": nil})), `"v"`)

	f := Must(tbx.Create(name, tbx.Overwrite(), tbx.Attrs{"v": "new"}))
	equal(t, version(), "old")
	Check(f.Close())
	equal(t, version(), "new")
	equal(t, len(Must(os.ReadDir(folder))), 1)
}

func TestASecondWriterIsRefused(t *testing.T) {
	t.Setenv("HDF5_USE_FILE_LOCKING", "")
	f := newFile(t)
	wantKind(t, failure(tbx.Edit(f.Name())), tbx.ErrLocked)
	wantKind(t, failure(tbx.Create(f.Name(), tbx.Overwrite())), tbx.ErrLocked)
}

func TestTemporaryFileOutlivesClose(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	f := Must(tbx.Create(""))
	Must(f.CreateDataset("x", 1.5))
	equal(t, read[float64](reopen(t, f), "x"), []float64{1.5})
}

type pluginFunc func(*tbx.Change) error

func (p pluginFunc) Prepare(c *tbx.Change) error { return p(c) }

func TestPluginsSeeAdjustAndRefuseChanges(t *testing.T) {
	var seen []string
	refused := errors.New("refused")
	f := newFile(t, tbx.Use(pluginFunc(func(c *tbx.Change) error {
		seen = append(seen, fmt.Sprint(c.Kind, " ", c.Path, " ", c.Implied, c.Object == nil, c.Shape, c.Delete))
		if c.Attrs["stamp"] = true; c.Path == "/no/x" {
			return refused
		}
		return nil
	})))
	given := tbx.Attrs{"a": 1}
	d := Must(f.CreateDataset("g/x", count(2), given))
	Check(d.DeleteAttr("a"))
	wantKind(t, failure(f.CreateGroup("no/x")), refused)
	equal(t, seen[:4], []string{"group / false true [] []", "group /g true true [] []", "dataset /g/x false true [2] []", "dataset /g/x false false [] [a]"})
	equal(t, given, tbx.Attrs{"a": 1})
	equal(t, Must(d.Attrs()), tbx.Attrs{"stamp": true})
	equal(t, paths(f), []string{"/", "/g", "/g/x"})
}

func TestAnAttributeThatAPluginDeletesFromANewObjectIsLeftOut(t *testing.T) {
	f := newFile(t, tbx.Use(pluginFunc(func(c *tbx.Change) error {
		if c.Attrs["draft"] != nil {
			c.Delete = append(c.Delete, "draft")
		}
		return nil
	})))
	few, many := tbx.Attrs{"a": "b"}, tbx.Attrs{}
	for i := range 20 {
		many[fmt.Sprint(i)] = "b"
	}
	Must(f.CreateDataset("few", 1, few, tbx.Attrs{"draft": true}))
	equal(t, Must(Must(f.Dataset("few")).Attrs()), few)
	Must(f.CreateGroup("many", many, tbx.Attrs{"draft": true}))
	equal(t, Must(Must(reopen(t, f).Group("many")).Attrs()), many)
}

func TestGoroutinesShareAFile(t *testing.T) {
	f := newFile(t)
	var all sync.WaitGroup
	for worker := range 4 {
		all.Go(func() {
			for i := range 25 {
				path := fmt.Sprintf("shared/%d/%d", i, worker)
				Must(f.CreateDataset(path, count(50), tbx.Chunks(7), tbx.Deflate(1), tbx.Attrs{"by": path}))
				equal(t, read[int](f, path), count(50))
				paths(f)
				Check(f.Flush())
			}
		})
	}
	all.Wait()
	equal(t, len(paths(reopen(t, f))), 2+25*5)
}

func TestAnnotationsMergeAndFollowTheirAttribute(t *testing.T) {
	f := newFile(t, tbx.Attrs{"title": "x"})
	const unit = "http://qudt.org/vocab/unit/M"
	g := Must(f.CreateGroup("g", tbx.Attrs{"a": 1, "b": 2}, tbx.RDF{
		Subject: "_:me", Types: []string{"foaf:Person"},
		Attrs: map[string]tbx.AttrRDF{"a": {Predicate: "qudt:unit", Objects: []tbx.Term{{IRI: unit}}}, "b": {Definition: "Two."}},
	}))
	Check(g.Annotate(tbx.RDF{
		Types: []string{"prov:Agent", "foaf:Person"}, Predicate: "schema:author",
		Attrs: map[string]tbx.AttrRDF{"a": {Objects: []tbx.Term{{IRI: unit}, {Text: "Meter", Lang: "de"}}}},
	}))
	Check(g.DeleteAttr("b"))
	Check(f.AnnotateFile(tbx.RDF{Attrs: map[string]tbx.AttrRDF{"title": {Predicate: "dct:title"}}}))
	wantKind(t, g.Annotate(tbx.RDF{Attrs: map[string]tbx.AttrRDF{"b": {Definition: "Gone."}}}), tbx.ErrNotFound, `"b"`)

	f = reopen(t, f)
	equal(t, Must(Must(f.Group("g")).RDF()), tbx.RDF{
		Subject: "_:me", Types: []string{"http://xmlns.com/foaf/0.1/Person", "http://www.w3.org/ns/prov#Agent"}, Predicate: "https://schema.org/author",
		Attrs: map[string]tbx.AttrRDF{"a": {Predicate: "http://qudt.org/schema/qudt/unit", Objects: []tbx.Term{{IRI: unit}, {Text: "Meter", Lang: "de"}}}},
	})
	equal(t, Must(f.RDF()), tbx.RDF{})
	equal(t, Must(f.FileRDF()).Attrs["title"].Predicate, "http://purl.org/dc/terms/title")
}
