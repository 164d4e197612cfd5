package nexus

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	scalingFactor = "scaling_factor"
	offset        = "offset"
)

// classOf returns the NeXus class of a group. In HDF4 that is the class of the Vgroup.
func classOf(group store.Node) string {
	if class := cmp.Or(dialect.Text(group, "NX_class"), dialect.Text(group, "hdf4_class")); strings.HasPrefix(class, "NX") {
		return class
	}
	return ""
}

// term is the scaling factor or the offset of a field.
type term struct {
	// from names it, and is empty if there is none.
	from   string
	number float64
	// dataset holds it, unless an attribute does. Its axes are those of the field, as [nd.Arrange] takes them.
	dataset *dialect.Object
	info    *store.Info
	axes    []int
}

// scaling finds the terms of (stored + offset) × scaling_factor.
type scaling struct {
	*dialect.Decoder
	field, group dialect.Object
	isData       bool // the group is an NXdata
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if !d.HasNumbers() || d.Dataset.Trail == nil {
		return nil
	}
	factor, shift := term{number: 1}, term{}
	if err := d.Look(func(o dialect.Object) error {
		if group := o.Parent(); group != nil && classOf(group.Node) != "" {
			s := scaling{d, o, *group, classOf(group.Node) == "NXdata"}
			factor, shift = s.find(scalingFactor, 1), s.find(offset, 0)
			if factor.from == "" {
				s.tellOfErrors()
			}
		}
		return nil
	}); err != nil {
		return err
	}
	return apply(d, factor, shift)
}

// find looks for FIELDNAME_word, then for the field called word, which it has replaced, and then for an attribute.
func (s scaling) find(word string, otherwise float64) term {
	name, none := s.field.Name(), term{number: otherwise}
	if own := s.member(name + "_" + word); own != nil {
		return s.datasetTerm(own, word, none)
	}
	if shared := s.member(word); shared != nil && name != scalingFactor && name != offset {
		info, err := shared.Node.Info()
		switch isOne := err == nil && info.Shape != nil && size(info) == 1; {
		case s.isSignal(name) && isOne:
			return s.datasetTerm(shared, word, none)
		case s.isSignal(name):
			s.Notice("the field %s is not applied: it is not one number", word)
		case slices.Contains(dialect.List[string](s.group.Node, "auxiliary_signals"), name):
			s.Notice("the field %s is taken to be for the main signal, and is not applied", word)
		}
	}
	number, isNumber := dialect.Float(s.field.Node, word)
	switch {
	case isNumber && (word == scalingFactor || s.hasPlainOffset()):
		s.Use(word)
		return term{from: "the attribute " + word, number: number}
	case word == scalingFactor && dialect.Has(s.field.Node, word): // in NXcanSAS it names a field
		if named := s.field.Sibling(s.field.Home(), dialect.Text(s.field.Node, word)); named != nil {
			s.Use(word)
			return s.datasetTerm(named, word, none)
		}
		s.Notice("the attribute %s is not applied: it is neither one number nor the name of a field", word)
	}
	return none
}

// hasPlainOffset reports whether the attribute offset is added to the values. On a
// transformation it is a vector in space, and beside stride it is a place in storage.
func (s scaling) hasPlainOffset() bool {
	has := func(name string) bool { return dialect.Has(s.field.Node, name) }
	return (s.isData || has(scalingFactor)) && !slices.ContainsFunc([]string{"vector", "transformation_type", "depends_on", "offset_units", "stride"}, has)
}

// member returns a field of an NXdata, unless the group gives it another part, as it can a motor called offset.
func (s scaling) member(name string) *dialect.Object {
	if !s.isData {
		return nil
	}
	o := s.group.Member(name)
	if o == nil || o.Node.Kind() != store.Dataset || s.isSignal(name) || dialect.Has(o.Node, "axis") || dialect.Has(s.group.Node, name+"_indices") {
		return nil
	}
	if slices.Contains(slices.Concat(axisNames(s.group.Node, "axes"), axisNames(s.field.Node, "axes"), axisNames(s.group.Node, "auxiliary_signals")), name) {
		return nil
	}
	return o
}

func (s scaling) isSignal(name string) bool {
	if signal := dialect.Text(s.group.Node, "signal"); signal != "" {
		return name == signal
	}
	o := s.group.Member(name)
	return o != nil && (wholeAttr(o.Node, "signal") == 1 || name == "data" && !dialect.Has(o.Node, "signal"))
}

