package tbx_test

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

func emptyTree(t *testing.T) *tbx.File {
	return closeLater(t, Must(tbx.Create(filepath.Join(t.TempDir(), "f.exdir"))))
}

// onDisk returns the content of all files below a folder, and "" for each folder.
func onDisk(folder string) map[string]string {
	all := map[string]string{}
	Check(filepath.WalkDir(folder, func(name string, e fs.DirEntry, err error) error {
		if all[name] = ""; err == nil && e.Type().IsRegular() {
			all[name] = string(Must(os.ReadFile(name)))
		}
		return err
	}))
	return all
}

func TestTreeAttributes(t *testing.T) {
	f := emptyTree(t)
	same := tbx.Attrs{
		"nested": map[string]any{"a": map[string]any{"b": []any{int64(1), "x", nil}}, "no": false}, "grid": [][]float64{{1, math.NaN()}, {3, 1e300}},
		"true": "1.0", "text": "a\n\"b\" # \x01\u2028\u0085 ", "latin": "\xb5m", "big": uint64(math.MaxUint64), "a: b": "", "<<": "x", strings.Repeat("long ", 300): true,
	}
	Check(f.SetAttrs(same))
	Check(f.SetAttrs(tbx.Attrs{"p": Must(units.ParseQuantity("2 bar")), "small": float32(0.1), "none": tbx.Null[int]()}))
	Check(f.RenameAttr("p", "pressure"))
	same["pressure"], same["small"], same["none"] = map[string]any{"value": 2.0, "unit": "bar"}, float64(float32(0.1)), nil
	equal(t, Must(f.Attrs()), same)
	equal(t, Must(reopen(t, f).Attrs()), same)
}

func TestTreeDatasetsGrow(t *testing.T) {
	f := emptyTree(t)
	type row struct {
		ID    int16
		Names [2]string
	}
	Must(f.CreateDataset("grid", tbx.Blank[int](2, 2), tbx.FillValue(-1), tbx.Deflate(4), tbx.Chunks(1, 1)))
	Must(f.CreateDataset("words", tbx.Blank[string](3)))
	Must(f.CreateDataset("rows", []row{{1, [2]string{"a", "b"}}}))
	Check(f.Close())
	f = closeLater(t, Must(tbx.Edit(f.Name())))
	grid, words := Must(f.Dataset("grid")), Must(f.Dataset("words"))
	Check(grid.Write([]int{1, 2}, tbx.Index("dim_0", 0)))
	Check(grid.Append([]int{5, 6}))
	Check(grid.Resize(3, 3))
	Check(grid.Resize(4, 3))
	Check(words.Write("a", tbx.Index("dim_0", 0)))
	Check(words.Write([]string{"Größe", "\xff longer"}, tbx.Slice("dim_0", 1, 3)))
	Check(Must(f.Dataset("rows")).Append(row{2, [2]string{"", "wider"}}))
	for range 2 {
		equal(t, read[int](f, "grid"), []int{1, 2, -1, -1, -1, -1, 5, 6, -1, -1, -1, -1})
		equal(t, read[string](f, "words"), []string{"a", "Größe", "\xff longer"})
		equal(t, read[row](f, "rows"), []row{{1, [2]string{"a", "b"}}, {2, [2]string{"", "wider"}}})
		f = reopen(t, f)
	}
	wantKind(t, f.SetAttr("a", 1), tbx.ErrReadOnly)
}

