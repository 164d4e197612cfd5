package tbx_test

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// calls are by the name of a function or a method, and then what sets them apart.
type calls map[string]func() error

// want holds each call to the documentation: its error is a PathError or joins
// several, is of some kind unless that is nil, and names a file or none.
func (all calls) want(t *testing.T, kind error, file string) {
	for name, call := range all {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if cause := recover(); cause != nil {
					t.Errorf("panic: %v", cause)
				}
			}()
			wantPathErrors(t, call(), kind, file)
		})
	}
}

func wantPathErrors(t *testing.T, err, kind error, file string) {
	t.Helper()
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			wantPathErrors(t, one, kind, file)
		}
		return
	}
	e, ok := errors.AsType[*tbx.PathError](err)
	if !ok || e.File != file || e.Op == "" || kind != nil && !errors.Is(err, kind) || !strings.Contains(err.Error(), file) {
		t.Errorf("got %T %q, want a PathError of kind %v in %q", err, err, kind, file)
	}
}

func allErrors[T any](seq iter.Seq2[T, error]) (all error) {
	for _, err := range seq {
		all = errors.Join(all, err)
	}
	return all
}

func walkErrors(seq iter.Seq[tbx.Entry]) (all error) {
	for e := range seq {
		all = errors.Join(all, e.Err)
	}
	return all
}

// scene is a file with one of each thing, taken before anything happens to it.
type scene struct {
	t       *testing.T
	f       *tbx.File
	g       *tbx.Group
	d, time *tbx.Dataset
	a       *tbx.DataArray
	log     *tbx.PacketTable[float64]
}

func newScene(t *testing.T, base string, open func(string, ...tbx.Option) (*tbx.File, error), options ...tbx.Option) scene {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), base), tbx.NoSync()))
	times := Must(f.CreateDataset("time", []float64{0, 1}, tbx.AsScale()))
	Must(f.CreateDataset("v", []float64{3, 4}, tbx.Scales(times), tbx.Unlimited(0), tbx.Attrs{"units": "m"}))
	Must(f.CreateGroup("g", tbx.Attrs{"a": 1}))
	Check(Must(tbx.CreatePacketTable[float64](f.Root(), "log")).Append(1))
	Check(f.Close())
	f = closeLater(t, Must(open(f.Name(), options...)))
	d := Must(f.Dataset("v"))
	return scene{t, f, Must(f.Group("g")), d, Must(f.Dataset("time")), Must(d.Sel()), Must(tbx.OpenPacketTable[float64](f.Root(), "log"))}
}

