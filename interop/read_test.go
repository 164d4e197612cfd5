package interop

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// corpora lists the folders of public files, each with those about which the judge
// is wrong. check_misread.py shows why from their bytes, and checks our values instead.
var corpora = map[string][]string{
	"corpus":  {"hdfgroup/tcomplex.h5", "hdfgroup/tcomplex_be.h5"},
	"samples": {"field/pytables/vlunicode_endian.h5", "pyfive/attr_datatypes.hdf5"},
}

func conform(t *testing.T, mode, folder string) (summary string) {
	t.Helper()
	summary = Run(t, Python(t), filepath.Join("python", "check_conform.py"), Shared(t, "tools/conform.py"), mode, program(t, "tbx"), folder)
	t.Log(summary)
	return summary
}

func eachCorpus(t *testing.T, test func(t *testing.T, folder string, misread []string)) {
	t.Helper()
	for name, misread := range corpora {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, Shared(t, name+"/hdf5"), misread)
		})
	}
}

// without returns a copy of a folder that lacks some files.
func without(t *testing.T, original string, names []string) string {
	t.Helper()
	folder := t.TempDir()
	Check(os.CopyFS(folder, os.DirFS(original)))
	for _, name := range names {
		Check(os.Remove(filepath.Join(folder, name)))
	}
	return folder
}

func TestCorpusIsReadAsH5pyReadsIt(t *testing.T) {
	t.Parallel()
	eachCorpus(t, func(t *testing.T, folder string, misread []string) {
		for _, name := range misread {
			python(t, "check_misread.py", program(t, "tbx"), filepath.Join(folder, name))
		}
		conform(t, "read", without(t, folder, misread))
	})
}

func TestCorpusIsCopied(t *testing.T) {
	t.Parallel()
	eachCorpus(t, func(t *testing.T, folder string, _ []string) { conform(t, "copy", folder) })
}

func TestCorpusIsEdited(t *testing.T) {
	t.Parallel()
	eachCorpus(t, func(t *testing.T, folder string, misread []string) {
		folder = without(t, folder, misread) // it ends by reading
		python(t, "check_classic.py", program(t, "tbx"), folder)
		conform(t, "edit", folder)
	})
}

// seeds returns how many rounds a random test runs: $TBX_SEEDS, or its usual number.
func seeds(usual int) int {
	return Must(strconv.Atoi(cmp.Or(os.Getenv("TBX_SEEDS"), strconv.Itoa(usual))))
}

func TestRandomFilesConform(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for seed := range seeds(4) {
		python(t, "make_random.py", folder, fmt.Sprint(seed))
	}
	for _, mode := range []string{"copy", "edit", "read"} {
		if mode == "read" {
			python(t, "make_random.py", folder, "big", "big")
		}
		if !strings.Contains(conform(t, mode, folder), " 0 skipped") && mode != "edit" { // libhdf5 cannot extend a filtered heap
			t.Error("h5py could not read some of its own files, so they were not compared")
		}
	}
	python(t, "check_slices.py", program(t, "tbx"), folder, t.TempDir())
}

type countingWriter struct {
	http.ResponseWriter
	sent *atomic.Int64
}

func (w countingWriter) Write(p []byte) (int, error) {
	w.sent.Add(int64(len(p)))
	return w.ResponseWriter.Write(p)
}

func TestListingARemoteGigabyteMovesLittle(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	Run(t, Python(t), "-c", `
import h5py, sys
for libver in "earliest", "latest":
    with h5py.File(f"{sys.argv[1]}/{libver}.h5", "w", libver=libver) as f:
        for i in range(50):
            d = f.create_dataset(f"group{i % 5}/data{i}", (2_750_000,), "f8")
            d[-1] = i  # the file is sparse
            d.attrs.update(units="Pa", note="long " * 100)
            f.flush()
`, folder)
	var sent atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.FileServer(http.Dir(folder)).ServeHTTP(countingWriter{w, &sent}, r)
	}))
	defer server.Close()
	for _, name := range []string{"/earliest.h5", "/latest.h5"} {
		sent.Store(0)
		Run(t, program(t, "tbx"), "dump", server.URL+name)
		moved := sent.Load()
		f := Must(tbx.Open(server.URL + name))
		last := Must(tbx.Values[int](Must(Must(f.Dataset("group4/data49")).Isel(tbx.Index("dim_0", -1)))))
		if size := Must(f.Info()).Size; size < 1<<30 || moved >= 2e6 || last[0] != 49 {
			t.Errorf("%s: moved %d of %d bytes and read %v", name, moved, size, last)
		}
		t.Logf("%s: listing moved %d bytes", name, moved)
		Check(f.Close())
	}
}
