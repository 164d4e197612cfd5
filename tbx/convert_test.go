package tbx_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestCopyingASubtreeBetweenFormats(t *testing.T) {
	type record struct {
		Name string `tbx:"name,size=4"`
		At   [2]float32
	}
	from := Must(tbx.CreateImage())
	time := Must(from.CreateDataset("time", []float64{0, 1}, tbx.AsScale()))
	Must(from.CreateDataset("run/log", []record{{"a", [2]float32{1, 2}}, {"bcde", [2]float32{3, 4}}}, tbx.Scales(time), tbx.Attrs{"to": tbx.Ref{Path: "/time"}, "n": 1}))
	Must(from.CreateGroup("run/LOG"))
	Check(from.SoftLink("run/link", "/time"))
	tree := Must(tbx.Create(filepath.Join(t.TempDir(), "a.exdir"), tbx.NoSync()))
	defer func() { Check(tree.Close()) }()

	err := tree.Copy("a/b", Must(from.Group("run")))
	WantError(t, err, ":/run/link: left out", ":/run/log: left out")
	if !errors.Is(err, tbx.ErrLeftOut) {
		t.Errorf("got %v", err)
	}
	WantError(t, tree.Copy("log", Must(from.Dataset("run/log"))), `attribute "to"`)
	log := Must(tree.Dataset("log"))
	if got := Must(tbx.Values[record](Must(log.Sel(tbx.Label("time", 1))))); len(got) != 1 || got[0] != (record{"bcde", [2]float32{3, 4}}) || Must(log.Attr("n")) != int64(1) {
		t.Errorf("got %v", got)
	}
	if err := tree.Copy("log", time); !errors.Is(err, tbx.ErrExists) {
		t.Errorf("got %v", err)
	}

	raw := Must(tree.CreateRaw("camera"))
	Check(raw.WriteRaw("a.bin", strings.NewReader("x")))
	WantError(t, from.Copy("tree", tree), `:/camera: left out: unsupported: 1 raw file, such as "a.bin"`)
	for difference, err := range tbx.Diff(tree, Must(from.Group("tree"))) {
		t.Error(difference, err)
	}
}

func TestHDF4CorpusMigrates(t *testing.T) {
	Slow(t)
	whole := 0
	for _, name := range Must(filepath.Glob(Shared(t, "corpus/hdf4") + "/*/*")) {
		old, target := Must(tbx.Open(name)), filepath.Join(t.TempDir(), "new.h5")
		err := old.SaveAs(target, tbx.NoSync())
		if err == nil {
			whole++
		} else if !errors.Is(err, tbx.ErrLeftOut) || !errors.Is(err, tbx.ErrUnsupported) {
			t.Fatal(err)
		}
		migrated := Must(tbx.Open(target))
		for difference, failure := range tbx.Diff(old, migrated) {
			if err == nil || failure != nil || !strings.Contains(err.Error(), ":"+difference.Path+": left out") {
				t.Error(name, difference, failure)
			}
		}
		Check(errors.Join(old.Close(), migrated.Close()))
	}
	if whole != 21 {
		t.Errorf("%d files are migrated whole", whole)
	}
}

func TestOverwritingNeverLosesTheSource(t *testing.T) {
	tree := emptyTree(t)
	Check(Must(tree.CreateRaw("raw")).WriteRaw("notes", strings.NewReader("kept")))
	Check(tree.Close())
	inner, misnamed := filepath.Join(tree.Name(), "raw", "run.h5"), filepath.Join(t.TempDir(), "run.exdir")
	f := Must(tbx.Create(inner))
	Check(f.SoftLink("link", "/"))
	Check(f.Close())
	Check(os.WriteFile(misnamed, Must(os.ReadFile(inner)), 0o666))
	for _, c := range [][3]string{{inner, tree.Name(), "lies within it"}, {misnamed, misnamed, "cannot replace its source"}} {
		before := onDisk(filepath.Dir(c[1]))
		WantError(t, closeLater(t, Must(tbx.Open(c[0]))).SaveAs(c[1], tbx.Overwrite()), c[2])
		equal(t, onDisk(filepath.Dir(c[1])), before)
	}
}

func TestConversionKeepsFillValues(t *testing.T) {
	from, tree := newFile(t), emptyTree(t)
	Check(tree.Copy("real", Must(from.CreateDataset("real", []float32{1}, tbx.FillValue(-9)))))
	Check(Must(tree.Dataset("real")).Resize(2))
	equal(t, read[float32](tree, "real"), []float32{1, -9})
	wantKind(t, tree.Copy("complex", Must(from.CreateDataset("complex", []complex128{1}, tbx.FillValue(2i)))), tbx.ErrLeftOut, "fill value")
	equal(t, read[complex128](tree, "complex"), []complex128{1})
}

func TestConversionListsAttributesThatItCannotKeep(t *testing.T) {
	tree := emptyTree(t)
	Check(tree.Close())
	Check(os.WriteFile(filepath.Join(tree.Name(), "attributes.yaml"), []byte("REFERENCE_LIST: [a, b]\nprobe: {unit: [!!binary tW0=]}\n"), 0o666))
	err := closeLater(t, Must(tbx.Open(tree.Name()))).SaveAs(filepath.Join(t.TempDir(), "f.h5"))
	wantKind(t, err, tbx.ErrLeftOut, `"REFERENCE_LIST"`, `"probe"`)
}
