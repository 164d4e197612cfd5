package hdf4

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// dimension is an axis that datasets can share.
type dimension struct {
	name      string
	length    int
	unlimited bool
	used      bool
	scale     *node
	err       error
}

// addVariables adds the datasets of the SD interface. Each is a Vgroup that lists
// its dimensions, attributes, number type and data, and each dimension another.
func (c *catalog) addVariables() {
	byKey, byName := map[key]*dimension{}, map[string]*dimension{}
	var all []*dimension
	for k, g := range c.groupsOf(classDim, classUnlimited) {
		d := c.readDimension(k, g)
		// The library writes a dimension more than once, and knows it by its name.
		if old := byName[d.name]; old != nil && old.length == d.length && old.unlimited == d.unlimited && old.err == nil && d.err == nil {
			d = old
		} else {
			all = append(all, d)
		}
		byKey[k], byName[d.name] = d, d
	}
	for k, g := range c.groupsOf(classVariable) {
		c.addVariable(k, g, byKey)
	}
	for k, g := range c.groupsOf(classFile) {
		c.claim(c.root, k)
		c.takeAttributes(c.root, g)
	}
	for _, d := range all {
		if !d.used {
			length := binary.BigEndian.AppendUint32(nil, uint32(d.length))
			c.root.attrs = append(c.root.attrs, fixedAttr(attrDimension+"."+d.name, newNumberType(codeInt32, 4), length, d.err))
		}
	}
}

func (c *catalog) readDimension(k key, g *vgroup) *dimension {
	c.claim(nil, k)
	d := &dimension{name: g.name, unlimited: g.class == classUnlimited, err: errkind.Corruptf("it has no length")}
	for _, member := range g.members {
		v := c.vdatas[member]
		if v == nil || v.class != classDimValues && v.class != classDimLength {
			continue
		}
		c.claim(nil, member, v.data)
		if v.class == classDimLength || d.unlimited {
			record := c.read(v.data)
			d.length, d.err = record.count(), record.err
		} else if d.err != nil {
			d.length, d.err = v.records, nil
		}
	}
	return d
}

func (c *catalog) addVariable(k key, g *vgroup, dims map[key]*dimension) {
	a := &array{f: c.f, shape: []int{}, data: firstOf(g.members, tagData)}
	n := c.add(store.Dataset, g.name, fmt.Sprint("Data-Set-", k.ref), k, a.data, firstOf(g.members, tagDataGroup))
	c.takeAttributes(n, g)
	n.values = a
	a.typ, n.err = c.numberType(firstOf(g.members, tagNumberType))
	a.fill = n.fillFrom("_FillValue", a.typ, 1, a.typ.defaultFill())
	isData := false
	for _, member := range g.members {
		switch v, d := c.vdatas[member], dims[member]; {
		case d != nil:
			n.dims, a.shape, d.used = append(n.dims, d), append(a.shape, d.length), true
			if d.err != nil {
				n.err = fmt.Errorf("dimension %q: %w", d.name, d.err)
			}
		case member.tag == tagVgroup && c.vgroups[member] == nil:
			n.err = errkind.Corruptf("its dimension, %v, is missing or damaged", member)
		case member.tag == tagRagged:
			a.refusal = errkind.Unsupportedf("ragged array")
		case v != nil && (v.class == classIsData || v.class == classIsScale):
			c.claim(nil, member, v.data)
			isData = v.class == classIsData
		}
	}
	if n.err = cmp.Or(n.err, c.checkRank(g, len(a.shape))); n.err != nil || len(n.dims) == 0 {
		return
	}
	first, stored := n.dims[0], 0
	if c.f.has(a.data) {
		if e, err := c.f.element(a.data); err == nil {
			stored = e.size
		} else if stored = 1; first.unlimited {
			n.err = err
		}
	}
	if first.unlimited { // each dataset has as many rows as were written to it
		row, _ := byteCount(a.shape[1:], a.typ.Size)
		a.shape[0], a.unlimited = stored/max(row, 1), true
	}
	// Without values, such a dataset only carries the attributes of its dimension.
	if len(n.dims) == 1 && first.name == g.name && !isData && stored > 0 && first.scale == nil {
		first.scale = n
	}
}

// checkRank compares the dimensions found with the number in the SDD element,
// since a dataset that has lost one would read as something else.
func (c *catalog) checkRank(g *vgroup, found int) error {
	k := firstOf(g.members, tagDataDims)
	if !c.f.has(k) {
		return nil
	}
	dims := c.read(k)
	if rank := dims.u16(); rank != found {
		dims.corruptf("gives rank %d to a dataset with %d dimensions", rank, found)
	}
	return dims.err
}
