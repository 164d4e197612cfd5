package hdf5

import (
	"cmp"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/btree"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
)

// members returns in order of their names the links or attributes that can be
// trusted, and an error unless those are all.
func (r *rescue) members(o *object, fam *family) (all []member, err error) {
	if tree, names, isTable := o.symbolTableParts(); isTable && fam == links {
		all, err = r.symbols(tree, names)
	} else if all, err = o.members(fam); err != nil {
		more, orderErr := o.byOrder(fam)
		if all = append(all, more...); orderErr == nil {
			all, err = more, nil
		}
	}
	r.work += 16 * int64(len(all))
	sortByName(all, func(m *member) string { return m.name })
	return slices.DeleteFunc(slices.CompactFunc(all, func(a, b member) bool { return a.name == b.name }), func(m member) bool {
		if m.name == "" {
			err = cmp.Or(err, errkind.Corruptf("one has no name"))
		}
		return m.name == ""
	}), err
}

// byOrder lists a dense family through its second index, that of the order of creation.
func (o *object) byOrder(fam *family) (all []member, err error) {
	info, err := o.info(fam)
	if err != nil {
		return nil, err
	}
	fractal, err := o.f.fractal(info.Heap)
	if err != nil {
		return nil, err
	}
	tree, err := btree.OpenV2(o.f.r, info.ByOrder, fam.byOrder)
	if err != nil {
		return nil, err
	}
	// But for the hash, an attribute's record is that of the name index. A link's has eight bytes of order in place of four of hash.
	size, skip := fam.hashAt, 0
	if fam == links {
		size, skip = fam.recordSize+4, 4
	}
	if tree.RecordSize != size {
		return nil, errkind.Corruptf("B-tree at %#x has records of %d bytes", info.ByOrder, tree.RecordSize)
	}
	err = tree.Each(func(record []byte) error {
		stored, err := fam.messageOf(fractal, record[skip:])
		var m member
		if err == nil {
			_, err = o.f.decodeMember(stored, everyMember, &m)
		}
		if err == nil {
			all = append(all, m)
		}
		return err
	})
	return all, err
}

// symbolTableParts returns the addresses of an old group's B-tree and heap.
func (o *object) symbolTableParts() (tree, names uint64, isTable bool) {
	m := o.header.Find(header.SymbolTable)
	if m == nil || o.header.Find(header.LinkInfo) != nil {
		return disk.Undefined, disk.Undefined, false
	}
	c := o.f.r.Cursor(m.Data, "", disk.Undefined)
	return c.Addr(), c.Addr(), true
}

// symbolsAt returns the entries of a symbol table node, up to the end of the file.
func (r *rescue) symbolsAt(addr uint64) (symbols []symbol, err error) {
	count, size, err := r.f.symbolCount(addr)
	if err != nil {
		return nil, err
	}
	c := r.f.r.UpTo(symbolNodeName, addr, size)
	if c.Skip(symbolNodePrefix); count == 0 {
		c.Corruptf("it is empty")
	}
	for i := 0; i < count && c.Err() == nil; i++ {
		if s := decodeSymbol(c); c.Err() == nil {
			symbols = append(symbols, s)
		}
	}
	r.work += 16 * int64(len(symbols))
	return symbols, c.Err()
}

// symbols lists an old group. None of its parts has a checksum, so where there is
// damage, an entry that zeros may have reached into is left out too.
func (r *rescue) symbols(tree, heapAddr uint64) ([]member, error) {
	names, damaged, err := heap.SalvageLocal(r.f.r, heapAddr)
	if r.work += int64(len(names)); err != nil {
		return nil, err
	}
	var entries []symbol
	treeErr := r.groupTree(tree).Leaves(func(_ uint64, _ [][]byte, nodes []uint64) {
		for i := 0; i < len(nodes) && r.halted() == nil; i++ {
			more, nodeErr := r.symbolsAt(nodes[i])
			entries, err = append(entries, more...), cmp.Or(err, nodeErr)
		}
	})
	err = cmp.Or(treeErr, err)
	listed, bad := make([]member, len(entries)), make([]bool, len(entries))
	for i, s := range entries {
		link, linkErr := s.link(names)
		if r.work += int64(len(link.Name) + len(link.Target)); linkErr == nil && s.soft && link.Target == "" {
			linkErr = errkind.Corruptf("link %q leads nowhere", link.Name)
		}
		if err := r.halted(); err != nil {
			return nil, err
		}
		listed[i].name, listed[i].link.Link = link.Name, link
		bad[i], damaged, err = linkErr != nil, damaged || linkErr != nil, cmp.Or(err, linkErr)
	}
	starts := map[uint64]bool{}
	for _, s := range entries {
		if starts[s.nameAt] = true; s.soft {
			starts[s.target] = true
		}
	}
	isCut := func(text uint64) bool {
		if zeros := names.EndsInZeros(text); !zeros || damaged {
			return zeros
		}
		next, holed := names.AfterHole(text)
		r.work += int64(next-text) / 8
		return holed && !starts[next]
	}
	var all []member
	for i := 0; i < len(entries) && r.halted() == nil; i++ {
		s := entries[i]
		shortened := isCut(s.nameAt) || s.soft && isCut(s.target)
		shifted := i > 0 && entries[i-1].target == 0 && s.nameAt&0xff == 0
		if bad[i] || shortened || shifted {
			err = cmp.Or(err, errkind.Corruptf("local heap at %#x: a name may have lost its end", heapAddr))
		} else {
			all = append(all, listed[i])
		}
	}
	return all, err
}
