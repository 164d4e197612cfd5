package hdf5

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// The attributes of the HDF5 Dimension Scale Specification. A dataset lists
// the scales of each axis, and each scale lists the axes that it labels.
const (
	attrClass         = "CLASS"
	attrScaleName     = "NAME"
	attrDimensionList = "DIMENSION_LIST"
	attrReferenceList = "REFERENCE_LIST"
	attrLabels        = "DIMENSION_LABELS"
	classScale        = "DIMENSION_SCALE"
)

// Axes returns an entry for each axis even beside an error, with whatever is
// not damaged. Scales that no longer exist are left out.
func (o *object) Axes(own *store.Trail) ([]store.AxisInfo, error) {
	d, err := o.dataset()
	if err != nil {
		return nil, err
	}
	axes := make([]store.AxisInfo, len(d.space.Dims))
	labels, labelsErr := o.texts(attrLabels)
	for i := range min(len(labels), len(axes)) {
		axes[i].Label = labels[i]
	}
	lists, err := retry(o.f, o.dimensionList)
	for i := range min(len(lists), len(axes)) {
		for _, addr := range lists[i] {
			name, found := o.f.pathNear(addr, own)
			if !found {
				continue
			}
			scale, scaleErr := o.f.object(addr)
			if err = cmp.Or(err, scaleErr); scaleErr == nil && scale.kind == store.Dataset {
				axes[i].Scales = append(axes[i].Scales, store.Scale{Path: name, Node: scale, Stale: !scale.labelsOthers()})
			}
		}
	}
	if err = cmp.Or(err, labelsErr); err != nil {
		err = fmt.Errorf("dimension scales: %w", err)
	}
	return axes, err
}

// labelsOthers tells a scale that is in use from an object that has taken the address of a deleted one.
func (o *object) labelsOthers() bool {
	class, errClass := o.texts(attrClass)
	users, errUsers := o.Attr(attrReferenceList)
	return errClass != nil || errUsers != nil || slices.Equal(class, []string{classScale}) && users != nil
}

// texts returns the strings in an attribute, if it exists and has any.
func (o *object) texts(name string) ([]string, error) {
	attr, err := o.Attr(name)
	if attr == nil {
		return nil, err
	}
	array, err := attr.Value()
	texts, _ := array.Data.([]string)
	return texts, err
}

// dimensionList returns the addresses of the scales on each axis.
func (o *object) dimensionList() ([][]uint64, error) {
	m, err := o.member(attributes, attrDimensionList)
	if m == nil {
		return nil, err
	}
	t, space, err := o.f.attribute(m).describe()
	if err != nil || t.Class != message.VarLen || t.Base.Class != message.Reference {
		return nil, err
	}
	d := o.f.decoder()
	lists := make([][]uint64, min(space.Count(), len(m.attr.Data)/t.Size, errkind.MaxRank))
	for axis := range lists {
		items, _, err := d.Sequence(t, m.attr.Data[axis*t.Size:])
		if err != nil {
			return lists, err
		}
		for item := range slices.Chunk(items, t.Base.Size) {
			target, err := d.Target(t.Base, item)
			if err != nil {
				return lists, err
			}
			lists[axis] = append(lists[axis], target.Addr)
		}
	}
	return lists, nil
}

// linkNames maps the addresses of a group's members to their first names.
type linkNames map[uint64]string

// pathNear is pathOf with a short cut: scales mostly lie in the group of
// their dataset or in one above it.
func (f *File) pathNear(addr uint64, near *store.Trail) (string, bool) {
	for dir, tries := near, 0; dir != nil && tries < 4; tries++ {
		dir = dir.Parent
		node, err := store.Resolve(f.root, dir.String())
		if err != nil || node.File() != store.File(f) {
			break
		}
		if name, found := node.(*object).linkNames()[addr]; found {
			return dir.Child(name).String(), true
		}
	}
	return f.pathOf(addr)
}

func (o *object) linkNames() linkNames {
	list := func() (linkNames, int, error) {
		all, _ := o.Links() // what is damaged has no name to give
		names := linkNames{}
		for _, link := range slices.Backward(all) {
			if link.Kind == store.HardLink {
				names[link.ID] = link.Name
			}
		}
		return names, 64 * len(names), nil
	}
	if len(o.changes(links)) > 0 {
		names, _, _ := list()
		return names
	}
	names, _ := pagecache.Cached(o.f.r.Reader, pagecache.Key{Addr: o.addr, Variant: [3]uint64{1}}, list)
	return names
}
