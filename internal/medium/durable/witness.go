package durable

import (
	"bytes"
	"errors"
	"io"
	"os"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Locks are advisory, so another program can cut, overwrite or delete a file that we
// write. Its size and times do not tell: our next write makes it as long as before,
// and touch or a file server moves the times of a file that is whole. So we remember
// a few of its bytes. Whatever a cut takes, the last that is not zero is among it.

var (
	errCut  = errkind.Corruptf("another program has cut or overwritten the file, so what was written to it is lost")
	errGone = errkind.Corruptf("another program has deleted or replaced the file, so what was written to it is lost")
)

const (
	witnessBytes = 64
	// maxZeros bounds the search for a witness at the end of a sparse file.
	maxZeros = 4 << 20
)

// witness is bytes that the file must have.
type witness struct {
	at    int64
	n     int
	bytes [witnessBytes]byte
}

// lastOf returns the end of p, which lies at pos.
func lastOf(p []byte, pos int64) (w witness) {
	skip := max(len(p)-witnessBytes, 0)
	w.at, w.n = pos+int64(skip), copy(w.bytes[:], p[skip:])
	return w
}

func (w witness) end() int64 { return w.at + int64(w.n) }

// known is what the file is like if no one else has touched it.
type known struct {
	size    int64
	links   uint64
	tail    witness // only zeros follow it
	latest  witness // of the last write, which an older copy of the file lacks
	resting bool    // nothing has been written since Verify
	lost    error
}

func trimZeros(p []byte) []byte {
	var zeros [256]byte
	for bytes.HasSuffix(p, zeros[:]) {
		p = p[:len(p)-len(zeros)]
	}
	return bytes.TrimRight(p, "\x00")
}

// findTail looks for the last bytes before end that are not zero.
func (f *File) findTail(end int64) {
	f.tail = witness{}
	for stop, n := max(end-maxZeros, 0), int64(512); end > stop; n *= 2 {
		block := make([]byte, min(n, end-stop))
		end -= int64(len(block))
		if _, err := f.ReadAt(block, end); err != nil {
			return // whoever needs those bytes meets the failure
		}
		if block = trimZeros(block); len(block) > 0 {
			f.tail = lastOf(block, end)
			return
		}
	}
}

func (f *File) expect(witnesses ...witness) error {
	for _, w := range witnesses {
		if f.lost != nil || w.n == 0 {
			continue
		}
		var found [witnessBytes]byte
		if _, err := f.ReadAt(found[:w.n], w.at); err != nil && !errors.Is(err, io.EOF) {
			return err
		} else if err != nil || found != w.bytes {
			f.lost = errCut
		}
	}
	return f.lost
}

// WriteAt implements io.WriterAt. It fails once the file is no longer what we left.
func (f *File) WriteAt(p []byte, pos int64) (int, error) {
	end, tail := pos+int64(len(p)), f.tail
	covers := pos < tail.end() && end > tail.at
	if f.resting || covers || f.lost != nil {
		if err := f.expect(tail, f.latest); err != nil {
			return 0, err
		}
	}
	n, err := f.File.WriteAt(p, pos)
	if f.resting = false; err != nil {
		f.tail, f.latest = witness{}, witness{}
		return n, err
	}
	f.size, f.latest = max(f.size, end), lastOf(p, pos)
	if end <= tail.at {
		return n, nil
	}
	if content := trimZeros(p); len(content) > 0 && end >= tail.end() {
		f.tail = lastOf(content, pos)
	} else if covers {
		f.findTail(tail.end())
	}
	if !covers && f.tail != tail { // the write may have hidden a cut
		err = f.expect(tail)
	}
	return n, err
}

// Truncate sets the size. It fails as WriteAt does.
func (f *File) Truncate(size int64) error {
	if err := f.expect(f.tail, f.latest); err != nil {
		return err
	}
	if err := f.File.Truncate(size); err != nil {
		return err
	}
	if f.size = size; f.latest.end() > size {
		f.latest = witness{}
	}
	if f.tail.end() > size {
		f.findTail(size)
	}
	return nil
}

// Verify fails, from then on, if another program has cut, overwritten, deleted
// or replaced the file. One that was only renamed has lost nothing.
func (f *File) Verify() error {
	size, err := f.verifyName()
	if err != nil {
		return err
	}
	if f.resting = true; size < f.size {
		f.lost = errCut
	}
	return f.expect(f.tail, f.latest)
}

func (f *File) verifyName() (size int64, err error) {
	info, err := f.Stat()
	if err != nil {
		return 0, errkind.Cause(err)
	}
	links := linksOf(info)
	if links < f.links {
		if named, err := os.Stat(f.path); err != nil || !os.SameFile(info, named) {
			f.lost = errGone
		}
	}
	f.links = links
	return info.Size(), f.lost
}
