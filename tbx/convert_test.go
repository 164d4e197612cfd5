package tbx_test

import (
	"errors"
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