func (s scene) reads() calls {
	f, g, d, a := s.f, s.g, s.d, s.a
	return calls{
		"Info of a file":  func() error { return failure(f.Info()) },
		"UserBlock":       func() error { return failure(f.UserBlock()) },
		"FileRDF":         func() error { return failure(f.FileRDF()) },
		"Refresh":         f.Refresh,
		"Object":          func() error { return failure(f.Object("g")) },
		"Group":           func() error { return failure(f.Group("g")) },
		"Dataset":         func() error { return failure(f.Dataset("v")) },
		"Array":           func() error { return failure(f.Array("v")) },
		"MemberOrder":     func() error { return failure(g.MemberOrder()) },
		"Attr":            func() error { return failure(g.Attr("a")) },
		"AttrAs":          func() error { return failure(tbx.AttrAs[int](g, "a")) },
		"LookupAttr":      func() error { _, _, err := g.LookupAttr("a"); return err },
		"HasAttr":         func() error { return failure(g.HasAttr("a")) },
		"Attrs":           func() error { return failure(g.Attrs()) },
		"AttrOrder":       func() error { return failure(g.AttrOrder()) },
		"RDF":             func() error { return failure(g.RDF()) },
		"RawFiles":        func() error { return failure(g.RawFiles()) },
		"OpenRaw":         func() error { return failure(g.OpenRaw("x")) },
		"Walk":            func() error { return walkErrors(f.Walk()) },
		"List":            func() error { return walkErrors(f.List()) },
		"Info":            func() error { return failure(d.Info()) },
		"FillValue":       func() error { return failure(d.FillValue()) },
		"Scales":          func() error { return failure(d.Scales()) },
		"Sel":             func() error { return failure(d.Sel()) },
		"Isel":            func() error { return failure(d.Isel()) },
		"Read":            func() error { return failure(tbx.Read[float64](d)) },
		"Values":          func() error { return failure(tbx.Values[float64](a)) },
		"Values raw":      func() error { return failure(tbx.Values[float64](a.Raw())) },
		"ValuesInto":      func() error { return tbx.ValuesInto(s.t.Context(), a, make([]float64, 2)) },
		"Load":            func() error { return failure(a.Load(s.t.Context())) },
		"Sel of an array": func() error { return failure(a.Sel(tbx.Label("time", 1))) },
		"Attrs of one":    func() error { return failure(a.Attrs()) },
		"Explain":         func() error { return failure(a.Explain()) },
		"Add":             func() error { return failure(a.Add(a)) },
		"Mean":            func() error { return failure(a.Mean()) },
		"Concat":          func() error { return failure(tbx.Concat("time", a, a)) },
		"WriteText":       func() error { return a.WriteText(io.Discard) },
		"WriteJSON":       func() error { return a.WriteJSON(io.Discard) },
		"WriteNPY":        func() error { return a.WriteNPY(io.Discard) },
		"Dump":            func() error { return tbx.Dump(io.Discard, f) },
		"DumpJSON":        func() error { return tbx.DumpJSON(io.Discard, f, 9) },
		"DumpHTML":        func() error { return tbx.DumpHTML(io.Discard, f) },
		"Diff":            func() error { return allErrors(tbx.Diff(f, g)) },
		"Verify":          func() error { return tbx.Verify(s.t.Context(), f) },
		"OpenPacketTable": func() error { return failure(tbx.OpenPacketTable[float64](f.Root(), "log")) },
		"Len":             func() error { return failure(s.log.Len()) },
		"At":              func() error { return failure(s.log.At(0)) },
		"Range":           func() error { return failure(s.log.Range(0, 1)) },
		"All":             func() error { return allErrors(s.log.All()) },
		"Copy from":       func() error { return newFile(s.t).Copy("c", g) },
		"SaveArray from":  func() error { return failure(newFile(s.t).SaveArray("c", a)) },
	}
}

func (s scene) writes() calls {
	f, g, d := s.f, s.g, s.d
	class := tbx.RDF{Types: []string{"foaf:Person"}}
	all := calls{
		"SetAttr":           func() error { return g.SetAttr("b", 1) },
		"SetAttrs":          func() error { return g.SetAttrs(tbx.Attrs{"b": 1}) },
		"UpdateAttrs":       func() error { return g.UpdateAttrs(tbx.Attrs{"a": 2}) },
		"RenameAttr":        func() error { return g.RenameAttr("a", "b") },
		"DeleteAttr":        func() error { return g.DeleteAttr("a") },
		"Annotate":          func() error { return g.Annotate(class) },
		"AnnotateFile":      func() error { return f.AnnotateFile(class) },
		"CreateGroup":       func() error { return failure(g.CreateGroup("n")) },
		"RequireGroup":      func() error { return failure(g.RequireGroup("n")) },
		"CreateDataset":     func() error { return failure(g.CreateDataset("n", 1)) },
		"RequireDataset":    func() error { return failure(g.RequireDataset("n", 1)) },
		"CreatePacketTable": func() error { return failure(tbx.CreatePacketTable[int](g, "n")) },
		"SaveArray":         func() error { return failure(g.SaveArray("n", Must(tbx.NewDataArray("n", 1)))) },
		"Copy":              func() error { return g.Copy("n", Must(newFile(s.t).CreateGroup("n"))) },
		"Link":              func() error { return g.Link("n", d) },
		"SoftLink":          func() error { return g.SoftLink("n", "/v") },
		"ExternalLink":      func() error { return g.ExternalLink("n", "other.h5", "/v") },
		"Move":              func() error { return f.Move("g", "n") },
		"Delete":            func() error { return f.Delete("g") },
		"Write":             func() error { return d.Write([]float64{1, 2}) },
		"Append":            func() error { return d.Append([]float64{1}) },
		"Append records":    func() error { return s.log.Append(1) },
		"Resize":            func() error { return d.Resize(3) },
		"MakeScale":         s.log.Dataset().MakeScale,
		"AttachScale":       func() error { return d.AttachScale(0, s.time) },
		"DetachScale":       func() error { return d.DetachScale(0, s.time) },
	}
	if filepath.Ext(f.Name()) == ".exdir" {
		all["CreateRaw"] = func() error { return failure(g.CreateRaw("n")) }
		all["WriteRaw"] = func() error { return d.WriteRaw("n", strings.NewReader("x")) }
	}
	return all
}

