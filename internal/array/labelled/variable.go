package labelled

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Variable is values with named dimensions: those of a Array, or of one of
// its coordinates.
type Variable struct {
	Name string
	Dims []string
	View nd.View
	// Stored and decoded are the whole that the view shows, in its two forms.
	Stored, Decoded func() (Content, error)
	// Origin is the dataset that errors name, or nil for an array made in memory.
	Origin Origin
	isRaw  bool
}

// Content is a variable's values in one form.
type Content struct {
	nd.Array
	Attrs func() (Attrs, error) // the caller may change the map and its values
	// File is set if the values are those of a dataset, unchanged.
	File *Source
	// Steps say how the stored values became these, each as "dialect: how".
	Steps []string
	// Flags is set if the numbers have meanings.
	Flags *Flags
	// Gapped is set for whole numbers among which none is thought to be missing, and whose
	// reading fails at one that is. It has them as float64, with NaN for those.
	Gapped *nd.Array
	// Counted is set for times that were loaded from numbers.
	Counted bool
}

func fixedAttrs(attrs Attrs) func() (Attrs, error) {
	return func() (Attrs, error) {
		all := Attrs{}
		for name, value := range attrs {
			all[name] = cloneValue(value)
		}
		return all, nil
	}
}

// cloneValue copies the slices and maps in an attribute's value.
func cloneValue(value any) any {
	v := reflect.ValueOf(value)
	clone := func(item reflect.Value) reflect.Value {
		if item.Kind() == reflect.Interface && item.IsNil() {
			return item
		}
		return reflect.ValueOf(cloneValue(item.Interface()))
	}
	switch {
	case v.Kind() == reflect.Slice && !v.IsNil():
		own := reflect.MakeSlice(v.Type(), v.Len(), v.Len())
		if reflect.Copy(own, v); !flat.IsNumber(v.Type().Elem()) {
			for i := range v.Len() {
				own.Index(i).Set(clone(v.Index(i)))
			}
		}
		return own.Interface()
	case v.Kind() == reflect.Map && !v.IsNil():
		own := reflect.MakeMap(v.Type())
		for key, item := range v.Seq2() {
			own.SetMapIndex(key, clone(item))
		}
		return own.Interface()
	}
	return value
}

// Constant returns the content as a form of a [Variable].
func (c Content) Constant() func() (Content, error) { return func() (Content, error) { return c, nil } }

// Computed returns a variable that has no stored form of its own.
func Computed(name string, dims []string, values nd.Array, attrs Attrs, origin Origin) Variable {
	form := Content{Array: values, Attrs: fixedAttrs(attrs)}.Constant()
	return Variable{Name: name, Dims: dims, View: nd.Whole(values.Shape), Stored: form, Decoded: form, Origin: origin}
}

// Values returns what the variable shows. It reads attributes at most.
func (v Variable) Values() (nd.Array, error) {
	c, err := v.Decoded()
	if err != nil {
		return nd.Array{}, err
	}
	if c.Shape == nil {
		return nd.Array{}, v.Fail("compute with", errors.New("a dataset with a null dataspace has no values"))
	}
	return v.View.Of(c.Array), nil
}

// Attrs returns those of the decoded values. The caller may change them.
func (v Variable) Attrs() (Attrs, error) {
	c, err := v.Decoded()
	if err != nil {
		return nil, err
	}
	return c.Attrs()
}

// Raw returns the variable with its stored form in place of the decoded one.
func (v Variable) Raw() Variable {
	v.Decoded, v.isRaw = v.Stored, true
	return v
}

// Inexact returns the variable for a use in which floats do as well as whole numbers: one that no gap can fail.
func (v Variable) Inexact() Variable {
	if c, err := v.Decoded(); err == nil && c.Gapped != nil {
		c.Array, c.File, c.Gapped = *c.Gapped, nil, nil
		v.Decoded = c.Constant()
	}
	return v
}

// Narrow picks positions along a dimension, if the variable has that.
func (v Variable) Narrow(dim string, positions store.Axis, drop bool) Variable {
	if i := slices.Index(v.Dims, dim); i >= 0 {
		if v.View = v.View.Narrow(i, positions, drop); drop {
			v.Dims = slices.Delete(slices.Clone(v.Dims), i, i+1)
		}
	}
	return v
}

