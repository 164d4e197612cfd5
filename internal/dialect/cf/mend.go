package cf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Mender ties the datasets of a rescued file to their dimensions again. A file tells up to three
// times which those are: a variable lists scales and numbers, and a scale lists its users.
type Mender struct {
	Root store.Node
	// IsNetCDF asks for what netCDF-C needs beyond sound scales.
	IsNetCDF bool
	// Damaged reports whether the object at a path has lost anything.
	Damaged func(path string) bool
	// Tell gets what an object had lost, and what has been done about it.
	Tell func(path, what, done string)
}

// Mend restores what the rest of the file tells, and puts stand-ins in the place of other dimensions.
// Where it fails it says so and goes on, since the values are worth saving in any case.
func (m Mender) Mend() {
	var datasets []store.Entry
	for e := range store.Walk(m.Root, nil, -1) {
		if e.Node != nil && e.Node.Kind() == store.Dataset {
			datasets = append(datasets, e)
		}
	}
	steps := []func(store.Entry) error{m.restoreMarks}
	if m.IsNetCDF {
		steps = append(steps, m.restoreNumbers, m.restoreUses, m.detachStale)
	}
	for _, step := range steps {
		for _, e := range datasets {
			m.tellOfFailure(e.Trail, step(e))
		}
	}
	if m.IsNetCDF {
		m.rebind(datasets)
	}
}

func (m Mender) tellOfFailure(at *store.Trail, err error) {
	if err != nil {
		m.Tell(at.String(), "its dimensions", "they could not be restored, and may be wrong: "+err.Error())
	}
}

// restoreMarks makes scales again of the datasets that a variable lists as such.
func (m Mender) restoreMarks(variable store.Entry) error {
	axes, _ := variable.Node.Axes(variable.Trail) // the rescue has told of what is damaged
	for axis, a := range axes {
		if !slices.ContainsFunc(a.Scales, func(s store.Scale) bool { return m.Damaged(s.Path) }) || isScale(variable.Node) {
			continue
		}
		for _, s := range a.Scales { // to attach each again keeps their order, and completes their lists of users
			err := variable.Node.SetScale(axis, s.Node, false)
			if err == nil && !isScale(s.Node) {
				if m.mark(s.Node) != nil {
					m.Tell(variable.Trail.String(), fmt.Sprint("a scale of axis ", axis), s.Path+" is no scale, and is detached")
					continue
				}
				m.Tell(s.Path, "the marks of a scale", "they are restored, since "+variable.Trail.String()+" has it as one")
			}
			if err = cmp.Or(err, variable.Node.SetScale(axis, s.Node, true)); err != nil {
				return err
			}
		}
	}
	return nil
}

// mark makes a scale of a dataset, which keeps the NAME that it has, and otherwise gets one only if it is a bare dimension.
func (m Mender) mark(scale store.Node) error {
	if dialect.Has(scale, "CLASS") || dialect.Has(scale, "DIMENSION_LIST") {
		return errors.New("it is something else")
	}
	name, hadName := dialect.Text(scale, "NAME"), dialect.Has(scale, "NAME")
	// netCDF-C stores a dimension without a coordinate as big-endian floats, none of which it writes.
	if info, err := scale.Info(); err == nil && m.IsNetCDF && !hadName && len(info.Shape) == 1 && info.Type.BigEndian && info.Type.Name == "float32" && isBlank(scale, info) {
		name = BareName(info.Shape[0])
	}
	err := scale.SetAttrs([]store.NamedArray{{Name: "NAME"}})
	if err = cmp.Or(err, scale.MakeScale(name)); err != nil || hadName || name != "" {
		return err
	}
	return scale.SetAttrs([]store.NamedArray{{Name: "NAME"}})
}

// restoreNumbers gives a variable's scales the numbers that it lists for them, where they have lost theirs.
func (m Mender) restoreNumbers(variable store.Entry) error {
	ids := dialect.List[int](variable.Node, attrDimIDs)
	scales := dimensionsOf(variable.Node)
	if isScale(variable.Node) {
		scales = []store.Scale{{Path: variable.Trail.String(), Node: variable.Node}}
	}
	for axis, s := range scales[:min(len(scales), len(ids))] {
		if s.Node == nil || dialect.Has(s.Node, attrDimID) || !m.Damaged(s.Path) {
			continue
		}
		if err := s.Node.SetAttrs([]store.NamedArray{dialect.Scalar(attrDimID, int32(ids[axis]))}); err != nil {
			return err
		}
	}
	return nil
}

