package btree

import (
	"cmp"
	"sort"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// The record types of a version 2 B-tree.
const (
	HugeObjects         = 1
	HugeFilteredObjects = 2
	LinkNames           = 5
	LinkOrder           = 6
	AttributeNames      = 8
	AttributeOrder      = 9
	Chunks              = 10 // and 11 with filters
)

// How full libhdf5 lets a node get, in percent, before it splits or merges it.
const (
	SplitPercent = 100
	MergePercent = 40
)

// nodeOverhead is a node's signature, version, type and checksum.
const nodeOverhead = 6 + disk.ChecksumSize

// V2 is a version 2 B-tree, which holds records in every node.
type V2 struct {
	shape
	r    *disk.Reader
	addr uint64
	root pointer
}

// pointer leads to a node. A node does not know its own number of records.
type pointer struct {
	addr           uint64
	records, total int
}

// shape is what follows from the sizes of nodes and records.
type shape struct {
	disk.Sizes
	Type, RecordSize int
	nodeSize         int
	levels           []level // from the leaves up
}

type level struct {
	records int // at most, in one node
	total   int // at most, in one node and all below it
}

// pointerWidths returns the widths of the two counts in the pointers that a
// node of the given depth holds.
func (s *shape) pointerWidths(depth int) (records, total int) {
	if depth > 1 {
		total = disk.Width(uint64(s.levels[depth-1].total))
	}
	return disk.Width(uint64(s.levels[0].records)), total
}

func (s *shape) pointerSize(depth int) int {
	if depth == 0 {
		return 0
	}
	records, total := s.pointerWidths(depth)
	return s.Offset + records + total
}

// addLevel makes the tree one level deeper and reports whether a node of
// that level has room for a record.
func (s *shape) addLevel() bool {
	depth := len(s.levels)
	pointer := s.pointerSize(depth)
	l := level{records: (s.nodeSize - nodeOverhead - pointer) / (s.RecordSize + pointer)}
	if l.total = l.records; depth > 0 {
		if below, ok := flat.Mul(l.records+1, s.levels[depth-1].total); ok {
			l.total += below
		} else {
			l.total = below
		}
	}
	s.levels = append(s.levels, l)
	return l.records > 0
}

func headerSize(s disk.Sizes) int { return 22 + s.Offset + s.Length }

// OpenV2 reads the header of a tree of the given record type.
func OpenV2(r *disk.Reader, addr uint64, recordType int) (*V2, error) {
	c := r.Checked("B-tree header", addr, headerSize(r.Sizes))
	c.Signature("BTHD")
	c.Version(0, 0)
	t := &V2{r: r, addr: addr, shape: shape{Sizes: r.Sizes, Type: c.U8(), nodeSize: c.Int(4), RecordSize: c.U16()}}
	depth := c.U16()
	c.Skip(2)
	t.root = pointer{c.Addr(), c.U16(), c.Len()}
	if t.Type != recordType || t.RecordSize == 0 || depth > errkind.MaxNesting {
		c.Corruptf("depth %d with records of type %d and %d bytes, where type %d is expected", depth, t.Type, t.RecordSize, recordType)
	}
	for c.Err() == nil && len(t.levels) <= depth {
		if !t.addLevel() {
			c.Corruptf("nodes of %d bytes cannot hold a record", t.nodeSize)
		}
	}
	return t, c.Err()
}

type v2Node struct {
	records  [][]byte
	children []pointer // nil in a leaf
}

func nodeSignature(depth int) string {
	if depth == 0 {
		return "BTLF"
	}
	return "BTIN"
}

func (t *V2) node(p pointer, depth int) (*v2Node, error) {
	if p.records > t.levels[depth].records {
		return nil, errkind.Corruptf("B-tree node at %#x claims %d records", p.addr, p.records)
	}
	key := pagecache.Key{Addr: p.addr, Variant: [3]uint64{uint64(p.records), uint64(depth), uint64(t.RecordSize)}}
	return pagecache.Cached(t.r.Reader, key, func() (*v2Node, int, error) {
		size := nodeOverhead + p.records*t.RecordSize + (p.records+1)*t.pointerSize(depth)
		c := t.r.Checked("B-tree node", p.addr, size)
		c.Signature(nodeSignature(depth))
		c.Version(0, 0)
		if c.Skip(1); c.Err() != nil {
			return nil, 0, c.Err()
		}
		n := &v2Node{records: make([][]byte, p.records)}
		for i := range n.records {
			n.records[i] = c.Take(t.RecordSize)
		}
		if depth > 0 {
			records, total := t.pointerWidths(depth)
			n.children = make([]pointer, p.records+1)
			for i := range n.children {
				n.children[i] = pointer{c.Addr(), c.Int(records), c.Int(total)}
			}
		}
		return n, size + 48*p.records, c.Err()
	})
}

// Each calls visit for every record, in order. It goes on past damaged nodes
// and failed visits, and returns the first such error.
func (t *V2) Each(visit func(record []byte) error) error {
	return t.Search(func([]byte) int { return 0 }, visit)
}

// Search is Each for the records that compare equal to a key. compare returns
// the sign of the record minus the key.
func (t *V2) Search(compare func(record []byte) int, visit func(record []byte) error) error {
	if t.root.addr == disk.Undefined {
		return nil
	}
	seen := map[uint64]bool{}
	var walk func(p pointer, depth int) error
	walk = func(p pointer, depth int) error {
		if seen[p.addr] {
			return errkind.Corruptf("B-tree node at %#x is reached twice", p.addr)
		}
		seen[p.addr] = true
		n, err := t.node(p, depth)
		if err != nil {
			return err
		}
		for i := sort.Search(len(n.records), func(i int) bool { return compare(n.records[i]) >= 0 }); ; i++ {
			if depth > 0 {
				err = cmp.Or(err, walk(n.children[i], depth-1))
			}
			if i == len(n.records) || compare(n.records[i]) != 0 {
				return err
			}
			err = cmp.Or(err, visit(n.records[i]))
		}
	}
	return walk(t.root, len(t.levels)-1)
}

// BuildV2 writes a tree of records that are in order, and returns the address
// of its header.
func BuildV2(w *disk.Writer, recordType, nodeSize, recordSize int, records [][]byte) uint64 {
	s := &shape{Sizes: w.Sizes, Type: recordType, nodeSize: nodeSize, RecordSize: recordSize}
	s.addLevel()
	for s.levels[len(s.levels)-1].total < len(records) {
		s.addLevel()
	}
	depth, root := len(s.levels)-1, pointer{addr: disk.Undefined}
	if len(records) > 0 {
		root = s.build(w, records, depth)
	}
	return s.writeHeader(w, root)
}

func (s *shape) writeHeader(w *disk.Writer, root pointer) uint64 {
	b := w.Buffer(headerSize(w.Sizes))
	b.String("BTHD")
	b.U8(0, s.Type)
	b.U32(uint32(s.nodeSize))
	b.U16(s.RecordSize)
	b.U16(len(s.levels) - 1)
	b.U8(SplitPercent, MergePercent)
	b.Addr(root.addr)
	b.U16(root.records)
	b.Len(root.total)
	b.Checksum(0)
	return w.Put(b.B)
}

// build writes a subtree. It shares the records evenly among as few children
// as can hold them, which leaves no node emptier than libhdf5 would.
func (s *shape) build(w *disk.Writer, records [][]byte, depth int) pointer {
	own := records
	var children []pointer
	if depth > 0 {
		own = nil
		rest, room := records, s.levels[depth-1].total+1
		for left := max(2, (len(records)+room)/room); left > 0; left-- {
			share := (len(rest) - (left - 1)) / left
			children = append(children, s.build(w, rest[:share], depth-1))
			if rest = rest[share:]; left > 1 {
				own, rest = append(own, rest[0]), rest[1:]
			}
		}
	}
	return s.writeNode(w, depth, own, children)
}

func (s *shape) writeNode(w *disk.Writer, depth int, own [][]byte, children []pointer) pointer {
	b, total := w.Buffer(s.nodeSize), len(own)
	b.String(nodeSignature(depth))
	b.U8(0, s.Type)
	for _, record := range own {
		b.Bytes(record)
	}
	for _, child := range children {
		recordsWidth, totalWidth := s.pointerWidths(depth)
		b.Addr(child.addr)
		b.Uint(uint64(child.records), recordsWidth)
		b.Uint(uint64(child.total), totalWidth)
		total += child.total
	}
	b.Checksum(0)
	b.PadTo(s.nodeSize)
	return pointer{w.Put(b.B), len(own), total}
}
