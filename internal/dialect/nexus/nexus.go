// Package nexus is the dialect of NeXus, whose groups name the axes of a signal and say how it is scaled.
package nexus

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words { return dialect.Words{Name: "NeXus"} }

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) { (&labeller{l}).label() }

type labeller struct{ *dialect.Labeller }

// label names and labels the unnamed axes of a NeXus signal.
func (l *labeller) label() {
	if !slices.ContainsFunc(l.Dims, l.isUnnamed) || l.Dataset.Trail == nil {
		return
	}
	group, err := store.Resolve(l.Dataset.Lineage("/")[0], l.Dataset.Trail.Parent.String())
	if err != nil || !slices.Contains(l.Dims, "") && classOf(group) == "" {
		return
	}
	names := l.namedAxes(group)
	if names == nil || len(names) > len(l.Dims) {
		return
	}
	axes := map[string][]int{}
	for i, name := range names {
		if name == "." || name == "" {
			continue
		}
		if indices := dialect.List[int](group, name+"_indices"); len(indices) == 1 && indices[0] >= 0 && indices[0] < len(l.Dims) && len(names) < len(l.Dims) {
			i = indices[0]
		}
		if was := l.Dims[i]; l.isUnnamed(was) {
			if l.Dims[i], axes[name] = l.Unique(path.Base(name)), []int{i}; was != "" {
				l.Numbered[was] = l.Dims[i]
			}
			l.Explain("axis %d is the field %s", i, name)
		}
	}
	l.NameTheRest()
	attrs, _ := group.Attrs() // those that can be read
	for _, attr := range attrs {
		if name, ok := strings.CutSuffix(attr.Name(), "_indices"); ok && name != l.Name {
			if indices := dialect.List[int](group, attr.Name()); axes[name] == nil || len(indices) > 1 {
				names, axes[name] = append(names, name), indices
			}
		}
	}
	for _, name := range names {
		l.addAxis(name, axes[name])
		delete(axes, name)
	}
}

// namedAxes returns the paths of the axes, or nil. Today the group names them. Before
// 2014 the signal did, and before that each axis gave its number.
func (l *labeller) namedAxes(group store.Node) []string {
	names := axisNames(l.Dataset.Node, "axes")
	if signal := dialect.Text(group, "signal"); names == nil && l.sharesAxesOf(group, signal) {
		names = axisNames(group, "axes")
	}
	if names == nil {
		names = axisNames(group, l.Name+"_axes")
	}
	if has, _ := l.Dataset.Node.Attr("signal"); names == nil && has != nil {
		names = l.numberedAxes(group)
	}
	return names
}

// isUnnamed also holds for the names that HDF4 makes up, unless they have a scale.
func (l *labeller) isUnnamed(dim string) bool {
	return dim == "" || strings.HasPrefix(dim, "fakeDim") && l.Lookup(dim) == nil
}

// axisNames reads a list of names, which old files give as "a:b" or "a,b".
func axisNames(node store.Node, attr string) (names []string) {
	for _, item := range dialect.List[string](node, attr) {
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
		has, _ := l.Dataset.Node.Attr("signal")
		return has != nil
	}
	node, err := store.Resolve(group, signal)
	if err != nil || node.Kind() != store.Dataset {
		return false
	}
	info, err := node.Info()
	return err == nil && slices.Equal(info.Shape, l.Info.Shape)
}

// numberedAxes finds the datasets whose attribute axis counts from 1. Writers
// disagree on the end that they count from, so the lengths decide, and then the
// standard, which starts at the last axis.
func (l *labeller) numberedAxes(group store.Node) []string {
	rank := len(l.Dims)
	names := make([]string, rank)
	for e := range store.Walk(group, l.Dataset.Trail.Parent, 1) {
		if e.Node == nil || e.Node.Kind() != store.Dataset {
			continue
		}
		n := wholeAttr(e.Node, "axis")
		info, err := e.Node.Info()
		if err != nil || n < 1 || n > rank || len(info.Shape) != 1 {
			continue
		}
		for _, i := range []int{rank - n, n - 1} {
			if extra := info.Shape[0] - l.Info.Shape[i]; extra == 0 || extra == 1 {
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
	if s := dialect.Text(node, name); len(s) == 1 {
		return strings.Index("123456789", s) + 1
	}
	return append(dialect.List[int](node, name), 0)[0]
}

func (l *labeller) addAxis(name string, axes []int) {
	if len(axes) == 0 || slices.Min(axes) < 0 || slices.Max(axes) >= len(l.Dims) {
		return
	}
	// The axes belong to the group that holds the link, wherever the signal is stored.
	var d *dialect.Object
	if group := l.Dataset.Lineage(l.Dataset.Trail.Parent.String()); group != nil {
		d = l.Dataset.Sibling(group, name)
	}
	var dims []string
	for _, i := range axes {
		dims = append(dims, l.Dims[i])
	}
	if name = path.Base(name); d == nil || labelled.HasRepeats(dims) {
		l.Lose(name, errors.New("its NeXus axis is missing or has wrong indices"))
		return
	}
	if l.Lookup(name) != nil || slices.Contains(l.Dims, name) && !slices.Equal(dims, []string{name}) {
		name = l.Unique(name)
	}
	info, err := d.Node.Info()
	if n := l.Info.Shape[axes[0]]; err == nil && len(axes) == 1 && slices.Equal(info.Shape, []int{n + 1}) && flat.IsNumber(info.Type.Elem) && !nd.IsComplex(info.Type.Elem) {
		l.Coords = append(l.Coords, binCentres(d.Variable(name, dims, info), n))
		l.Explain("%s has the edges of bins, whose centres are the labels", name)
		return
	}
	l.AddCoord(name, d, dims...)
}

// binCentres turns the n+1 edges of a histogram's bins into n labels.
func binCentres(v labelled.Variable, n int) labelled.Variable {
	stored, decoded := v.Stored, v.Decoded
	v.View = nd.Whole([]int{n})
	v.Stored = func() (labelled.Content, error) {
		c, _ := stored()
		return centresOf(c, n), nil
	}
	v.Decoded = func() (labelled.Content, error) {
		c, err := decoded()
		if err != nil {
			return c, err
		}
		return centresOf(c, n), nil
	}
	return v
}

func centresOf(c labelled.Content, n int) labelled.Content {
	from := func(start int) nd.Array { return nd.Pick(c.Array, store.Selection{store.Range(start, n)}) }
	if c.File = nil; c.Elem == labelled.TimeType {
		c.Array = nd.Apply(labelled.TimeType, func(out []calendar.Time, edges [][]calendar.Time) error {
			for i := range out {
				out[i] = edges[0][i].Middle(edges[1][i])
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
