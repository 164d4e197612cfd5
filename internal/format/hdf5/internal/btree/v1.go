// Package btree reads and builds the B-trees that index links, attributes
// and chunks (specification, section III.A).
package btree

import (
	"bytes"
	"errors"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// The node types of a version 1 B-tree.
const (
	GroupNodes = 0
	ChunkNodes = 1
)

// V1 is a version 1 B-tree. A node with n children has n+1 keys, and child i
// lies between keys i and i+1.
type V1 struct {
	Reader  *disk.Reader
	Root    uint64
	Type    int
	KeySize int
}

type v1Node struct {
	level    int
	keys     [][]byte
	children []uint64
}

// node loads a node, which must be on the given level unless that is negative.
// Levels fall on the way down, so a descent cannot loop.
func (t V1) node(addr uint64, level int) (*v1Node, error) {
	const what = "B-tree node"
	r := t.Reader
	key := pagecache.Key{Addr: addr, Variant: [3]uint64{uint64(t.Type), uint64(t.KeySize)}}
	n, err := pagecache.Cached(r.Reader, key, func() (*v1Node, int, error) {
		c := r.At(what, addr, 8)
		c.Signature("TREE")
		if kind := c.U8(); kind != t.Type {
			c.Corruptf("type %d instead of %d", kind, t.Type)
		}
		n, count := &v1Node{level: c.U8()}, c.U16()
		if c.Err() != nil {
			return nil, 0, c.Err()
		}
		size := 8 + 2*r.Offset + count*(t.KeySize+r.Offset) + t.KeySize
		if c = r.At(what, addr, size); c.Err() != nil {
			return nil, 0, c.Err()
		}
		c = r.Cursor(bytes.Clone(c.Rest()), what, addr) // or the keys would hold on to a whole page
		c.Skip(8 + 2*r.Offset)                          // the siblings
		n.keys, n.children = make([][]byte, count+1), make([]uint64, count)
		for i := range n.children {
			n.keys[i], n.children[i] = c.Take(t.KeySize), c.Addr()
		}
		n.keys[count] = c.Take(t.KeySize)
		return n, size + 32*count, c.Err()
	})
	if err == nil && level >= 0 && n.level != level {
		err = errkind.Corruptf("%s at %#x is on level %d instead of %d", what, addr, n.level, level)
	}
	return n, err
}

// Each calls visit for the children of all leaves, in order. It goes on past
// damaged nodes and failed visits, and returns the first such error.
func (t V1) Each(visit func(key []byte, child uint64) error) error {
	seen := map[uint64]bool{}
	var first error
	var walk func(addr uint64, level int) error
	walk = func(addr uint64, level int) error {
		n, err := t.node(addr, level)
		if err != nil {
			return err
		}
		for i, child := range n.children {
			switch {
			case seen[child]:
				err = errkind.Corruptf("B-tree node at %#x: child %#x is reached twice", addr, child)
			case n.level == 0:
				err = visit(n.keys[i], child)
			default:
				err = walk(child, n.level-1)
			}
			if seen[child] = true; first == nil {
				first = err
			}
		}
		return nil
	}
	err := walk(t.Root, -1)
	return errors.Join(err, first)
}

// Find descends to a leaf and returns one of its children with the key to its
// left. In each node, choose picks a child from the keys, or a number out of
// range to end the search with a nil key.
func (t V1) Find(choose func(keys [][]byte) int) (key []byte, child uint64, err error) {
	for addr, level := t.Root, -1; ; {
		n, err := t.node(addr, level)
		if err != nil {
			return nil, 0, err
		}
		i := choose(n.keys)
		if i < 0 || i >= len(n.children) {
			return nil, 0, nil
		}
		if n.level == 0 {
			return n.keys[i], n.children[i], nil
		}
		addr, level = n.children[i], n.level-1
	}
}
