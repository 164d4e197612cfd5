package hdf4

import (
	"cmp"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// addImages adds the raster images and the palettes. An image can be described
// by a Vgroup of the GR interface, by a raster image group, by the tags of the
// first 8-bit interface, or by several of them. The newest description counts.
func (c *catalog) addImages() {
	for k, g := range c.groupsOf(classImage) {
		c.takeAttributes(c.addImage(k, g.name, g.members), g)
	}
	for _, k := range c.keys {
		if g := c.vgroups[k]; g != nil && g.holdsImages() {
			c.claim(c.root, k)
			c.takeAttributes(c.root, g)
		}
	}
	for k := range c.tagged(tagImageGroup) {
		list := c.read(k)
		members := list.keys()
		if same := c.sameAs(firstOf(members, tagImage, tagPackedImage)); same != nil {
			c.claim(same, k)
		} else {
			n := c.addImage(k, "", members)
			n.err = cmp.Or(list.err, n.err)
		}
	}
	for k := range c.tagged(tagImage8, tagImage8RLE, tagImage8IMC) {
		if c.sameAs(k) == nil {
			c.addImage8(k)
		}
	}
	for k := range c.tagged(tagImage, tagPackedImage) {
		c.sameAs(k) // its group may have been given other values
	}
	for k := range c.tagged(tagPalette, tagPalette8) {
		c.palette(k, key{})
	}
}

// sameAs returns the image or palette that has an element's bytes, if there is
// one, and makes the element a name for it.
func (c *catalog) sameAs(k key) *node {
	n := cmp.Or(c.owners[k], c.rasters[c.f.index[k]])
	if n != nil {
		c.claim(n, k)
	}
	return n
}

func (c *catalog) addRaster(name, fallback string, a *array, keys ...key) *node {
	n := c.add(store.Dataset, name, fallback, append(keys, a.data)...)
	if d := c.f.index[a.data]; d.length > 0 {
		c.rasters[d] = n
	}
	n.values = a
	return n
}

func (c *catalog) addImage(k key, name string, members []key) *node {
	a := &array{f: c.f, data: firstOf(members, tagImage, tagPackedImage)}
	n := c.addRaster(name, fmt.Sprint("Image-", k.ref), a, k)
	c.attachPalette(n, firstOf(members, tagPalette), firstOf(members, tagPaletteDims))
	var packing key
	if packing, n.err = c.readImageDims(a, firstOf(members, tagImageDims)); n.err != nil {
		return n
	}
	if a.fill = n.fillFrom("FillValue", a.typ, a.shape[2], []byte{0}); a.shape[2] == 1 {
		a.shape, a.order = a.shape[:2], nil
	}
	if a.packing = imageCoder(packing.tag); a.data.tag != tagPackedImage && c.f.index[a.data].special {
		a.packing = nil // the element names its coder itself
	} else if a.packing != nil && packing.tag <= tagGreyJPEG {
		c.claim(n, key{packing.tag, a.data.ref}, packing)
	}
	n.nameAxes("y", "x", "component")
	return n
}

// readImageDims reads the description of an image or a palette:
//
//	width:4 height:4 type:4 components:2 interlace:2 compression:4
func (c *catalog) readImageDims(a *array, k key) (packing key, err error) {
	if k == (key{}) {
		return k, errkind.Corruptf("it has no dimension record")
	}
	dims := c.read(k)
	width, height, typ, components, interlace := dims.count(), dims.count(), dims.key(), dims.u16(), dims.u16()
	packing, a.shape, a.typ = dims.key(), []int{height, width, components}, byteType()
	if orders := [][]int{nil, {0, 2, 1}, {2, 0, 1}}; interlace < len(orders) && components > 0 { // by pixel, line and plane
		a.order = orders[interlace]
	} else {
		dims.corruptf("has %d components with interlace %d", components, interlace)
	}
	if typ.tag > tagNull && typ.ref != 0 {
		if a.typ, err = c.numberType(typ); a.typ.isText() {
			a.typ = byteType()
		}
	}
	return packing, cmp.Or(dims.err, err)
}

// imageCoder returns the coder that an image's description names, if any.
func imageCoder(t tag) *coder {
	switch {
	case t <= tagNull:
		return nil
	case t == tagRLE:
		return new(runLengthCoder(0, 0))
	case t == tagIMCOMP:
		return new(refusedCoder("IMCOMP"))
	case t >= tagOldJPEG && t <= tagGreyJPEG:
		return new(refusedCoder("JPEG"))
	}
	return new(refusedCoder(fmt.Sprint("tag ", t)))
}

// addImage8 adds an image whose size and palette have its reference number.
func (c *catalog) addImage8(k key) {
	dims := c.read(key{tagImageDims8, k.ref})
	width, height := dims.u16(), dims.u16()
	a := &array{f: c.f, typ: byteType(), shape: []int{height, width}, data: k}
	a.packing = imageCoder([...]tag{tagNull, tagRLE, tagIMCOMP}[k.tag-tagImage8])
	n := c.addRaster("", fmt.Sprint("Image-", k.ref), a)
	n.err = dims.err
	n.nameAxes("y", "x")
	if palette := (key{tagPalette8, k.ref}); c.f.has(palette) {
		c.attachPalette(n, palette, key{})
	}
}

func (c *catalog) attachPalette(image *node, k, dims key) {
	if k.ref != 0 {
		palette := c.palette(k, dims)
		image.attrs = append(image.attrs, attribute{attrPalette, textType(), func() ([]byte, error) {
			return []byte(palette.trail.String()), nil
		}})
	}
}

// palette returns a table of colours. Without a description, each is three bytes.
func (c *catalog) palette(k, dims key) *node {
	if same := c.sameAs(k); same != nil {
		return same
	}
	a := &array{f: c.f, typ: byteType(), data: k}
	n := c.addRaster("", fmt.Sprint("Palette-", k.ref), a)
	if c.f.has(dims) {
		if _, n.err = c.readImageDims(a, dims); n.err == nil {
			if a.shape = []int{a.shape[0] * a.shape[1], a.shape[2]}; a.order != nil {
				a.order = []int{1, 0}
			}
		}
	} else if n.err = a.asBytes(); n.err == nil && a.shape[0]%3 == 0 {
		a.shape = []int{a.shape[0] / 3, 3}
	}
	n.nameAxes("entry", "component")
	return n
}

// nameAxes labels as many axes as the node's array has.
func (n *node) nameAxes(names ...string) {
	for axis := range n.values.(*array).shape {
		if axis < len(names) {
			n.dims = append(n.dims, &dimension{name: names[axis]})
		}
	}
}
