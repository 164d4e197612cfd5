package heap

import (
	"encoding/binary"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// builder fills the blocks of a new fractal heap in order of their offsets.
type builder struct {
	table
	w       *disk.Writer
	addr    uint64
	objects [][]byte
	ids     [][]byte
	waiting []int // managed objects that have no place yet
	end     int   // offset past the last block written
}

// BuildFractal writes a heap that holds the objects. It returns its address
// and their IDs, which have idSize bytes: 7 for links, 8 for attributes.
func BuildFractal(w *disk.Writer, idSize int, objects [][]byte) (addr uint64, ids [][]byte) {
	b := &builder{
		table: table{Sizes: w.Sizes, width: 4, start: 512, maxDirect: 64 << 10, maxManaged: 4096, addressBits: min(8*(idSize-3), 8*w.Length)},
		w:     w, addr: w.AllocAtomic(fractalHeaderSize(w.Sizes)), objects: objects, ids: make([][]byte, len(objects)),
	}
	var huge [][]byte
	var hugeBytes, managedBytes int
	for i, object := range objects {
		b.ids[i] = make([]byte, idSize)
		if len(object) > b.maxManaged {
			id, record := putHuge(w, object, idSize, len(huge)+1)
			b.ids[i], huge, hugeBytes = id, append(huge, record), hugeBytes+len(object)
			continue
		}
		b.waiting, managedBytes = append(b.waiting, i), managedBytes+len(object)
		for b.capacity(b.start) < len(object) { // so that no block is skipped as too small
			b.start *= 2
		}
	}
	managed, hugeTree := len(b.waiting), disk.Undefined
	if len(huge) > 0 {
		hugeTree = buildHugeTree(w, huge)
	}
	root, rows, span, next := disk.Undefined, 0, 0, 0
	if managedBytes > b.capacity(b.start) {
		root, rows = b.putIndirect(0, -1)
		span, next = b.span(rows), b.end
	} else if managed > 0 {
		root, span = b.putDirect(0, b.start), b.start
	}

	h := w.Buffer(fractalHeaderSize(w.Sizes))
	h.String("FRHP")
	h.U8(0)
	h.U16(idSize)
	h.U16(0) // no filters
	h.U8(blocksChecksummed)
	h.U32(uint32(b.maxManaged))
	h.Len(len(huge))
	h.Addr(hugeTree)
	h.Len(b.rootCapacity(span, rows) - managedBytes)
	h.Addr(disk.Undefined) // libhdf5 starts a list of free space when it needs one
	for _, n := range []int{span, b.end, next, managed, hugeBytes, len(huge), 0, 0} {
		h.Len(n)
	}
	h.U16(b.width)
	h.Len(b.start)
	h.Len(b.maxDirect)
	h.U16(b.addressBits)
	h.U16(1) // rows in a new root
	h.Addr(root)
	h.U16(rows)
	h.Checksum(0)
	w.Write(b.addr, h.B)
	return b.addr, b.ids
}

// capacity returns the bytes that objects can take in a block of the given size.
func (b *builder) capacity(size int) int {
	if size <= b.maxDirect {
		return size - b.blockPrefix() - disk.ChecksumSize
	}
	return b.rootCapacity(size, b.rowsFor(size))
}

func (b *builder) rootCapacity(span, rows int) (n int) {
	if rows == 0 {
		return max(0, b.capacity(span))
	}
	for row := range rows {
		n += b.width * b.capacity(b.blockSize(row))
	}
	return n
}

func (b *builder) startBlock(signature string, offset, capacity int) *disk.Buffer {
	block := b.Buffer(capacity)
	block.String(signature)
	block.U8(0)
	block.Addr(b.addr)
	block.Uint(uint64(offset), b.offsetWidth())
	return block
}

func (b *builder) putDirect(offset, size int) uint64 {
	block := b.startBlock("FHDB", offset, size)
	block.U32(0)
	for len(b.waiting) > 0 && len(block.B)+len(b.objects[b.waiting[0]]) <= size {
		i := b.waiting[0]
		id := b.Buffer(24)
		id.U8(managedObject)
		id.Uint(uint64(offset+len(block.B)), b.offsetWidth())
		id.Uint(uint64(len(b.objects[i])), b.lengthWidth())
		copy(b.ids[i], id.B)
		block.Bytes(b.objects[i])
		b.waiting = b.waiting[1:]
	}
	block.PadTo(size)
	binary.LittleEndian.PutUint32(block.B[b.blockPrefix():], disk.Checksum(block.B))
	b.end = offset + size
	return b.w.Put(block.B)
}

// putIndirect writes a table of the given number of rows and the blocks below
// it. The root passes -1 and gets as many rows as the objects need.
func (b *builder) putIndirect(offset, rows int) (uint64, int) {
	block := b.startBlock("FHIB", offset, 256)
	row := 0
	for ; row < rows || rows < 0 && len(b.waiting) > 0; row++ {
		size := b.blockSize(row)
		for range b.width {
			child := disk.Undefined
			switch {
			case len(b.waiting) == 0:
			case size <= b.maxDirect:
				child = b.putDirect(offset, size)
			default:
				child, _ = b.putIndirect(offset, b.rowsFor(size))
			}
			block.Addr(child)
			offset += size
		}
	}
	block.Checksum(0)
	return b.w.Put(block.B), row
}
