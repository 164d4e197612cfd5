package report_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleVerify() {
	f, err := tbx.CreateImage()
	if err != nil {
		log.Fatal(err)
	}
	if err := f.SoftLink("latest", "/run7"); err != nil {
		log.Fatal(err)
	}

	findings, err := report.Verify(context.Background(), f)
	verdict := report.Policy{}.Judge("runs.h5", findings, err)
	fmt.Println(verdict.Status)
	for _, finding := range verdict.Findings {
		fmt.Println(finding.Rule, finding)
	}
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// failed
	// deep:link /latest: link "latest" to "/run7": "run7" not found
}

// wantFindings compares all findings, each as "severity rule path: message", with their beginnings.
func wantFindings(t *testing.T, name string, want ...string) {
	t.Helper()
	f := Must(tbx.Open(name))
	defer func() { Check(f.Close()) }()
	findings, err := report.Verify(context.Background(), f)
	var got []string
	for _, x := range (report.Policy{}).Judge(name, findings, err).Findings {
		got = append(got, fmt.Sprint(x.Severity, " ", x.Rule, " ", x))
	}
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func create(name string, fill func(*tbx.File)) string {
	f := Must(tbx.Create(name, tbx.NoSync(), tbx.Overwrite()))
	fill(f)
	Check(f.Close())
	return name
}

// spoil replaces the first occurrence of some bytes.
func spoil(t *testing.T, name, old, with string) {
	t.Helper()
	content := Must(os.ReadFile(name))
	if !bytes.Contains(content, []byte(old)) {
		t.Fatalf("%s has no %q", name, old)
	}
	Check(os.WriteFile(name, bytes.Replace(content, []byte(old), []byte(with), 1), 0o600))
}

func copyOf(t *testing.T, folder string) string {
	dir := t.TempDir()
	Check(os.CopyFS(dir, os.DirFS(Root(folder))))
	return dir
}

func TestVerifyCountsDamagedChunks(t *testing.T) {
	var values []byte
	for i := range 1000 {
		values = fmt.Appendf(values, "chunk%03d", i)
	}
	for _, options := range [][]tbx.Option{nil, {tbx.Unlimited(0)}, {tbx.Unlimited(0, 1)}, {tbx.MaxShape(1<<20, 8)}} {
		name := create(filepath.Join(t.TempDir(), "f.h5"), func(f *tbx.File) {
			Must(f.CreateDataset("a/v", values, append(options, tbx.Shape(1000, 8), tbx.Chunks(1, 8), tbx.Fletcher32())...))
			Must(f.CreateDataset("sound", []int{1, 2}))
		})
		wantFindings(t, name)
		spoil(t, name, "chunk999", "chunk99x")
		spoil(t, name, "chunk013", "chunk01x")
		wantFindings(t, name, "error deep:damaged /a/v: 2 of 1000 stored chunks cannot be read; the first is chunk [13 0]: ")
	}
}

func TestVerifyFindsDamageInIndexesAndHeaps(t *testing.T) {
	name := filepath.Join(t.TempDir(), "f.h5")
	chunked := func(f *tbx.File) {
		Must(f.CreateDataset("v", make([]uint8, 3*0x11), tbx.Chunks(0x11), tbx.MaxShape(1<<30)))
	}
	spoil(t, create(name, chunked), "TREE", "XREE")
	wantFindings(t, name, "error deep:damaged /v: chunk index: ")

	// The last chunk claims the place of the first, and reading gives the fill value for it.
	const key = "\x11\x00\x00\x00\x00\x00\x00\x00"
	spoil(t, create(name, chunked), key+"\x22\x00", key+"\x00\x00")
	wantFindings(t, name, "error deep:damaged /v: chunk index: ")

	spoil(t, create(name, func(f *tbx.File) { Must(f.CreateDataset("words", []string{"a", "bc"})) }), "GCOL", "XCOL")
	wantFindings(t, name, "error deep:damaged /words: ")

	spoil(t, create(name, func(f *tbx.File) { Check(f.SetAttr("title", "text")) }), "GCOL", "XCOL")
	wantFindings(t, name, `error unreadable /: attribute "title": `)
}

func TestVerifyFollowsVirtualSources(t *testing.T) {
	dir := t.TempDir()
	virtual := func(name, source string) string {
		return create(filepath.Join(dir, name), func(f *tbx.File) {
			Must(f.CreateDataset("v", tbx.Virtual[uint8]([]int{4}, tbx.Part{File: source, Dataset: "/v"})))
		})
	}
	part := func(path, values string) string {
		return create(filepath.Join(dir, "part.h5"), func(f *tbx.File) { Must(f.CreateDataset(path, []byte(values), tbx.Fletcher32())) })
	}
	inner, outer := virtual("inner.h5", "part.h5"), virtual("outer.h5", "inner.h5")
	wantFindings(t, inner, `error deep:virtual-source /v: virtual source part.h5:/v: file "part.h5" not found`)
	wantFindings(t, outer, `error deep:virtual-source /v: virtual source inner.h5:/v: file "part.h5" not found`)
	part("w", "wxyz")
	wantFindings(t, inner, `error deep:virtual-source /v: virtual source part.h5:/v: "v" not found`)
	part("v", "wxy")
	wantFindings(t, inner, "error deep:damaged /v: virtual source part.h5:/v: corrupt file: it has shape [3]")
	name := part("v", "wxyz")
	wantFindings(t, outer)
	spoil(t, name, "wxyz", "wxy!")
	wantFindings(t, outer, "error deep:damaged /v: virtual source inner.h5:/v: chunk [0]: ")
}

func TestVerifyPassesNothingInSilence(t *testing.T) {
	wantFindings(t, Root("tbx/testdata/types.h5"))
	wantFindings(t, Root("tbx/testdata/latest.h5"), "error deep:link /dangling: ", "error deep:link /loop: ")
	dir := copyOf(t, "tbx/testdata")
	create(filepath.Join(dir, "..", "secret.h5"), func(f *tbx.File) { Must(f.CreateDataset("x", []int{1, 2})) })
	wantFindings(t, filepath.Join(dir, "sources.h5"), `error deep:virtual-source /virtual: virtual source absent.h5:x: file "absent.h5" not found`,
		"error unreadable /escape: ", "error unreadable /link_escape: ", "error unreadable /loop: ",
		"error unreadable /odd_filter: chunk [0]: unsupported: filter 40000", "error unreadable /raw_escape: ")
}

func TestVerifyFindsWhatH5pyLeftDangling(t *testing.T) {
	dir := copyOf(t, "report/testdata")
	name, raw := filepath.Join(dir, "dangling.h5"), filepath.Join(dir, "raw.bin")
	with := func(rawFile ...string) []string {
		return slices.Concat([]string{`error deep:reference /: attribute "best": target not found for 1 reference`,
			`error deep:virtual-source /growing: virtual source absent.h5:v: file "absent.h5" not found`},
			rawFile, []string{"error deep:reference /table: target not found for 2 references",
				`error deep:scale /u: attribute "DIMENSION_LIST": 1 dimension scale not found`,
				`warning deep:scale-user /y: attribute "REFERENCE_LIST": `})
	}
	wantFindings(t, name, with(`error deep:raw-file /raw: external data: file "raw.bin" not found`)...)
	Check(os.WriteFile(raw, make([]byte, 11), 0o600))
	wantFindings(t, name, with(`error deep:raw-file /raw: external data: corrupt file: file "raw.bin" has 11 bytes, and 12 are needed`)...)
	Check(os.WriteFile(raw, make([]byte, 12), 0o600))
	wantFindings(t, name, with()...)

	const julia = "HDF5-based Julia Data Format"
	spoil(t, name, string(make([]byte, len(julia))), julia)
	wantFindings(t, name, "warning deep:nameless /: ", "error deep:virtual-source", "warning deep:nameless /table: 2 references", "error deep:scale /u", "warning")
}

func TestVerifyOnExdir(t *testing.T) {
	name := create(filepath.Join(t.TempDir(), "t.exdir"), func(f *tbx.File) {
		x := Must(f.CreateDataset("x", []float64{1, 2}, tbx.AsScale()))
		Must(f.CreateDataset("u", []float64{3, 4}, tbx.Scales(x)))
		Must(f.CreateDataset("w", []float64{5, 6}))
		Check(Must(f.CreateRaw("notes")).WriteRaw("a.txt", strings.NewReader("text")))
	})
	wantFindings(t, name)
	Check(os.RemoveAll(filepath.Join(name, "x")))
	Check(os.Symlink("gone.txt", filepath.Join(name, "notes", "b.txt")))
	values := filepath.Join(name, "w", "data.npy")
	Check(os.Truncate(values, Must(os.Stat(values)).Size()-1))
	wantFindings(t, name, `error deep:raw-file /notes: raw file "b.txt" not found`,
		`error deep:scale /u: attribute "DIMENSION_LIST": dimension scale /x: `, "error unreadable /w: ")
}

func TestVerifyOnHDF4(t *testing.T) {
	dir := copyOf(t, "internal/format/hdf4/testdata")
	name, raw := filepath.Join(dir, "storage.hdf"), filepath.Join(dir, "storage.bin")
	const refused = "error unreadable /huffman: unsupported"
	wantFindings(t, name, refused)
	Check(os.Truncate(raw, 10))
	wantFindings(t, name, "error deep:raw-file /external: corrupt file: ", refused)
	Check(os.Remove(raw))
	wantFindings(t, name, "error deep:raw-file /external: external element: ", refused)
}

func TestVerifyThatIsCutShortDoesNotPass(t *testing.T) {
	f := Must(tbx.Open(Root("tbx/testdata/types.h5")))
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := report.Verify(ctx, f); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	Check(f.Close())
	if _, err := report.Verify(context.Background(), f); !errors.Is(err, tbx.ErrClosed) {
		t.Errorf("closed: %v", err)
	}
}
