package durable

import (
	"bytes"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Memory is a file in memory.
type Memory struct{ Bytes []byte }

// ReadAt implements io.ReaderAt.
func (m *Memory) ReadAt(p []byte, pos int64) (int, error) {
	return bytes.NewReader(m.Bytes).ReadAt(p, pos)
}

// WriteAt implements io.WriterAt.
func (m *Memory) WriteAt(p []byte, pos int64) (int, error) {
	if err := m.Truncate(max(pos+int64(len(p)), int64(len(m.Bytes)))); err != nil {
		return 0, err
	}
	return copy(m.Bytes[pos:], p), nil
}

// CheckSize fails on a size that the file cannot have.
func (m *Memory) CheckSize(size int64) error {
	if size > errkind.MaxValueBytes {
		return fmt.Errorf("%w: a file in memory of %d bytes", errkind.ErrLimit, size)
	}
	return nil
}

// Truncate cuts the file, or extends it with zeros.
func (m *Memory) Truncate(size int64) error {
	if err := m.CheckSize(size); err != nil {
		return err
	}
	m.Bytes = append(m.Bytes, make([]byte, max(int(size)-len(m.Bytes), 0))...)[:size]
	return nil
}

// Sync does nothing.
func (m *Memory) Sync() error { return nil }

// Publish does nothing.
func (m *Memory) Publish() error { return nil }

// Close does nothing.
func (m *Memory) Close() error { return nil }
