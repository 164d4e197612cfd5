package transfer

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// dataset removes the copy again if any of the values is missing: it would pass for whole.
func (c *Copy) dataset(e store.Entry, parent store.Node, name string) (store.Node, error) {
	info, err := e.Node.Info()
	if err != nil {
		return nil, err
	}
	var m mapper
	elem, hints, err := m.goType(&info.Type)
	if err != nil {
		return nil, err
	}
	data := newData(asItWas(info, originOf(e.Node)), elem, hints)
	if fill, err := e.Node.FillValue(); err == nil && flat.IsNumber(elem) && reflect.TypeOf(fill) == elem && !reflect.ValueOf(fill).IsZero() {
		if c.Nested && reflect.ValueOf(fill).CanComplex() {
			m.lost = append(m.lost, "a complex fill value")
		} else {
			data.Fill = []any{fill}
		}
	}
	attrs := timeAttrs(e.Node, &info.Type)
	if attrs != nil {
		m.lost = nil
	}
	if err := c.checkEnd(e.Node, info); err != nil {
		return nil, err
	}
	node, err := parent.Create([]store.NewNode{{Name: name, Data: data, Attrs: attrs}})
	if err != nil {
		return nil, err
	}
	if !c.isUnwrittenZeros(e.Node, info) {
		if err := c.values(e.Node, info, elem, node, data.Shape); err != nil {
			return nil, errors.Join(err, parent.Unlink(name))
		}
	}
	for _, lost := range m.lost {
		c.Losses = append(c.Losses, Loss{e.Trail, errkind.Unsupportedf("%s", lost)})
	}
	return node, nil
}

// checkEnd reads the last of many contiguous values. A source that is cut short could
// otherwise have the target fill the disk with room for all that it claims.
func (c *Copy) checkEnd(node store.Node, info *store.Info) error {
	const many = 1 << 20
	if size, _ := flat.Count(info.Shape); size < many || info.Layout != "contiguous" {
		return nil
	}
	var last store.Selection
	for _, length := range info.Shape {
		last = append(last, store.Range(length-1, 1))
	}
	return node.Read(c.Context, last, flat.MakeSlice(info.Type.Elem, 1))
}

// isUnwrittenZeros reports whether a dataset stores nothing and reads as a new one
// does, like a dimension of netCDF that has no variable.
func (c *Copy) isUnwrittenZeros(node store.Node, info *store.Info) bool {
	if info.Layout != "contiguous" || !flat.IsNumber(info.Type.Elem) {
		return false
	}
	unwritten := true
	err := store.EachStored(c.Context, node, func(flat.Block) bool {
		unwritten = false
		return false
	})
	if err != nil || !unwritten || slices.Contains(info.Shape, 0) || info.Shape == nil {
		return false
	}
	first, value := store.All(slices.Repeat([]int{1}, len(info.Shape))), flat.MakeSlice(info.Type.Elem, 1)
	memory, _ := flat.Bytes(value)
	return node.Read(c.Context, first, value) == nil && slices.Max(memory) == 0
}

// timeAttrs say in the terms of CF what NumPy's type for times says, unless the
// dataset has attributes of these names.
func timeAttrs(node store.Node, t *store.Type) (attrs []store.NamedArray) {
	units := store.NumPyUnits(t.Name)
	for i, name := range []string{"units", "calendar", "_FillValue"} {
		if own, _ := node.Attr(name); own != nil || units == "" {
			return nil
		}
		value := []any{[]string{units}, []string{"proleptic_gregorian"}, []int64{math.MinInt64}}[i]
		attrs = append(attrs, store.NamedArray{Name: name, Value: &flat.Array{Shape: []int{}, Data: value}})
	}
	return attrs
}

// newData turns elements that are arrays into further axes, as NumPy does.
func newData(info *store.Info, elem reflect.Type, hints flat.Hints) *store.NewData {
	data := &store.NewData{Array: flat.Array{Shape: slices.Clone(info.Shape)}, Hints: hints}
	for ; elem.Kind() == reflect.Array && info.Shape != nil; elem = elem.Elem() {
		data.Shape = append(data.Shape, elem.Len())
	}
	data.Data = flat.MakeSlice(elem, 0)
	if len(data.Shape) == 0 || len(data.Shape) != len(info.Shape) {
		return data
	}
	if slices.Contains(info.MaxShape, store.Unlimited) && !slices.Contains(info.MaxShape, 0) {
		data.MaxShape = info.MaxShape
	}
	if len(info.Chunks) == len(info.Shape) {
		for axis, size := range info.Chunks {
			if data.MaxShape == nil || data.MaxShape[axis] != store.Unlimited {
				size = min(size, info.Shape[axis])
			}
			data.Chunks = append(data.Chunks, max(size, 1))
		}
	}
	if len(info.Filters) > 0 { // whatever compressed it, this is what every reader has
		data.Filters = []store.Filter{{ID: codec.Shuffle}, {ID: codec.Deflate, Params: []uint32{4}}}
	}
	return data
}

