package table

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/tiff"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func newFile(t *testing.T, options ...tbx.Option) *tbx.File {
	f := Must(tbx.CreateImage(options...))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func dump(f *tbx.File) string {
	var out strings.Builder
	Check(tbx.DumpJSON(&out, f, 100))
	return out.String()
}

// importFiles imports the one file given, or the folder of several.
func importFiles(t *testing.T, f *tbx.File, group string, files map[string]string) error {
	folder := t.TempDir()
	source := folder
	for name, content := range files {
		if Check(os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600)); len(files) == 1 {
			source = filepath.Join(folder, name)
		}
	}
	s, err := Open(t.Context(), []string{source}, Options{})
	if err != nil {
		return err
	}
	return s.Write(t.Context(), f.Root(), group)
}

func grayImage(width int, first byte) *image.Gray16 {
	img := image.NewGray16(image.Rect(0, 0, width, 1))
	img.Pix[0], img.Pix[1] = first, 1
	return img
}

func asPNG(img image.Image) string {
	var out bytes.Buffer
	Check(png.Encode(&out, img))
	return out.String()
}

type refuse string

func (r refuse) Prepare(c *tbx.Change) error {
	if strings.HasSuffix(c.Path, string(r)) {
		return errors.New("refused")
	}
	return nil
}

func TestFailedImportChangesNothing(t *testing.T) {
	good := asPNG(grayImage(2, 1))
	for name, files := range map[string]map[string]string{
		"table":       {"t.csv": "a,b,bad\n1,2,3\n"},
		"description": {"d.yaml": "title: x\nkept: {data: [9], overwrite: true}\nt: {data: [1], make_scale: true}\ng/h: {attrs: {a: 1}}\nbad: {data: 1}\n"},
		"scales":      {"d.yaml": "u: {data: [1], attach_scales: [kept]}\nv: {data: [1], attach_scales: [absent]}\n"},
		"images":      {"1.png": good, "2.png": good[:len(good)-16]},
	} {
		for _, group := range []string{"", "/", "old", "/old/new/newer", "new/newer/"} {
			f := newFile(t, tbx.Use(refuse("/bad")))
			Must(f.CreateDataset("old/kept", []int{1}, tbx.AsScale()))
			before := dump(f)
			if err := importFiles(t, f, group, files); err == nil || dump(f) != before {
				t.Errorf("%s into %q: %v\n%s", name, group, err, dump(f))
			}
		}
	}
}

func TestFolderOfImagesIsStackedInNaturalOrder(t *testing.T) {
	var tif bytes.Buffer
	Check(tiff.Encode(&tif, grayImage(2, 2), nil))
	f := newFile(t)
	Check(importFiles(t, f, "cam", map[string]string{"f10.png": asPNG(grayImage(2, 10)), "f2": tif.String(), "F1.png": asPNG(grayImage(2, 1)), "notes.txt": "x"}))
	d := Must(f.Dataset("cam/images"))
	info, got := Must(d.Info()), Must(tbx.Read[uint16](d))
	if !slices.Equal(got, []uint16{257, 0, 513, 0, 2561, 0}) || info.Type.Name != "uint16" || !slices.Equal(info.Chunks, []int{1, 1, 2}) {
		t.Errorf("got %v, %+v", got, info)
	}
	err := importFiles(t, f, "", map[string]string{"a.png": asPNG(grayImage(2, 1)), "b.png": asPNG(grayImage(3, 1))})
	WantError(t, err, "b.png", "3×1, 16-bit gray", "2×1")
	WantError(t, importFiles(t, f, "", map[string]string{"a.png": asPNG(grayImage(2, 1)), "b.png": ""}), "b.png", "cut short")
}

func TestDescriptionBecomesObjects(t *testing.T) {
	f := newFile(t)
	Must(f.CreateDataset("run/g/y", "old"))
	Check(importFiles(t, f, "run", map[string]string{"no-suffix": `
id: 007
g/y: {data: 2, overwrite: true, units: 1}
g:
  attrs: {gains: [1, 2.5]}
  u: {data: [1, 2, 3, 0.1], shape: [2, 2], dtype: f4, attach_scales: [null, /x], compression: gzip}
  inner:
    empty: {shape: [3], dtype: int16}
x: {data: [a, b], make_scale: yes}
`}))
	u := Must(Must(f.Dataset("run/g/u")).Isel())
	got := []any{
		Must(Must(f.Group("run")).Attr("id")), Must(Must(f.Group("run/g")).Attr("gains")), Must(Must(f.Dataset("run/g/y")).Attr("units")),
		Must(tbx.Read[any](Must(f.Dataset("run/g/y")))), u.Dims(), Must(tbx.Values[any](u))[3], Must(tbx.Read[any](Must(f.Dataset("run/g/inner/empty"))))[2],
	}
	want := []any{"007", []float64{1, 2.5}, "1", []any{int64(2)}, []string{"dim_0", "x"}, float32(0.1), int16(0)}
	if !reflect.DeepEqual(got, want) || strings.Contains(dump(f), "replaced") {
		t.Errorf("got %#v\n%s", got, dump(f))
	}
}

func TestMistakesInDescriptionsNameTheirLine(t *testing.T) {
	for content, want := range map[string]string{
		"d: {data: [[1, 2], [3]]}":         "equally long",
		"d: {data: [1, a]}":                `"a" is not a value of type int64`,
		"d: {data: [a, 1]}":                `"1" is not a value of type string`,
		"d: {data: [300], dtype: uint8}":   `"300" is not a value of type uint8`,
		"d: {data: [1], dtype: real}":      `dtype "real"`,
		"d: {data: [1], shape: [2]}":       "does not hold",
		"d: {data: 1, atrs: {}}":           `did you mean "attrs"`,
		"d: {type: dataset}":               "needs data or a shape",
		"../d: {data: 1}":                  "cannot name",
		"d:":                               "has no value",
		"taken: {data: 1}":                 "already exists",
		"d: {data: [1], attach_scale: no}": "not found",
	} {
		f := newFile(t)
		Must(f.CreateGroup("taken"))
		WantError(t, importFiles(t, f, "", map[string]string{"d.yaml": "a: 1\n" + content}), "d.yaml", "line 2", want)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	for content, want := range map[string]string{
		`{"@context": {}, "a": 1}`: "JSON-LD", "\xd0\xcf\x11\xe0": "xls", "<!DOCTYPE html>": "web page", "II+\x00\x08\x00\x00\x00": "BigTIFF",
	} {
		WantError(t, importFiles(t, newFile(t), "", map[string]string{"table.csv": content}), "table.csv", want)
	}
}

func TestDamagedSourcesFailWithoutATrace(t *testing.T) {
	Slow(t)
	var tif bytes.Buffer
	Check(tiff.Encode(&tif, image.NewNRGBA(image.Rect(0, 0, 2, 2)), nil))
	for _, sound := range []string{tif.String(), asPNG(grayImage(2, 1))} {
		for i := range sound {
			for _, damaged := range []string{sound[:i], sound[:i] + "\x00" + sound[i+1:], sound[:i] + "\x03" + sound[i+1:]} {
				f := newFile(t)
				before := dump(f)
				if err := importFiles(t, f, "g", map[string]string{"image": damaged}); err != nil && dump(f) != before {
					t.Errorf("%q failed with %v and left %s", damaged, err, dump(f))
				}
			}
		}
	}
}
