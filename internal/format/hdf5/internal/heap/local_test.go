package heap_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestLocalHeapHoldsItsNames(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		var names [][]byte
		for range 100 {
			names = append(names, bytes.ReplaceAll(disktest.Bytes(rng, 1+rng.IntN(40)), []byte{0}, []byte("x")))
		}
		f := disktest.NewFile(s)
		addr, offsets := heap.PutLocal(f.Writer, names)
		h := Must(heap.OpenLocal(f.Reopen(), addr))
		for i, offset := range offsets {
			disktest.Equal(t, "name", Must(h.Text(offset)), names[i])
			disktest.Equal(t, "ends in zeros", h.EndsInZeros(offset), false)
		}
		disktest.Equal(t, "the first name", string(Must(h.Text(0))), "")
		disktest.Is(t, "past the end", disktest.Err(h.Text(uint64(len(h)))), errkind.ErrCorrupt)

		image := f.Flush()
		part, damaged, err := heap.SalvageLocal(disktest.Open(s, image[:len(image)-9]), addr)
		disktest.Equal(t, "salvage", []any{part, damaged, err}, []any{h[:len(h)-9], true, nil})
	})
}

func TestLocalHeapShowsAHole(t *testing.T) {
	h := heap.Local(disktest.Lay([8]byte{}, "tempe", [75]byte{}, "next", 0))
	next, found := h.AfterHole(8)
	disktest.Equal(t, "hole", []any{h.EndsInZeros(8), next, found}, []any{true, uint64(88), true})
}

func TestLocalHeapSurvivesDamage(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	addr, offsets := heap.PutLocal(f.Writer, [][]byte{[]byte("u"), []byte("pressure")})
	disktest.Survives(t, f.Flush(), int(f.Size()), func(b []byte) error {
		r := disktest.Open(f.Sizes, b)
		part, _, salvageErr := heap.SalvageLocal(r, addr)
		part.EndsInZeros(offsets[1])
		part.AfterHole(offsets[1])
		h, err := heap.OpenLocal(r, addr)
		return errors.Join(err, salvageErr, disktest.Err(h.Text(offsets[1])))
	})
}
