// Package labels finds the positions of labels in a coordinate.
package labels

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// key is a label: a number or a text, as its coordinate has them.
type key struct {
	n     number.Number
	s     string
	nanos int // what a time has beyond n microseconds
}

func compare(a, b key) int {
	return cmp.Or(number.Compare(a.n, b.n), strings.Compare(a.s, b.s), a.nanos-b.nanos)
}

func distance(a, b key) number.Number {
	whole := number.Distance(a.n, b.n)
	if a.nanos == b.nanos {
		return whole
	}
	return number.Float(whole.Float64() + float64(cmp.Compare(compare(a, b), 0)*(a.nanos-b.nanos))/1000)
}

// Index is a coordinate in order of its labels. NaN labels nothing.
type Index struct {
	values reflect.Value
	isText bool
	isBool bool // the values are then 0 and 1
	// times is set if the labels are times, and calendar is then theirs.
	times    []calendar.Time
	calendar calendar.Calendar
	// Convert, if set, sees each label that is to be found among numbers.
	Convert func(label any) (any, error)
	// Longitudes makes the labels degrees on a circle.
	Longitudes bool
	// Notice hears of a range of those that could have been meant the other way round.
	Notice func(message string)
	// order has the positions by label, and equal labels by position. It is nil
	// if the labels are the positions.
	order []int
	size  int
}

// New indexes a slice of numbers, bools, strings or times.
func New(values any) (*Index, error) {
	x := &Index{values: reflect.ValueOf(values)}
	if list, isTimes := values.([]calendar.Time); isTimes {
		x.times, x.calendar = append([]calendar.Time{}, list...), calendar.Real
		if i := slices.IndexFunc(list, func(t calendar.Time) bool { return !t.IsGap() }); i >= 0 {
			x.calendar = list[i].Calendar()
		}
	}
	if list, isBools := values.([]bool); isBools {
		digits, _ := nd.Widen[int64](list)
		x.isBool, x.values = true, reflect.ValueOf(digits)
	}
	elem := x.values.Type().Elem()
	x.isText = elem.Kind() == reflect.String
	if _, isNumber := number.OfValue(reflect.Zero(elem)); !isNumber && !x.isText && x.times == nil {
		return nil, errkind.Unsupportedf("labels that are not numbers, text or times")
	}
	x.order = make([]int, 0, x.values.Len())
	for i := range x.values.Len() {
		if !x.at(i).n.IsNaN() && (x.times == nil || x.times[i].Calendar() == x.calendar) {
			x.order = append(x.order, i)
		}
	}
	byLabel := func(i, j int) int { return cmp.Or(compare(x.at(i), x.at(j)), i-j) }
	if !slices.IsSortedFunc(x.order, byLabel) {
		slices.SortFunc(x.order, byLabel)
	}
	x.size = len(x.order)
	return x, nil
}

// Positions indexes the labels 0 to n-1, which takes no memory.
func Positions(n int) *Index { return &Index{values: reflect.ValueOf([]int{}), size: n} }

// position returns that of the i-th label in order.
func (x *Index) position(i int) int {
	if x.order == nil {
		return i
	}
	return x.order[i]
}

func (x *Index) positions(from, to int) []int {
	list := make([]int, to-from)
	for i := range list {
		list[i] = x.position(from + i)
	}
	return list
}

func (x *Index) at(position int) key {
	if x.order == nil {
		return key{n: number.Int(int64(position))}
	}
	if x.times != nil {
		return timeKey(x.times[position])
	}
	if x.isText {
		return key{s: text.Decode(x.values.Index(position).String())}
	}
	n, _ := number.OfValue(x.values.Index(position))
	return key{n: n}
}

// parse converts a user's label to the coordinate's kind.
func (x *Index) parse(label any) (k key, err error) {
	switch v := reflect.ValueOf(label); {
	case x.times != nil:
		p, err := x.period(label)
		return timeKey(p.First), err
	case x.isBool:
		b, err := strconv.ParseBool(fmt.Sprint(label))
		if err != nil {
			return k, fmt.Errorf("its labels are true and false, and %s is neither", text.Value(label))
		}
		if k.n = number.Int(0); b {
			k.n = number.Int(1)
		}
		return k, nil
	case x.isText && v.Kind() == reflect.String:
		return key{s: text.Decode(v.String())}, nil
	case x.isText:
		return k, fmt.Errorf("its labels are text, and %s is not", text.Value(label))
	}
	n, err := x.number(label)
	return x.key(n), err
}

// number converts a user's label on a coordinate of numbers.
func (x *Index) number(label any) (_ number.Number, err error) {
	converted := label
	if x.Convert != nil {
		if converted, err = x.Convert(label); err != nil {
			return number.Number{}, err
		}
	}
	n, isNumber := converted.(number.Number)
	if !isNumber {
		n, isNumber = number.Of(converted)
	}
	if isNumber && n.IsNaN() {
		return n, errors.New("NaN labels nothing; select by position")
	}
	if !isNumber {
		return n, fmt.Errorf("its labels are numbers, and %s is not", text.Value(label))
	}
	return n, nil
}