func (s scene) mistakes() (ofNoKind, missing, taken calls) {
	f, g, d := s.f, s.g, s.d
	ofNoKind = calls{
		"Dataset":       func() error { return failure(f.Dataset("g")) },
		"Array":         func() error { return failure(f.Array("g")) },
		"AttrAs":        func() error { return failure(tbx.AttrAs[int](d, "units")) },
		"SetAttr":       func() error { return g.SetAttr("b", nil) },
		"RenameAttr":    func() error { return g.RenameAttr("a", "") },
		"Annotate":      func() error { return g.Annotate(tbx.RDF{Subject: "no IRI"}) },
		"CreateGroup":   func() error { return failure(g.CreateGroup("n", nil)) },
		"CreateDataset": func() error { return failure(g.CreateDataset("n", nil)) },
		"SaveArray":     func() error { return failure(g.SaveArray("n", nil)) },
		"Copy":          func() error { return g.Copy("n", (*tbx.Group)(nil)) },
		"Link":          func() error { return g.Link("n", nil) },
		"SoftLink":      func() error { return g.SoftLink("n", "") },
		"Delete":        func() error { return g.Delete("") },
		"Write":         func() error { return d.Write(nil) },
		"Append":        func() error { return d.Append("x") },
		"Resize":        func() error { return d.Resize(-1) },
		"AttachScale":   func() error { return d.AttachScale(0, nil) },
		"DetachScale":   func() error { return d.DetachScale(7, s.time) },
		"WriteRaw":      func() error { return d.WriteRaw("n", nil) },
		"Image":         func() error { return failure(f.Image()) },
		"Read":          func() error { return failure(tbx.Read[time.Time](d)) },
	}
	missing = calls{
		"Object":     func() error { return failure(f.Object("none")) },
		"Attr":       func() error { return failure(g.Attr("none")) },
		"DeleteAttr": func() error { return g.DeleteAttr("none") },
		"Move":       func() error { return f.Move("none", "n") },
		"Delete":     func() error { return f.Delete("none") },
		"At":         func() error { return failure(s.log.At(9)) },
	}
	taken = calls{
		"CreateGroup":    func() error { return failure(f.CreateGroup("g")) },
		"RequireDataset": func() error { return failure(f.RequireDataset("v", "text")) },
		"SaveArray":      func() error { return failure(f.SaveArray("g", s.a)) },
		"Copy":           func() error { return f.Copy("g", d) },
		"Move":           func() error { return f.Move("v", "g") },
	}
	return ofNoKind, missing, taken
}

func arrayMistakes(a *tbx.DataArray) (ofNoKind, missing calls) {
	ofNoKind = calls{
		"Add":        func() error { return failure(a.Add("2 s")) },
		"Add nil":    func() error { return failure(a.Add((*tbx.DataArray)(nil))) },
		"Sub":        func() error { return failure(a.Sub(nil)) },
		"Mul":        func() error { return failure(a.Mul(struct{}{})) },
		"Div":        func() error { return failure(a.Div("much")) },
		"Pow":        func() error { return failure(Must(a.With(tbx.Attrs{"units": "?"})).Pow(2)) },
		"Normalize":  func() error { return failure(a.Normalize("U", nil)) },
		"To":         func() error { return failure(a.To("s")) },
		"Compare":    func() error { return failure(a.Compare("<>", 1)) },
		"And":        func() error { return failure(a.And(nil)) },
		"Or":         func() error { return failure(a.Or(a)) },
		"Where":      func() error { return failure(a.Where(nil, 0)) },
		"With":       func() error { return failure(a.With(tbx.Dims("x", "y"))) },
		"With Coord": func() error { return failure(a.With(tbx.Coord("c", Must(tbx.NewDataArray("c", 1)), tbx.Dims("x")))) },
		"Isel":       func() error { return failure(a.Isel(tbx.Index("time", 9))) },
		"Isel zero":  func() error { return failure(a.Isel(tbx.Indexer{})) },
		"Sel zero":   func() error { return failure(a.Sel(tbx.Selector{})) },
		"Field":      func() error { return failure(a.Field("none")) },
		"Transpose":  func() error { return failure(a.Transpose("none")) },
		"Values":     func() error { return failure(tbx.Values[time.Time](a)) },
		"ValuesInto": func() error { return tbx.ValuesInto(context.Background(), a, []int{}) },
		"Concat":     func() error { return failure(tbx.Concat("time", a, Must(a.Mul(a)))) },
	}
	missing = calls{
		"Sel":   func() error { return failure(a.Sel(tbx.Label("time", 9))) },
		"Isel":  func() error { return failure(a.Isel(tbx.Index("none", 0))) },
		"Coord": func() error { return failure(a.Coord("none")) },
	}
	for name, reduce := range map[string]func(...string) (*tbx.DataArray, error){"Sum": a.Sum, "Mean": a.Mean, "Min": a.Min, "Max": a.Max, "Std": a.Std, "Count": a.Count} {
		missing[name] = func() error { return failure(reduce("none")) }
	}
	return ofNoKind, missing
}

