package hdf4_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func open(t *testing.T, name string, options ...tbx.Option) *tbx.File {
	t.Helper()
	f := Must(tbx.Open(filepath.Join("testdata", name), options...))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func fixture(name string) []byte { return Must(os.ReadFile(filepath.Join("testdata", name))) }

func want(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func count[T int16 | uint8](from T, n int) (list []T) {
	for i := range n {
		list = append(list, from+T(i))
	}
	return list
}

func raw[T any](f *tbx.File, path string) ([]T, error) {
	d, err := f.Dataset(path)
	if err != nil {
		return nil, err
	}
	a, err := d.Isel()
	if err != nil {
		return nil, err
	}
	return tbx.Values[T](a.Raw())
}

func TestEveryFormOfStorageIsReadWholeAndInPart(t *testing.T) {
	for _, cache := range []int64{0, 1 << 20} {
		for _, file := range []string{"storage.hdf", "szip.hdf"} {
			f := open(t, file, tbx.ChunkCache(cache))
			for _, name := range []string{"plain", "little-endian", "linked", "external", "deflate", "run-length", "nbit", "chunks", "deflated chunks"} {
				want(t, name, Must(raw[int16](f, name)), count[int16](-20, 48))
				d := Must(f.Dataset(name))
				rows := Must(d.Isel()).Dims()[0]
				part := Must(d.Isel(tbx.Slice(rows, 3, 5), tbx.Slice("column", 5, 7)))
				want(t, name+" in part", Must(tbx.Values[int16](part)), []int16{9, 10, 17, 18})
			}
		}
	}
}

func TestPartialReadsTouchLittle(t *testing.T) {
	f := open(t, "storage.hdf")
	for name, most := range map[string]int64{"plain": 2, "nbit": 2, "chunks": 2, "deflated chunks": 40} {
		d := Must(f.Dataset(name))
		Must(tbx.Values[int16](Must(d.Isel(tbx.Index("row", 0), tbx.Index("column", 0))))) // loads the index
		before := f.Stats().BytesRead
		want(t, name, Must(tbx.Values[int16](Must(d.Isel(tbx.Index("row", 5), tbx.Index("column", 7))))), []int16{27})
		if n := f.Stats().BytesRead - before; n == 0 || n > most {
			t.Errorf("%s: one value took %d bytes", name, n)
		}
	}
}

func TestRefusalLeavesShapeAndAttributes(t *testing.T) {
	d := Must(open(t, "storage.hdf").Dataset("huffman"))
	want(t, "shape", Must(d.Info()).Shape, []int{6, 8})
	want(t, "attributes", Must(d.Attrs()), tbx.Attrs{"units": "K"})
	_, err := tbx.Read[int16](d)
	WantError(t, err, "storage.hdf", "/huffman", "skipping Huffman")
	want(t, "kind of error", errors.Is(err, tbx.ErrUnsupported), true)
}

func TestExternalElementStaysInItsFolder(t *testing.T) {
	outer := t.TempDir()
	name := filepath.Join(outer, "inner", "a.hdf")
	Check(os.Mkdir(filepath.Dir(name), 0o700))
	Check(os.WriteFile(filepath.Join(outer, "rage.bin"), fixture("storage.bin"), 0o600))
	Check(os.WriteFile(name, bytes.Replace(fixture("storage.hdf"), []byte("storage.bin"), []byte("../rage.bin"), 1), 0o600))
	f, allowed := Must(tbx.Open(name)), Must(tbx.Open(name, tbx.AllowOutside()))
	_, err := raw[int16](f, "external")
	WantError(t, err, "/external", "external element", "outside")
	want(t, "allowed", Must(raw[int16](allowed, "external")), count[int16](-20, 48))
	Check(errors.Join(f.Close(), allowed.Close()))
}

func TestGroupsAndAttributes(t *testing.T) {
	f := open(t, "objects.hdf")
	var paths []string
	for e := range f.Walk() {
		Check(e.Err)
		if _, target := e.Target(); target != "" {
			paths = append(paths, e.Path()+" = "+target)
		} else {
			paths = append(paths, e.Path())
		}
	}
	want(t, "tree", paths, []string{
		"/", "/Tag-40000-1", "/in_out", "/in_out/T", "/in_out/Vgroup-28", "/in_out/Vgroup-28/T = /in_out/T",
		"/in_out/Vgroup-28/in_out = /in_out", "/photo", "/table", "/table_2", "/time",
	})
	attrs := Must(f.Attrs())
	delete(attrs, "hdf4_library")
	want(t, "root", attrs, tbx.Attrs{"bytes": []uint8{1, 2, 3}, "parts": []string{"a", "bc"}, "hdf4_description": "A test."})
	want(t, "group", Must(Must(f.Group("in_out")).Attrs()),
		tbx.Attrs{"hdf4_class": "Run", "hdf4_name": "in/out", "hdf4_missing_members": "tag 1962 ref 999"})
	want(t, "unknown tag", Must(raw[byte](f, "Tag-40000-1")), []byte("own"))
	want(t, "format", Must(f.Info()).Format, "HDF4")
}

func TestTablesInBothInterlaces(t *testing.T) {
	f := open(t, "objects.hdf")
	for _, name := range []string{"table", "table_2"} {
		want(t, name, Must(raw[map[string]any](f, name)), []map[string]any{
			{"id": int32(1), "xy": []float32{0.5, 1.5}, "tag": "ab"}, {"id": int32(2), "xy": []float32{2.5, 3.5}, "tag": "cde"},
		})
		d := Must(f.Dataset(name))
		want(t, name+" column", Must(tbx.Values[string](Must(Must(d.Isel(tbx.Slice("dim_0", 1, 2))).Field("tag")))), []string{"cde"})
		want(t, name+" attribute", Must(d.Attrs())["xy.units"], "m")
	}
}

func TestImagesHaveOneOrderOfAxes(t *testing.T) {
	want(t, "chunked", Must(raw[uint8](open(t, "objects.hdf"), "photo")), count[uint8](0, 24))
	f := open(t, "old.hdf")
	for _, name := range []string{"Image-1", "Image-2", "Image-3"} {
		want(t, name, Must(raw[uint8](f, name)), count[uint8](0, 24))
		green := Must(Must(f.Dataset(name)).Isel(tbx.Slice("x", 2, 4), tbx.Index("component", 1)))
		want(t, name+" in part", Must(tbx.Values[uint8](green)), []uint8{7, 10, 19, 22})
	}
	want(t, "run-length", Must(raw[uint8](f, "Image-4")), []uint8{7, 7, 7, 7, 1, 2, 3, 4})
	palette := Must(Must(f.Dataset("Image-4")).Attrs())["hdf4_palette"].(string)
	want(t, "palette", Must(raw[uint8](f, palette)), count[uint8](0, 768))
}

func TestCalibrationSubtractsTheOffsetFirst(t *testing.T) {
	d := Must(open(t, "objects.hdf").Dataset("in_out/T"))
	want(t, "by label", Must(tbx.Values[float64](Must(d.Sel(tbx.Between("time", 0.5, 1))))), []float64{1, 5})
	want(t, "unwritten", math.IsNaN(Must(tbx.Values[float64](Must(d.Isel())))[3]), true)

	old := Must(open(t, "old.hdf").Dataset("Data-Set-2"))
	want(t, "little-endian DFSD", Must(tbx.Values[float64](Must(old.Sel(tbx.Label("fakeDim1", 10))))), []float64{2, 18, 34, 50, 66, 82})

	migrated := Must(tbx.CreateImage())
	attrs := Must(d.Attrs())
	copied := Must(Must(migrated.CreateDataset("T", []int16{102, 110}, attrs)).Isel())
	want(t, "in HDF5", Must(tbx.Values[float64](copied)), []float64{1, 5})
	want(t, "attributes left", Must(copied.Attrs()), tbx.Attrs{"hdf4_label": "probe"})
	delete(attrs, "calibrated_nt")
	cf := Must(Must(migrated.CreateDataset("CF", []int16{102, 110}, attrs)).Isel())
	want(t, "CF", Must(tbx.Values[float64](cf)), []float64{151, 155})
}

func TestChangesAreRefused(t *testing.T) {
	name := filepath.Join(t.TempDir(), "a.hdf")
	Check(os.WriteFile(name, fixture("objects.hdf"), 0o600))
	_, err := tbx.Edit(name)
	WantError(t, err, "a.hdf", "HDF4 is read-only")
	want(t, "kind of error", errors.Is(err, tbx.ErrReadOnly), true)
	want(t, "content", Must(os.ReadFile(name)), fixture("objects.hdf"))
	want(t, "open file", errors.Is(open(t, "objects.hdf").SetAttr("a", 1), tbx.ErrReadOnly), true)
}

// element returns the first element with a tag, as a part of the image.
func element(image []byte, tag uint16) []byte {
	be := binary.BigEndian
	for d := range slices.Chunk(image[10:][:12*int(be.Uint16(image[4:]))], 12) {
		if be.Uint16(d) == tag {
			return image[be.Uint32(d[4:]):][:be.Uint32(d[8:])]
		}
	}
	panic("no such tag")
}

func TestDamageFailsOneObject(t *testing.T) {
	for _, c := range []struct {
		file, victim, other, message string
		tag                          uint16
		at                           int
		with                         []byte
	}{
		{"storage.hdf", "deflate", "plain", "deflate", 40, 12, []byte{0xff, 0xff}},
		{"storage.hdf", "plain", "nbit", "VAX", 106, 3, []byte{2}},
		{"storage.hdf", "plain", "nbit", "number type 99", 106, 1, []byte{99}},
		{"storage.hdf", "plain", "nbit", "rank 3", 701, 1, []byte{3}},
		{"storage.hdf", "linked", "plain", "kind 7", 702 | 0x4000, 1, []byte{7}},
		{"old.hdf", "Image-1", "Image-2", "interlace 9", 300, 15, []byte{9}},
		{"old.hdf", "Image-1", "Image-2", "are needed", 300, 3, []byte{5}},
	} {
		image := fixture(c.file)
		copy(element(image, c.tag)[c.at:], c.with)
		f := Must(tbx.OpenImage(image))
		err := tbx.DumpJSON(io.Discard, Must(f.Dataset(c.victim)), 100)
		WantError(t, err, c.victim, c.message)
		Must(raw[int16](f, c.other))
	}
}

func TestLoopOfDescriptorsIsRefused(t *testing.T) {
	_, err := tbx.OpenImage([]byte("\x0e\x03\x13\x01\x00\x00\x00\x00\x00\x04"))
	WantError(t, err, "HDF4", "loop")
}

func TestTruncatedFileIsNotReadQuietly(t *testing.T) {
	image := fixture("objects.hdf")
	for size := 0; size < len(image)-1; size += 37 {
		f, err := tbx.OpenImage(image[:size])
		if err == nil {
			err = tbx.DumpJSON(io.Discard, f, 100)
		}
		WantError(t, err, "(image)")
	}
}

// FuzzFile reads all there is in any file.
func FuzzFile(f *testing.F) {
	for _, name := range Must(filepath.Glob("testdata/*.hdf")) {
		f.Add(Must(os.ReadFile(name)))
	}
	f.Fuzz(func(t *testing.T, image []byte) {
		file, err := tbx.OpenImage(image, tbx.MaxValueBytes(1<<20))
		if err == nil {
			for e := range file.Walk() {
				if d, ok := e.Object.(*tbx.Dataset); ok {
					_, _ = d.FillValue() // the dump does not ask for it; it may fail
				}
			}
			err = errors.Join(tbx.DumpJSON(io.Discard, file, 1000), file.Close())
		}
		if err != nil {
			WantError(t, err, "(image)")
		}
	})
}
