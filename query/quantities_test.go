package query_test

import (
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

func TestConvertibleTakesTheUnitsOfUDUNITS(t *testing.T) {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), tbx.NoSync()))
	defer func() { Check(f.Close()) }()
	for name, unit := range map[string]string{"a": "1e-3", "b": "10-6", "c": "days since 2000-01-01", "d": "Hours", "e": "Degrees_N", "f": "2020-01-02"} {
		Must(f.CreateDataset(name, 1, tbx.Attrs{"units": unit}))
	}
	for unit, want := range map[string]string{"%": "/a /b", "s since 1970-01-01": "/c", "s": "/d", "rad": "/e"} {
		var got []string
		for hit, err := range query.NewGroupDB(f).Find(t.Context(), Must(query.ParseFilter(`{units: {$convertible: "`+unit+`"}}`))) {
			got = append(got, Must(hit, err).Path)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s finds %q, want %q", unit, got, want)
		}
	}
	var failure error
	for _, failure = range query.NewGroupDB(f).Find(t.Context(), Must(query.ParseFilter(`{$gt: {$quantity: 5 days since 2000-01-01}}`))) {
		break
	}
	WantError(t, failure, "point in time")
}
