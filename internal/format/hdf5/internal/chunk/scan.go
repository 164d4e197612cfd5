package chunk

import (
	"errors"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

var errEnough = errors.New("the visitor has seen enough")

// Scan visits the stored chunks until visit returns false. Unlike Index.Each it
// reads no more of the index than that takes, and keeps none of it.
func Scan(index Index, visit func(Chunk) bool) error {
	var stop error
	take := func(c Chunk) {
		if stop == nil && !visit(c) {
			stop = errEnough
		}
	}
	// inArray ends the walk of an array at the first entry after a stop.
	inArray := func(a *array, count int, find func(n int) (Entry, int, error)) error {
		return a.each(count, func(n int) (Entry, int, error) {
			if stop != nil {
				return Absent, 0, stop
			}
			return find(n)
		}, take)
	}
	var err error
	switch x := index.(type) {
	case *fixed:
		err = inArray(&x.array, x.count, x.find)
	case *extensible:
		err = inArray(&x.array, x.used, func(n int) (Entry, int, error) { return x.find(n, nil) })
	case tree1:
		err = x.scan(visit)
	case tree2:
		err = x.scan(visit)
	case implicit:
		err = x.scan(visit)
	default:
		_, err = index.Each(take)
	}
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

func goOn(more bool) error {
	if more {
		return nil
	}
	return errEnough
}

func (t tree1) scan(visit func(Chunk) bool) error {
	if t.tree.Root == disk.Undefined {
		return nil
	}
	return t.tree.Scan(func(key []byte, addr uint64) error {
		position, err := t.positionOf(key)
		if err != nil {
			return err
		}
		return goOn(visit(Chunk{position, tree1Entry(key, addr)}))
	})
}

func (t tree2) scan(visit func(Chunk) bool) error {
	if t.tree == nil {
		return nil
	}
	enough := false
	// To a search, all records lie beyond the wanted ones once there are enough.
	return t.tree.Search(func([]byte) int {
		if enough {
			return 1
		}
		return 0
	}, func(record []byte) error {
		entry, err := t.entry(record)
		if err == nil && !enough {
			enough = !visit(Chunk{decodePosition(record[t.entrySize:], len(t.Layout.Chunk)), entry})
		}
		return err
	})
}

func (g implicit) scan(visit func(Chunk) bool) error {
	if g.Layout.Addr == disk.Undefined {
		return nil
	}
	size, _ := flat.Mul(g.capacity(), g.Bytes())
	err := g.r.Check("the chunks", g.Layout.Addr, size)
	for i := 0; i < g.capacity() && err == nil; i++ {
		err = goOn(visit(Chunk{g.position(i), Entry{Addr: g.Layout.Addr + uint64(i*g.Bytes()), Size: g.Bytes()}}))
	}
	return err
}
