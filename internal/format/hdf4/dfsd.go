package hdf4

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// addDataGroup adds a dataset of the DFSD interface: a list of elements, each of
// which says one thing about it. Names are those that the SD interface makes up.
func (c *catalog) addDataGroup(k key) {
	if c.claimed(k) {
		return
	}
	list := c.read(k)
	members := list.keys()
	a := &array{f: c.f, shape: []int{}, data: firstOf(members, tagData)}
	if same := c.owners[a.data]; same != nil {
		c.claim(same, k)
		return
	}
	n := c.add(store.Dataset, "", fmt.Sprint("Data-Set-", k.ref), k, a.data)
	if n.values, n.err = a, list.err; n.err != nil {
		return
	}
	var scaleTypes []key
	if scaleTypes, n.err = c.readDataDims(a, firstOf(members, tagDataDims)); n.err != nil {
		return
	}
	a.fill = n.fillFrom("_FillValue", a.typ, 1, a.typ.defaultFill())
	if firstOf(members, tagTransposed) != (key{}) {
		a.refusal = errkind.Unsupportedf("values in Fortran order, as before HDF 3.2")
	}
	for _, length := range a.shape {
		n.dims = append(n.dims, &dimension{name: c.fakeDimName(), length: length})
	}
	carriers := make([]*node, len(a.shape))
	for _, member := range members {
		c.describeData(n, a, member, carriers)
	}
	c.addScales(n, firstOf(members, tagScales), scaleTypes, carriers)
}

// fakeDimName returns a name that no other dimension has.
func (c *catalog) fakeDimName() string {
	for {
		name := fmt.Sprint("fakeDim", c.fakeDims)
		if c.fakeDims++; !c.groupNames[name] {
			return name
		}
	}
}

// readDataDims reads "rank:2 { length:4 }… type:4 { type of the scale:4 }…".
func (c *catalog) readDataDims(a *array, k key) (scaleTypes []key, err error) {
	if k == (key{}) {
		return nil, errkind.Corruptf("it has no dimension record")
	}
	dims := c.read(k)
	rank := dims.u16()
	if rank > errkind.MaxRank {
		return nil, errkind.Limitf("rank %d", rank)
	}
	for range rank {
		a.shape = append(a.shape, dims.count())
	}
	a.typ, err = c.numberType(dims.key())
	for range rank {
		scaleTypes = append(scaleTypes, dims.key())
	}
	return scaleTypes, cmp.Or(dims.err, err)
}

// describeData turns one member of a data group into attributes. Those of a
// dimension go to its carrier, a node that is made when it is first needed.
func (c *catalog) describeData(n *node, a *array, k key, carriers []*node) {
	numbers := func(from *cursor, typ numberType, names ...string) {
		for _, name := range names {
			n.attrs = append(n.attrs, fixedAttr(name, typ, from.take(typ.Size), from.err))
		}
	}
	switch k.tag {
	case tagDataLabels, tagDataUnits, tagDataFormats: // a text for the data, then one for each dimension
		name, texts := [...]string{"long_name", "units", "format"}[k.tag-tagDataLabels], c.read(k)
		if texts.err != nil {
			numbers(texts, textType(), name)
			break
		}
		parts := strings.SplitN(string(texts.rest), "\x00", len(carriers)+2)
		n.note(name, parts[0])
		for axis, part := range parts[1:min(len(parts), 1+len(carriers))] {
			if part != "" {
				c.carrier(n, axis, carriers).note(name, part)
			}
		}
	case tagCoordSystem:
		if text := c.read(k); text.err != nil || len(text.rest) > 0 && text.rest[0] != 0 {
			n.attrs = append(n.attrs, fixedAttr("coordsys", textType(), text.rest, text.err))
		}
	case tagDataRange:
		numbers(c.read(k), a.typ, "valid_max", "valid_min")
	case tagFill:
		numbers(c.read(k), a.typ, "_FillValue")
	case tagCalibration:
		record := c.read(k)
		factor, code := calibrationTypes(record, a.typ)
		numbers(record, factor, "scale_factor", "scale_factor_err", "add_offset", "add_offset_err")
		numbers(record, code, "calibrated_nt")
	default:
		return
	}
	c.claim(n, k)
}

// calibrationTypes returns the types of the four factors in a calibration record
// and of the code that follows them. The record is little-endian if both the
// data and its writer were, which shows in the code unless that is zero.
func calibrationTypes(record *cursor, data numberType) (factor, code numberType) {
	factor, code = newNumberType(codeFloat64, 0), newNumberType(codeInt32, 0)
	switch len(record.rest) {
	case 16: // the first form had float32 and no code
		factor, record.rest = newNumberType(codeFloat32, 0), append(record.rest[:16:16], 0, 0, 0, codeFloat32)
		factor.BigEndian = !data.intel
	case 36:
		factor.BigEndian = !data.intel || record.rest[35] != 0
		code.BigEndian = factor.BigEndian
	}
	factor.refusal, code.refusal = data.refusal, data.refusal
	return factor, code
}

func (c *catalog) carrier(n *node, axis int, carriers []*node) *node {
	if d := n.dims[axis]; carriers[axis] == nil {
		carriers[axis] = c.add(store.Dataset, d.name, "")
		carriers[axis].dims = []*dimension{d}
	}
	return carriers[axis]
}

// addScales reads an element that has a byte for each dimension, which says
// whether it has a scale, and then the values of those that have.
func (c *catalog) addScales(n *node, k key, types []key, carriers []*node) {
	present, start := make([]byte, len(carriers)), len(carriers)
	if k != (key{}) {
		e, err := c.f.element(k)
		if err == nil {
			err = e.readAt(present, 0)
		}
		if err != nil {
			n.axesErr = fmt.Errorf("dimension scales: %w", err)
			clear(present)
		}
		c.claim(n, k)
	}
	var damage error // the scales after a type that is not known cannot be found
	for axis, d := range n.dims {
		if present[axis] == 0 && carriers[axis] == nil {
			continue
		}
		a, scale := &array{f: c.f, shape: []int{d.length}}, c.carrier(n, axis, carriers)
		scale.values = a
		if a.typ, scale.err = c.numberType(types[axis]); present[axis] == 0 {
			a.fill = scale.fillFrom("_FillValue", a.typ, 1, a.typ.defaultFill())
			continue
		}
		damage = cmp.Or(damage, scale.err)
		a.data, a.start, scale.err, d.scale = k, start, damage, scale
		start += d.length * a.typ.Size
	}
}
