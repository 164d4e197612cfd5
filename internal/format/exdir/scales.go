package exdir

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Exdir has no dimension scales, so they are kept in attributes that are named
// as HDF5's. DIMENSION_LIST has a row of absolute paths for each axis. The rows
// are padded with empty text, as Python's NumPy plugin fails on a ragged list.
const (
	attrClass         = "CLASS"
	attrScaleName     = "NAME"
	attrDimensionList = "DIMENSION_LIST"
	attrLabels        = "DIMENSION_LABELS"
	classScale        = "DIMENSION_SCALE"
)

// value returns nil for an attribute that is absent.
func (n *node) value(name string) (any, error) {
	a, err := n.attributes()
	if err != nil || a.byName[name] == nil {
		return nil, err
	}
	return decode(a.byName[name].value)
}

func asList(value any) []any {
	if list, isList := value.([]any); isList || value == nil {
		return list
	}
	return []any{value}
}

// dimensionList returns the paths of the scales on each axis that it has a row for.
func (n *node) dimensionList() ([][]string, error) {
	value, err := n.value(attrDimensionList)
	lists := make([][]string, len(asList(value)))
	for axis, row := range asList(value) {
		for _, item := range asList(row) {
			if path, _ := item.(string); strings.HasPrefix(path, "/") {
				lists[axis] = append(lists[axis], path)
			}
		}
	}
	return lists, err
}

func (n *node) setDimensionList(lists [][]string) error {
	width := 0
	for _, list := range lists {
		width = max(width, len(list))
	}
	change := store.NamedArray{Name: attrDimensionList}
	if width > 0 {
		paths := make([]string, len(lists)*width)
		for axis, list := range lists {
			copy(paths[axis*width:], list)
		}
		change.Value = &flat.Array{Shape: []int{len(lists), width}, Data: paths}
	}
	return n.SetAttrs([]store.NamedArray{change})
}

// Axes leaves out scales that no longer exist.
func (n *node) Axes(*store.Trail) ([]store.AxisInfo, error) {
	d, err := n.dataset()
	if err != nil {
		return nil, err
	}
	axes := make([]store.AxisInfo, len(d.Shape))
	value, labelsErr := n.value(attrLabels)
	for i, label := range asList(value)[:min(len(asList(value)), len(axes))] {
		axes[i].Label, _ = label.(string)
	}
	lists, err := n.dimensionList()
	for i := range min(len(lists), len(axes)) {
		for _, path := range lists[i] {
			scale, scaleErr := store.Resolve(n.f.root, path)
			if scaleErr == nil && scale.Kind() == store.Dataset {
				axes[i].Scales = append(axes[i].Scales, store.Scale{Path: path, Node: scale})
			} else if !errors.Is(scaleErr, errkind.ErrNotFound) {
				err = cmp.Or(err, scaleErr)
			}
		}
	}
	if err = cmp.Or(err, labelsErr); err != nil {
		err = fmt.Errorf("dimension scales: %w", err)
	}
	return axes, err
}

func (n *node) isScale() (bool, error) {
	class, err := n.value(attrClass)
	return class == classScale, err
}

func (n *node) MakeScale(name string) error {
	isScale, err := n.isScale()
	if err = cmp.Or(n.writable(), err); isScale || err != nil {
		return err
	}
	for _, taken := range []string{attrDimensionList, attrClass, attrScaleName} {
		if n.attrs.byName[taken] != nil {
			return fmt.Errorf("a dataset with the attribute %s cannot become a scale", taken)
		}
	}
	one := func(text string) *flat.Array { return &flat.Array{Shape: []int{}, Data: []string{text}} }
	return n.SetAttrs([]store.NamedArray{{Name: attrClass, Value: one(classScale)}, {Name: attrScaleName, Value: one(name)}})
}

func (n *node) SetScale(axis int, other store.Node, attached bool) error {
	scale := other.(*node)
	d, err := n.dataset()
	lists, listErr := n.dimensionList()
	if err = cmp.Or(n.writable(), scale.exists(), err, listErr); err != nil {
		return err
	}
	if axis >= len(d.Shape) {
		return fmt.Errorf("it has no axis %d", axis)
	}
	lists = append(lists, make([][]string, len(d.Shape))...)[:len(d.Shape)]
	i := slices.Index(lists[axis], scale.path())
	if !attached {
		if i < 0 {
			return fmt.Errorf("the scale is %w on axis %d", errkind.ErrNotFound, axis)
		}
		lists[axis] = slices.Delete(lists[axis], i, i+1)
		return n.setDimensionList(lists)
	}
	if isScale, err := n.isScale(); isScale || err != nil {
		return cmp.Or(err, errors.New("a scale cannot have scales of its own"))
	}
	if isScale, err := scale.isScale(); !isScale {
		return cmp.Or(err, fmt.Errorf("the dataset for axis %d is not a dimension scale; create it with AsScale, or call MakeScale", axis))
	}
	if i < 0 {
		lists[axis] = append(lists[axis], scale.path())
	}
	return n.setDimensionList(lists)
}

func (n *node) startScales(d *store.NewData) (err error) {
	if d.IsScale {
		err = n.MakeScale(n.name)
	}
	for axis, scale := range d.Scales {
		if scale != nil && err == nil {
			err = n.SetScale(axis, scale, true)
		}
	}
	return err
}

// datasets returns those at and below a node that can be read.
func (n *node) datasets() (all []*node) {
	if n.target != "" || n.load() != nil {
		return nil
	}
	for e := range store.Walk(n, nil, -1) {
		if e.Node != nil && e.Node.Kind() == store.Dataset {
			all = append(all, e.Node.(*node))
		}
	}
	return all
}

// scaleUsers returns the datasets that may use a scale at or below a node.
func (n *node) scaleUsers() []*node {
	for _, d := range n.datasets() {
		if isScale, err := d.isScale(); isScale || err != nil {
			return n.f.root.datasets()
		}
	}
	return nil
}

// below returns what follows a folder in a path at or below it.
func below(path, folder string) (rest string, found bool) {
	rest, found = strings.CutPrefix(path, strings.TrimSuffix(folder, "/"))
	return rest, found && (rest == "" || rest[0] == '/')
}

// repoint replaces the paths at or below from, in the users that are not within except.
func (f *File) repoint(users []*node, from string, replace func(rest string) []string, except *node) error {
	for _, user := range users {
		if user.within(except) {
			continue
		}
		if err := user.mapScales(func(path string) []string {
			if rest, found := below(path, from); found {
				return replace(rest)
			}
			return []string{path}
		}); err != nil {
			return err
		}
	}
	return nil
}

func (n *node) mapScales(replace func(path string) []string) error {
	lists, _ := n.dimensionList() // attributes that cannot be read are left as they are
	changed := false
	for axis, list := range lists {
		lists[axis] = nil
		for _, path := range list {
			lists[axis] = append(lists[axis], replace(path)...)
		}
		changed = changed || !slices.Equal(list, lists[axis])
	}
	if !changed {
		return nil
	}
	return n.setDimensionList(lists)
}
