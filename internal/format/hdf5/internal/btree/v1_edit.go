package btree

import (
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// V1Editor changes a tree in which the key to the left of a child describes it,
// as in a chunk index. Changed nodes are written anew, so the old root stays valid.
type V1Editor struct {
	V1
	// Rank is half the number of children that a node has room for.
	Rank int
	// Compare orders two keys. Beyond returns a key just past the given one.
	Compare func(a, b []byte) int
	Beyond  func(key []byte) []byte

	top *v1Draft
}

// v1Draft is a node in memory. Its children are loaded as they are needed.
type v1Draft struct {
	v1Node
	addr    uint64
	loaded  []*v1Draft
	changed bool
}

// NodeSize returns the space that each node of a tree takes, however full it is.
func (t V1) NodeSize(rank int) int {
	return 8 + 2*t.Reader.Offset + 2*rank*(t.KeySize+t.Reader.Offset) + t.KeySize
}

// Nodes returns the addresses of all nodes.
func (t V1) Nodes() ([]uint64, error) {
	addrs := []uint64{t.Root}
	for i := 0; i < len(addrs); i++ {
		n, err := t.node(addrs[i], -1)
		if err != nil {
			return nil, err
		}
		if uint64(len(addrs)) > t.Reader.End()/8 {
			return nil, errkind.Corruptf("B-tree at %#x loops", t.Root)
		}
		if n.level > 0 {
			addrs = append(addrs, n.children...)
		}
	}
	return addrs, nil
}

func (e *V1Editor) load(addr uint64, level int) (*v1Draft, error) {
	n, err := e.node(addr, level)
	if err != nil {
		return nil, err
	}
	if len(n.children) > 2*e.Rank || len(n.children) == 0 && (level >= 0 || n.level > 0) {
		return nil, errkind.Corruptf("B-tree node at %#x has %d children", addr, len(n.children))
	}
	copied := v1Node{n.level, slices.Clone(n.keys), slices.Clone(n.children)}
	return &v1Draft{v1Node: copied, addr: addr, loaded: make([]*v1Draft, len(n.children))}, nil
}

func (e *V1Editor) child(n *v1Draft, i int) (_ *v1Draft, err error) {
	if n.loaded[i] == nil {
		n.loaded[i], err = e.load(n.children[i], n.level-1)
	}
	return n.loaded[i], err
}

// Put adds a child, or replaces the one with an equal key.
func (e *V1Editor) Put(key []byte, child uint64) (err error) {
	if e.top == nil && e.Root == disk.Undefined {
		e.top = &v1Draft{v1Node: v1Node{keys: [][]byte{key}}, addr: disk.Undefined}
	} else if e.top == nil {
		if e.top, err = e.load(e.Root, -1); err != nil {
			return err
		}
	}
	right, err := e.put(e.top, key, child)
	if left := e.top; right != nil {
		keys := [][]byte{left.keys[0], right.keys[0], right.keys[len(right.children)]}
		e.top = &v1Draft{v1Node: v1Node{left.level + 1, keys, make([]uint64, 2)}, addr: disk.Undefined, loaded: []*v1Draft{left, right}, changed: true}
	}
	return err
}

// put returns the node that split off to the right, if any.
func (e *V1Editor) put(n *v1Draft, key []byte, child uint64) (*v1Draft, error) {
	count := len(n.children)
	i := sort.Search(count, func(i int) bool { return e.Compare(n.keys[i], key) > 0 })
	if n.changed = true; count == 0 || e.Compare(key, n.keys[count]) >= 0 {
		n.keys[count] = e.Beyond(key)
	}
	var added *v1Draft
	switch {
	case n.level > 0:
		if i == 0 {
			n.keys[0], i = key, 1
		}
		below, err := e.child(n, i-1)
		if err == nil {
			added, err = e.put(below, key, child)
		}
		if added == nil {
			return nil, err
		}
		key = added.keys[0]
	case i > 0 && e.Compare(n.keys[i-1], key) == 0:
		n.keys[i-1], n.children[i-1] = key, child
		return nil, nil
	}
	n.keys, n.children, n.loaded = slices.Insert(n.keys, i, key), slices.Insert(n.children, i, child), slices.Insert(n.loaded, i, added)
	if count < 2*e.Rank {
		return nil, nil
	}
	keep := e.Rank
	if i == count { // appending leaves full nodes behind
		keep = count
	}
	right := &v1Draft{v1Node: v1Node{n.level, slices.Clone(n.keys[keep:]), slices.Clone(n.children[keep:])}, addr: disk.Undefined, loaded: slices.Clone(n.loaded[keep:]), changed: true}
	n.keys, n.children, n.loaded = n.keys[:keep+1], n.children[:keep], n.loaded[:keep]
	return right, nil
}

// Commit writes the changed nodes and returns the root's address.
func (e *V1Editor) Commit(w *disk.Writer) (uint64, error) {
	e.place(w, e.top)
	return e.top.addr, e.write(w, e.top, nil, nil)
}

func (e *V1Editor) place(w *disk.Writer, n *v1Draft) {
	w.Retire(disk.Extent{Addr: n.addr, Size: e.NodeSize(e.Rank)})
	n.addr = w.Alloc(e.NodeSize(e.Rank))
	for i, child := range n.loaded {
		if child != nil && child.changed {
			e.place(w, child)
			n.children[i] = child.addr
		}
	}
}

// write stores a changed node between its neighbours on the same level. Nodes
// point to their neighbours, so one that has not changed is patched in place.
// The neighbours come from the tree, not from those pointers, which a crash
// can leave stale; searches do not use them.
func (e *V1Editor) write(w *disk.Writer, n, left, right *v1Draft) error {
	b := w.Buffer(e.NodeSize(e.Rank))
	b.String("TREE")
	b.U8(e.Type, n.level)
	b.U16(len(n.children))
	for side, neighbour := range []*v1Draft{left, right} {
		if neighbour == nil {
			b.Addr(disk.Undefined)
			continue
		}
		if b.Addr(neighbour.addr); !neighbour.changed {
			back := w.Buffer(8)
			back.Addr(n.addr)
			w.Redirect(disk.Outer, neighbour.addr+uint64(8+(1-side)*w.Offset), back.B)
		}
	}
	for i, child := range n.children {
		b.Bytes(n.keys[i])
		b.Addr(child)
	}
	b.Bytes(n.keys[len(n.children)])
	b.PadTo(e.NodeSize(e.Rank))
	w.Write(n.addr, b.B)

	for i, child := range n.loaded {
		if child == nil || !child.changed {
			continue
		}
		before, err := e.childAcross(n, i-1, left)
		if err != nil {
			return err
		}
		after, err := e.childAcross(n, i+1, right)
		if err == nil {
			err = e.write(w, child, before, after)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// childAcross returns child i of n or, past either end, the nearest child of
// the neighbour on that side.
func (e *V1Editor) childAcross(n *v1Draft, i int, neighbour *v1Draft) (*v1Draft, error) {
	switch {
	case i >= 0 && i < len(n.children):
		return e.child(n, i)
	case neighbour == nil:
		return nil, nil
	case i < 0:
		return e.child(neighbour, len(neighbour.children)-1)
	}
	return e.child(neighbour, 0)
}