func cancelled() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	cancel(errors.New("a cause of the caller's own"))
	return ctx
}

func TestErrorsOfFiles(t *testing.T) {
	for _, base := range []string{"f.h5", "f.exdir"} {
		t.Run("closed "+base, func(t *testing.T) {
			s := newScene(t, base, tbx.Edit, tbx.NoSync())
			Check(s.f.Close())
			for _, all := range []calls{s.reads(), s.writes(), {"Flush": s.f.Flush}} {
				all.want(t, tbx.ErrClosed, s.f.Name())
			}
			target := filepath.Join(t.TempDir(), base)
			wantPathErrors(t, s.f.SaveAs(target), tbx.ErrClosed, target)
		})
		t.Run("read-only "+base, func(t *testing.T) {
			s := newScene(t, base, tbx.Open)
			s.writes().want(t, tbx.ErrReadOnly, s.f.Name())
		})
		t.Run("cancelled "+base, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			s := newScene(t, base, tbx.Edit, tbx.NoSync(), tbx.Context(ctx))
			calls{
				"Load":       func() error { return failure(s.a.Load(cancelled())) },
				"ValuesInto": func() error { return tbx.ValuesInto(cancelled(), s.a, make([]float64, 2)) },
				"Verify":     func() error { return tbx.Verify(cancelled(), s.f) },
			}.want(t, context.Canceled, s.f.Name())
			cancel()
			s.reads().want(t, context.Canceled, s.f.Name())
			s.writes().want(t, context.Canceled, s.f.Name())
		})
		t.Run("late "+base, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			s := newScene(t, base, tbx.Open, tbx.Context(expiring{ctx}))
			cancel()
			s.reads().want(t, context.DeadlineExceeded, s.f.Name())
		})
		t.Run("mistaken "+base, func(t *testing.T) {
			s := newScene(t, base, tbx.Edit, tbx.NoSync())
			ofNoKind, missing, taken := s.mistakes()
			ofNoKind.want(t, nil, s.f.Name())
			missing.want(t, tbx.ErrNotFound, s.f.Name())
			taken.want(t, tbx.ErrExists, s.f.Name())
			ofNoKind, missing = arrayMistakes(s.a)
			ofNoKind.want(t, nil, s.f.Name())
			missing.want(t, tbx.ErrNotFound, s.f.Name())
		})
	}
}

// expiring is a context whose deadline passes when it is cancelled.
type expiring struct{ context.Context }

func (expiring) Value(any) any { return nil }

