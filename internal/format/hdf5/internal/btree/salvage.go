package btree

import (
	"cmp"
	"encoding/binary"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Leaves calls visit for each leaf that can be reached, with a key on either side of
// each child. It returns the first damage, which includes zeros where a node's count is.
func (t V1) Leaves(visit func(addr uint64, keys [][]byte, children []uint64)) error {
	seen := map[uint64]bool{}
	var walk func(addr uint64, level int) error
	walk = func(addr uint64, level int) error {
		if seen[addr] {
			return errkind.Corruptf("B-tree node at %#x is reached twice", addr)
		}
		seen[addr] = true
		n, err := t.node(addr, level)
		if err != nil {
			return err
		}
		c := t.Reader.At("B-tree node", addr, 8+2*t.Reader.Offset)
		if c.Skip(8); c.Addr() == 0 && len(n.children) == 0 {
			return errkind.Corruptf("B-tree node at %#x is wiped", addr)
		}
		if n.level == 0 {
			visit(addr, n.keys, n.children)
			return nil
		}
		for _, child := range n.children {
			err = cmp.Or(err, walk(child, n.level-1))
		}
		return err
	}
	return walk(t.Root, -1)
}

// StrayRecords returns the records of a version 2 node that nothing points to.
// Its parent held their number, so that is found by the checksum. Of a node that is
// no leaf, pointers of some size follow the records.
func StrayRecords(r *disk.Reader, addr uint64, recordType, recordSize, nodeSize int) [][]byte {
	c := r.UpTo("B-tree node", addr, nodeSize)
	node := c.Take(c.Left())
	if len(node) < nodeOverhead || int(node[5]) != recordType {
		return nil
	}
	smallest, largest := 0, 0
	if string(node[:4]) != nodeSignature(0) {
		smallest, largest = r.Offset+1, r.Offset+6
	}
	for pointer := smallest; pointer <= largest; pointer++ {
		for n := (len(node) - nodeOverhead - pointer) / (recordSize + pointer); n > 0; n-- {
			end := nodeOverhead - disk.ChecksumSize + n*(recordSize+pointer) + pointer
			if sum := binary.LittleEndian.Uint32(node[end:]); sum == 0 || sum != disk.Checksum(node[:end]) {
				continue
			}
			records := make([][]byte, n)
			for i := range records {
				records[i] = node[6+i*recordSize:][:recordSize]
			}
			return records
		}
	}
	return nil
}