// transpose puts the dimensions in the order that they have in a list, and any others last.
func (v Variable) transpose(order []string) Variable {
	dims, axes := []string{}, []int{}
	for _, dim := range slices.Concat(order, v.Dims) {
		if i := slices.Index(v.Dims, dim); i >= 0 && !slices.Contains(dims, dim) {
			dims, axes = append(dims, dim), append(axes, v.View.Axes[i])
		}
	}
	v.Dims, v.View.Axes = dims, axes
	return v
}

// spread returns the values along dimensions that include the variable's own.
func (v Variable) spread(dims []string, shape []int) (nd.Array, error) {
	values, err := v.Values()
	if err != nil {
		return values, err
	}
	axes := make([]int, len(dims))
	for i, dim := range dims {
		axes[i] = slices.Index(v.Dims, dim)
	}
	return nd.Arrange(values, axes, shape), nil
}

// IsIndex reports whether a coordinate is the one of its dimension.
func (v Variable) IsIndex() bool { return len(v.Dims) == 1 && v.Dims[0] == v.Name }

// Fail names the variable, or its file and dataset, in an error that names none.
func (v Variable) Fail(op string, err error) error {
	if err == nil || errkind.IsLocated(err) {
		return err
	}
	if v.Origin == nil {
		return fmt.Errorf("%s array %q: %w", op, v.Name, err)
	}
	return v.Origin.Fail(op, err)
}

// Context is that of calls which take none.
func (v Variable) Context() context.Context {
	if v.Origin == nil {
		return context.Background()
	}
	return v.Origin.Context()
}

// CheckSize fails if the values, as that type, would take more memory than one read may.
func (v Variable) CheckSize(elem reflect.Type) error {
	limit := errkind.MaxValueBytes
	if v.Origin != nil {
		limit = v.Origin.MaxValueBytes()
	}
	n, _ := flat.Count(v.View.Shape())
	if size, _ := flat.Mul(n, max(int(elem.Size()), 1)); size > limit {
		return v.Fail("read", errkind.Limitf("%d values would take more than %d bytes of memory; select a part", n, limit))
	}
	return nil
}

// Fetch reads the values in their natural type.
func (v Variable) Fetch(ctx context.Context) (flat.Array, error) {
	c, err := v.Decoded()
	if err != nil {
		return flat.Array{}, err
	}
	if c.Shape == nil {
		return flat.Array{Data: flat.MakeSlice(c.Elem, 0)}, nil
	}
	if err := v.CheckSize(c.Elem); err != nil {
		return flat.Array{}, err
	}
	shape := v.View.Shape()
	data, err := v.View.Of(c.Array).Part(ctx, store.All(shape))
	return flat.Array{Shape: shape, Data: data}, v.Fail("read", err)
}

// FetchAny is Fetch that gives floats for whole numbers which turn out to have a gap.
func (v Variable) FetchAny(ctx context.Context) (flat.Array, error) {
	array, err := v.Fetch(ctx)
	if errors.Is(err, ErrGap) {
		return v.Inexact().Fetch(ctx)
	}
	return array, err
}

// Sizes returns "(time: 21, x: 3)".
func (v Variable) Sizes() string {
	dims, shape := slices.Clone(v.Dims), v.View.Shape()
	for i := range dims {
		dims[i] = fmt.Sprintf("%s: %d", text.Line(dims[i]), shape[i])
	}
	return "(" + strings.Join(dims, ", ") + ")"
}

// Nested is load for output that spells out the shape.
func (v Variable) Nested() (any, error) {
	const mostEmptyLists = 1 << 20
	if n, _ := flat.Count(v.View.Shape()); n == 0 && flat.Span(v.View.Shape()) > mostEmptyLists {
		return []any{}, nil
	}
	array, err := v.FetchAny(v.Context())
	if err != nil {
		return nil, err
	}
	array.Data = timesAsText(array.Data)
	return array.Nested(), nil
}
