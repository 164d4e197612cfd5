package layout

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// Outline is what [Infer] needs to know of one file. It outlives the file.
type Outline struct{ root *sample }

// sample is a group or a dataset of a good file.
type sample struct {
	name  string // in UTF-8, as filters see it
	kind  tbx.Kind
	dtype string
	shape []int
	// attrs has plain values, and nil for those that a layout should not spell out.
	attrs   map[string]any
	members []*sample
	// unexplored marks a group that lies too deep, or whose members are
	// described under another of its names.
	unexplored bool
}

// Limits on what an inferred layout spells out. Each level of groups takes two
// of the levels that a layout file may have.
const (
	maxGroupDepth = 40
	maxValueText  = 80
	maxValueItems = 8
)

// bookkeeping are attributes that libraries keep for themselves.
var bookkeeping = []string{"DIMENSION_LIST", "REFERENCE_LIST", "_NCProperties", "_Netcdf4Coordinates", "_Netcdf4Dimid"}

// NewOutline reads the names, types, shapes and attributes in a file, and no
// data. It fails if any of them is damaged.
func NewOutline(ctx context.Context, f *tbx.File) (*Outline, error) {
	firstNames := map[string]bool{}
	for e := range f.Walk() {
		if err := errors.Join(e.Err, ctx.Err()); err != nil {
			return nil, err
		}
		if e.Kind == tbx.KindGroup && e.Depth < maxGroupDepth {
			firstNames[e.Path()] = true
		}
	}
	root, err := readSample(ctx, f.Root(), firstNames)
	if err != nil {
		return nil, err
	}
	return &Outline{root}, nil
}

// readSample lists each group by itself, as a shallow search does: one walk of
// the file would hide the objects that have a hard link in an earlier group.
func readSample(ctx context.Context, o tbx.Object, explore map[string]bool) (*sample, error) {
	attrs, err := o.Attrs()
	if err != nil {
		return nil, err
	}
	s := &sample{name: text.Decode(o.BaseName()), kind: o.Kind(), attrs: make(map[string]any, len(attrs))}
	for name, value := range attrs {
		if !slices.Contains(bookkeeping, name) {
			s.attrs[name] = shortValue(value)
		}
	}
	if d, isDataset := o.(*tbx.Dataset); isDataset {
		info, err := d.Info()
		s.dtype, s.shape = info.Type.Name, info.Shape
		return s, err
	}
	if s.unexplored = !explore[o.Path()]; s.unexplored {
		return s, nil
	}
	for e := range o.List() {
		if err := errors.Join(e.Err, ctx.Err()); err != nil {
			return nil, err
		}
		if e.Depth > 0 && (e.Kind == tbx.KindGroup || e.Kind == tbx.KindDataset) {
			member, err := readSample(ctx, e.Object, explore)
			if err != nil {
				return nil, err
			}
			s.members = append(s.members, member)
		}
	}
	return s, nil
}

// shortValue returns a number, a truth value, a short text or a short list of
// those as a plain value, and otherwise nil.
func shortValue(value any) any {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice && v.Len() > maxValueItems {
		return nil
	}
	copied, err := plain(value, 0)
	items, isList := copied.([]any)
	if !isList {
		items = []any{copied}
	}
	if err != nil || slices.ContainsFunc(items, unwieldy) {
		return nil
	}
	return copied
}

func unwieldy(item any) bool {
	switch item := item.(type) {
	case string:
		return len(item) > maxValueText
	case nil, []any, map[string]any:
		return true
	}
	return false
}
