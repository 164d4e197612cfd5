package heap_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// With one table for each number of rows, each further row doubles the ways to the lowest.
func TestFractalHeapRefusesTablesThatAreReachedTwice(t *testing.T) {
	const rows = 12
	f := disktest.NewFile(disktest.Wide)
	// The first two rows are for direct blocks, and row n+1 has tables of n rows.
	children, root := slices.Repeat([]uint64{disk.Undefined}, 4), disk.Undefined
	for n := 1; n <= rows; n++ {
		root = f.Put(disktest.Sealed("FHIB", 0, uint64(0), uint32(0), children[:2*n]))
		children = append(children, root, root)
	}
	addr := f.Put(fractalHeader(8, root, rows, nil))
	extents, err := Must(heap.OpenFractal(f.Reopen(), addr, nil)).Extents()
	disktest.Is(t, fmt.Sprint(len(extents), " extents"), err, errkind.ErrCorrupt)
	WantError(t, err, "reached twice")
}
