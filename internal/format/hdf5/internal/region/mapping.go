package region

import (
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// Mapping is one part of a virtual dataset: which of its elements come from
// which elements of another dataset.
type Mapping struct {
	// File is "." for the same file. In both names, "%b" stands for the number
	// of a block of an unlimited selection, and "%%" for a percent sign.
	File, Dataset   string
	Source, Virtual Selection

	stored []byte // both selections as they were read
}

// The flags of a mapping in version 1, which can repeat an earlier one's names.
const (
	sharesFile    = 1 << 0
	sharesDataset = 1 << 1
	sameFile      = 1 << 2
)

// DecodeMappings reads a virtual dataset's heap object (specification, section III.F).
func DecodeMappings(s disk.Sizes, data []byte) ([]Mapping, error) {
	c := s.Cursor(data, "virtual dataset mappings", disk.Undefined)
	version, count := c.Version(0, 1), c.Len()
	var all []Mapping
	earlier := func() Mapping {
		if i := c.Len(); i < len(all) {
			return all[i]
		}
		c.Corruptf("a mapping takes its names from a later one")
		return Mapping{}
	}
	for len(all) < count && c.Err() == nil {
		m, flags := Mapping{File: "."}, c.Int(version)
		if flags&sharesFile != 0 && flags&sameFile == 0 {
			m.File = earlier().File
		} else if flags&sameFile == 0 {
			m.File = c.CString(1)
		}
		if flags&sharesDataset != 0 {
			m.Dataset = earlier().Dataset
		} else {
			m.Dataset = c.CString(1)
		}
		start := c.Pos()
		m.Source, m.Virtual = Decode(c), Decode(c)
		m.stored = data[start:c.Pos()]
		all = append(all, m)
	}
	c.Checksum()
	return all, c.Err()
}

// EncodeMappings returns the heap object in version 0. A selection that was
// not read from a file must be All or Regular.
func EncodeMappings(s disk.Sizes, mappings []Mapping) []byte {
	b := s.Buffer(256)
	b.U8(0)
	b.Len(len(mappings))
	for _, m := range mappings {
		b.CString(m.File)
		b.CString(m.Dataset)
		if b.Bytes(m.stored); m.stored == nil {
			m.Source.encode(b)
			m.Virtual.encode(b)
		}
	}
	b.Checksum(0)
	return b.B
}

func (s Selection) encode(b *disk.Buffer) {
	if s.All {
		b.U32(all)
		b.U32(1)
		b.Uint(0, 8)
		return
	}
	const isRegular = 1
	b.U32(hyperslab)
	b.U32(2)
	b.U8(isRegular)
	b.U32(uint32(4 + 32*len(s.Regular)))
	b.U32(uint32(len(s.Regular)))
	for _, p := range s.Regular {
		for _, n := range []int{p.Start, p.Stride, p.Count, p.Block} {
			b.Uint(uint64(n), 8)
		}
	}
}

// Names returns the source's file and dataset for a block.
func (m Mapping) Names(block int) (file, dataset string) {
	if !strings.Contains(m.File, "%") && !strings.Contains(m.Dataset, "%") {
		return m.File, m.Dataset
	}
	fill := strings.NewReplacer("%%", "%", "%b", strconv.Itoa(block))
	return fill.Replace(m.File), fill.Replace(m.Dataset)
}

// Patterned reports whether each block has a source of its own.
func (m Mapping) Patterned() bool {
	file0, dataset0 := m.Names(0)
	file1, dataset1 := m.Names(1)
	return file0 != file1 || dataset0 != dataset1
}
