package dialect

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Labeller finds a dataset's dimensions and coordinates. A dimension that has no name yet is "".
type Labeller struct {
	*labelled.Array
	Dataset Object
	Info    *store.Info
	// Listed is the paths of datasets that attributes call coordinates. Once all axes
	// are named, they are looked for in the dataset's group and those above it.
	Listed []string
	// Scales are those of each axis.
	Scales [][]Scale
	// Reshapes is set if the array may have another shape than is stored.
	Reshapes bool
	// Fill, if set, gives a slice of the one value that a dataset has past its end on an axis that can grow.
	Fill  func(dataset store.Node, elem reflect.Type) any
	taken map[string]bool
	// speaker is the name of the dialect that is being asked.
	speaker string
}

// Explain notes where the dialect has found a dimension or a coordinate.
func (l *Labeller) Explain(format string, args ...any) {
	l.Notes = append(l.Notes, l.speaker+": "+fmt.Sprintf(format, args...))
}

// Scale labels an axis. A bare one only names it.
type Scale struct {
	store.Scale
	Bare bool
}

// Labelled returns a dataset with the labels of every dialect, in the shape that its owner gives it.
func (o Object) Labelled() (*labelled.Array, error) { return o.labelled(true) }

// Writable is Labelled in the stored shape.
func (o Object) Writable() (*labelled.Array, error) { return o.labelled(false) }

func (o Object) labelled(reshapes bool) (*labelled.Array, error) {
	l, err := newLabeller(o, reshapes)
	if err != nil {
		return nil, err
	}
	scaled := slices.Clone(l.Dims)
	for i, d := range o.known.all {
		l.speaker = o.known.names[i]
		d.Dimensions(l)
	}
	l.NameTheRest()
	for i, dim := range scaled {
		if numbered := fmt.Sprint("dim_", i); dim == "" && l.Dims[i] != numbered {
			l.Numbered[numbered] = l.Dims[i]
		}
	}
	l.addListed()
	for i, d := range o.known.all {
		l.speaker = o.known.names[i]
		d.Coordinates(l)
	}
	return l.Array, nil
}

// Scaled returns a dataset with its dimension scales and dimension labels only.
func (o Object) Scaled() (*labelled.Array, error) {
	l, err := newLabeller(o, false)
	if err != nil {
		return nil, err
	}
	l.NameTheRest()
	return l.Array, nil
}

// newLabeller names the axes that have scales or labels, and leaves the others empty.
func newLabeller(o Object, reshapes bool) (*Labeller, error) {
	info, err := o.Node.Info()
	if err != nil {
		return nil, err
	}
	a := &labelled.Array{Variable: o.Variable(o.Name(), make([]string, len(info.Shape)), info), Sources: []labelled.Origin{o.Origin}}
	a.Lost, a.Numbered = map[string]error{}, map[string]string{}
	l := &Labeller{Array: a, Dataset: o, Info: info, Reshapes: reshapes, taken: map[string]bool{}}
	var axes []store.AxisInfo
	if axes, l.Damage = o.Node.Axes(o.Trail); len(axes) != len(info.Shape) {
		return l, nil
	}
	scales := make([][]Scale, len(axes))
	if len(axes) == 1 && IsScale(o.Node) {
		scales[0] = []Scale{{Scale: store.Scale{Path: o.Trail.String(), Node: o.Node}}}
	}
	for i, axis := range axes {
		for _, s := range axis.Scales {
			if s.Stale {
				l.Notes = append(l.Notes, fmt.Sprintf("HDF5: axis %d has lost a scale, whose place %s has taken", i, s.Path))
				continue
			}
			scales[i] = append(scales[i], Scale{Scale: s})
		}
	}
	l.Scales = scales
	for i, d := range o.known.all {
		l.speaker = o.known.names[i]
		d.Scales(l, scales)
	}
	for i, axis := range axes {
		for _, s := range scales[i] {
			scale := o.companion(s.Path, s.Node)
			name := l.Unique(scale.Name())
			if l.Dims[i] = cmp.Or(l.Dims[i], name); !s.Bare {
				l.AddCoord(name, scale, l.Dims[i])
			}
		}
		if l.Dims[i] == "" && axis.Label != "" {
			l.Dims[i] = l.Unique(axis.Label)
		}
	}
	return l, nil
}

