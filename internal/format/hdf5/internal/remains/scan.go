// Package remains searches the bytes of a damaged HDF5 file for structures that
// nothing points to any more, and keeps account of the space that is in use.
package remains

import (
	"context"
	"encoding/binary"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Kind is what a structure seems to be.
type Kind uint8

// The kinds that a search tells apart.
const (
	Other Kind = iota
	Superblock
	Header
	ChunkNode // of a version 1 B-tree
	TreeNode  // of a version 2 B-tree
	ArrayRoot // the block that the header of a fixed or an extensible array points to
	SymbolNode
	LocalHeap
	HeapBlock // a direct block of a fractal heap
)

// Mark is a place where a structure seems to start. Values can look the same.
type Mark struct {
	At   uint64
	Kind Kind
}

// signatures has each with the byte that follows it: a version or a type.
var signatures = map[string]Kind{
	"\x89HDF\r": Superblock, "OHDR\x02": Header, "TREE\x01": ChunkNode, "BTLF\x00": TreeNode, "BTIN\x00": TreeNode,
	"FADB\x00": ArrayRoot, "EAIB\x00": ArrayRoot, "SNOD\x01": SymbolNode, "HEAP\x00": LocalHeap, "FHDB\x00": HeapBlock,
	"GCOL\x01": Other, "FRHP\x00": Other, "BTHD\x00": Other, "FAHD\x00": Other, "EAHD\x00": Other, "EADB\x00": Other,
}

// starts has the first two bytes of everything that is looked for.
var starts = func() (table [1 << 16]bool) {
	table[1] = true // a version 1 header
	for s := range signatures {
		table[int(s[0])|int(s[1])<<8] = true
	}
	return table
}()

// Scan returns in order the first marks of a file, at most limit. It passes over
// the space in skip, and over what cannot be read.
func Scan(ctx context.Context, r *disk.Reader, skip Space, limit int) ([]Mark, error) {
	const step, sector, longest = 1 << 20, 4096, 24
	var marks []Mark
	buf := make([]byte, min(step, r.End())+longest)
	for at := skip.After(0); at < r.End(); at = skip.After(at + step) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		clear(buf)
		block := buf[:min(uint64(len(buf)), r.End()-at)]
		if r.ReadInto("remains", at, block) != nil {
			for i := 0; i < len(block) && ctx.Err() == nil; i += sector {
				if part := block[i:min(i+sector, len(block))]; r.ReadInto("remains", at+uint64(i), part) != nil {
					clear(part)
				}
			}
		}
		for i := range min(len(block), step) {
			if !starts[binary.LittleEndian.Uint16(buf[i:])] {
				continue
			}
			if kind, found := recognise(buf[i : i+longest]); found && !skip.Overlaps(disk.Extent{Addr: at + uint64(i), Size: 1}) {
				if marks = append(marks, Mark{at + uint64(i), kind}); len(marks) == limit {
					return marks, nil
				}
			}
		}
	}
	return marks, nil
}

func recognise(b []byte) (Kind, bool) {
	if b[0] != 1 {
		kind, found := signatures[string(b[:5])]
		return kind, found
	}
	// A version 1 header has no signature. One without links has been deleted.
	le := binary.LittleEndian
	count, links, size := le.Uint16(b[2:]), le.Uint32(b[4:]), le.Uint32(b[8:])
	firstType, firstSize := le.Uint16(b[16:]), uint32(le.Uint16(b[18:]))
	return Header, count > 0 && links > 0 && links < 1<<20 && size%8 == 0 && size < 1<<20 &&
		firstType <= 0x18 && firstSize%8 == 0 && firstSize+8 <= size && firstSize+uint32(firstType) > 0
}
