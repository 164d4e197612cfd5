package tbx

import (
	"errors"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// fromNeXus labels the unnamed axes of a NeXus signal. Today the group names
// the axes. Before 2014 the signal did, and before that each axis gave its number.
func (l *labeller) fromNeXus() {
	if !slices.Contains(l.dims, "") || l.origin.trail == nil {
		return
	}
	group, err := store.Resolve(l.origin.file.backend.Root(), l.origin.trail.Parent.String())
	if err != nil {
		return
	}
	names := axisNames(l.node, "axes")
	if signal := textAttr(group, "signal"); names == nil && l.sharesAxesOf(group, signal) {
		names = axisNames(group, "axes")
	}
	if names == nil {
		names = axisNames(group, l.name+"_axes")
	}
	if has, _ := l.node.Attr("signal"); names == nil && has != nil {
		names = l.numberedAxes(group)
	}
	if names == nil || len(names) > len(l.dims) {
		return
	}
	axes := map[string][]int{}
	for i, name := range names {
		if name == "." || name == "" {
			continue
		}
		if indices := listAttr[int](group, name+"_indices"); len(indices) == 1 && indices[0] >= 0 && indices[0] < len(l.dims) && len(names) < len(l.dims) {
			i = indices[0]
		}
		if l.dims[i] == "" {
			l.dims[i], axes[name] = l.unique(path.Base(name)), []int{i}
		}
	}
	l.nameTheRest()
	attrs, _ := group.Attrs() // those that can be read
	for _, attr := range attrs {
		if name, ok := strings.CutSuffix(attr.Name(), "_indices"); ok && name != l.name {
			if indices := listAttr[int](group, attr.Name()); axes[name] == nil || len(indices) > 1 {
				names, axes[name] = append(names, name), indices
			}
		}
	}
	for _, name := range names {
		l.addNeXusAxis(name, axes[name])
		delete(axes, name)
	}
}

// axisNames reads a list of names, which old files give as "a:b" or "a,b".
func axisNames(node store.Node, attr string) (names []string) {
	for _, item := range listAttr[string](node, attr) {
		for name := range strings.FieldsFuncSeq(item, func(r rune) bool { return r == ':' || r == ',' }) {
			names = append(names, strings.Trim(name, ` []"'`))
		}
	}
	return names
}

// sharesAxesOf reports whether the dataset is the signal, or goes with it as
// its uncertainties and auxiliary signals do.
func (l *labeller) sharesAxesOf(group store.Node, signal string) bool {
	if signal == "" {
		has, _ := l.node.Attr("signal")
		return has != nil
	}
	node, err := store.Resolve(group, signal)
	if err != nil || node.Kind() != store.Dataset {
		return false
	}
	info, err := node.Info()
	return err == nil && slices.Equal(info.Shape, l.info.Shape)
}

// numberedAxes finds the datasets whose attribute axis counts from 1. Writers
// disagree on the end that they count from, so the lengths decide, and then the
// standard, which starts at the last axis.
func (l *labeller) numberedAxes(group store.Node) []string {
	rank := len(l.dims)
	names := make([]string, rank)
	for e := range store.Walk(group, l.origin.trail.Parent, 1) {
		if e.Node == nil || e.Node.Kind() != store.Dataset {
			continue
		}
		n := wholeAttr(e.Node, "axis")
		info, err := e.Node.Info()
		if err != nil || n < 1 || n > rank || len(info.Shape) != 1 {
			continue
		}
		for _, i := range []int{rank - n, n - 1} {
			if extra := info.Shape[0] - l.info.Shape[i]; extra == 0 || extra == 1 {
				if names[i] == "" || wholeAttr(e.Node, "primary") == 1 {
					names[i] = e.Trail.Name
				}
				break
			}
		}
	}
	return names
}

// wholeAttr reads a digit that may be stored as text. It is 0 otherwise.
func wholeAttr(node store.Node, name string) int {
	if s := textAttr(node, name); len(s) == 1 {
		return strings.Index("123456789", s) + 1
	}
	return append(listAttr[int](node, name), 0)[0]
}

func (l *labeller) addNeXusAxis(name string, axes []int) {
	if len(axes) == 0 || slices.Min(axes) < 0 || slices.Max(axes) >= len(l.dims) {
		return
	}
	// The axes belong to the group that holds the link, wherever the signal is stored.
	var d *Dataset
	if group := (lineage{l.origin.file.backend.Root()}).follow(l.origin.trail.Parent.String(), new(0)); group != nil {
		d = l.origin.sibling(group, name)
	}
	var dims []string
	for _, i := range axes {
		dims = append(dims, l.dims[i])
	}
	if name = path.Base(name); d == nil || hasRepeats(dims) {
		l.lose(name, errors.New("its NeXus axis is missing or has wrong indices"))
		return
	}
	if l.coord(name) != nil || slices.Contains(l.dims, name) && !slices.Equal(dims, []string{name}) {
		name = l.unique(name)
	}
	info, err := d.node.Info()
	if n := l.info.Shape[axes[0]]; err == nil && len(axes) == 1 && slices.Equal(info.Shape, []int{n + 1}) && flat.IsNumber(info.Type.Elem) && !nd.IsComplex(info.Type.Elem) {
		l.coords = append(l.coords, binCentres(d.variable(name, dims, info), n))
		return
	}
	l.addCoord(name, d, dims...)
}

// binCentres turns the n+1 edges of a histogram's bins into n labels.
func binCentres(v variable, n int) variable {
	stored, decoded := v.stored, v.decoded
	v.view = nd.Whole([]int{n})
	v.stored = func() (content, error) {
		c, _ := stored()
		return centresOf(c, n), nil
	}
	v.decoded = func() (content, error) {
		c, err := decoded()
		if err != nil {
			return c, err
		}
		return centresOf(c, n), nil
	}
	return v
}

func centresOf(c content, n int) content {
	from := func(start int) nd.Array { return nd.Pick(c.Array, store.Selection{store.Range(start, n)}) }
	if c.file = nil; c.Elem == timeType {
		c.Array = nd.Apply(timeType, func(out []time.Time, edges [][]time.Time) error {
			for i := range out {
				first, next := edges[0][i], edges[1][i]
				if out[i] = (time.Time{}); !first.IsZero() && !next.IsZero() {
					out[i] = time.UnixMicro((first.UnixMicro() + next.UnixMicro()) / 2).UTC()
				}
			}
			return nil
		}, from(0), from(1))
		return c
	}
	c.Array = nd.Apply(nd.Inexact(c.Elem), func(out []float64, edges [][]float64) error {
		for i := range out {
			out[i] = (edges[0][i] + edges[1][i]) / 2
		}
		return nil
	}, from(0), from(1))
	return c
}
