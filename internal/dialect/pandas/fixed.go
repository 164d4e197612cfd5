package pandas

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/pandas/internal/pickle"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// fixed reads the members of a group in the fixed format.
type fixed struct {
	group dialect.Object
	// isHeld is set for values that are read at once, under the file's lock.
	isHeld bool
}

// array is a member with its stored values.
type array struct {
	dialect.Object
	values   nd.Array
	isBool   bool
	isPickle bool
}

func (x fixed) array(name string) (array, error) {
	o, err := x.group.Required(name)
	if err != nil {
		return array{}, err
	}
	if x.isHeld {
		*o = o.Held()
	}
	v, err := o.Unlabelled()
	if err != nil {
		return array{}, err
	}
	c, _ := v.Stored()
	a := array{*o, c.Array, c.File.Type.Class == "bitfield", textAttr(o.Node, "PSEUDOATOM") == "object"}
	// An empty array is stored as one value, with its shape and its type in attributes.
	if lengths, isEmpty := attr(o.Node, "shape").(pickle.Tuple); isEmpty {
		shape := make([]int, len(lengths))
		for i, length := range lengths {
			n, _ := length.(int64)
			shape[i] = max(int(n), 0)
		}
		if !slices.Contains(shape, 0) {
			return a, errkind.Corruptf("%s stands for an empty array, but has the shape %s", o.Trail, text.Shape(shape))
		}
		a.values = nd.Memory(shape, flat.MakeSlice(cmp.Or(elemOf(textAttr(o.Node, "value_type")), nd.Int64), 0))
	}
	return a, nil
}

// elemOf returns the type that NumPy or a format has by a name, or nil.
func elemOf(name string) reflect.Type {
	if name == "string" || name == "object" || name == "str" || strings.HasPrefix(name, "|S") {
		return textType
	}
	for _, zero := range []any{false, int8(0), int16(0), int32(0), int64(0), uint8(0), uint16(0), uint32(0), uint64(0), float32(0), 0.0, complex64(0), 0i} {
		if elem := reflect.TypeOf(zero); elem.Name() == strings.NewReplacer("bitfield", "uint", "float16", "float32").Replace(name) {
			return elem
		}
	}
	return nil
}

// list returns a list of codes, labels or values.
func (a array) list(name string) (labelled.Variable, error) {
	if len(a.values.Shape) != 1 {
		return labelled.Variable{}, errkind.Corruptf("%s has shape %s, and is no list", a.Trail, text.Shape(a.values.Shape))
	}
	return variable(name, a.values, a.Origin), nil
}

func (a array) meaning(dtype string) meaning {
	if a.isBool {
		dtype = "bool"
	}
	return meaning{dtype: dtype, zone: zoneName(attr(a.Node, "tz"))}
}

// index returns the levels of an index, which have one length.
func (x fixed) index(key string) (levels []labelled.Variable, err error) {
	if textAttr(x.group.Node, key+"_variety") != "multi" {
		v, err := x.labels(key)
		return []labelled.Variable{v}, err
	}
	n, _ := attr(x.group.Node, key+"_nlevels").(int64)
	for i := range max(n, 1) {
		names, err := x.labels(fmt.Sprint(key, "_level", i))
		if err != nil {
			return nil, err
		}
		a, err := x.array(fmt.Sprint(key, "_label", i))
		if err != nil {
			return nil, err
		}
		codes, err := a.list(names.Name)
		if err != nil {
			return nil, err
		}
		if levels = append(levels, categorical(codes, names)); length(codes) != length(levels[0]) {
			return nil, errkind.Corruptf("the levels of %s differ in length", key)
		}
	}
	return levels, nil
}

func length(v labelled.Variable) int { return v.View.Shape()[0] }