func TestTreeRefusalsAndDiscardChangeNothing(t *testing.T) {
	f := emptyTree(t)
	d := Must(f.CreateDataset("Straße/x", []int{1, 2}, tbx.Attrs{"a": 1}))
	raw := Must(f.CreateRaw("raw"))
	Check(raw.WriteRaw("a/b", strings.NewReader("old")))
	Check(f.Flush())
	before := onDisk(f.Name())
	for feature, err := range map[string]error{
		"soft links": f.SoftLink("n/l", "/"), "hard links": f.Link("l", d), "external links": f.ExternalLink("l", "a", "b"),
		"references": failure(f.CreateDataset("n/r", tbx.Ref{Path: "/"})), "sequences": failure(f.CreateDataset("s", []tbx.Sequence[int]{{1}})),
		"null dataspaces": failure(f.CreateDataset("n", tbx.Null[int]())), "virtual": failure(f.CreateDataset("v", tbx.Virtual[int]([]int{1}))),
		"complex128": d.SetAttrs(tbx.Attrs{"a": 2, "z": 1i}), "reserved in Exdir": failure(f.CreateGroup("n/Exdir.yaml")),
		"reserved on Windows": failure(f.CreateGroup("aux.x")), "one of": failure(f.CreateGroup(`..\x`)),
		"raw folder": failure(raw.CreateGroup("g")), `".."`: raw.WriteRaw("../x", strings.NewReader("")), `"data.npy"`: d.WriteRaw("data.npy", strings.NewReader("")),
	} {
		wantKind(t, err, tbx.ErrUnsupported, feature)
	}
	wantKind(t, failure(f.CreateGroup("straße")), tbx.ErrExists, "only in case")
	wantKind(t, raw.WriteRaw("A/c", strings.NewReader("")), tbx.ErrExists, "only in case")
	wantKind(t, raw.WriteRaw("a", strings.NewReader("")), tbx.ErrExists)
	wantKind(t, failure(raw.OpenRaw("../exdir.yaml")), tbx.ErrNotFound)
	wantKind(t, failure(f.Object("../f.exdir")), tbx.ErrNotFound)
	WantError(t, f.Move("Straße", "Straße/in"), "into itself")
	Check(f.Flush())
	equal(t, onDisk(f.Name()), before)

	Check(d.Append([]int{3}))
	Check(d.Resize(1))
	Check(d.SetAttr("a", 2))
	Check(raw.WriteRaw("a/b", strings.NewReader("new")))
	Check(f.Delete("Straße"))
	wantKind(t, d.SetAttr("a", 3), tbx.ErrNotFound)
	Must(f.CreateGroup("Straße/y"))
	Check(f.Discard())
	equal(t, onDisk(f.Name()), before)
}

func TestTreeScalesFollowMovesAndCopies(t *testing.T) {
	f := emptyTree(t)
	scale := Must(f.CreateDataset("g/t", []float64{0, 5}, tbx.AsScale()))
	Check(Must(f.CreateDataset("g/v", [][]int{{1, 2}, {3, 4}}, tbx.Scales(nil, scale))).WriteRaw("notes/a.txt", strings.NewReader("a")))
	Check(f.Move("g/t", "g/time"))
	Check(f.Move("g", "a/h"))
	Check(f.Flush())
	Check(f.Move("a", "A"))
	Check(f.Copy("copy", Must(f.Group("A/h"))))
	Check(f.Delete("A/h/time"))
	f = reopen(t, f)
	equal(t, paths(f), []string{"/", "/A", "/A/h", "/A/h/v", "/copy", "/copy/time", "/copy/v"})
	equal(t, Must(Must(f.Dataset("A/h/v")).Attrs()), tbx.Attrs{})
	v := Must(f.Dataset("copy/v"))
	equal(t, Must(v.Scales())[1][0].Path(), "/copy/time")
	equal(t, Must(tbx.Values[int](Must(v.Sel(tbx.Label("time", 5))))), []int{2, 4})
	equal(t, Must(v.RawFiles()), []string{"notes/a.txt"})
}

