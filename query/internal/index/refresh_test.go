package index

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/go-rdm/toolbox/internal/scan"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// stamped is a Store that keeps only stamps.
type stamped struct {
	Store
	stamps map[string]string
}

func (s stamped) Stamps(context.Context) (map[string]string, error) { return s.stamps, nil }
func (s stamped) Put(context.Context, []File) error                 { return nil }

func TestARefreshReadsWhatAnEarlierReleaseIgnored(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "classic.nc")
	Check(os.WriteFile(name, Must(os.ReadFile(Root("internal/format/netcdf/testdata/cdf1.nc"))), 0o600))
	stamp, _ := stampOf(name, Must(os.Stat(name)))
	old := stamped{stamps: map[string]string{name: "-" + stamp}}
	if changes := Must(Refresh(t.Context(), old, scan.Scan{Paths: []string{folder}})); changes != (Changes{Read: 1}) {
		t.Errorf("the changes are %+v", changes)
	}
}
