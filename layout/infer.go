package layout

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// Limits on an inferred layout.
const (
	maxInferredObjects = 20_000
	maxInferredAttrs   = 200 // of one object
)

// Infer returns a starter layout, as commented YAML, that the outlined files
// pass. What they all share is required and what only some have is optional.
// Numbered siblings share a specification, and sizes and values that vary are
// left free. The order of the outlines does not matter.
//
// Where a layout file could not hold everything, the last objects are left out
// and a comment says so.
func Infer(outlines ...*Outline) ([]byte, error) {
	var roots []*sample
	for _, o := range outlines {
		if o == nil || o.root == nil {
			return nil, errors.New("infer a layout: an outline must come from NewOutline")
		}
		roots = append(roots, o.root)
	}
	if len(roots) == 0 {
		return nil, errors.New("infer a layout: there are no files")
	}
	for limit := maxInferredObjects; ; {
		in := inference{room: limit}
		data := in.file(roots)
		_, err := document.Parse(data)
		switch {
		case err == nil:
			return data, nil
		case limit == 0:
			return nil, fmt.Errorf("infer a layout: %w", err)
		}
		limit = (limit - in.room) / 2
	}
}

type inference struct {
	room      int // for further objects
	shortened bool
	sizeNames int
}

func (in *inference) file(roots []*sample) []byte {
	find, notes := attrConditions(roots)
	find["$name"] = "/"
	root := Spec{ID: "/", Kind: tbx.KindGroup, Find: find, Shallow: true, N: Exactly(1), comment: notes}
	specs := append([]Spec{root}, in.members(roots, location{})...)
	header := "# A starter layout, inferred from " + text.Count(len(roots), "file") + ".\n"
	if len(roots) == 1 {
		header += "# It requires the shapes and values of that file. Infer from several to free what varies.\n"
	} else {
		header += "# What they all have is required; a specification without n is optional.\n"
	}
	header += "# To free a value, write {$exists: true}. Further objects and attributes are allowed.\n"
	if in.shortened {
		header += "# The files have more objects than a layout can hold, so the last ones are left out.\n"
	}
	return append([]byte(header), yamlOf(fileMembers("inferred", "", specs))...)
}

// location is the path of a family.
type location struct {
	label, pattern string
	numbered       bool
}

// members returns a Spec for each family in some like groups.
func (in *inference) members(parents []*sample, at location) (specs []Spec) {
	if slices.ContainsFunc(parents, func(s *sample) bool { return s.unexplored }) {
		return nil
	}
	// A $ also matches before a final line break.
	end := "$"
	families := familiesOf(parents)
	if slices.ContainsFunc(families, func(f *family) bool { return strings.HasSuffix(f.name, "\n") }) {
		end = `\z`
	}
	sizes := in.sizes(families)
	for _, f := range families {
		if in.room == 0 {
			in.shortened = true
			break
		}
		in.room--
		here := location{at.label + "/" + f.label(), at.pattern + "/" + f.pattern(), at.numbered || f.numbered}
		name := query.Filter{"$name": here.label}
		switch {
		case !here.numbered:
		case f.kind == tbx.KindGroup: // by base name, a group could be taken for its own member
			name["$name"] = map[string]any{"$regex": "^" + here.pattern + end}
		case f.numbered:
			name = query.Filter{"$basename": map[string]any{"$regex": "^" + f.pattern() + end}}
		default:
			name = query.Filter{"$basename": f.name}
		}
		specs = append(specs, in.spec(f, here, name, sizes[f]))
	}
	return specs
}

func (in *inference) spec(f *family, at location, name query.Filter, sizes []any) Spec {
	members := f.members()
	conditions, notes := attrConditions(members)
	if f.kind == tbx.KindDataset {
		addDatasetConditions(conditions, members, sizes != nil)
	}
	spec := Spec{ID: at.label, Kind: f.kind, Find: name, Shallow: true, Sizes: sizes}
	switch least, most := f.counts(); least {
	case 0:
		having := len(slices.DeleteFunc(slices.Clone(f.byParent), func(m []*sample) bool { return m == nil }))
		spec.comment = fmt.Sprintf("Optional: found in %d of %d.\n", having, len(f.byParent))
	case most:
		spec.N = Exactly(least)
	default:
		spec.N, spec.comment = AtLeast(least), fmt.Sprintf("Found from %d to %d times.\n", least, most)
	}
	spec.comment += notes
	switch {
	case spec.N == Exactly(1) && !f.numbered:
		maps.Copy(spec.Find, conditions)
	case len(conditions) > 0:
		// Among the search's own conditions, they would let a faulty object go unnoticed.
		check := Spec{Find: conditions, N: Exactly(1)}
		if f.kind == tbx.KindGroup {
			check.Kind, check.Shallow = f.kind, true
			maps.Copy(conditions, name)
		}
		spec.Each = []Spec{check}
	}
	if f.kind == tbx.KindGroup {
		spec.Each = append(spec.Each, in.members(members, at)...)
	}
	return spec
}