// NameTheRest numbers the dimensions that have no name.
func (l *Labeller) NameTheRest() {
	for i, dim := range l.Dims {
		if dim == "" {
			l.Dims[i] = l.Unique(fmt.Sprint("dim_", i))
		}
	}
}

// Unique takes a name, with a number after it if it is taken.
func (l *Labeller) Unique(name string) string {
	free := text.Decode(name)
	for i := 1; l.taken[free]; i++ {
		free = fmt.Sprint(text.Decode(name), "_", i)
	}
	l.taken[free] = true
	return free
}

// lengths returns those of some dimensions.
func (l *Labeller) lengths(dims []string) []int {
	shape := []int{}
	for _, dim := range dims {
		shape = append(shape, l.Info.Shape[slices.Index(l.Dims, dim)])
	}
	return shape
}

// AddCoord makes a dataset a coordinate, if it has the shape of the dimensions.
func (l *Labeller) AddCoord(name string, d *Object, dims ...string) {
	info, err := d.Node.Info()
	if err != nil {
		l.Damage = errkind.JoinLine(l.Damage, fmt.Errorf("coordinate %s: %w", d.Trail, err))
		return
	}
	shape, v := l.lengths(dims), d.Variable(name, slices.Clone(dims), info)
	switch {
	case info.Shape == nil:
		l.Lose(name, fmt.Errorf("its coordinate %s has no values", d.Trail))
		return
	case slices.Equal(info.Shape, shape):
	case IsCharacters(info) && slices.Equal(info.Shape[:len(info.Shape)-1], shape):
		v = joinCharacters(v, shape)
	case l.canPad(d.Node, info, shape):
		v = l.padded(*d, v, info, shape)
	case len(dims) == 0 && slices.Equal(info.Shape, []int{1}):
		v.View = v.View.Narrow(0, store.Range(0, 1), true)
	default:
		l.Lose(name, fmt.Errorf("its coordinate %s has shape %s, not %s", d.Trail, text.Shape(info.Shape), text.Shape(shape)))
		return
	}
	l.Coords, l.taken[name] = append(l.Coords, v), true
}

// Lose notes why a dimension lacks the coordinate that the file gives it.
func (l *Labeller) Lose(name string, why error) {
	if slices.Contains(l.Dims, name) {
		l.Lost[name] = why
	}
}

// addListed leaves out a coordinate that is absent or has another shape.
func (l *Labeller) addListed() {
	home := sync.OnceValue(l.Dataset.Home)
	for _, path := range l.Listed {
		d := l.Dataset.Nearest(home(), path)
		if d == nil || SameNode(d.Node, l.Dataset.Node) || l.Lookup(d.Name()) != nil {
			continue
		}
		if dims, ok := l.dimsOf(d); ok && (!slices.Contains(l.Dims, d.Name()) || slices.Equal(dims, []string{d.Name()})) {
			l.AddCoord(d.Name(), d, dims...)
		}
	}
}

// dimsOf finds the dimensions along which another dataset lies: by their names,
// or if it has none, by a shape that leaves no doubt.
func (l *Labeller) dimsOf(d *Object) ([]string, bool) {
	other, err := newLabeller(*d, false)
	if err != nil {
		return nil, false
	}
	dims, shape := other.Dims, other.Info.Shape
	if last := len(dims) - 1; IsCharacters(other.Info) && !slices.Contains(l.Dims, dims[last]) && dims[last] != "" {
		dims, shape = dims[:last], shape[:last]
	}
	switch {
	case labelled.Subset(dims, l.Dims):
		return dims, true
	case slices.Equal(shape, []int{1}) && !slices.Contains(l.Info.Shape, 1):
		return nil, true
	case slices.ContainsFunc(dims, func(dim string) bool { return dim != "" && dim != d.Name() }):
		return nil, false
	case slices.Equal(shape, l.Info.Shape):
		return l.Dims, true
	}
	if i := slices.Index(l.Info.Shape, shape[0]); len(shape) == 1 && i >= 0 && !slices.Contains(l.Info.Shape[i+1:], shape[0]) {
		return l.Dims[i : i+1], true
	}
	return nil, false
}