// key gives a number the precision of the coordinate.
func (x *Index) key(n number.Number) key {
	if x.values.Type().Elem().Kind() == reflect.Float32 && math.Abs(n.Float64()) <= math.MaxFloat32 {
		n = number.Float(float64(float32(n.Float64())))
	}
	return key{n: n}
}

// span returns the part of the order that has exactly the label k.
func (x *Index) span(k key) (from, to int) {
	search := func(least int) int {
		return sort.Search(x.size, func(i int) bool { return compare(x.at(x.position(i)), k) >= least })
	}
	return search(0), search(1)
}

// Method is what to take for a label that the coordinate lacks.
type Method int

// Nearest takes the larger of two equally close labels. Forward takes the label
// before, and Backward the one after, in the direction of the coordinate.
const (
	Exact Method = iota
	Nearest
	Forward
	Backward
)

// Tolerance bounds how far a Method goes. Text describes it in a message.
type Tolerance struct {
	Distance float64
	Text     string
}

// Find returns every position of a label if the method is Exact, and otherwise one.
func (x *Index) Find(label any, method Method, tolerance Tolerance) ([]int, error) {
	if x.isText && (method == Nearest || !math.IsInf(tolerance.Distance, 1)) {
		return nil, errors.New("its labels are text, so none is nearest")
	}
	k, err := x.parse(label)
	if err != nil {
		return nil, err
	}
	if x.goesRound() {
		k = x.onCircle(label, k, method)
	}
	above, to := x.span(k)
	switch {
	case above < to && method == Exact:
		return x.positions(above, to), nil
	case above < to:
		return x.positions(above, above+1), nil
	case method == Exact || x.size == 0:
		return nil, x.miss(label, "", above)
	}
	away := func(i int) number.Number { return distance(x.at(x.position(i)), k) }
	best := above
	if method != Nearest && (method == Forward) != x.descends() ||
		method == Nearest && (above == x.size || above > 0 && number.Compare(away(above-1), away(above)) < 0) {
		best--
	}
	if best < 0 || best == x.size {
		return nil, x.miss(label, ", nor one to fill from", above)
	}
	if number.Compare(away(best), number.Float(tolerance.Distance)) > 0 {
		return nil, x.miss(label, tolerance.Text, above)
	}
	best, _ = x.span(x.at(x.position(best)))
	return x.positions(best, best+1), nil
}

func (x *Index) descends() bool {
	return len(x.order) > 1 && slices.IsSortedFunc(x.order, func(i, j int) int { return j - i })
}

// Between returns, in order, the positions whose labels lie between two
// bounds, which are included. A nil bound is open.
func (x *Index) Between(lo, hi any) (store.Axis, error) {
	if x.goesRound() && lo != nil && hi != nil {
		if positions, crosses := x.arc(lo, hi); crosses {
			return positions, nil
		}
	}
	spans := [2][2]int{{0, 0}, {x.size, x.size}}
	for i, bound := range []any{lo, hi} {
		if bound == nil {
			continue
		}
		k, err := x.parse(bound)
		if err != nil {
			return store.Axis{}, err
		}
		if spans[i][0], spans[i][1] = x.span(k); x.times != nil {
			p, _ := x.period(bound)
			_, spans[i][1] = x.span(timeKey(p.Last))
		}
	}
	from, to := min(spans[0][0], spans[1][0]), max(spans[0][1], spans[1][1])
	if x.order == nil && from < to {
		return store.Range(from, to-from), nil
	}
	list := x.positions(from, to)
	slices.Sort(list)
	return store.Compact(list), nil
}

// miss describes a label that would stand at place i of the order.
func (x *Index) miss(label any, how string, i int) error {
	var near []string
	for _, position := range x.positions(max(i-1, 0), min(i+1, x.size)) {
		switch {
		case x.isBool:
			near = append(near, text.Value(x.values.Index(position).Int() == 1))
		case x.order == nil:
			near = append(near, text.Value(position))
		case x.times != nil:
			near = append(near, x.times[position].String())
		default:
			near = append(near, text.Value(x.values.Index(position).Interface()))
		}
	}
	shown := text.Value(label)
	if s, ok := label.(string); ok && !x.isText {
		shown = s
	} else if t, ok := label.(time.Time); ok {
		shown = calendar.Of(t).String()
	}
	hint := [...]string{"it has no labels", "the nearest is ", "the nearest are "}[len(near)]
	return fmt.Errorf("label %s %w%s; %s%s", shown, errkind.ErrNotFound, how, hint, strings.Join(near, " and "))
}
