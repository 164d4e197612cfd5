package cf

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// netCDF-C reads a variable that has a scale on every axis or on none. An axis that
// lacks one gets a stand-in: a bare dimension with the name that tbx shows for such an axis.
var standInName = regexp.MustCompile(`^dim_\d+(_\d+)?$`)

// IsStandIn reports whether a scale is there only because its axis must have one.
func IsStandIn(s store.Scale) bool {
	return standInName.MatchString(path.Base(s.Path)) && IsBare(s.Node)
}

func hasOwnScale(axis store.AxisInfo) bool {
	return slices.ContainsFunc(axis.Scales, func(s store.Scale) bool { return !IsStandIn(s) })
}

// complete gives a variable the stand-ins that it needs, and takes away those that it does not.
func (e Editor) complete(variable store.Node) error { return e.fillAxes(variable, false) }

// fillAxes is complete, for a variable that can need stand-ins although it has no scale.
func (e Editor) fillAxes(variable store.Node, needsAll bool) error {
	axes, err := variable.Axes(nil)
	if err != nil || isScale(variable) {
		return err
	}
	needsAll = needsAll || slices.ContainsFunc(axes, hasOwnScale)
	for i, axis := range axes {
		switch {
		case axis.Scales == nil && needsAll:
			err = e.attachStandIn(variable, i)
		case axis.Scales != nil && IsStandIn(axis.Scales[0]) && (len(axis.Scales) > 1 || !needsAll):
			err = e.detachStandIn(variable, i, axis.Scales[0])
		}
		if err != nil {
			return err
		}
	}
	return relist(variable)
}

func (e Editor) attachStandIn(variable store.Node, axis int) error {
	info, err := variable.Info()
	homes := homesOf(variable)
	if err != nil || homes == nil {
		return err
	}
	group, length, unlimited := homes[0], info.Shape[axis], info.MaxShape[axis] == store.Unlimited
	if len(homes) > 1 { // all must see the dimension, and none have another of its name
		group = e.Root
	}
	for i, name := 1, fmt.Sprint("dim_", axis); ; i, name = i+1, fmt.Sprint("dim_", axis, "_", i) {
		if len(homes) > 1 && isNameInUse(e.Root, name) {
			continue
		}
		link, taken, err := group.Link(name)
		var scale store.Node
		if err == nil && !taken && checkHidesNone(group, name, nil) == nil {
			if scale, err = newBare(group, name, length, unlimited); err == nil {
				err = renumber(e.Root, nil)
			}
		} else if err == nil && link.Kind == store.HardLink {
			// Variables that share an unlimited dimension would grow together.
			if other, _ := group.Open(link); other != nil && !unlimited && isScale(other) && IsBare(other) && hasFixedLength(other, length) {
				scale = other
			}
		}
		if err != nil {
			return err
		}
		if scale != nil {
			return variable.SetScale(axis, scale, true)
		}
	}
}

func hasFixedLength(scale store.Node, length int) bool {
	info, err := scale.Info()
	return err == nil && slices.Equal(info.Shape, []int{length}) && slices.Equal(info.MaxShape, info.Shape)
}

func (e Editor) detachStandIn(variable store.Node, axis int, standIn store.Scale) error {
	if err := variable.SetScale(axis, standIn.Node, false); err != nil {
		return err
	}
	if dropped, err := e.dropUnused([]store.Scale{standIn}); !dropped || err != nil {
		return err
	}
	return renumber(e.Root, nil)
}

// newBare makes a dimension that has no coordinate.
func newBare(group store.Node, name string, length int, unlimited bool) (store.Node, error) {
	data := &store.NewData{Array: flat.Array{Shape: []int{length}, Data: []float32{}}}
	if unlimited {
		data.MaxShape = []int{store.Unlimited}
	}
	scale, err := group.Create([]store.NewNode{{Name: name, Data: data}})
	if err != nil {
		return nil, err
	}
	return scale, scale.MakeScale(BareName(length))
}

// usesOf lists the axes of other datasets whose dimension is a scale.
func usesOf(root, scale store.Node) (uses []dialect.ScaleUse) {
	for _, d := range datasetsOf(root) {
		for axis, s := range dimensionsOf(d) {
			if s.Node != nil && s.Node.ID() == scale.ID() {
				uses = append(uses, dialect.ScaleUse{Dataset: d, Axis: axis, Scale: scale})
			}
		}
	}
	return uses
}

// dimensionsOf returns the scale, if any, that is the dimension of each axis, but for a scale's own.
func dimensionsOf(dataset store.Node) []store.Scale {
	if isScale(dataset) {
		return Unattached(dataset)
	}
	axes, _ := dataset.Axes(nil) // what is damaged binds to nothing
	scales := make([]store.Scale, len(axes))
	for i, axis := range axes {
		if axis.Scales != nil {
			scales[i] = axis.Scales[0]
		}
	}
	return scales
}

// dropCoordinate puts a bare dimension in the place of a coordinate variable.
func (e Editor) dropCoordinate(at store.Member, coordinate store.Node) error {
	info, err := coordinate.Info()
	if err != nil {
		return err
	}
	uses := usesOf(e.Root, coordinate)
	later := make([][]store.Scale, len(uses)) // the dimension must come before these again
	for i, use := range uses {
		axes, _ := use.Dataset.Axes(nil)
		if !isScale(use.Dataset) {
			later[i] = axes[use.Axis].Scales[1:]
		}
	}
	id, numbered := dimID(coordinate)
	if err := e.Editor.Unlink(at.Group, at.Name); err != nil {
		return err
	}
	bare, err := newBare(at.Group, at.Name, info.Shape[0], info.MaxShape[0] == store.Unlimited)
	if err == nil && numbered {
		err = bare.SetAttrs([]store.NamedArray{dialect.Scalar(attrDimID, int32(id))})
	}
	for i := 0; i < len(uses) && err == nil; i++ {
		d, axis := uses[i].Dataset, uses[i].Axis
		if !isScale(d) {
			err = d.SetScale(axis, bare, true)
		}
		for _, s := range later[i] {
			err = cmp.Or(err, d.SetScale(axis, s.Node, false), d.SetScale(axis, s.Node, true))
		}
	}
	return err
}
