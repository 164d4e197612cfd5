package convention_test

import (
	"bytes"
	"errors"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

func TestEveryPathThatWritesIsGuarded(t *testing.T) {
	good, bad := tbx.Attrs{"units": "m", "symbol": "x"}, tbx.Attrs{"units": "bananas", "symbol": "x"}
	picture := filepath.Join(t.TempDir(), "a.png")
	var encoded bytes.Buffer
	Check(png.Encode(&encoded, image.NewGray(image.Rect(0, 0, 2, 2))))
	Check(os.WriteFile(picture, encoded.Bytes(), 0o600))
	free := func(attrs, scaleAttrs tbx.Attrs) *tbx.Dataset {
		f := Must(tbx.CreateImage())
		return Must(f.CreateDataset("d", []int{1, 2}, attrs, tbx.Scales(Must(f.CreateDataset("t", []int{0, 1}, scaleAttrs, tbx.AsScale())))))
	}
	failure := func(_ any, err error) error { return err }

	// Each path must take good attributes, and refuse bad and missing ones without a trace.
	for name, write := range map[string]func(*tbx.File, tbx.Attrs) error{
		"SaveArray": func(f *tbx.File, a tbx.Attrs) error { return failure(f.SaveArray("new", Must(free(a, good).Isel()))) },
		"SaveArray's coordinate": func(f *tbx.File, a tbx.Attrs) error {
			return failure(f.SaveArray("new", Must(free(good, a).Isel())))
		},
		"Copy":         func(f *tbx.File, a tbx.Attrs) error { return f.Copy("new", free(a, good)) },
		"packet table": func(f *tbx.File, a tbx.Attrs) error { return failure(tbx.CreatePacketTable[int](f.Root(), "new", a)) },
		"images": func(f *tbx.File, a tbx.Attrs) error {
			return Must(table.Open(t.Context(), []string{picture}, table.Options{})).Write(t.Context(), f.Root(), "/", a)
		},
		"table": func(f *tbx.File, a tbx.Attrs) error {
			columns := []table.Column{{Name: "a", Units: "m", Values: []int64{1}}, {Name: "b", Values: []int64{1}}}
			return (&table.Table{Columns: columns}).Write(t.Context(), f.Root(), "/", a)
		},
	} {
		f := Must(tbx.CreateImage(tbx.Use(Must(convention.Parse([]byte(lab)))), tbx.Attrs{"data_type": "a", "operator": "b"}))
		for _, attrs := range []tbx.Attrs{bad, {"symbol": "x"}} {
			if _, refused := errors.AsType[*convention.Error](write(f, attrs)); !refused {
				t.Errorf("%s took %v", name, attrs)
			}
			for e := range f.Walk() {
				if e.Depth > 0 {
					t.Errorf("%s left %s behind", name, e.Path())
				}
			}
		}
		if err := write(f, good); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRenamingMovingAndAnnotatingAreGuarded(t *testing.T) {
	cv := Must(convention.Parse([]byte(lab + "RDF_TYPE: {target_method: create_dataset, validator: '$regex(https://lab)', description: The class.}\n")))
	f := Must(tbx.CreateImage(tbx.Use(cv), tbx.Attrs{"data_type": "a", "operator": "b"}))
	x := Must(f.CreateDataset("x", 1, tbx.Attrs{"units": "m", "symbol": "x", "note": "bananas"}))
	WantError(t, x.RenameAttr("units", "unit"), `missing attribute "units"`)
	WantError(t, x.RenameAttr("note", "RDF_TYPE"), `invalid attribute "RDF_TYPE"`)
	WantError(t, f.Move("x", "g/x"), `"purpose"`)
	WantError(t, f.Link("g/x", x), `"purpose"`)
	WantError(t, f.SoftLink("g/x", "/x"), `"purpose"`)
	WantError(t, x.Annotate(tbx.RDF{Types: []string{"https://example.org/T"}}), `invalid attribute "RDF_TYPE"`)
	Check(x.Annotate(tbx.RDF{Types: []string{"https://lab.example/T"}}))
	if findings := Must(cv.Check(f)); findings != nil {
		t.Errorf("got %v", findings)
	}
}
