package disk_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// The values are those that lookup3.c prints in its own test.
func TestChecksumIsLookup3(t *testing.T) {
	disktest.Equal(t, "nothing", disk.Checksum(nil), 0xdeadbeef)
	disktest.Equal(t, "text", disk.Checksum([]byte("Four score and seven years ago")), 0x17770551)
}

func TestCursorReadsWhatBufferWrote(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for width := 1; width <= 16; width++ {
			number, n, data := rng.Uint64()>>max(64-8*width, 0), rng.IntN(1<<16), disktest.Bytes(rng, rng.IntN(20))
			b := s.Buffer(0)
			b.String("SIGN")
			b.U8(2)
			b.U16(n)
			b.U32(uint32(number))
			b.Uint(number, width)
			b.Addr(disk.Undefined)
			b.CString("name")
			b.PadTo(len(b.B) + 3)
			b.Len(len(data))
			b.Bytes(data)
			b.Checksum(0)
			read := func(r *disk.Reader) ([]any, error) {
				c := r.UpTo("test", 0, 1000)
				c.Signature("SIGN")
				fields := []any{c.Version(1, 2), c.U16(), c.U32(), c.Uint(width), c.Addr(), c.CString(8), c.Take(c.Len())}
				c.Checksum()
				return fields, c.Err()
			}
			disktest.Equal(t, "fields", Must(read(disktest.Open(s, b.B))), []any{2, n, uint32(number), number, disk.Undefined, "name", data})
			disktest.NoticesInFile(t, s, b.B, func(r *disk.Reader) error { return disktest.Err(read(r)) })
		}
	})
}

func TestCursorKeepsItsFirstFailureAndThenYieldsZero(t *testing.T) {
	c := disktest.Wide.Cursor([]byte{1, 2, 3}, "thing", 0x40)
	disktest.Equal(t, "fields", []any{c.U32(), c.U8(), c.U16(), c.Left(), c.CString(1), len(c.Rest())}, []any{uint32(0), 0, 0, 0, "", 0})
	c.Fail(errkind.ErrLimit)
	disktest.Equal(t, "error", c.Err().Error(), "thing at 0x40: corrupt file: needs 4 bytes where 3 are left")
}

func TestCursorWeighsClaims(t *testing.T) {
	for name, claim := range map[string]func(*disk.Cursor){
		"a negative size":     func(c *disk.Cursor) { c.Skip(-1) },
		"a size beyond int":   func(c *disk.Cursor) { c.Len() },
		"more than 64 bits":   func(c *disk.Cursor) { c.Uint(9) },
		"too many items":      func(c *disk.Cursor) { c.Holds(3, 6) },
		"items that overflow": func(c *disk.Cursor) { c.Holds(math.MaxInt/2+1, 4) },
	} {
		c := disktest.Wide.Cursor(bytes.Repeat([]byte{0xee}, 16), name, disk.Undefined)
		claim(c)
		disktest.Is(t, name, c.Err(), errkind.ErrCorrupt)
	}
}

func TestCheckedCoversTheBytesBeforeTheChecksum(t *testing.T) {
	image := disktest.Sealed("content")
	r := disktest.Open(disktest.Wide, image)
	c := r.Checked("test", 0, len(image))
	disktest.Equal(t, "bytes", [][]byte{c.Rest(), c.Whole()}, [][]byte{[]byte("content"), image})
	disktest.Is(t, "too short for one", r.Checked("test", 0, 3).Err(), errkind.ErrCorrupt)
	disktest.NoticesInFile(t, r.Sizes, image, func(r *disk.Reader) error { return r.Checked("test", 0, len(image)).Err() })
}
