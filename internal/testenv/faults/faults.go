// Package faults is storage for tests. It fails on request, and shows what a
// disk could hold after a crash.
package faults

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// ErrInjected is the failure that was asked for.
var ErrInjected = errors.New("no space left on the test's device")

// Disk is a file in memory that remembers what has not been synced.
type Disk struct {
	durable.Memory
	// FailAt is the number of the write, truncation or sync that fails, counting
	// from 1. A long write that fails has stored its first sectors.
	FailAt int
	// Calls counts those calls, and Written the bytes.
	Calls, Written int

	synced   []byte
	unsynced []change
}

// change is a write, or without data a truncation.
type change struct {
	pos  int64
	data []byte
}

func (c change) apply(m *durable.Memory) error {
	if c.data == nil {
		return m.Truncate(c.pos)
	}
	_, err := m.WriteAt(c.data, c.pos)
	return err
}

const sector = 512

// New returns a disk that holds a copy of image.
func New(image []byte) *Disk {
	return &Disk{Memory: durable.Memory{Bytes: slices.Clone(image)}, synced: slices.Clone(image)}
}

func (d *Disk) fails() bool {
	d.Calls++
	return d.Calls == d.FailAt
}

func (d *Disk) record(c change) error {
	d.unsynced = append(d.unsynced, c)
	return c.apply(&d.Memory)
}

// WriteAt implements io.WriterAt.
func (d *Disk) WriteAt(p []byte, pos int64) (int, error) {
	if d.fails() {
		n := max(int((pos+int64(len(p)/2))/sector*sector-pos), 0)
		if len(p) <= sector || n == 0 {
			return 0, ErrInjected
		}
		return n, errors.Join(ErrInjected, d.record(change{pos, slices.Clone(p[:n])}))
	}
	d.Written += len(p)
	return len(p), d.record(change{pos, slices.Clone(p)})
}

// Truncate sets the size.
func (d *Disk) Truncate(size int64) error {
	if d.fails() {
		return ErrInjected
	}
	return d.record(change{pos: size})
}

// Sync makes everything so far survive a crash.
func (d *Disk) Sync() error {
	if d.fails() {
		return ErrInjected
	}
	d.synced, d.unsynced = slices.Clone(d.Bytes), nil
	return nil
}

// AfterPowerCut returns the file with each unsynced change kept at the given
// chance, in any order. Writes longer than whole are torn between their sectors.
func (d *Disk) AfterPowerCut(r *rand.Rand, chance float64, whole int) ([]byte, error) {
	var parts []change
	for _, c := range d.unsynced {
		for tear := len(c.data) > whole; tear && len(c.data) > sector-int(c.pos%sector); {
			n := sector - int(c.pos%sector)
			parts, c = append(parts, change{c.pos, c.data[:n]}), change{c.pos + int64(n), c.data[n:]}
		}
		parts = append(parts, c)
	}
	r.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	m := &durable.Memory{Bytes: slices.Clone(d.synced)}
	for _, c := range parts {
		if r.Float64() >= chance {
			continue
		}
		if err := c.apply(m); err != nil {
			return nil, err
		}
	}
	return m.Bytes, nil
}
