package hdf4

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// catalog sorts the elements of a file into nodes. Each interface claims the
// elements that it knows, and what remains is shown as bytes.
type catalog struct {
	f       *File
	root    *node
	keys    []key // in the file's order
	vgroups map[key]*vgroup
	vdatas  map[key]*vdata
	// owners has the claimed elements, with the node that each stands for. That
	// is nil for a part, such as an attribute.
	owners  map[key]*node
	rasters map[descriptor]*node

	groupNames map[string]bool
	fakeDims   int
	// budget is the bytes still to be read. Elements can overlap and be listed
	// many times, so the size of the file alone does not bound the work.
	budget int64
}

func buildTree(f *File, keys []key) error {
	c := &catalog{
		f: f, keys: keys, vgroups: map[key]*vgroup{}, vdatas: map[key]*vdata{}, owners: map[key]*node{},
		rasters: map[descriptor]*node{}, groupNames: map[string]bool{}, budget: 8*int64(f.r.End()) + 1<<16,
	}
	c.root = c.add(store.Group, "", "")
	c.readHeaders()
	c.addVariables()
	for _, t := range []tag{tagDataGroup, tagOldDataGroup} {
		for k := range c.tagged(t) {
			c.addDataGroup(k)
		}
	}
	c.addImages()
	groups := c.addVsets()
	for _, k := range keys {
		c.addRest(k)
	}
	for _, k := range keys {
		c.addAnnotation(k)
	}
	members := map[*node][]*node{}
	for _, k := range groups {
		members[c.owners[k]] = c.membersOf(c.owners[k], c.vgroups[k])
	}
	if c.budget < 0 {
		return errkind.Limitf("HDF4: the descriptions of the objects add up to many times the size of the file")
	}
	c.link(members)
	return nil
}

// affordName counts one more use of an unusually long name against the budget.
func (c *catalog) affordName(name string) bool {
	const usual = 256
	c.budget -= int64(max(len(name)-usual, 0))
	return c.budget >= 0
}

// read returns a cursor over an element that describes an object.
func (c *catalog) read(k key) *cursor {
	from := &cursor{of: k}
	e, err := c.f.element(k)
	if err == nil {
		c.budget -= int64(e.size)
	}
	if from.err = err; c.budget < 0 {
		from.err = errkind.ErrLimit
	} else if err == nil {
		from.rest, from.err = c.f.content(k)
	}
	return from
}

func (c *catalog) numberType(k key) (numberType, error) {
	if k == (key{}) {
		return byteType(), errkind.Corruptf("it has no number type")
	}
	from := c.read(k)
	return decodeNumberType(from), from.err
}

// add makes a node that stands for some elements. The fallback serves for an empty name.
func (c *catalog) add(kind store.Kind, name, fallback string, keys ...key) *node {
	n := &node{f: c.f, id: uint64(len(c.f.nodes)), kind: kind, name: name, fallback: fallback}
	c.f.nodes = append(c.f.nodes, n)
	c.claim(n, keys...)
	return n
}

func (c *catalog) claim(n *node, keys ...key) {
	for _, k := range keys {
		if k != (key{}) && c.owners[k] == nil {
			c.owners[k] = n
		}
	}
}

func (c *catalog) claimed(k key) bool {
	_, found := c.owners[k]
	return found
}

func (c *catalog) tagged(tags ...tag) iter.Seq[key] {
	return func(yield func(key) bool) {
		for _, k := range c.keys {
			if slices.Contains(tags, k.tag) && !yield(k) {
				return
			}
		}
	}
}

func (c *catalog) groupsOf(classes ...string) iter.Seq2[key, *vgroup] {
	return func(yield func(key, *vgroup) bool) {
		for k := range c.tagged(tagVgroup) {
			if g := c.vgroups[k]; g != nil && slices.Contains(classes, g.class) && !yield(k, g) {
				return
			}
		}
	}
}

// readHeaders decodes every Vgroup and Vdata. A damaged one is a node that fails.
func (c *catalog) readHeaders() {
	for k := range c.tagged(tagVgroup) {
		if g, err := decodeVgroup(c.read(k)); err == nil {
			c.vgroups[k], c.groupNames[g.name] = g, true
		} else {
			c.add(store.Group, "", fmt.Sprint("Vgroup-", k.ref), k).err = err
		}
	}
	for k := range c.tagged(tagVdata) {
		if v, err := decodeVdata(c.read(k)); err != nil {
			c.add(store.Dataset, "", fmt.Sprint("Vdata-", k.ref), k).err = err
		} else if c.vdatas[k] = v; strings.HasPrefix(v.class, classChunkTable) {
			c.claim(nil, k, v.data)
		}
	}
}

// addVsets adds the Vgroups and Vdatas that are the user's own, and returns the former.
func (c *catalog) addVsets() (groups []key) {
	for k := range c.tagged(tagVgroup) {
		if g := c.vgroups[k]; !c.claimed(k) {
			n := c.add(store.Group, g.name, fmt.Sprint("Vgroup-", k.ref), k)
			c.takeAttributes(n, g)
			n.note(attrClass, g.class)
			groups = append(groups, k)
		}
	}
	for _, v := range c.vdatas {
		for _, a := range v.attrs {
			if c.isAttribute(a.vdata) {
				c.attribute(a.vdata) // it can come before its table
			}
		}
	}
	for k := range c.tagged(tagVdata) {
		if !c.claimed(k) {
			c.addTable(k, c.vdatas[k])
		}
	}
	return groups
}

// addRest shows an element that nothing has claimed as its bytes.
func (c *catalog) addRest(k key) {
	if !c.claimed(k) && !k.tag.isSupport() && annotationName(k.tag) == "" {
		a := &array{f: c.f, typ: byteType(), data: k}
		n := c.add(store.Dataset, "", fmt.Sprintf("Tag-%d-%d", k.tag, k.ref), k)
		n.values, n.err = a, a.asBytes()
	}
}

// asBytes gives the array one axis, as long as its element.
func (a *array) asBytes() error {
	e, err := a.f.element(a.data)
	if err == nil {
		a.shape = []int{e.size}
	}
	return err
}