// tellOfErrors warns of uncertainties whose field is scaled. The standard does not say whether they are stored so too.
func (s scaling) tellOfErrors() {
	of, isErrors := strings.CutSuffix(s.field.Name(), "_errors")
	if of == "errors" {
		of, isErrors = dialect.Text(s.group.Node, "signal"), true
	}
	if isErrors && (s.member(of+"_"+scalingFactor) != nil || s.isSignal(of) && s.member(scalingFactor) != nil) {
		s.Notice("the %s of %s is not applied to its uncertainties", scalingFactor, of)
	}
}

func size(info *store.Info) int {
	n, _ := flat.Count(info.Shape)
	return n
}

// datasetTerm takes one number, or as NXmx allows, one for each pixel, for each image or for both.
func (s scaling) datasetTerm(o *dialect.Object, word string, none term) term {
	info, err := o.Node.Info()
	if err != nil || info.Shape == nil || !dialect.IsNumber(info.Type.Elem) || nd.IsComplex(info.Type.Elem) {
		s.Notice("the field %s is not applied: it cannot be read as numbers", o.Name())
		return none
	}
	if own, its := dialect.Text(s.field.Node, labelled.UnitsAttr), dialect.Text(o.Node, labelled.UnitsAttr); word == offset && own != "" && its != "" && own != its {
		s.Notice("the field %s is not applied: it is in %q, and the values are in %q", o.Name(), its, own)
		return none
	}
	t, shape := term{from: "the field " + o.Name(), dataset: o, info: info}, s.Values.Shape
	if size(info) == 1 {
		return t
	}
	t.axes = slices.Repeat([]int{-1}, len(shape))
	switch lacking := len(shape) - len(info.Shape); {
	case lacking >= 0 && slices.Equal(shape[lacking:], info.Shape):
		for i := range info.Shape {
			t.axes[lacking+i] = i
		}
	case len(shape) > 1 && slices.Equal(info.Shape, []int{shape[0], 1}):
		t.axes[0] = 0
	default:
		s.Notice("the field %s is not applied: it has shape %s, and the values %s", o.Name(), text.Shape(info.Shape), text.Shape(shape))
		return none
	}
	return t
}

// load returns a term for each value of an array, and reads one that is a single number.
func (t *term) load(ctx context.Context, shape []int) (nd.Array, error) {
	if t.dataset != nil {
		a, err := t.dataset.Undecoded(t.info)
		if err != nil {
			return nd.Array{}, err
		}
		values, err := a.Values()
		if err != nil {
			return nd.Array{}, err
		}
		if t.axes != nil {
			return nd.Arrange(values, t.axes, shape), nil
		}
		one, err := nd.As(values, nd.Float64).Part(ctx, store.All(values.Shape))
		if err != nil {
			return nd.Array{}, fmt.Errorf("%s: %w", t.from, err)
		}
		t.number = one.([]float64)[0]
	}
	return nd.Arrange(nd.Memory([]int{}, []float64{t.number}), slices.Repeat([]int{-1}, len(shape)), shape), nil
}

func apply(d *dialect.Decoder, factor, shift term) error {
	if factor.from == "" && shift.from == "" {
		return nil
	}
	factors, err := factor.load(d.Dataset.Origin.Context(), d.Values.Shape)
	if err != nil {
		return err
	}
	shifts, err := shift.load(d.Dataset.Origin.Context(), d.Values.Shape)
	if err != nil {
		return err
	}
	by := strings.Join(slices.DeleteFunc([]string{shift.from, factor.from}, func(s string) bool { return s == "" }), " and ")
	switch {
	case factor.axes != nil || shift.axes != nil:
		d.Explain("value = (stored + offset) × scaling_factor, value by value, by %s", by)
		d.Set(nd.Apply(nd.Float64, func(out []float64, in [][]float64) error {
			for i := range out {
				out[i] = (in[0][i] + in[1][i]) * in[2][i]
			}
			return nil
		}, d.Values, shifts, factors), "valid_range", "valid_min", "valid_max")
	case factor.number != 1 || shift.number != 0:
		d.Explain("value = (stored + %v) × %v, by %s", shift.number, factor.number, by)
		d.Set(dialect.Linear{Zero: -shift.number, Scale: factor.number}.Of(d.Values, nd.Float64))
		d.Descending = d.Descending != (factor.number < 0)
	default:
		return nil
	}
	d.Rescaled = true
	return nil
}
