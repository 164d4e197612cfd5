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
	"strings"

	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/text"
)

// key is a label: a number or a text, as its coordinate has them.
type key struct {
	n number.Number
	s string
}

func compare(a, b key) int { return cmp.Or(number.Compare(a.n, b.n), strings.Compare(a.s, b.s)) }

// Index is a coordinate in order of its labels. NaN labels nothing.
type Index struct {
	values reflect.Value
	isText bool
	order  []int // positions by label, and equal labels by position
}

// New indexes a slice of numbers or strings.
func New(values any) (*Index, error) {
	x := &Index{values: reflect.ValueOf(values)}
	elem := x.values.Type().Elem()
	x.isText = elem.Kind() == reflect.String
	if _, isNumber := number.OfValue(reflect.Zero(elem)); !isNumber && !x.isText {
		return nil, store.Unsupportedf("labels that are neither numbers nor text")
	}
	x.order = make([]int, 0, x.values.Len())
	for i := range x.values.Len() {
		if !x.at(i).n.IsNaN() {
			x.order = append(x.order, i)
		}
	}
	byLabel := func(i, j int) int { return cmp.Or(compare(x.at(i), x.at(j)), i-j) }
	if !slices.IsSortedFunc(x.order, byLabel) {
		slices.SortFunc(x.order, byLabel)
	}
	return x, nil
}

func (x *Index) at(position int) key {
	if x.isText {
		return key{s: text.Decode(x.values.Index(position).String())}
	}
	n, _ := number.OfValue(x.values.Index(position))
	return key{n: n}
}

// parse converts a user's label to the coordinate's kind.
func (x *Index) parse(label any) (key, error) {
	n, isNumber := number.Of(label)
	v := reflect.ValueOf(label)
	switch isText := v.Kind() == reflect.String; {
	case x.isText && isText:
		return key{s: text.Decode(v.String())}, nil
	case x.isText:
		return key{}, fmt.Errorf("its labels are text, and %s is not", text.Value(label))
	case isText:
		n, isNumber = number.Parse(strings.TrimSpace(v.String()))
	}
	if !isNumber || n.IsNaN() {
		return key{}, fmt.Errorf("its labels are numbers, and %s is not", text.Value(label))
	}
	if x.values.Type().Elem().Kind() == reflect.Float32 && math.Abs(n.Float64()) <= math.MaxFloat32 {
		n = number.Float(float64(float32(n.Float64())))
	}
	return key{n: n}, nil
}

// span returns the part of the order that has exactly the label k.
func (x *Index) span(k key) (from, to int) {
	search := func(least int) int {
		return sort.Search(len(x.order), func(i int) bool { return compare(x.at(x.order[i]), k) >= least })
	}
	return search(0), search(1)
}

// Exact returns every position of a label.
func (x *Index) Exact(label any) ([]int, error) {
	k, err := x.parse(label)
	if err != nil {
		return nil, err
	}
	from, to := x.span(k)
	if from == to {
		return nil, x.miss(label, "", from)
	}
	return x.order[from:to], nil
}

// Nearest returns the first position of the label that is closest to the
// given one, and of two equally close labels the larger.
func (x *Index) Nearest(label any, tolerance float64) ([]int, error) {
	if x.isText {
		return nil, errors.New("its labels are text, so none is nearest")
	}
	k, err := x.parse(label)
	if err != nil {
		return nil, err
	}
	above, to := x.span(k)
	if above < to {
		return x.order[above : above+1], nil
	}
	if len(x.order) == 0 {
		return nil, x.miss(label, "", 0)
	}
	distance := func(i int) number.Number { return number.Distance(x.at(x.order[i]).n, k.n) }
	best := min(above, len(x.order)-1)
	if above > 0 && number.Compare(distance(above-1), distance(best)) < 0 {
		best, _ = x.span(x.at(x.order[above-1]))
	}
	if number.Compare(distance(best), number.Float(tolerance)) > 0 {
		return nil, x.miss(label, fmt.Sprintf(" within %v", tolerance), above)
	}
	return x.order[best : best+1], nil
}

// Between returns, in order, the positions whose labels lie between two
// bounds, which are included. A nil bound is open.
func (x *Index) Between(lo, hi any) ([]int, error) {
	spans := [2][2]int{{0, 0}, {len(x.order), len(x.order)}}
	for i, bound := range []any{lo, hi} {
		if bound == nil {
			continue
		}
		k, err := x.parse(bound)
		if err != nil {
			return nil, err
		}
		spans[i][0], spans[i][1] = x.span(k)
	}
	from, to := min(spans[0][0], spans[1][0]), max(spans[0][1], spans[1][1])
	return slices.Sorted(slices.Values(x.order[from:to])), nil
}

// miss describes a label that would stand at place i of the order.
func (x *Index) miss(label any, how string, i int) error {
	var near []string
	for _, position := range x.order[max(i-1, 0):min(i+1, len(x.order))] {
		near = append(near, text.Value(x.values.Index(position).Interface()))
	}
	shown := text.Value(label)
	if s, ok := label.(string); ok && !x.isText {
		shown = s
	}
	hint := [...]string{"it has no labels", "the nearest is ", "the nearest are "}[len(near)]
	return fmt.Errorf("label %s %w%s; %s%s", shown, store.ErrNotFound, how, hint, strings.Join(near, " and "))
}
