package hdf5

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/remains"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func (r *rescue) groupTree(root uint64) btree.V1 {
	return btree.V1{Reader: r.f.r, Root: root, Type: btree.GroupNodes, KeySize: r.f.r.Length}
}

// symbolNodes returns the addresses of the nodes that an old group's B-tree still leads to.
func (r *rescue) symbolNodes(tree uint64) (all []uint64) {
	_ = r.groupTree(tree).Leaves(func(_ uint64, _ [][]byte, nodes []uint64) {
		all = append(all, nodes...)
	})
	return all
}

// findNames notes the addresses that links outside any sound group lead to. It
// gives each the name in its link, unless that is lost or there are several.
func (x *search) findNames(candidates []*survivor) {
	const maxHeaps, usualRank = 256, 16
	x.names = map[uint64]string{}
	var owned []disk.Extent
	for _, s := range candidates {
		owned = append(owned, x.claims[s].structures...)
	}
	inUse := remains.Space{}.With(owned)
	var heaps []heap.Local // whose nodes are not known
	var nodes []uint64
	heapOf := map[uint64]heap.Local{}
	for i, m := range x.marks {
		switch {
		case x.halted() != nil || inUse.Overlaps(disk.Extent{Addr: m.At, Size: 1}):
		case m.Kind == remains.SymbolNode:
			nodes = append(nodes, m.At)
		case m.Kind == remains.LocalHeap && len(heaps) < maxHeaps:
			names, _, err := heap.SalvageLocal(x.f.r, m.At)
			own := x.symbolNodes(m.At - uint64(x.groupTree(0).NodeSize(usualRank))) // libhdf5 puts a group's heap behind its B-tree
			for _, node := range own {
				heapOf[node] = names
			}
			if x.work += 16 * int64(len(names)+len(own)); err == nil && own == nil {
				heaps = append(heaps, names)
			}
		case m.Kind == remains.HeapBlock && i+1 < len(x.marks):
			x.namesInBlock(m.At, x.marks[i+1].At)
		case m.Kind == remains.HeapBlock:
			x.namesInBlock(m.At, x.f.r.End())
		}
	}
	var entries [][]symbol
	for i := 0; i < len(nodes) && x.halted() == nil; i++ {
		symbols, _ := x.symbolsAt(nodes[i]) // what is left will do
		entries = append(entries, symbols)
	}
	if x.brokenGroups(candidates, slices.Concat(entries...)) > 1 {
		heaps = nil // a node whose heap is lost could fit that of another group
	}
	for i := 0; i < len(entries) && x.halted() == nil; i++ {
		if names, known := heapOf[nodes[i]]; known {
			x.namesInNode(entries[i], []heap.Local{names})
		} else {
			x.namesInNode(entries[i], heaps)
		}
	}
}

// brokenGroups counts the groups that lack links, and the lost objects, which may have been groups.
func (x *search) brokenGroups(candidates []*survivor, strays []symbol) int {
	broken := map[uint64]bool{}
	linked := func(addr uint64) {
		if x.survivors[addr] == nil {
			broken[addr] = true
		}
	}
	linked(x.f.super.Root)
	for _, addr := range x.missed {
		linked(addr)
	}
	for _, s := range strays {
		if !s.soft {
			linked(s.target)
		}
	}
	for _, s := range slices.Concat(x.order, candidates) {
		if s.linksErr != nil {
			broken[s.addr] = true
		}
		for _, m := range s.links {
			if m.link.Kind == store.HardLink {
				linked(m.link.ID)
			}
		}
	}
	return len(broken)
}

func (x *search) name(addr uint64, name string) {
	const longest = 255
	if old, named := x.names[addr]; named && old != name || len(name) > longest || !utf8.ValidString(name) {
		name = ""
	}
	x.names[addr] = name
}

// namesInNode takes the names from the one heap that fits a node: each entry
// must point to the start of a name, and the names must be in order.
func (x *search) namesInNode(symbols []symbol, heaps []heap.Local) {
	fits := func(names heap.Local) bool {
		var previous []byte
		for _, s := range symbols {
			name, err := names.Text(s.nameAt)
			if x.work += int64(len(name)) / 8; err != nil || s.nameAt == 0 || names[s.nameAt-1] != 0 ||
				bytes.Compare(name, previous) <= 0 || message.CheckLinkName(string(name)) != nil || name[0] < ' ' || names.EndsInZeros(s.nameAt) {
				return false
			}
			previous = name
		}
		return true
	}
	var fitting []heap.Local
	for _, names := range heaps {
		if fits(names) {
			fitting = append(fitting, names)
		}
	}
	for _, s := range symbols {
		var name []byte
		if len(fitting) == 1 {
			name, _ = fitting[0].Text(s.nameAt)
		}
		if !s.soft {
			x.name(s.target, string(name))
		}
	}
}

// namesInBlock looks for link messages in a block of a fractal heap. Nothing in
// the block says where they start.
func (x *search) namesInBlock(addr, end uint64) {
	const largest, longestLink = 64 << 10, 300
	c := x.f.r.UpTo("fractal heap direct block", addr, int(min(end-addr, largest)))
	block := c.Take(c.Left())
	x.work += int64(len(block))
	for at := 0; at+2 < len(block); at++ {
		if start := binary.BigEndian.Uint16(block[at:]); start&^0x14 != 0x0100 { // version 1, with an order or a character set at most
			continue
		}
		link, err := message.DecodeLink(x.f.r.Sizes, block[at:min(at+longestLink, len(block))])
		if target := x.survivors[link.ID]; err == nil && link.Kind == store.HardLink && target != nil &&
			!bytes.ContainsFunc([]byte(link.Name), func(r rune) bool { return r < ' ' }) {
			x.name(link.ID, link.Name)
		}
	}
}
