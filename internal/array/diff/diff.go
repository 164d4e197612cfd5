// Package diff compares two trees of objects: names, links, attributes, labels and values.
package diff

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Entry is a name in one of the trees.
type Entry struct {
	Path string
	// Kind is empty for what cannot be read.
	Kind string
	Err  error
	// File and Target are where a link leads.
	File, Target string
	// Attrs is nil for a link, and Array for all but a dataset. Text is whole, and nothing is decoded.
	Attrs func(hide func(name string) bool) (labelled.Attrs, error)
	Array func() (*labelled.Array, error)
}

// Tree is the entries at and below a path.
type Tree struct {
	Start   string
	Entries iter.Seq[Entry]
}

// Trees yields each difference with its path, or an error. With across, the formats differ.
func Trees(a, b Tree, across bool, yield func(path, message string, err error) bool) {
	d := differ{yield: yield, starts: [2]string{a.Start, b.Start}, across: across}
	sides := [2]map[string]Entry{{}, {}}
	all := map[string]bool{}
	for side, start := range []Tree{a, b} {
		for e := range start.Entries {
			path := d.relative(side, e.Path)
			sides[side][path], all[path] = e, true
			d.fail(e.Err)
		}
	}
	lone := "\x00" // the last path that only one side has; what is below it goes without saying
	for _, path := range slices.SortedFunc(maps.Keys(all), func(a, b string) int { return slices.Compare(store.Split(a), store.Split(b)) }) {
		first, inFirst := sides[0][path]
		second, inSecond := sides[1][path]
		switch d.path = path; {
		case d.done:
			return
		case inFirst && inSecond:
			d.entries(first, second)
		case !strings.HasPrefix(path, lone):
			lone = path + "/"
			d.report("only in the %s", which(inFirst))
		}
	}
}

func which(first bool) string {
	if first {
		return "first"
	}
	return "second"
}

type differ struct {
	yield  func(path, message string, err error) bool
	starts [2]string
	path   string
	done   bool
	across bool // the formats differ
}

func (d *differ) relative(side int, path string) string {
	return "/" + strings.TrimPrefix(strings.TrimPrefix(path, d.starts[side]), "/")
}

func (d *differ) report(format string, args ...any) {
	d.done = d.done || !d.yield(d.path, fmt.Sprintf(format, args...), nil)
}

// fail yields the errors that are not nil, and reports whether there were any.
func (d *differ) fail(errs ...error) (failed bool) {
	for _, err := range errs {
		if err != nil {
			d.done, failed = d.done || !d.yield("", "", err), true
		}
	}
	return failed
}

// differs reports a property that the two sides spell differently.
func (d *differ) differs(what, first, second string) bool {
	if first != second {
		d.report("%s %s, then %s", what, first, second)
	}
	return first != second
}

func (d *differ) entries(a, b Entry) {
	if a.Kind == "" || b.Kind == "" || d.differs("a", a.Kind, b.Kind) {
		return
	}
	if a.Attrs == nil {
		target := func(side int, e Entry) string {
			file, path := e.File, e.Target
			if e.Kind == string(store.HardLink) {
				path = d.relative(side, path)
			}
			return text.Quote(strings.TrimPrefix(file+":"+path, ":"))
		}
		d.differs("target", target(0, a), target(1, b))
		return
	}
	d.attributes(a, b)
	if a.Array != nil {
		d.datasets(a, b)
	}
}

func (d *differ) attributes(a, b Entry) {
	attachesScales := func(name string) bool {
		return name == "DIMENSION_LIST" || name == "REFERENCE_LIST" || d.across && name == "DIMENSION_LABELS"
	}
	first, firstErr := a.Attrs(attachesScales)
	second, secondErr := b.Attrs(attachesScales)
	incomplete := d.fail(firstErr, secondErr)
	if d.across {
		spellAlike(first)
		spellAlike(second)
	}
	all := maps.Clone(first)
	maps.Copy(all, second)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		x, inFirst := first[name]
		y, inSecond := second[name]
		switch what := "attribute " + text.Quote(name); {
		case inFirst != inSecond && !incomplete:
			d.report("%s only in the %s", what, which(inFirst))
		case inFirst != inSecond:
		case !compare.Equal(x, y):
			d.report("%s is %s, then %s", what, text.Short(x), text.Short(y))
		case !d.across:
			d.differs(what+" has type", fmt.Sprintf("%T", x), fmt.Sprintf("%T", y))
		}
	}
}

// spellAlike takes out of attributes what depends on the format.
func spellAlike(attrs labelled.Attrs) {
	store.UnmarkScale(attrs)
	for name, value := range attrs {
		switch value.(type) {
		case map[string]any, []any, []map[string]any:
			if spelled, err := jsonout.Python(value); err == nil {
				attrs[name] = spelled
			}
		}
	}
}

func (d *differ) datasets(first, second Entry) {
	a, errA := first.Array()
	b, errB := second.Array()
	if d.fail(errA, errB) {
		return
	}
	shape := func(a *labelled.Array) string {
		if a.Shape() == nil {
			return "null"
		}
		return text.Shape(a.Shape())
	}
	a, b = a.Raw(), b.Raw()
	d.differs("type", a.Type(), b.Type())
	if d.differs("shape", shape(a), shape(b)) {
		return
	}
	if !d.differs("dimensions", text.Value(append([]string{}, a.Dims...)), text.Value(append([]string{}, b.Dims...))) {
		d.differs("coordinates", text.Value(a.CoordNames()), text.Value(b.CoordNames()))
	}
	if a.Size() > 0 {
		d.values(a, b)
	}
}