func TestTreeLocksOverwriteAndRefresh(t *testing.T) {
	f := emptyTree(t)
	name := f.Name()
	log := Must(f.CreateDataset("log", []int{1}))
	Check(f.Flush())
	wantKind(t, failure(tbx.Edit(name)), tbx.ErrLocked)
	wantKind(t, failure(tbx.Create(name, tbx.Overwrite())), tbx.ErrLocked)
	wantKind(t, failure(tbx.Create(name)), tbx.ErrExists)
	reader := closeLater(t, Must(tbx.Open(name)))
	var writing sync.WaitGroup
	writing.Go(func() {
		for i := range 20 {
			Check(log.Append(i + 2))
			Check(f.Flush())
		}
	})
	for range 200 {
		Check(reader.Refresh())
		rows := read[int](reader, "log")
		equal(t, rows, count(len(rows) + 1)[1:])
	}
	writing.Wait()
	Check(f.Close())

	before := onDisk(filepath.Dir(name))
	Check(Must(tbx.Create(name, tbx.Overwrite())).Discard())
	equal(t, onDisk(filepath.Dir(name)), before)
	Check(reader.Refresh())
	Check(Must(tbx.Create(name, tbx.Overwrite(), tbx.Attrs{"new": true})).Close())
	wantKind(t, failure(reader.Attrs()), tbx.ErrNotFound)
	Check(reader.Refresh())
	equal(t, Must(reader.Attrs()), tbx.Attrs{"new": true})
	equal(t, Must(reader.Info()).Format, "Exdir")
	equal(t, len(onDisk(filepath.Dir(name))), 4)

	other := filepath.Join(t.TempDir(), "photos.exdir")
	Check(os.Mkdir(other, 0o777))
	wantKind(t, failure(tbx.Create(other, tbx.Overwrite())), tbx.ErrExists, "never replaced")
	wantKind(t, failure(tbx.Edit(other)), tbx.ErrFormat)
}

func TestNoLinkLeadsOutOfATree(t *testing.T) {
	outside, f := emptyTree(t), emptyTree(t)
	for _, each := range []*tbx.File{outside, f} {
		Must(each.CreateDataset("d", []int{1}, tbx.Attrs{"a": 1}))
		Must(each.CreateRaw("raw"))
		Check(each.Close())
	}
	before := onDisk(outside.Name())
	for name, target := range map[string]string{"out": "d", "d/data.npy": "d/data.npy", "d/attributes.yaml": "d/attributes.yaml", "raw/x": "exdir.yaml"} {
		name = filepath.Join(f.Name(), name)
		Check(os.RemoveAll(name))
		if err := os.Symlink(Must(filepath.Rel(filepath.Dir(name), filepath.Join(outside.Name(), target))), name); err != nil {
			t.Skip(err)
		}
	}
	Check(os.Symlink(".", filepath.Join(f.Name(), "loop")))
	f = closeLater(t, Must(tbx.Edit(f.Name(), tbx.AllowOutside())))
	d := Must(f.Dataset("loop/loop/d"))
	for _, err := range []error{
		failure(f.Object("out")), failure(f.CreateGroup("out/g")), failure(tbx.Read[int](d)), d.Resize(0),
		failure(d.Attrs()), d.SetAttr("a", 2), failure(Must(f.Group("raw")).OpenRaw("x")),
	} {
		wantKind(t, err, tbx.ErrOutside)
	}
	Check(f.Delete("out"))
	Check(f.Delete("d"))
	equal(t, paths(reopen(t, f)), []string{"/", "/loop", "/raw"})
	equal(t, onDisk(outside.Name()), before)
}

func TestTreePathsMeanWhatTheSystemMeans(t *testing.T) {
	if filepath.Separator != '/' {
		t.Skip("Windows takes .. before it follows links")
	}
	folder := t.TempDir()
	t.Chdir(folder)
	Check(os.MkdirAll("real/sub", 0o777))
	Check(os.Symlink("real/sub", "link"))
	Check(Must(tbx.Create("f.exdir", tbx.Attrs{"n": 1})).Close())
	Check(Must(tbx.Create("link/../f.exdir/", tbx.Overwrite(), tbx.Attrs{"n": 2})).Close())
	Check(Must(tbx.Edit("link/../f.exdir")).Close())
	equal(t, Must(closeLater(t, Must(tbx.Open("f.exdir"))).Attr("n")), int64(1))

	f := Must(tbx.Create("real/f.exdir", tbx.Overwrite(), tbx.Attrs{"n": 3}))
	t.Chdir(t.TempDir())
	Check(f.Close())
	equal(t, Must(closeLater(t, Must(tbx.Open(folder+"/real/f.exdir"))).Attr("n")), int64(3))
}
