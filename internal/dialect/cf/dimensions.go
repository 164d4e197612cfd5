// Package cf is the dialect of netCDF-4 and of the CF conventions.
package cf

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// A dimension is a scale, and has a number that is unique in its file. A variable can
// list the numbers of its dimensions, and netCDF-C then trusts those over its scales.
// A coordinate variable with several dimensions must: being a scale, it can have none.
const (
	attrDimID  = "_Netcdf4Dimid"
	attrDimIDs = "_Netcdf4Coordinates"

	// bareName starts the NAME of the scale of a dimension that has no coordinate.
	bareName = "This is a netCDF dimension but not a netCDF variable"
)

// IsNumbering reports whether an attribute numbers dimensions, and so has a meaning only in its own file.
func IsNumbering(name string) bool { return name == attrDimID || name == attrDimIDs }

// BareName returns the NAME of the scale of a dimension that has no coordinate.
func BareName(length int) string { return fmt.Sprintf("%s.%10d", bareName, length) }

// IsBare reports whether a scale stands for a dimension that has no coordinate.
func IsBare(scale store.Node) bool { return IsBareName(dialect.Text(scale, "NAME")) }

// IsBareName is IsBare for a scale's NAME.
func IsBareName(name string) bool { return strings.HasPrefix(name, bareName) }

func isScale(node store.Node) bool {
	return node.Kind() == store.Dataset && dialect.Text(node, "CLASS") == "DIMENSION_SCALE"
}

func dimID(scale store.Node) (id int, found bool) {
	ids := dialect.List[int](scale, attrDimID)
	return append(ids, 0)[0], len(ids) == 1
}

// Numbered returns the scale, with its name, that a variable lists by number for each
// of its axes. It looks in the groups above the variable, given from the root down.
func Numbered(variable store.Node, above func() []store.Node) []store.Scale {
	ids := dialect.List[int](variable, attrDimIDs)
	if ids == nil {
		return nil
	}
	scales := make([]store.Scale, len(ids))
	for _, group := range slices.Backward(above()) {
		for e := range store.Walk(group, nil, 1) {
			if e.Node == nil || !isScale(e.Node) {
				continue
			}
			for i, id := range ids {
				if own, found := dimID(e.Node); found && own == id && scales[i].Node == nil {
					scales[i] = store.Scale{Path: e.Link.Name, Node: e.Node}
				}
			}
		}
	}
	return scales
}

// Unattached returns the dimensions that a coordinate variable has after its first, by
// axis and with their paths. They are nil for every other dataset.
func Unattached(dataset store.Node) []store.Scale {
	if len(dialect.List[int](dataset, attrDimIDs)) < 2 || !isScale(dataset) {
		return nil
	}
	scales := Numbered(dataset, func() []store.Node {
		above, _ := dialect.Locate(dataset)
		return above
	})
	scales[0] = store.Scale{}
	for i, s := range scales {
		if s.Node != nil {
			_, at := dialect.Locate(s.Node)
			scales[i].Path = at.String()
		}
	}
	return scales
}

// datasetsOf lists those at and below a group in the order in which netCDF-C reads them.
func datasetsOf(group store.Node) (datasets []store.Node) {
	for e := range store.WalkBy(group, nil, -1, func(group store.Node) ([]store.Link, error) {
		links, err := group.Links()
		order, _ := group.CreationOrder(true) // without one, by name
		store.InOrder(links, order, func(l store.Link) string { return l.Name })
		var first, last []store.Link
		for _, link := range links {
			if link.Kind != store.HardLink {
				continue
			}
			if member, err := group.Open(link); err == nil && member.Kind() == store.Group {
				last = append(last, link)
			} else {
				first = append(first, link)
			}
		}
		return append(first, last...), err
	}) {
		if e.Node != nil && e.Node.Kind() == store.Dataset {
			datasets = append(datasets, e.Node)
		}
	}
	return datasets
}

// renumber numbers a file's dimensions from 0 without a gap, as programs expect. They
// keep their order, and those that had no number come last. further are the
// dimensions of coordinate variables that list none yet.
func renumber(root store.Node, further []dialect.ScaleUse) error {
	const unnumbered = 1 << 30
	datasets := datasetsOf(root)
	scales := slices.DeleteFunc(slices.Clone(datasets), func(d store.Node) bool { return !isScale(d) })
	old := map[uint64]int{}
	for _, s := range scales {
		id, found := dimID(s)
		if old[s.ID()] = id; !found {
			old[s.ID()] = unnumbered
		}
	}
	slices.SortStableFunc(scales, func(a, b store.Node) int { return cmp.Compare(old[a.ID()], old[b.ID()]) })
	becomes, ids := map[int]int{}, numbersFor(root, scales)
	for i, s := range slices.Backward(scales) {
		id := ids[i]
		if becomes[old[s.ID()]] = id; id == old[s.ID()] {
			continue
		}
		if err := s.SetAttrs([]store.NamedArray{dialect.Scalar(attrDimID, int32(id))}); err != nil {
			return err
		}
	}
	for _, d := range datasets {
		ids := dialect.List[int](d, attrDimIDs)
		for i, id := range ids {
			if now, found := becomes[id]; found {
				ids[i] = now
			}
		}
		for _, use := range further {
			if use.Dataset.ID() == d.ID() {
				ids = append(ids, make([]int, max(use.Axis+1-len(ids), 0))...)
				ids[0], _ = dimID(d)
				ids[use.Axis], _ = dimID(use.Scale)
			}
		}
		if err := listDimensions(d, ids); err != nil {
			return err
		}
	}
	return nil
}

// numbersFor counts the scales. For a variable without dimensions, netCDF-C stores a
// new one at each opening, named after the next free number, and fails if that name
// is taken. So the last number is at least the highest in such a name.
func numbersFor(root store.Node, scales []store.Node) []int {
	ids := make([]int, len(scales))
	for i := range ids {
		ids[i] = i
	}
	for e := range store.Walk(root, nil, -1) {
		digits, isPhony := strings.CutPrefix(e.Link.Name, "phony_dim_")
		if n, err := strconv.ParseInt(digits, 10, 24); isPhony && err == nil && len(ids) > 0 {
			ids[len(ids)-1] = max(ids[len(ids)-1], int(n))
		}
	}
	return ids
}

// listDimensions stores the numbers of a variable's dimensions, or none.
func listDimensions(variable store.Node, ids []int) error {
	if slices.Equal(ids, dialect.List[int](variable, attrDimIDs)) {
		return nil
	}
	change := store.NamedArray{Name: attrDimIDs}
	if ids != nil {
		numbers := make([]int32, len(ids))
		for i, id := range ids {
			numbers[i] = int32(id)
		}
		change.Value = &flat.Array{Shape: []int{len(ids)}, Data: numbers}
	}
	return variable.SetAttrs([]store.NamedArray{change})
}

// relist makes a variable's numbers agree with the first scale on each of its axes.
// It needs them if an axis has several, of which netCDF-C would take the last.
func relist(variable store.Node) error {
	axes, err := variable.Axes(nil)
	several := slices.ContainsFunc(axes, func(a store.AxisInfo) bool { return len(a.Scales) > 1 })
	if err != nil || !several && !dialect.Has(variable, attrDimIDs) {
		return err
	}
	var ids []int
	for _, axis := range axes {
		if axis.Scales == nil {
			return listDimensions(variable, nil)
		}
		id, found := dimID(axis.Scales[0].Node)
		if !found {
			return listDimensions(variable, nil)
		}
		ids = append(ids, id)
	}
	return listDimensions(variable, ids)
}
