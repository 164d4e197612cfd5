package hdf4

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// The attributes that hold what the tree has no other place for.
const (
	attrName        = "hdf4_name"
	attrClass       = "hdf4_class"
	attrLabel       = "hdf4_label"
	attrDescription = "hdf4_description"
	attrLibrary     = "hdf4_library"
	attrPalette     = "hdf4_palette"
	attrMissing     = "hdf4_missing_members"
	attrDimension   = "hdf4_dimension"
)

// attribute is a named run of values of one type.
type attribute struct {
	name string
	typ  numberType
	raw  func() ([]byte, error)
}

func (a attribute) Name() string { return a.name }

// Value gives one number as a scalar and characters as one string. Text that
// goes on after a NUL is a list of its parts.
func (a attribute) Value() (flat.Array, error) {
	if a.typ.refusal != nil {
		return flat.Array{}, a.typ.refusal
	}
	raw, err := a.raw()
	if err != nil {
		return flat.Array{}, err
	}
	var value flat.Array
	if a.typ.isText() {
		value.Data = strings.Split(string(bytes.TrimRight(raw, "\x00")), "\x00")
	} else {
		value.Data = flat.MakeSlice(a.typ.Elem, len(raw)/a.typ.Size)
		a.typ.decode(value.Data, raw)
	}
	if value.Shape = []int{}; value.Len() != 1 {
		value.Shape = []int{value.Len()}
	}
	return value, nil
}

func fixedAttr(name string, typ numberType, raw []byte, err error) attribute {
	return attribute{name, typ, func() ([]byte, error) { return raw, err }}
}

func textType() numberType { return newNumberType(codeChar, 1) }

// note gives the node a text attribute, unless the text is empty.
func (n *node) note(name, text string) {
	if text != "" {
		n.attrs = append(n.attrs, fixedAttr(name, textType(), []byte(text), nil))
	}
}

// isAttribute reports whether a member of a Vgroup is an attribute of it.
func (c *catalog) isAttribute(k key) bool {
	v := c.vdatas[k]
	return v != nil && len(v.fields) == 1 && (v.class == classAttr || v.class == classImageAttr)
}

// attribute claims a Vdata of one field as an attribute.
func (c *catalog) attribute(k key) attribute {
	v, f := c.vdatas[k], c.f
	if v == nil || len(v.fields) != 1 || v.fields[0].size != v.recordSize {
		return fixedAttr(k.String(), textType(), nil, errkind.Corruptf("it is missing, or not a Vdata of one field"))
	}
	c.claim(nil, k, v.data)
	name := v.name
	if v.class == classImageAttr {
		name = v.fields[0].name
	}
	c.affordName(name)
	return attribute{name, v.fields[0].typ, func() ([]byte, error) {
		if v.records == 0 {
			return nil, nil
		}
		raw, err := f.content(v.data)
		records := &cursor{of: v.data, rest: raw, err: err}
		size, _ := flat.Mul(v.records, v.recordSize)
		return records.take(size), records.err
	}}
}

// takeAttributes gives a node those members of a Vgroup that are attributes, and
// the ones that the Vgroup lists as such.
func (c *catalog) takeAttributes(n *node, g *vgroup) {
	for _, k := range g.attrs {
		n.attrs = append(n.attrs, c.attribute(k))
	}
	for _, k := range g.members {
		if c.isAttribute(k) {
			n.attrs = append(n.attrs, c.attribute(k))
		}
	}
}

// fillFrom returns the source of an array's fill value: an attribute if it has
// count values of the array's type, and otherwise the usual bytes.
func (n *node) fillFrom(name string, typ numberType, count int, usual []byte) func() ([]byte, error) {
	return func() ([]byte, error) {
		a, found := n.attr(name)
		if !found || a.typ.Size != typ.Size || (a.typ.Class == "float") != (typ.Class == "float") {
			return usual, nil
		}
		raw, err := a.raw()
		if err = cmp.Or(a.typ.refusal, err); err != nil || len(raw) < count*typ.Size {
			return usual, err
		}
		raw = bytes.Clone(raw[:count*typ.Size])
		a.typ.reorder(raw)
		typ.reorder(raw)
		return raw, nil
	}
}