// labels returns an index of one level.
func (x fixed) labels(key string) (labelled.Variable, error) {
	a, err := x.array(key)
	if err != nil {
		return labelled.Variable{}, err
	}
	name, kind := nameOf(attr(a.Node, "name")), textAttr(a.Node, "kind")
	if a.isPickle {
		return pickledLabels(a, name)
	}
	v, err := a.list(name)
	if err != nil {
		return v, err
	}
	if kind == "category" {
		names, err := x.labels(key + "_categories")
		return categorical(v, names), err
	}
	if textAttr(a.Node, "index_class") == "period" {
		kind = periodType(attr(a.Node, "freq"))
	}
	m := a.meaning(kind)
	m.missing, m.encoding = missingLabel(a.Node, "nan_rep"), textAttr(x.group.Node, "encoding")
	return m.of(v), nil
}

// missingLabel returns the text that stands for none in an index. Files that do not say use "nan".
func missingLabel(node store.Node, name string) string {
	if !dialect.Has(node, name) {
		return "nan"
	}
	return textAttr(node, name)
}

// names reads an index of columns.
func (x fixed) names(key string) ([]string, error) {
	const mostColumns = 1 << 22
	x.isHeld = true
	levels, err := x.index(key)
	if err != nil {
		return nil, err
	}
	if length(levels[0]) > mostColumns/len(levels) {
		return nil, errkind.Limitf("%s names %d columns", key, length(levels[0]))
	}
	labels := make([]pickle.Tuple, length(levels[0]))
	for _, level := range levels {
		values, err := level.Fetch(level.Context())
		if err != nil {
			return nil, err
		}
		for i := range labels {
			labels[i] = append(labels[i], reflect.ValueOf(values.Data).Index(i).Interface())
		}
	}
	names := make([]string, len(labels))
	for i, label := range labels {
		names[i] = nameOf(label)
	}
	return names, nil
}

// block returns the columns that one array has. pandas has a row for each, and stores most arrays transposed.
func (x fixed) block(key string, names []string, rows int) (columns []labelled.Variable) {
	a, err := x.array(key)
	if err == nil && a.isPickle {
		return pickledColumns(a, names, rows)
	}
	along, shape := 1, []int{len(names), rows}
	if err == nil && len(a.values.Shape) == 1 && len(names) == 1 {
		along, shape = 0, []int{rows}
	} else if err == nil && isSet(a.Node, "transposed") {
		along, shape = 0, []int{rows, len(names)}
	}
	if err == nil && !slices.Equal(a.values.Shape, shape) {
		err = errkind.Corruptf("%s has shape %s, not %s", key, text.Shape(a.values.Shape), text.Shape(shape))
	}
	for i, name := range names {
		if err != nil {
			columns = append(columns, labelled.Unreadable(name, "row", rows, x.group.Origin, err))
			continue
		}
		view := nd.Whole(shape)
		if len(shape) == 2 {
			view = view.Narrow(1-along, store.Range(i, 1), true)
		}
		columns = append(columns, a.meaning(textAttr(a.Node, "value_type")).of(variable(name, view.Of(a.values), a.Origin)))
	}
	return columns
}

func fixedSeries(group dialect.Object) (f frame, err error) {
	x := fixed{group: group}
	if f.levels, err = x.index("index"); err == nil {
		f.rows = length(f.levels[0])
		f.columns = x.block("values", []string{nameOf(attr(group.Node, "name"))}, f.rows)
	}
	return f, err
}

func fixedFrame(group dialect.Object) (f frame, err error) {
	x := fixed{group: group}
	if f.levels, err = x.index("axis1"); err != nil {
		return f, err
	}
	f.rows = length(f.levels[0])
	blocks, isCounted := attr(group.Node, "nblocks").(int64)
	if !isCounted {
		return f, dialect.AttrError("nblocks", errkind.Corruptf("it is not a count"))
	}
	for i := range blocks {
		names, err := x.names(fmt.Sprint("block", i, "_items"))
		if err != nil {
			return f, err
		}
		f.columns = append(f.columns, x.block(fmt.Sprint("block", i, "_values"), names, f.rows)...)
	}
	order, err := x.names("axis0")
	f.sortColumns(order)
	return f, err
}
