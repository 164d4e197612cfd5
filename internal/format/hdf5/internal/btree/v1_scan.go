package btree

import "github.com/go-rdm/toolbox/internal/base/errkind"

// Scan is Each that reads no further after the first error, be it visit's.
func (t V1) Scan(visit func(key []byte, child uint64) error) error {
	seen := map[uint64]bool{}
	var walk func(addr uint64, level int) error
	walk = func(addr uint64, level int) error {
		if seen[addr] {
			return errkind.Corruptf("B-tree node at %#x is reached twice", addr)
		}
		seen[addr] = true
		n, err := t.node(addr, level)
		for i := 0; err == nil && i < len(n.children); i++ {
			if n.level == 0 {
				err = visit(n.keys[i], n.children[i])
			} else {
				err = walk(n.children[i], n.level-1)
			}
		}
		return err
	}
	return walk(t.Root, -1)
}