// attrConditions returns what the attributes of like objects have in common,
// and comments on those that it leaves out.
func attrConditions(samples []*sample) (conditions query.Filter, notes string) {
	values := map[string][]any{}
	for _, s := range samples {
		for name, value := range s.attrs {
			values[name] = append(values[name], value)
		}
	}
	conditions = query.Filter{}
	var optional, unchecked []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		always, choices := len(values[name]) == len(samples), distinctValues(values[name])
		spelt := !slices.ContainsFunc(choices, func(value any) bool { return value == nil })
		isUnits := spelt && (name == "units" || name == "unit")
		switch {
		case !always && isUnits:
			conditions[name] = oneOf(append(choices, nil))
		case !always:
			optional = append(optional, name)
		case strings.HasPrefix(name, "$") || !utf8.ValidString(name) || len(name) > 1000 || len(conditions) >= maxInferredAttrs && !isUnits:
			unchecked = append(unchecked, name)
		case isUnits || spelt && len(choices) == 1:
			conditions[name] = oneOf(choices)
		default:
			conditions[name] = map[string]any{"$exists": true}
		}
	}
	return conditions, note("Optional attributes", optional) + note("Attributes that are not checked", unchecked)
}

func note(heading string, names []string) string {
	if len(names) == 0 {
		return ""
	}
	return heading + ": " + text.Cut(text.Line(strings.Join(names, ", ")), 200) + "\n"
}

func distinctValues(values []any) (choices []any) {
	byText := map[string]any{}
	for _, value := range values {
		byText[flow(value)] = value
	}
	for _, key := range slices.Sorted(maps.Keys(byText)) {
		choices = append(choices, byText[key])
	}
	return choices
}

func oneOf(choices []any) any {
	if len(choices) == 1 {
		return choices[0]
	}
	return map[string]any{"$in": choices}
}

func addDatasetConditions(conditions query.Filter, datasets []*sample, hasSizes bool) {
	var types, ranks []any
	for _, d := range datasets {
		types, ranks = append(types, d.dtype), append(ranks, len(d.shape))
	}
	conditions["$dtype"] = oneOf(distinctValues(types))
	switch first := datasets[0].shape; {
	case hasSizes:
	case !slices.ContainsFunc(datasets, func(d *sample) bool { return d.shape == nil || !slices.Equal(d.shape, first) }):
		shape := []any{}
		for _, size := range first {
			shape = append(shape, size)
		}
		conditions["$shape"] = shape
	default:
		conditions["$ndim"] = oneOf(distinctValues(ranks))
	}
}

// sizes describes the axes of the datasets in like groups whose shape varies.
// Axes that vary in step, from group to group, get a name in common.
func (in *inference) sizes(families []*family) map[*family][]any {
	courses, uses := map[*family][]course{}, map[string]int{}
	for _, f := range families {
		courses[f] = f.courses()
		_, most := f.counts()
		for _, c := range courses[f] {
			uses[c.steps] += most
		}
	}
	sizes, names := map[*family][]any{}, map[string]string{}
	for _, f := range families {
		axes := make([]any, len(courses[f]))
		for i, c := range courses[f] {
			switch {
			case c.fixed:
				axes[i] = c.size
			case c.steps != "" && uses[c.steps] > 1:
				if names[c.steps] == "" {
					in.sizeNames++
					names[c.steps] = fmt.Sprint("size", in.sizeNames)
				}
				axes[i] = names[c.steps]
			}
		}
		varies := slices.ContainsFunc(courses[f], func(c course) bool { return !c.fixed })
		if varies && cmp.Or(axes...) != nil {
			sizes[f] = axes
		}
	}
	return sizes
}

// course is how the size of one axis runs through a family.
type course struct {
	fixed bool
	size  int // if fixed
	// steps has the size in each group. It is empty if sizes differ within one.
	steps string
}

// courses has one for each axis, and none unless all members have the same rank.
func (f *family) courses() (courses []course) {
	members := f.members()
	first := members[0].shape
	if slices.ContainsFunc(members, func(s *sample) bool { return len(s.shape) != len(first) }) {
		return nil
	}
	for axis, size := range first {
		other := func(size int) func(*sample) bool { return func(s *sample) bool { return s.shape[axis] != size } }
		c := course{fixed: !slices.ContainsFunc(members, other(size)), size: size}
		steps, agree := make([]int, len(f.byParent)), true
		for i, siblings := range f.byParent {
			if steps[i] = -1; siblings != nil {
				steps[i] = siblings[0].shape[axis]
				agree = agree && !slices.ContainsFunc(siblings, other(steps[i]))
			}
		}
		if agree {
			c.steps = fmt.Sprint(steps)
		}
		courses = append(courses, c)
	}
	return courses
}