func (c *Copy) values(from store.Node, info *store.Info, elem reflect.Type, to store.Node, shape []int) error {
	const pieceBytes = 8 << 20
	size, _ := flat.Count(info.Shape)
	if info.Shape == nil || size == 0 {
		return nil
	}
	ctx, meter := progress.Start(c.Context, "copying", int64(size))
	defer meter.Done()
	block, _ := slab.Stretches(info.Shape, max(append(slices.Clone(info.Chunks), 1)[0], 1), max(pieceBytes/max(info.Type.Size, int(elem.Size()), 1), 1))
	for box := range slab.CutInto(store.WholeBlock(info.Shape), block) {
		n, _ := flat.Count(box.Shape())
		piece, err := read(func(dst any) error { return store.ReadWhole(ctx, from, box, dst) }, &info.Type, elem, n)
		if err == nil {
			err = store.WriteWhole(to, append(slices.Clone(box), store.All(shape[len(box):])...), piece)
		}
		if err != nil {
			return err
		}
		meter.Add(int64(n))
	}
	return nil
}

// read returns n elements as a flat slice for the target.
func read(fill func(dst any) error, t *store.Type, elem reflect.Type, n int) (any, error) {
	out := flat.MakeSlice(elem, n)
	switch {
	case elem == t.Elem:
		return out, fill(out)
	case elem.Kind() == reflect.Struct: // by columns, which spares a map for each element
		columns := make([]store.Column, len(t.Fields))
		for i, f := range t.Fields {
			columns[i] = store.Column{Field: []int{i}, Data: flat.MakeSlice(f.Type.Elem, n)}
		}
		err := fill(columns)
		for i := 0; i < len(columns) && err == nil; i++ {
			err = govalue.IntoField(reflect.ValueOf(out), i, columns[i].Data)
		}
		return out, err
	}
	lists := flat.MakeSlice(t.Elem, n)
	if err := fill(lists); err != nil {
		return nil, err
	}
	flat, err := govalue.ToArray(lists, govalue.Options{})
	return flat.Data, err
}

// mapper finds the Go type from which a format makes a stored one again.
type mapper struct{ lost []string }

var plainTypes = []any{false, "", int8(0), int16(0), int32(0), int64(0), uint8(0), uint16(0), uint32(0), uint64(0), float32(0), 0.0, complex64(0), 0i}

func (m *mapper) goType(t *store.Type) (elem reflect.Type, hints flat.Hints, err error) {
	switch t.Class {
	case "compound":
		elem, err = m.structOf(t)
		return elem, hints, err
	case "array":
		return arrayOf(t)
	case "string", "opaque":
		if !t.Variable {
			hints.Size = max(t.Size, 1)
		}
	case "float":
		hints.Float16 = t.Name == "float16"
	}
	m.note(t)
	if t.Class == "reference" || t.Elem.Kind() == reflect.Interface {
		return nil, hints, errkind.Unsupportedf("values of type %s", t.Name)
	}
	return t.Elem, hints, nil
}

// note records what a type holds that its Go type does not.
func (m *mapper) note(t *store.Type) {
	var lost string
	switch {
	case t.Class == "enum":
		lost = "the names of an enumeration; its numbers are kept"
	case t.Class == "bitfield" || t.Class == "time":
		lost = fmt.Sprintf("the type %s; its numbers are kept", t.Name)
	case (t.Class == "float" || t.Class == "complex") && t.Size > int(t.Elem.Size()):
		lost = fmt.Sprintf("the precision of %s; it is rounded to %s", t.Name, t.Elem)
	}
	if lost != "" && !slices.Contains(m.lost, lost) {
		m.lost = append(m.lost, lost)
	}
}

func (m *mapper) structOf(t *store.Type) (reflect.Type, error) {
	fields := make([]reflect.StructField, len(t.Fields))
	for i, f := range t.Fields {
		elem, hints, err := m.goType(&f.Type)
		if f.Name == "" || f.Name == "-" || strings.Contains(f.Name, ",") {
			err = cmp.Or(err, errkind.Unsupportedf("that name"))
		}
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", f.Name, err)
		}
		tag := f.Name
		if hints.Size > 0 {
			tag += fmt.Sprint(",size=", hints.Size)
		} else if hints.Float16 {
			tag += ",float16"
		}
		fields[i] = reflect.StructField{Name: fmt.Sprint("F", i), Type: elem, Tag: reflect.StructTag("tbx:" + strconv.Quote(tag))}
	}
	return reflect.StructOf(fields), nil
}

// arrayOf reads a name such as [2][3]float32.
func arrayOf(t *store.Type) (elem reflect.Type, hints flat.Hints, err error) {
	base, dims := t.Name, []int{}
	for strings.HasPrefix(base, "[") {
		length, rest, _ := strings.Cut(base[1:], "]")
		n, _ := strconv.Atoi(length)
		base, dims = rest, append(dims, n)
	}
	count, _ := flat.Count(dims)
	if hints.Float16 = base == "float16"; hints.Float16 {
		base = "float32"
	}
	i := slices.IndexFunc(plainTypes, func(zero any) bool { return reflect.TypeOf(zero).Name() == base })
	if i < 0 || count == 0 || count > t.Size {
		return nil, hints, errkind.Unsupportedf("values of type %s", t.Name)
	}
	if elem = reflect.TypeOf(plainTypes[i]); base == "string" {
		hints.Size = t.Size / count
	}
	for _, n := range slices.Backward(dims) {
		elem = reflect.ArrayOf(n, elem)
	}
	return elem, hints, nil
}
