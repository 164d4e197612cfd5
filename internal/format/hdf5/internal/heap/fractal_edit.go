package heap

import (
	"encoding/binary"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Counts returns how many objects the heap has in its blocks and apart from them.
func (h *Fractal) Counts() (managed, huge int) { return h.managedCount, h.hugeCount }

// Extensible reports whether Add can take n objects.
func (h *Fractal) Extensible(n int) bool {
	return h.pipeline == nil && h.idSize >= 5 && h.idSize-1 < h.Offset+h.Length && h.lastHugeKey+n < 1<<31 && h.lastHugeKey >= 0
}

// Add stores objects and returns their IDs. They go apart from the blocks, as
// "huge" objects do. That leaves the blocks and libhdf5's list of their free
// space untouched, so one write of the header brings the new objects in.
func (h *Fractal) Add(w *disk.Writer, objects [][]byte) (ids [][]byte, err error) {
	if len(objects) == 0 {
		return nil, nil
	}
	var records [][]byte
	size := h.hugeBytes
	for i, object := range objects {
		id, record := putHuge(w, object, h.idSize, h.lastHugeKey+1+i)
		ids, records, size = append(ids, id), append(records, record), size+len(object)
	}
	var treeAddr uint64
	if h.hugeTree == disk.Undefined {
		treeAddr = buildHugeTree(w, records)
	} else {
		tree, err := btree.OpenV2(h.r, h.hugeTree, btree.HugeObjects)
		if err != nil {
			return nil, err
		}
		editor := tree.Edit()
		for _, record := range records {
			if err := editor.Put(func([]byte) int { return -1 }, record); err != nil { // its key is the highest
				return nil, err
			}
		}
		treeAddr = editor.Commit(w)
	}

	const keyAt = 14
	b, statisticsAt := w.Buffer(len(h.image)+8), keyAt+6*h.Length+2*h.Offset
	b.Bytes(h.image[:keyAt])
	b.Len(h.lastHugeKey + len(objects))
	b.Addr(treeAddr)
	b.Bytes(h.image[len(b.B):statisticsAt])
	b.Len(size)
	b.Len(h.hugeCount + len(objects))
	b.Bytes(h.image[len(b.B) : len(h.image)-disk.ChecksumSize])
	b.Checksum(0)
	w.Redirect(disk.Inner, h.addr, b.B)
	return ids, nil
}

// putHuge writes an object on its own, and returns its ID and its B-tree record.
func putHuge(w *disk.Writer, object []byte, idSize, key int) (id, record []byte) {
	b := w.Buffer(32)
	b.Addr(w.Put(object))
	b.Len(len(object))
	b.Len(key)
	id = make([]byte, idSize)
	id[0] = hugeObject << 4
	binary.LittleEndian.PutUint32(id[1:], uint32(key))
	return id, b.B
}

func buildHugeTree(w *disk.Writer, records [][]byte) uint64 {
	return btree.BuildV2(w, btree.HugeObjects, 512, len(records[0]), records)
}

// Extents returns the space that the heap takes, as far as it is certain.
func (h *Fractal) Extents() ([]disk.Extent, error) {
	if h.pipeline != nil {
		return nil, nil
	}
	extents, err := h.blockExtents(h.root.addr, h.start, h.rootRows, map[uint64]bool{})
	extents = append(extents, disk.Extent{Addr: h.addr, Size: len(h.image)})
	if err != nil || h.hugeTree == disk.Undefined || h.idSize-1 >= h.Offset+h.Length {
		return extents, err
	}
	tree, err := btree.OpenV2(h.r, h.hugeTree, btree.HugeObjects)
	if err != nil {
		return nil, err
	}
	nodes, err := tree.Extents()
	if err == nil {
		err = tree.Each(func(record []byte) error {
			c := h.Cursor(record, "huge object in the fractal heap", h.addr)
			extents = append(extents, disk.Extent{Addr: c.Addr(), Size: c.Len()})
			return c.Err()
		})
	}
	return slices.Concat(extents, nodes), err
}

func (h *Fractal) blockExtents(addr uint64, size, rows int, seen map[uint64]bool) ([]disk.Extent, error) {
	if addr == disk.Undefined {
		return nil, nil
	}
	if rows <= 0 {
		return []disk.Extent{{Addr: addr, Size: size}}, nil
	}
	if seen[addr] { // shared tables would multiply the extents with every row
		return nil, errkind.Corruptf("fractal heap indirect block at %#x is reached twice", addr)
	}
	seen[addr] = true
	children, err := h.indirect(addr, rows)
	extents := []disk.Extent{{Addr: addr, Size: h.blockPrefix() + len(children)*h.Offset + disk.ChecksumSize}}
	for i := 0; i < len(children) && err == nil; i++ {
		size, rows := h.blockSize(i/h.width), 0
		if size > h.maxDirect {
			rows = h.rowsFor(size)
		}
		var below []disk.Extent
		below, err = h.blockExtents(children[i].addr, size, rows, seen)
		extents = append(extents, below...)
	}
	return extents, err
}

// PutLocal writes a local heap of names and returns its address and their offsets.
func PutLocal(w *disk.Writer, names [][]byte) (addr uint64, offsets []uint64) {
	data := w.Buffer(64)
	data.PadTo(8) // offset 0 is the empty name
	for _, name := range names {
		offsets = append(offsets, uint64(len(data.B)))
		data.Bytes(name)
		data.PadTo(disk.Align(len(data.B)+1, 8))
	}
	const noFreeSpace = 1
	prefix := disk.Align(8+2*w.Length+w.Offset, 8)
	addr = w.Alloc(prefix + len(data.B))
	b := w.Buffer(prefix + len(data.B))
	b.String("HEAP")
	b.U32(0)
	b.Len(len(data.B))
	b.Len(noFreeSpace)
	b.Addr(addr + uint64(prefix))
	b.PadTo(prefix)
	b.Bytes(data.B)
	w.Write(addr, b.B)
	return addr, offsets
}
