package disk

import (
	"io"
	"time"

	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// The trailer lists a file's free space for the next writer. It lies just past
// the end that the superblock gives, where other programs do not look:
//
//	"TBXFREE1"  end of the file (8)  {address (8), size (8)}…  checksum (4)
//
// They know nothing of the space in it, so it stays true until they move the
// end, which makes it void. We remove it before our own first change.
const (
	trailerSignature = "TBXFREE1"
	trailerOverhead  = len(trailerSignature) + 8 + ChecksumSize
	// minTrailerGain is the free space below which a file stays without.
	minTrailerGain = 512
)

// WriteTrailer saves the free list of a finished file. It needs no sync: a
// trailer that is lost or torn costs only the space.
func (w *Writer) WriteTrailer() error {
	b, gain := w.Buffer(64), 0
	b.String(trailerSignature)
	b.Uint(uint64(w.Size()), 8)
	for _, e := range w.free {
		if e.Size > 16 {
			b.Uint(e.Addr, 8)
			b.Uint(uint64(e.Size), 8)
			gain += e.Size
		}
	}
	if b.Checksum(0); gain >= minTrailerGain && w.err == nil {
		if _, err := w.storage.WriteAt(b.B, w.Size()); err != nil {
			return w.storage.Truncate(w.Size()) // the file is whole without it
		}
	}
	return w.err
}

// ReadTrailer returns the free space that a file of the given size lists past its end.
func ReadTrailer(file io.ReaderAt, size, base, end int64) (free []Extent, found bool) {
	n := size - end
	if n < int64(trailerOverhead) || n > int64(trailerOverhead+16*maxGaps) {
		return nil, false
	}
	data := make([]byte, n)
	c := Sizes{}.Cursor(data, "", Undefined)
	c.Fail(pagecache.ReadFull(file, data, end))
	c.Signature(trailerSignature)
	found = c.Uint(8) == uint64(end)
	for c.Left() > ChecksumSize {
		e := Extent{c.Uint(8), c.Int(8)}
		free, found = append(free, e), found && e.Addr < e.end() && e.end() <= uint64(end-base)
	}
	if c.Checksum(); c.Err() != nil || !found {
		return nil, false
	}
	return free, true
}

// Inherit takes over the free space from a trailer, which is still in the storage.
func (w *Writer) Inherit(free []Extent) error {
	w.stale = true
	w.wait(free, time.Time{})
	return w.recycle(time.Now())
}
