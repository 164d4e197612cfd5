package convention_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestResolver(t *testing.T) {
	const (
		head  = "__name__: lab\n__contact__: lab@example.org\n"
		names = "standard_name: {target_method: create_dataset, validator: $standard_name, description: A name}\n"
		table = "standard_name_table: {target_method: __init__, validator: $standard_name_table, description: Names, default_value: '%s'}\n"
	)
	folder := t.TempDir()
	for name, content := range map[string]string{
		"names":    "version: 1.0.0\nstandard_names: {speed: {units: m/s}}",
		"base":     head + names,
		"lab":      head + "__extends__: [base]\n" + fmt.Sprintf(table, "10.1234/names"),
		"loop":     head + "__extends__: doi:10.1234/loop",
		"up":       head + "__extends__: ../base",
		"absolute": head + fmt.Sprintf(table, filepath.Join(folder, "names")),
		"relpath":  head + fmt.Sprintf(table, "relpath(../names)"),
		"schema":   head + "a: {target_method: __init__, description: A, validator: {schema: ../s.json}}",
	} {
		Check(os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666))
	}
	var asked []string
	resolver := convention.Resolver(func(name string, download bool) (string, error) {
		asked = append(asked, fmt.Sprint(name, " ", download))
		return filepath.Join(folder, filepath.Base(name)), nil
	})
	cv := Must(convention.Load("10.1234/lab", resolver))
	for _, attrs := range []tbx.Attrs{{}, {"standard_name_table": "10.9999/names"}} {
		f := Must(tbx.Create(filepath.Join(t.TempDir(), "run.h5"), tbx.NoSync(), tbx.Use(cv), attrs))
		Must(f.CreateDataset("u", 1.0, tbx.Attrs{"standard_name": "speed", "units": "km/h"}))
		_, err := f.CreateDataset("v", 1.0, tbx.Attrs{"standard_name": "sped", "units": "m/s"})
		WantError(t, err, `did you mean "speed"`)
		Check(f.Close())
	}
	if want := []string{"10.1234/lab true", "10.1234/names true", "10.9999/names false"}; !slices.Equal(asked, want) {
		t.Errorf("asked for %q, want %q", asked, want)
	}
	for name, want := range map[string]string{"loop": "extends itself", "up": "outside", "absolute": "outside", "relpath": "outside", "schema": "outside"} {
		_, err := convention.Load("10.1234/"+name, resolver)
		WantError(t, err, "convention 10.1234/"+name, want)
	}
	_, err := convention.Load("10.1234/lab")
	WantError(t, err, "Resolver")
}

func TestLoadContextMakesAllRequestsItself(t *testing.T) {
	folder := t.TempDir()
	Check(os.WriteFile(filepath.Join(folder, "names"), []byte("version: 1.0.0\nstandard_names: {speed: {units: m/s}}"), 0o666))
	Check(os.WriteFile(filepath.Join(folder, "lab"), []byte(`
__name__: lab
__contact__: lab@example.org
standard_name: {target_method: create_dataset, validator: $standard_name, description: A name}
standard_name_table: {target_method: __init__, validator: $standard_name_table, description: Names, default_value: 10.1234/names}
`), 0o666))
	var asked []string
	load := func(cancelAt string) (*convention.Convention, error) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		asked = nil
		return convention.LoadContext(ctx, "10.1234/lab", func(ctx context.Context, name string, download bool) (string, error) {
			if asked = append(asked, fmt.Sprint(name, " ", download)); name == cancelAt {
				cancel()
			}
			return filepath.Join(folder, filepath.Base(name)), ctx.Err()
		})
	}
	for _, name := range []string{"10.1234/lab", "10.1234/names"} {
		if _, err := load(name); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled at %s: got %v", name, err)
		}
	}

	cv := Must(load("")) // whose context has ended by now
	for _, cv := range []*convention.Convention{cv, Must(cv.Extend("more", nil))} {
		f := Must(tbx.CreateImage(tbx.Use(cv)))
		_, err := f.CreateDataset("v", 1.0, tbx.Attrs{"standard_name": "sped", "units": "m/s"})
		WantError(t, err, `did you mean "speed"`)
		Check(f.Close())
	}
	if want := []string{"10.1234/lab true", "10.1234/names true", "10.1234/names false"}; !slices.Equal(asked, want) {
		t.Errorf("asked for %q, want %q", asked, want)
	}
}