// restoreUses attaches a scale to the damaged variables that it lists as its users, and that have none on that axis.
func (m Mender) restoreUses(scale store.Entry) error {
	if !isScale(scale.Node) {
		return nil
	}
	for _, user := range dialect.List[map[string]any](scale.Node, "REFERENCE_LIST") {
		var axis int
		ref, _ := user["dataset"].(flat.Ref)
		if govalue.Assign(reflect.ValueOf(&axis).Elem(), user["dimension"]) != nil || ref.Path == "" || !m.Damaged(ref.Path) {
			continue
		}
		variable, err := store.Resolve(m.Root, ref.Path)
		if err != nil || variable.Kind() != store.Dataset || isScale(variable) {
			continue
		}
		if scales := dimensionsOf(variable); axis < 0 || axis >= len(scales) || scales[axis].Node != nil {
			continue
		}
		if err := variable.SetScale(axis, scale.Node, true); err != nil {
			return err
		}
		m.Tell(ref.Path, fmt.Sprint("a scale of axis ", axis), "it is restored, since "+scale.Trail.String()+" lists it as a user")
	}
	return nil
}

// detachStale takes from a variable the dimensions that netCDF-C would not find, and the numbers of those that are gone.
func (m Mender) detachStale(variable store.Entry) error {
	v := variable.Node
	if isScale(v) {
		return nil
	}
	group, err := store.Resolve(m.Root, variable.Trail.Parent.String())
	if err != nil {
		return err
	}
	for axis, s := range dimensionsOf(v) {
		if s.Node == nil || !m.Damaged(s.Path) && !m.Damaged(variable.Trail.String()) || checkInScope(group, s.Node) == nil {
			continue
		}
		if err := v.SetScale(axis, s.Node, false); err != nil {
			return err
		}
		m.Tell(variable.Trail.String(), fmt.Sprint("a scale of axis ", axis), s.Path+" is no longer in its group or above it, and is detached")
	}
	before := dialect.List[int](v, attrDimIDs)
	if before == nil || !m.Damaged(variable.Trail.String()) {
		return nil
	}
	err = relist(v)
	if !slices.Equal(before, dialect.List[int](v, attrDimIDs)) {
		m.Tell(variable.Trail.String(), "the numbers of its dimensions", "they no longer agree with its scales, and are dropped")
	}
	return err
}

// rebind gives stand-ins to the axes that are left without a dimension, and closes the gaps between the numbers.
func (m Mender) rebind(datasets []store.Entry) {
	e := Editor{Editor: Host{dialect.Plain{}}, Root: m.Root}
	var further []dialect.ScaleUse
	for _, d := range datasets { // while the numbers are still those of the source
		uses, err := m.furtherDimensions(d)
		further = append(further, uses...)
		m.tellOfFailure(d.Trail, err)
	}
	m.tellOfFailure(nil, renumber(m.Root, further))
	for _, d := range datasets {
		if isScale(d.Node) || !m.Damaged(d.Trail.String()) {
			continue
		}
		before := dimensionsOf(d.Node)
		err := e.complete(d.Node)
		if err == nil && !dialect.Has(d.Node, "DIMENSION_LIST") {
			err = e.separateAt(d.Node)
		}
		m.tellOfFailure(d.Trail, err)
		for axis, s := range dimensionsOf(d.Node) {
			if s.Node != nil && before[axis].Node == nil {
				m.tellOfStandIn(d, axis, s.Path)
			}
		}
	}
}

func (m Mender) tellOfStandIn(d store.Entry, axis int, standIn string) {
	m.Tell(d.Trail.String(), fmt.Sprint("the dimension of axis ", axis), standIn+" takes its place")
}

// furtherDimensions makes stand-ins for those of a coordinate variable's further dimensions that are not known.
func (m Mender) furtherDimensions(d store.Entry) (uses []dialect.ScaleUse, err error) {
	info, err := d.Node.Info()
	if err != nil || len(info.Shape) < 2 || !isScale(d.Node) {
		return nil, nil //nolint:nilerr // the rescue has told of what is damaged
	}
	known := Unattached(d.Node)
	group, err := store.Resolve(m.Root, d.Trail.Parent.String())
	for axis := 1; axis < len(info.Shape) && err == nil; axis++ {
		if axis < len(known) && known[axis].Node != nil {
			continue
		}
		name := fmt.Sprint("dim_", axis)
		for i := 1; isNameInUse(m.Root, name); i++ {
			name = fmt.Sprint("dim_", axis, "_", i)
		}
		use := dialect.ScaleUse{Dataset: d.Node, Axis: axis}
		if use.Scale, err = newBare(group, name, info.Shape[axis], info.MaxShape[axis] == store.Unlimited); err == nil {
			uses = append(uses, use)
			m.tellOfStandIn(d, axis, d.Trail.Parent.Child(name).String())
		}
	}
	return uses, err
}

// isBlank reports whether a list of floats holds nothing but zeros, or the fill value.
func isBlank(dataset store.Node, info *store.Info) bool {
	const enough = 1 << 16
	values := make([]float32, min(info.Shape[0], enough))
	if len(values) == 0 {
		return true
	}
	fill, _ := dataset.FillValue()
	return dataset.Read(context.Background(), store.All([]int{len(values)}), values) == nil &&
		!slices.ContainsFunc(values, func(v float32) bool { return v != 0 && v != fill })
}