func (c expiring) Err() error {
	if c.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestErrorsOfOpening(t *testing.T) {
	folder := t.TempDir()
	none, text := filepath.Join(folder, "no", "f.h5"), filepath.Join(folder, "text")
	Check(os.WriteFile(text, []byte("some text"), 0o666))
	opening := func(name string, options ...tbx.Option) calls {
		return calls{
			"Open": func() error { return failure(tbx.Open(name, options...)) },
			"Edit": func() error { return failure(tbx.Edit(name, options...)) },
		}
	}
	creating := func(name string) calls {
		return calls{
			"Create": func() error { return failure(tbx.Create(name)) },
			"SaveAs": func() error { return newFile(t).SaveAs(name) },
			"Rescue": func() error { return tbx.Rescue(filepath.Join("testdata", "latest.h5"), name) },
		}
	}
	opening(none).want(t, fs.ErrNotExist, none)
	opening(text).want(t, tbx.ErrFormat, text)
	opening(folder).want(t, tbx.ErrFormat, folder)
	opening(text, nil).want(t, nil, text)
	creating(none).want(t, fs.ErrNotExist, none)
	creating(text).want(t, tbx.ErrExists, text)
	calls{
		"OpenImage": func() error { return failure(tbx.OpenImage(nil)) },
		"EditImage": func() error { return failure(tbx.EditImage(nil)) },
	}.want(t, tbx.ErrFormat, "(image)")
	wantPathErrors(t, failure(tbx.CreateImage(tbx.Deflate(1))), nil, "(image)")
	wantPathErrors(t, failure(tbx.NewReader(nil, 9)), nil, "(reader)")
}

func TestErrorsWithoutAFile(t *testing.T) {
	a := Must(tbx.NewDataArray("v", []float64{3, 4}, tbx.Coord("time", []float64{0, 1}), tbx.Attrs{"units": "m"}))
	ofNoKind, missing := arrayMistakes(a)
	ofNoKind.want(t, nil, "")
	missing.want(t, tbx.ErrNotFound, "")
	WantError(t, missing["Coord"](), `array "v"`)
	calls{
		"NewDataArray":      func() error { return failure(tbx.NewDataArray("v", nil)) },
		"Concat":            func() error { return failure(tbx.Concat("time")) },
		"Concat nil":        func() error { return failure(tbx.Concat("time", a, nil)) },
		"Magnitude":         func() error { return failure(tbx.Magnitude(nil, a)) },
		"Values":            func() error { return failure(tbx.Values[int](nil)) },
		"ValuesInto":        func() error { return tbx.ValuesInto(t.Context(), nil, []int{}) },
		"Read":              func() error { return failure(tbx.Read[int](nil)) },
		"AttrAs":            func() error { return failure(tbx.AttrAs[int]((*tbx.Group)(nil), "a")) },
		"Dump":              func() error { return tbx.Dump(io.Discard, nil) },
		"DumpJSON":          func() error { return tbx.DumpJSON(io.Discard, nil, 0) },
		"DumpHTML":          func() error { return tbx.DumpHTML(io.Discard, (*tbx.File)(nil)) },
		"Diff":              func() error { return allErrors(tbx.Diff(newFile(t), nil)) },
		"Verify":            func() error { return tbx.Verify(t.Context(), nil) },
		"CreatePacketTable": func() error { return failure(tbx.CreatePacketTable[int](nil, "n")) },
		"OpenPacketTable":   func() error { return failure(tbx.OpenPacketTable[int](nil, "n")) },
	}.want(t, nil, "")
}

type fullWriter struct{}

func (fullWriter) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAWritersErrorIsPassedOn(t *testing.T) {
	s := newScene(t, "f.h5", tbx.Open)
	w := fullWriter{}
	for _, err := range []error{tbx.Dump(w, s.f), tbx.DumpJSON(w, s.f, 0), tbx.DumpHTML(w, s.f), s.a.WriteText(w), s.a.WriteJSON(w), s.a.WriteNPY(w)} {
		wantKind(t, err, io.ErrShortWrite)
	}
}

func TestJoinedErrorsAreEachAPathError(t *testing.T) {
	f := newFile(t)
	Check(f.SoftLink("a", "/none"))
	Check(f.SoftLink("b", "/none"))
	for kind, err := range map[error]error{tbx.ErrNotFound: tbx.Verify(t.Context(), f), tbx.ErrLeftOut: f.SaveAs(filepath.Join(t.TempDir(), "f.exdir"), tbx.NoSync())} {
		wantPathErrors(t, err, kind, f.Name())
		WantError(t, err, ":/a", ":/b")
	}
}

func TestACopysErrorKeepsTheSecretOfAnAddress(t *testing.T) {
	server := httptest.NewServer(http.FileServer(http.Dir("testdata")))
	defer server.Close()
	f := closeLater(t, Must(tbx.Open(server.URL+"/latest.h5?signature=secret")))
	if err := f.SaveAs(""); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}

func TestEveryMethodThatCanFailIsInTheTables(t *testing.T) {
	s := newScene(t, "f.exdir", tbx.Open)
	all, _, _ := s.mistakes()
	ofNoKind, missing := arrayMistakes(s.a)
	for _, more := range []calls{s.reads(), s.writes(), ofNoKind, missing, {"Flush": nil, "SaveAs": nil, "Close": nil, "Discard": nil}} {
		maps.Copy(all, more)
	}
	for _, value := range []any{s.f, s.d, s.a, s.log} {
		for m := range reflect.TypeOf(value).Methods() {
			n := m.Type.NumOut()
			if _, listed := all[m.Name]; !listed && n > 0 && m.Type.Out(n-1) == reflect.TypeFor[error]() {
				t.Errorf("%T lacks a case for %s", value, m.Name)
			}
		}
	}
}
