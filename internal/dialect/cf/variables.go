package cf

import (
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// A netCDF variable is not always the dataset of its name, in its shape.

// displaced starts the name of a variable whose own has gone to a dimension.
const displaced = "_nc4_non_coord_"

// Present implements [dialect.Dialect]. The scale of a dimension that has no coordinate
// stands for the variable of that name, or else for its positions.
func (Dialect) Present(o dialect.Object) (*labelled.Array, error) {
	if o.Node.Kind() != store.Dataset || !IsBare(o.Node) {
		return nil, nil
	}
	if variable := o.Sibling(o.Home(), displaced+o.Name()); variable != nil {
		a, err := variable.Labelled()
		if err != nil {
			return nil, err
		}
		a.Notes = append(a.Notes, "CF: netCDF stores it as "+variable.Name())
		return a.Rename(o.Name()), nil
	}
	a, err := o.Writable()
	if err != nil || len(a.Shape()) != 1 {
		return a, err
	}
	a.AsStored, a.Notes = new(a.Variable), append(a.Notes, "CF: it is a dimension without a variable, and these are its positions")
	a.Variable = labelled.Positions(a.Dims[0], lengthOf(o, o.Node), o.Origin)
	return a, nil
}

// usage is what the variables of a dimension make of it.
type usage struct {
	longest int
	// forNumbers is set if it is anything but the last dimension of characters.
	forNumbers bool
}

// usageOf looks at the datasets that have a scale, in the scale's group and below. Only those that are wanted count.
func usageOf(o dialect.Object, scale store.Node, wanted func(store.Node, *store.Info) bool) (u usage, finished bool) {
	home := o.Home()
	for len(home) > 1 && !holds(home[len(home)-1], scale) {
		home = home[:len(home)-1]
	}
	finished = true
	for e := range store.Walk(home[len(home)-1], nil, -1) {
		if finished = finished && e.Err == nil; e.Node == nil || e.Node.Kind() != store.Dataset {
			continue
		}
		info, err := e.Node.Info()
		if finished = finished && err == nil; err != nil || !wanted(e.Node, info) {
			continue
		}
		axes, err := e.Node.Axes(e.Trail)
		finished = finished && err == nil
		for i, axis := range axes {
			if slices.ContainsFunc(axis.Scales, func(s store.Scale) bool { return dialect.SameNode(s.Node, scale) }) {
				u.longest, u.forNumbers = max(u.longest, info.Shape[i]), u.forNumbers || !dialect.IsCharacters(info) || i < len(axes)-1
			}
		}
	}
	return u, finished
}

func holds(group, member store.Node) bool {
	links, _ := group.Links() // those that can be read will do
	return slices.ContainsFunc(links, func(l store.Link) bool { return l.Kind == store.HardLink && l.ID == member.ID() })
}

// lengthOf returns that of a dimension. An unlimited one is as long as its longest variable.
func lengthOf(o dialect.Object, scale store.Node) int {
	own, err := scale.Info()
	if err != nil || len(own.Shape) == 0 {
		return 0
	}
	if !dialect.CanGrow(scale, own, 0) {
		return own.Shape[0]
	}
	return max(own.Shape[0], dialect.Remember(o, "length", scale, func() (usage, bool) {
		return usageOf(o, scale, func(node store.Node, info *store.Info) bool {
			for axis, n := range info.Shape {
				if n > own.Shape[0] && dialect.CanGrow(node, info, axis) {
					return true
				}
			}
			return false
		})
	}).longest)
}

// lengthen gives a variable the lengths of its unlimited dimensions.
func lengthen(l *dialect.Labeller, axes [][]dialect.Scale) {
	shape := slices.Clone(l.Info.Shape)
	for i, scales := range axes {
		if l.Reshapes && len(scales) > 0 && dialect.CanGrow(l.Dataset.Node, l.Info, i) && (l.Fill != nil || claimOf(l.Dataset).netCDF) {
			l.Fill, shape[i] = fillOf, max(shape[i], lengthOf(l.Dataset, scales[0].Node))
		}
	}
	if stored := l.Info.Shape; !slices.Equal(shape, stored) && l.Lengthen(shape) {
		l.Explain("it is stored with shape %s, and filled to the length of its unlimited dimension", text.Shape(stored))
	}
}

// fillOf returns a slice of the value that netCDF reads past the end of a variable.
func fillOf(variable store.Node, elem reflect.Type) any {
	if own, has := dialect.Stored(variable, attrFill); has && own.Len() == 1 {
		if dialect.Elem(own) == elem {
			return own.Data
		}
		if fill, err := govalue.Nearest(own.Data, elem); err == nil { // a tree keeps no types of attributes
			return fill
		}
	}
	fill := flat.MakeSlice(elem, 1)
	if usual := reflect.ValueOf(defaultFills[elem.Kind()]); usual.IsValid() && usual.Type() == elem {
		reflect.ValueOf(fill).Index(0).Set(usual)
	}
	return fill
}

// listCoords adds the coordinates that the variable names, and those of dimensions that were defined above their group.
func listCoords(l *dialect.Labeller) {
	names := strings.FieldsFunc(strings.Join(dialect.List[string](l.Dataset.Node, attrCoords), " "), func(r rune) bool { return r <= ' ' })
	bare := slices.ContainsFunc(l.Scales, func(scales []dialect.Scale) bool { return len(scales) > 0 && scales[0].Bare })
	if len(names) == 0 && !bare {
		return
	}
	home := l.Dataset.Home()
	find := func(path string) bool {
		d := l.Dataset.Nearest(home, path)
		if d != nil && IsBare(d.Node) {
			path = strings.TrimSuffix(path, d.Name()) + displaced + d.Name()
			d = l.Dataset.Nearest(home, path)
		}
		if d != nil {
			l.Listed = append(l.Listed, path)
		}
		return d != nil
	}
	for _, name := range names {
		if find(name) {
			continue
		}
		for part := range strings.SplitSeq(name, ",") {
			if part != "" && !find(part) {
				l.Explain("%s names %q, which is no variable", attrCoords, part)
			}
		}
	}
	for i, scales := range l.Scales {
		if len(scales) > 0 && scales[0].Bare {
			if d := l.Dataset.Nearest(home, l.Dims[i]); d != nil && !IsBare(d.Node) {
				l.Listed = append(l.Listed, l.Dims[i])
			}
		}
	}
}

// Coordinates implements [dialect.Dialect].
func (Dialect) Coordinates(l *dialect.Labeller) {
	for i, c := range l.Coords {
		if name, is := strings.CutPrefix(c.Name, displaced); is && !slices.Contains(l.Dims, name) && l.Lookup(name) == nil {
			l.Coords[i].Name = name
		}
	}
	if l.Reshapes && dialect.IsCharacters(l.Info) && spellsWords(l) {
		l.Explain("the letters along %s make words", l.Dims[len(l.Dims)-1])
		l.JoinLetters()
	}
}

// spellsWords reports whether the last dimension of some characters serves for nothing else, as xarray decides it.
func spellsWords(l *dialect.Labeller) bool {
	if len(l.Scales) == 0 || !claimOf(l.Dataset).netCDF {
		return false
	}
	scales, width := l.Scales[len(l.Scales)-1], l.Info.Shape[len(l.Info.Shape)-1]
	return len(scales) == 1 && scales[0].Bare && !dialect.Remember(l.Dataset, "letters", scales[0].Node, func() (usage, bool) {
		return usageOf(l.Dataset, scales[0].Node, func(_ store.Node, info *store.Info) bool { return slices.Contains(info.Shape, width) })
	}).forNumbers
}
