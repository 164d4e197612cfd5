package cf

import (
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// netCDF-C binds an axis of a variable without scales to the first dimension of its
// length in the variable's group. It makes one up only where there is none.

const attrLabels = "DIMENSION_LABELS"

// separate gives stand-ins to the variables of a group that netCDF-C would bind to a dimension
// by its length alone. It looks at the new variables, and at those that only new dimensions would catch.
func (e Editor) separate(group store.Node, isNew func(store.Node) bool) error {
	var dimensions, variables []store.Node
	links, _ := group.Links() // what is damaged binds to nothing
	for _, link := range links {
		switch node, err := store.Resolve(group, "./"+link.Name); {
		case err != nil || node.File() != e.Root.File() || node.Kind() != store.Dataset:
		case !isScale(node):
			variables = append(variables, node)
		case !IsBare(node) || !standInName.MatchString(link.Name) && !strings.HasPrefix(link.Name, "phony_dim_"):
			dimensions = append(dimensions, node)
		}
	}
	anyNew := slices.ContainsFunc(dimensions, isNew)
	for _, v := range variables {
		if !anyNew && !isNew(v) || dialect.Has(v, "DIMENSION_LIST") || dialect.Has(v, attrDimIDs) {
			continue
		}
		catching := slices.DeleteFunc(slices.Clone(dimensions), func(d store.Node) bool { return !catches(d, v) })
		if len(catching) == 0 || !isNew(v) && slices.ContainsFunc(catching, func(d store.Node) bool { return !isNew(d) }) {
			continue
		}
		if err := e.fillAxes(v, true); err != nil {
			return err
		}
	}
	return nil
}

// separateAt is separate for one new object, in each group that has a name for it.
func (e Editor) separateAt(node store.Node) error {
	for _, group := range homesOf(node) {
		if err := e.separate(group, is(node)); err != nil {
			return err
		}
	}
	return nil
}

func is(node store.Node) func(store.Node) bool {
	return func(other store.Node) bool { return other.ID() == node.ID() }
}

// catches reports whether a dimension has the length of an axis, or can come to have it as both grow.
func catches(dimension, variable store.Node) bool {
	d, err := dimension.Info()
	v, vErr := variable.Info()
	if err != nil || vErr != nil || len(d.Shape) == 0 {
		return false
	}
	for axis, length := range v.Shape {
		if grows := v.MaxShape[axis] == store.Unlimited; grows == (d.MaxShape[0] == store.Unlimited) && (grows || length == d.Shape[0]) {
			return true
		}
	}
	return false
}

// homesOf lists the groups that have a hard or a soft link to a node.
func homesOf(node store.Node) (homes []store.Node) {
	var above []store.Node
	for e := range store.Walk(node.File().Root(), nil, -1) {
		if above = append(above[:e.Depth], e.Node); e.Depth == 0 {
			continue
		}
		group, leads := above[e.Depth-1], e.Link.Kind == store.HardLink && e.Link.ID == node.ID()
		if e.Link.Kind == store.SoftLink {
			target, err := store.Resolve(group, "./"+e.Link.Name)
			leads = err == nil && target.File() == node.File() && target.ID() == node.ID()
		}
		if leads && !slices.ContainsFunc(homes, is(group)) {
			homes = append(homes, group)
		}
	}
	return homes
}

// isNameInUse reports whether any group has a member of a name.
func isNameInUse(root store.Node, name string) bool {
	for e := range store.Walk(root, nil, -1) {
		if e.Link.Name == name {
			return true
		}
	}
	return false
}

// onlyStandIns returns the stand-ins of a variable that has no other scale, by axis.
func onlyStandIns(variable store.Node) []store.Scale {
	axes, _ := variable.Axes(nil) // what is damaged has none
	if isScale(variable) || slices.ContainsFunc(axes, hasOwnScale) || !dialect.Has(variable, "DIMENSION_LIST") {
		return nil
	}
	return dimensionsOf(variable)
}

// HasOnlyStandIns reports whether a variable has scales only to keep it from other dimensions.
func HasOnlyStandIns(variable store.Node) bool { return onlyStandIns(variable) != nil }

// dropUnused deletes those of some scales that are stand-ins which no variable has any more.
func (e Editor) dropUnused(scales []store.Scale) (dropped bool, err error) {
	for _, s := range scales {
		if s.Node == nil || !standInName.MatchString(path.Base(s.Path)) {
			continue
		}
		if above, at := dialect.Locate(s.Node); above != nil && IsBare(s.Node) && usesOf(e.Root, s.Node) == nil {
			if err := above[len(above)-1].Unlink(at.Name); err != nil {
				return dropped, err
			}
			dropped = true
		}
	}
	return dropped, nil
}

// takeLabels removes the names of the axes from a new variable of the classic model, which has no lists of text.
func (e Editor) takeLabels(n *store.NewNode) (labels []string) {
	i := slices.IndexFunc(n.Attrs, func(a store.NamedArray) bool { return a.Name == attrLabels && a.Value != nil })
	if i < 0 || n.Data == nil || !isClassic(e.Root) {
		return nil
	}
	labels, _ = n.Attrs[i].Value.Data.([]string)
	n.Attrs = slices.Delete(n.Attrs, i, i+1)
	return labels
}

// nameAxes gives each axis without a scale a bare dimension that is called as its label, where the root has or can have one.
func (e Editor) nameAxes(variable store.Node, labels []string) error {
	axes, err := variable.Axes(nil)
	info, infoErr := variable.Info()
	if err != nil || infoErr != nil || isScale(variable) {
		return nil //nolint:nilerr // what is damaged has no axes to name
	}
	for axis, name := range labels[:min(len(labels), len(axes))] {
		if hasOwnScale(axes[axis]) || checkName(name) != nil || standInName.MatchString(name) {
			continue
		}
		scale, err := store.Resolve(e.Root, "./"+name)
		if err != nil {
			if scale, err = newBare(e.Root, name, info.Shape[axis], info.MaxShape[axis] == store.Unlimited); err != nil {
				return err
			}
			if err = renumber(e.Root, nil); err == nil {
				err = e.separate(e.Root, is(scale))
			}
		} else if !isScale(scale) || !IsBare(scale) || !hasFixedLength(scale, info.Shape[axis]) {
			continue
		}
		if err == nil {
			err = variable.SetScale(axis, scale, true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
