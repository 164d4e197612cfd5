// Package superblock finds, decodes and encodes the structure that starts an
// HDF5 file (specification, section II.A).
package superblock

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

const signature = "\x89HDF\r\n\x1a\n"

// The consistency flags of version 3, which libhdf5 sets while it writes.
const (
	FlagWriting = 1 << 0
	FlagSWMR    = 1 << 2
)

// Superblock holds what a reader needs of versions 0 to 3.
type Superblock struct {
	disk.Sizes
	Version   int
	Flags     int
	Base      int64 // where the superblock lies, which is the size of the user block
	End       int64 // the size that the file must have at least
	Root      uint64
	Extension uint64
	Driver    uint64
	// Moved is set if bytes have been put in front of the finished file.
	Moved bool
	// ChunkTreeRank is set in version 1 only.
	ChunkTreeRank int

	image  []byte // as stored
	baseAt int    // position in image of the base address
}

// New returns a version 3 superblock with eight-byte addresses.
func New() *Superblock {
	s := &Superblock{Sizes: disk.Sizes{Offset: 8, Length: 8}, Version: 3, Extension: disk.Undefined, Driver: disk.Undefined}
	b := s.Buffer(48)
	b.String(signature)
	b.U8(s.Version, s.Offset, s.Length, 0)
	s.baseAt = len(b.B)
	b.PadTo(s.baseAt + 4*s.Offset + disk.ChecksumSize)
	s.image = b.B
	return s
}

// Longest returns the size of the largest superblock with such sizes, that of version 1.
func Longest(s disk.Sizes) int { return 28 + 5*s.Offset + s.Length + 24 }

// Read is Find for a file that must be as long as its superblock says.
func Read(r *disk.Reader) (*Superblock, error) {
	s, err := Find(r)
	// While libhdf5 writes, or if it crashed, space can be announced but not filled.
	if err == nil && !s.Open() && !r.Holds(uint64(s.End), 0) {
		return nil, errkind.Corruptf("the file is cut short: it has %d of its %d bytes", r.End(), s.End)
	}
	return s, err
}

// Find looks for the superblock at byte 0, 512, 1024, 2048 and so on.
func Find(r *disk.Reader) (*Superblock, error) {
	size := r.End()
	for at := uint64(0); at+uint64(len(signature)) <= size; at = max(512, 2*at) {
		const longest = 256
		c := r.UpTo("superblock", at, longest)
		image := c.Take(c.Left())
		if c.Err() != nil {
			return nil, c.Err()
		}
		if string(image[:len(signature)]) != signature {
			continue
		}
		s, err := decode(image, at)
		if err != nil && len(image) < 96 {
			return nil, errkind.Corruptf("the file is cut short: it ends in its superblock, after %d bytes", size)
		}
		return s, err
	}
	return nil, errkind.ErrFormat
}

func decode(image []byte, at uint64) (*Superblock, error) {
	s := &Superblock{Base: int64(at), Extension: disk.Undefined, Driver: disk.Undefined}
	c := s.Cursor(image, "superblock", at)
	c.Skip(len(signature))
	if s.Version = c.Version(0, 3); s.Version < 2 {
		c.Skip(4) // versions of other structures
	}
	s.Sizes = disk.Sizes{Offset: c.U8(), Length: c.U8()}
	if valid := []int{2, 4, 8, 16, 32}; !slices.Contains(valid, s.Offset) || !slices.Contains(valid, s.Length) {
		c.Corruptf("addresses of %d bytes and lengths of %d bytes", s.Offset, s.Length)
	}
	c.Sizes = s.Sizes
	if s.Version < 2 {
		c.Skip(9) // the ranks of group B-trees, and flags that nothing reads
		s.ChunkTreeRank = c.Int(4*s.Version) & 0xffff
	} else if flags := c.U8(); s.Version == 3 {
		s.Flags = flags
	}
	s.baseAt = c.Pos()
	base, extension, end := c.Addr(), c.Addr(), c.Addr()
	if s.Version < 2 {
		s.Driver = c.Addr()
		c.Skip(s.Length) // the root's symbol table entry starts with a name
		s.Root = c.Addr()
	} else {
		s.Extension, s.Root = extension, c.Addr()
		c.Checksum()
	}
	// A user block may have been put in front of a finished file, so the
	// stored base is trusted only as the origin of the stored end.
	s.Moved = base != at
	if s.End = int64(end - base + at); s.End < 0 {
		c.Corruptf("the file ends at %#x and starts at %#x", end, base)
	}
	s.image = slices.Clone(image[:c.Pos()])
	return s, c.Err()
}

// Open reports whether libhdf5 has the file open for writing, or never closed it.
func (s *Superblock) Open() bool { return s.Flags&(FlagWriting|FlagSWMR) != 0 }

// CheckDriver refuses one member of a set of files that share an address space.
func (s *Superblock) CheckDriver(r *disk.Reader) error {
	if s.Driver == disk.Undefined {
		return nil
	}
	c := r.At("driver information", uint64(s.Base)+s.Driver, 16)
	c.Skip(8)
	if name := string(c.Take(8)); name == "NCSAfami" || name == "NCSAmult" {
		return errkind.Unsupportedf("a file that is split over several (driver %s); h5repart or h5repack can join them", name)
	}
	return nil
}

// Encode returns the superblock as it was read, with the current End and Root.
func (s *Superblock) Encode() []byte {
	b := s.Buffer(len(s.image) + 8)
	b.Bytes(s.image[:s.baseAt])
	b.Addr(uint64(s.Base))
	b.Addr(s.Extension)
	b.Addr(uint64(s.End))
	if s.Version < 2 {
		b.Bytes(s.image[len(b.B):])
	} else {
		b.Addr(s.Root)
		b.Checksum(0)
	}
	return b.B
}
