package tbx_test

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func closeLater(t *testing.T, f *tbx.File) *tbx.File {
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

func fixture(t *testing.T, name string, options ...tbx.Option) *tbx.File {
	return closeLater(t, Must(tbx.Open(filepath.Join("testdata", name), options...)))
}

func newFile(t *testing.T, options ...tbx.Option) *tbx.File {
	return closeLater(t, Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), append(options, tbx.NoSync())...)))
}

func reopen(t *testing.T, f *tbx.File) *tbx.File {
	Check(f.Close())
	return closeLater(t, Must(tbx.Open(f.Name())))
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func wantKind(t *testing.T, err, kind error, parts ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Errorf("got error %v, want one of kind %q", err, kind)
	}
	WantError(t, err, parts...)
}

// failure keeps the error of a call with a result.
func failure[T any](_ T, err error) error { return err }

func read[T any](f *tbx.File, path string) []T { return Must(tbx.Read[T](Must(f.Dataset(path)))) }

func paths(o tbx.Object) (all []string) {
	for e := range o.Walk() {
		Check(e.Err)
		all = append(all, e.Path())
	}
	return all
}

func count(n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = i
	}
	return values
}
