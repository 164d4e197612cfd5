package hdf4

// vdata is the header of a table.
type vdata struct {
	name, class         string
	data                key
	records, recordSize int
	byField             bool // all values of one field lie together, in place of those of one record
	fields              []field
	attrs               []fieldAttr
}

// field is a column with order values in each record.
type field struct {
	name                string
	typ                 numberType
	offset, size, order int
}

// fieldAttr is an attribute of a field, or with an index of -1 of the table.
type fieldAttr struct {
	index int
	vdata key
}

// decodeVdata reads a VH element:
//
//	interlace:2 records:4 record size:2 fields:2
//	{ type:2 }… { size:2 }… { offset:2 }… { order:2 }… { name }… name class
//	extension:4 version:2 unused:2 [ flags:4 [ count:4 { field:4 attribute:4 }… ] ]
func decodeVdata(c *cursor) (*vdata, error) {
	interlace := c.u16()
	v := &vdata{data: key{tagRecords, c.of.ref}, byField: interlace == 1, records: c.count(), recordSize: c.u16()}
	count := c.u16()
	if interlace > 1 {
		c.corruptf("has interlace %d", interlace)
	}
	if !c.holds(count, 10) {
		return nil, c.err
	}
	column := func() *cursor { return &cursor{rest: c.take(2 * count)} }
	codes, sizes, offsets, orders := column(), column(), column(), column()
	for range count {
		v.fields = append(v.fields, field{name: c.name(), size: sizes.u16(), offset: offsets.u16(), order: orders.u16()})
	}
	v.name, v.class = c.name(), c.name()
	c.take(4)
	version := c.u16()
	if version == versionWithAttrs && c.take(2) != nil && c.i32()&1 != 0 {
		for n := c.count(); n > 0 && c.holds(n, 8); n-- {
			v.attrs = append(v.attrs, fieldAttr{c.i32(), c.key()})
		}
	}
	total := 0
	for i := range v.fields {
		f := &v.fields[i]
		f.typ = fieldType(modernCode(codes.u16(), version), f.size/max(f.order, 1))
		total += f.size
		if f.size == 0 || f.size != f.order*f.typ.Size || max(f.offset+f.size, total) > v.recordSize {
			c.corruptf("field %q of %d × %s has %d bytes at %d in a record of %d", f.name, f.order, f.typ.Name, f.size, f.offset, v.recordSize)
		}
	}
	if c.err != nil {
		return nil, c.err
	}
	return v, nil
}

// modernCode translates the types of C by which versions up to 2 describe fields.
func modernCode(code, version int) int {
	old := [...]int{0, codeChar, codeInt16, codeFloat32, codeInt32, codeInt8, codeInt16, codeFloat64}
	if version <= 2 && code < len(old) {
		return old[code]
	}
	return code
}
