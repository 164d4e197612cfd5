package btree

import (
	"slices"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
)

// V2Editor changes a tree by writing its changed nodes and its header anew, so
// the old header stays valid. After an error it must be dropped.
type V2Editor struct {
	stored  *V2
	shape   shape
	top     *v2Draft
	retired []disk.Extent
}

// v2Draft is a node that is either as stored, or loaded and to be written anew.
type v2Draft struct {
	pointer
	loaded   bool
	items    [][]byte
	children []*v2Draft
}

// Edit starts changing the tree.
func (t *V2) Edit() *V2Editor {
	e := &V2Editor{stored: t, shape: t.shape, top: &v2Draft{pointer: t.root, loaded: t.root.addr == disk.Undefined}}
	e.shape.levels = slices.Clone(t.levels)
	return e
}

// Len returns the number of records.
func (t *V2) Len() int { return t.root.total }

// Extents returns all the space that the tree takes.
func (t *V2) Extents() ([]disk.Extent, error) {
	extents := []disk.Extent{{Addr: t.addr, Size: headerSize(t.Sizes)}}
	var walk func(p pointer, depth int) error
	walk = func(p pointer, depth int) error {
		n, err := t.node(p, depth)
		if extents = append(extents, disk.Extent{Addr: p.addr, Size: t.nodeSize}); uint64(len(extents)) > t.r.End()/nodeOverhead {
			err = errkind.Corruptf("B-tree at %#x reaches nodes twice", t.addr)
		}
		for i := 0; err == nil && i < len(n.children); i++ {
			err = walk(n.children[i], depth-1)
		}
		return err
	}
	if t.root.addr == disk.Undefined {
		return extents, nil
	}
	err := walk(t.root, len(t.levels)-1)
	return extents, err
}

func (e *V2Editor) load(n *v2Draft, depth int) error {
	if n.loaded {
		return nil
	}
	stored, err := e.stored.node(n.pointer, depth)
	if err != nil {
		return err
	}
	if len(stored.records) == 0 && depth > 0 {
		return errkind.Corruptf("B-tree node at %#x is empty", n.addr)
	}
	n.loaded, n.items = true, slices.Clone(stored.records)
	for _, p := range stored.children {
		if depth == 1 {
			p.total = p.records
		}
		n.children = append(n.children, &v2Draft{pointer: p})
	}
	e.retired = append(e.retired, disk.Extent{Addr: n.addr, Size: e.shape.nodeSize})
	return nil
}

// Put adds a record, or replaces the one that compares equal. With a nil record
// it removes that one, if it is there. compare is as for Search.
func (e *V2Editor) Put(compare func(record []byte) int, record []byte) error {
	depth := len(e.shape.levels) - 1
	if err := e.put(e.top, depth, compare, record); err != nil {
		return err
	}
	switch {
	case len(e.top.items) > e.shape.levels[depth].records:
		if !e.shape.addLevel() {
			return errkind.Limitf("a B-tree with nodes of %d bytes cannot grow", e.shape.nodeSize)
		}
		e.top = &v2Draft{loaded: true, children: []*v2Draft{e.top}}
		e.top.split(0)
	case len(e.top.items) == 0 && depth > 0:
		e.top, e.shape.levels = e.top.children[0], e.shape.levels[:depth]
	}
	return nil
}

func (e *V2Editor) put(n *v2Draft, depth int, compare func([]byte) int, record []byte) error {
	if err := e.load(n, depth); err != nil {
		return err
	}
	i := sort.Search(len(n.items), func(i int) bool { return compare(n.items[i]) >= 0 })
	var err error
	switch found := i < len(n.items) && compare(n.items[i]) == 0; {
	case found && record != nil:
		n.items[i] = record
		return nil
	case depth == 0:
		if found {
			n.items = slices.Delete(n.items, i, i+1)
		} else if record != nil {
			n.items = slices.Insert(n.items, i, record)
		}
		return nil
	case found:
		n.items[i], err = e.takeLast(n.children[i], depth-1)
	default:
		err = e.put(n.children[i], depth-1, compare, record)
	}
	if err != nil {
		return err
	}
	return e.balance(n, i, depth)
}

func (e *V2Editor) takeLast(n *v2Draft, depth int) (record []byte, err error) {
	if err := e.load(n, depth); err != nil {
		return nil, err
	}
	last := len(n.items)
	if last == 0 {
		return nil, errkind.Corruptf("B-tree node at %#x is empty", n.addr)
	}
	if depth == 0 {
		record, n.items = n.items[last-1], n.items[:last-1]
		return record, nil
	}
	if record, err = e.takeLast(n.children[last], depth-1); err != nil {
		return nil, err
	}
	return record, e.balance(n, last, depth)
}

// balance keeps child i of n at least half full, as libhdf5 relies on, and not over full.
func (e *V2Editor) balance(n *v2Draft, i, depth int) error {
	room := e.shape.levels[depth-1].records
	if len(n.children[i].items) < room/2 {
		i = min(i, len(n.items)-1)
		left, right := n.children[i], n.children[i+1]
		for _, child := range []*v2Draft{left, right} {
			if err := e.load(child, depth-1); err != nil {
				return err
			}
		}
		left.items, left.children = slices.Concat(left.items, n.items[i:i+1], right.items), slices.Concat(left.children, right.children)
		n.items, n.children = slices.Delete(n.items, i, i+1), slices.Delete(n.children, i+1, i+2)
	}
	if len(n.children[i].items) > room {
		n.split(i)
	}
	return nil
}

// split halves child i and moves the record between the halves up.
func (n *v2Draft) split(i int) {
	left := n.children[i]
	half := len(left.items) / 2
	right := &v2Draft{loaded: true, items: slices.Clone(left.items[half+1:])}
	if len(left.children) > 0 {
		right.children, left.children = slices.Clone(left.children[half+1:]), left.children[:half+1]
	}
	n.items, n.children = slices.Insert(n.items, i, left.items[half]), slices.Insert(n.children, i+1, right)
	left.items = left.items[:half]
}

// Commit writes the changes and returns the address of the new header.
func (e *V2Editor) Commit(w *disk.Writer) uint64 {
	w.Retire(append(e.retired, disk.Extent{Addr: e.stored.addr, Size: headerSize(w.Sizes)})...)
	root := pointer{addr: disk.Undefined}
	if !e.top.loaded || len(e.top.items) > 0 {
		root = e.write(w, e.top, len(e.shape.levels)-1)
	}
	return e.shape.writeHeader(w, root)
}

func (e *V2Editor) write(w *disk.Writer, n *v2Draft, depth int) pointer {
	if !n.loaded {
		return n.pointer
	}
	children := make([]pointer, len(n.children))
	for i, child := range n.children {
		children[i] = e.write(w, child, depth-1)
	}
	return e.shape.writeNode(w, depth, n.items, children)
}
