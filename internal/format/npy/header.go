// Package npy reads and writes NumPy's .npy format, versions 1.0 to 3.0, as
// numpy.lib.format describes it. Pickled objects are refused.
//
//	"\x93NUMPY"  major  minor  length (2 bytes in 1.0, else 4)  dictionary  values
package npy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

const (
	magic     = "\x93NUMPY"
	alignment = 64
	maxHeader = 1 << 20
)

// Header describes an array.
type Header struct {
	Type  *Type
	Shape []int
	// Fortran is set if the first axis varies fastest.
	Fortran bool
	// Offset is where the values start.
	Offset int
}

// NewHeader describes an array in C order. As in NumPy, there is room for the
// first axis to grow without moving the values.
func NewHeader(t *Type, shape []int) (Header, error) {
	const room = 20
	h := Header{Type: t, Shape: shape}
	h.Offset = (len(h.Encode()) + room + alignment - 1) / alignment * alignment
	if h.Offset > maxHeader {
		return h, errkind.Limitf("a type whose description takes more than %d bytes", maxHeader)
	}
	return h, h.CheckSize()
}

// CheckSize refuses a shape whose bytes cannot be counted.
func (h Header) CheckSize() error {
	if size, _ := flat.Mul(flat.Span(h.Shape), h.Type.Size); size > math.MaxInt/2 {
		return errkind.Limitf("an array of shape %s", spellShape(h.Shape))
	}
	return nil
}

// End returns the position after the last value.
func (h Header) End() int64 {
	n, _ := flat.Count(h.Shape)
	return int64(h.Offset) + int64(n)*int64(h.Type.Size)
}

// Encode returns Offset bytes, or more if the header does not fit those.
func (h Header) Encode() []byte {
	order := "False"
	if h.Fortran {
		order = "True"
	}
	fields := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }", h.Type.descr(), order, spellShape(h.Shape))
	version, start := byte(1), len(magic)+4
	if max(h.Offset, start+len(fields)+1) > math.MaxUint16 {
		version, start = 2, len(magic)+6
	}
	fields += strings.Repeat(" ", max(h.Offset-start-len(fields)-1, 0)) + "\n"
	head := binary.LittleEndian.AppendUint32(append([]byte(magic), version, 0), uint32(len(fields)))
	return append(head[:start], fields...)
}

// ReadHeader reads the header of a file, and checks that all its values are there.
func ReadHeader(r io.ReaderAt, size int64) (h Header, err error) {
	head := make([]byte, min(size, 4*alignment))
	if err := readFull(r, head, 0); err != nil {
		return h, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("version https://git-lfs")):
		return h, errkind.Corruptf("it is a pointer of Git LFS; git lfs pull fetches the values")
	case len(head) < len(magic)+6 || !bytes.HasPrefix(head, []byte(magic)):
		return h, errkind.Corruptf("it does not start as a .npy file does")
	case head[6] < 1 || head[6] > 3 || head[7] != 0:
		return h, errkind.Unsupportedf("version %d.%d of .npy", head[6], head[7])
	}
	start, length := 10, int64(binary.LittleEndian.Uint16(head[8:]))
	if head[6] > 1 {
		start, length = 12, int64(binary.LittleEndian.Uint32(head[8:]))
	}
	if length > size-int64(start) {
		return h, errkind.Corruptf("it ends within its header")
	} else if length > maxHeader {
		return h, errkind.Limitf("a header of more than %d bytes", maxHeader)
	}
	fields := make([]byte, length)
	if copy(fields, head[start:]) < len(fields) {
		err = readFull(r, fields, int64(start))
	}
	if err == nil && head[6] < 3 {
		fields, err = charmap.ISO8859_1.NewDecoder().Bytes(fields)
	}
	if err == nil {
		h, err = parseHeader(string(fields))
	}
	if h.Offset = start + int(length); err == nil && h.End() > size {
		err = errkind.Corruptf("it is cut short: shape %s needs %d bytes, and there are %d", spellShape(h.Shape), h.End(), size)
	}
	return h, err
}

func parseHeader(text string) (h Header, err error) {
	value, err := parseLiteral(text)
	if err != nil {
		return h, err
	}
	fields, _ := value.(map[string]any)
	var hasOrder bool
	if h.Fortran, hasOrder = fields["fortran_order"].(bool); !hasOrder || len(fields) != 3 {
		return h, errkind.Corruptf("the header needs descr, fortran_order and shape, and nothing else")
	}
	if h.Shape, err = parseShape(fields["shape"]); err != nil {
		return h, err
	}
	if h.Type, err = parseType(fields["descr"]); err != nil {
		return h, err
	}
	return h, h.CheckSize()
}

func readFull(r io.ReaderAt, p []byte, at int64) error {
	n, err := r.ReadAt(p, at)
	switch {
	case n == len(p):
		return nil
	case err == io.EOF:
		return errkind.Corruptf("it is cut short at byte %d", at+int64(n))
	}
	return err
}
