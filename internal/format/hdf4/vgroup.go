package hdf4

// The classes of the Vgroups and Vdatas that the library makes for itself.
const (
	classFile       = "CDF0.0"
	classVariable   = "Var0.0"
	classDim        = "Dim0.0"
	classUnlimited  = "UDim0.0"
	classDimValues  = "DimVal0.0" // a record for each position
	classDimLength  = "DimVal0.1" // one record, the length
	classAttr       = "Attr0.0"
	classIsData     = "SDSVar"
	classIsScale    = "CoordVar"
	classImages     = "RIG0.0"
	classImage      = "RI0.0"
	classImageAttr  = "RIATTR0.0C"
	classChunkTable = "_HDF_CHK_TBL_" // and a version
)

// versionWithAttrs is the version of Vgroups and Vdatas that can list attributes.
const versionWithAttrs = 4

// vgroup is a named list of elements.
type vgroup struct {
	name, class    string
	members, attrs []key
}

// decodeVgroup reads a VG element. Its version comes last and decides what is before:
//
//	count:2 { tag:2 }… { ref:2 }… name class extension:4
//	[ flags:4 [ count:4 { attribute:4 }… ] ] version:2 unused:3
func decodeVgroup(c *cursor) (*vgroup, error) {
	g, count := &vgroup{}, c.u16()
	tags := &cursor{rest: c.take(2 * count)}
	for i := 0; i < count && c.err == nil; i++ {
		g.members = append(g.members, c.ref(tag(tags.u16())))
	}
	g.name, g.class = c.name(), c.name()
	c.take(4)
	const trailer = 5
	end := &cursor{rest: c.rest[max(len(c.rest)-trailer, 0):]}
	if end.u16() == versionWithAttrs && c.i32()&1 != 0 {
		for n := c.count(); n > 0 && c.holds(n, 4); n-- {
			g.attrs = append(g.attrs, c.key())
		}
	}
	return g, c.err
}

// holdsImages reports whether it is the list of the GR interface, which old
// libraries gave a name and no class.
func (g *vgroup) holdsImages() bool {
	return g.class == classImages || g.class == "" && g.name == classImages
}
