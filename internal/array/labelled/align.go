package labelled

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

// frame is the dimensions and coordinates that several arrays span together.
type frame struct {
	dims   []string
	shape  []int
	coords []Variable
	origin Origin
	arrays []*Array
}

// align matches arrays by the names of their dimensions. The coordinate of a
// dimension must be the same in all that have it. Other coordinates are dropped
// where they disagree, as xarray drops them.
func align(arrays ...*Array) (frame, error) {
	f := frame{dims: []string{}, shape: []int{}, arrays: arrays}
	var disputed []string
	for _, a := range arrays {
		f.origin = cmp.Or(f.origin, a.Origin)
		for i, n := range a.Shape() {
			if k := slices.Index(f.dims, a.Dims[i]); k < 0 {
				f.dims, f.shape = append(f.dims, a.Dims[i]), append(f.shape, n)
			} else if f.shape[k] != n {
				return f, fmt.Errorf("dimension %q has length %d in one array and %d in another", a.Dims[i], f.shape[k], n)
			}
		}
		for _, c := range a.Coords {
			agreed, err := f.add(c)
			if err != nil {
				return f, err
			}
			if !agreed {
				disputed = append(disputed, c.Name)
			}
		}
	}
	f.coords = slices.DeleteFunc(f.coords, func(c Variable) bool {
		return !c.IsIndex() && (slices.Contains(disputed, c.Name) || slices.Contains(f.dims, c.Name))
	})
	return f, nil
}

func (f *frame) add(c Variable) (agreed bool, err error) {
	k := slices.IndexFunc(f.coords, func(have Variable) bool { return have.Name == c.Name })
	switch {
	case k < 0:
		f.coords = append(f.coords, c)
	case c.IsIndex() && !f.coords[k].IsIndex():
		f.coords[k] = c
	case c.IsIndex() == f.coords[k].IsIndex():
		how, err := f.coords[k].Differs(c)
		if err == nil && how != "" && c.IsIndex() {
			err = fmt.Errorf("coordinate %q differs between the arrays: %s", c.Name, how)
		}
		return how == "", err
	}
	return true, nil
}

// spread returns the values of each array along all of the frame's dimensions.
func (f frame) spread(arrays ...*Array) (values []nd.Array, err error) {
	values = make([]nd.Array, len(arrays))
	for i := 0; i < len(arrays) && err == nil; i++ {
		values[i], err = arrays[i].spread(f.dims, f.shape)
	}
	return values, err
}

func (f frame) array(name string, values nd.Array, attrs Attrs) *Array {
	return (&Array{Variable: Computed(name, f.dims, values, attrs, f.origin), Coords: f.coords}).inherit(f.arrays...)
}

// Differs says how two coordinates differ, or nothing if they do not.
func (v Variable) Differs(other Variable) (string, error) {
	if Subset(other.Dims, v.Dims) {
		other = other.transpose(v.Dims)
	}
	if !slices.Equal(v.Dims, other.Dims) || !slices.Equal(v.View.Shape(), other.View.Shape()) {
		return fmt.Sprintf("its dimensions are %s, then %s", v.Sizes(), other.Sizes()), nil
	}
	mine, hasMine := v.units()
	theirs, hasTheirs := other.units()
	if scale, offset, err := Conversion(mine, theirs); hasMine && hasTheirs && (err != nil || scale != 1 || offset != 0) {
		return fmt.Sprintf("its units are %q, then %q", mine, theirs), nil
	}
	if mine, counts := v.epoch(); counts {
		if theirs, counts := other.epoch(); counts && mine.Calendar() != theirs.Calendar() {
			return fmt.Sprintf("its calendar is %s, then %s", mine.Calendar(), theirs.Calendar()), nil
		}
	}
	a, errA := v.Fetch(v.Context())
	b, errB := other.Fetch(v.Context())
	if err := cmp.Or(errA, errB); err != nil {
		return "", err
	}
	first, second := timesAsText(a.Data), timesAsText(b.Data)
	for i := range compare.Unequal(first, second) {
		return fmt.Sprintf("label %d is %s, then %s", i, text.Value(reflect.ValueOf(first).Index(i).Interface()), text.Value(reflect.ValueOf(second).Index(i).Interface())), nil
	}
	return "", nil
}

// operand is one side of a calculation.
type operand struct {
	*Array
	plain bool // it was given as a value without units
}

// operand makes an array of a value that is to meet the array's own.
func (a *Array) operand(value any) (operand, error) {
	if govalue.IsNil(value) {
		return operand{}, errors.New("the other value is nil")
	}
	if array, ok := value.(*Array); ok {
		return operand{array, false}, nil
	}
	own, err := a.Values()
	if err != nil {
		return operand{}, err
	}
	attrs := Attrs{}
	if s, isText := value.(string); isText && own.Elem == TimeType {
		period, ok := calendar.Real.Parse(s)
		if value = period.First; !ok {
			return operand{}, fmt.Errorf("%q is not a time such as 2024-03-01T12:00:00", s)
		}
	} else if epoch, counts := a.epoch(); isText && counts && !isNumber(s) {
		period, ok := epoch.Calendar().Parse(s)
		if value = epoch.Count(period.First); !ok {
			return operand{}, fmt.Errorf("%q is no date of the calendar %s", s, epoch.Calendar())
		}
	} else if q, ok, err := quantityOf(value); err != nil && flat.IsNumber(own.Elem) {
		return operand{}, err
	} else if ok && flat.IsNumber(own.Elem) {
		if value = q.Value; q.Unit.String() != "" {
			attrs[UnitsAttr] = q.Unit.String()
		}
	}
	data, err := scalarFor(own.Elem, value, len(attrs) == 0)
	if err != nil {
		return operand{}, err
	}
	return operand{&Array{Variable: Computed(a.Name, nil, nd.Memory([]int{}, data), attrs, nil)}, len(attrs) == 0}, nil
}

// scalarFor returns a slice of one value. As in NumPy, a number takes on the
// precision of the floats that it meets.
func scalarFor(elem reflect.Type, value any, weak bool) (any, error) {
	switch value := value.(type) {
	case string:
		return []string{value}, nil
	case time.Time:
		return []calendar.Time{calendar.Of(value)}, nil
	case calendar.Time:
		return []calendar.Time{value}, nil
	case bool:
		return []bool{value}, nil
	case complex128:
		return []complex128{value}, nil
	}
	n, ok := number.Of(value)
	if !ok {
		return nil, fmt.Errorf("a %T is not an array, a number, a quantity, a text or a time", value)
	}
	if weak && (elem == nd.Float32 || elem == nd.Complex64) {
		return []float32{float32(n.Float64())}, nil
	}
	if !reflect.ValueOf(value).CanFloat() {
		if u, fits := n.Uint64(); fits && elem == nd.Uint64 {
			return []uint64{u}, nil
		}
		if i, fits := n.Int64(); fits {
			return []int64{i}, nil
		}
	}
	return []float64{n.Float64()}, nil
}

// quantityOf reads a quantity, a duration, or a text that starts with a number.
func quantityOf(value any) (q units.Quantity, ok bool, err error) {
	switch value := value.(type) {
	case units.Quantity:
		return value, true, nil
	case time.Duration:
		q.Value = value.Seconds()
		q.Unit, err = units.Parse("s")
		return q, true, err
	case string:
		if number.Starts(value) {
			q, err = units.ParseQuantity(value)
			return q, err == nil, err
		}
	}
	return q, false, nil
}
