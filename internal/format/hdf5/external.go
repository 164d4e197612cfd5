package hdf5

import (
	"context"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// readExternal reads values that lie in plain files beside the HDF5 file.
func (d *dataset) readExternal(ctx context.Context, list []byte, sel store.Selection, buf []byte) error {
	files, err := message.DecodeExternalFiles(d.f.r.Sizes, list)
	if err != nil {
		return err
	}
	names, err := heap.OpenLocal(d.f.r.Under(ctx), files.Heap)
	if err != nil {
		return err
	}
	return d.readFlat(ctx, sel, buf, func(part []byte, offset int) error {
		for _, slot := range files.Slots {
			size := int(min(slot.Size, math.MaxInt))
			if offset >= size {
				offset -= size
				continue
			}
			name, err := names.Text(slot.Name)
			if err != nil {
				return err
			}
			n := min(len(part), size-offset)
			if err := d.f.readPlain(ctx, string(name), part[:n], uint64(slot.Offset)+uint64(offset)); err != nil {
				return fmt.Errorf("external data: %w", err)
			}
			if part, offset = part[n:], 0; len(part) == 0 {
				return nil
			}
		}
		return errkind.Corruptf("the external files are too small for the dataset")
	})
}

// readPlain reads from a plain file. libhdf5 extends such a file only as far as
// it writes, so what lies past the end is zeros.
func (f *File) readPlain(ctx context.Context, name string, part []byte, offset uint64) error {
	src, err := f.plainFor(ctx, name)
	if err != nil {
		return err
	}
	stored := uint64(src.Size()) - min(offset, uint64(src.Size()))
	n := int(min(stored, uint64(len(part))))
	if clear(part[n:]); n == 0 {
		return nil
	}
	return pagecache.ReadFull(src, part[:n], int64(offset))
}
