package tbx

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/compare"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Difference is one way in which two trees differ.
type Difference struct {
	// Path starts from the objects compared, which are "/".
	Path string
	// Message gives the first tree's side before the second's.
	Message string
}

// Diff compares two objects and all below them: names, links, attributes,
// scales, types, shapes and values. How they are stored does not count, and NaN
// equals NaN. Values are read a block at a time, and chunks that neither side has
// written take no time. For what cannot be read it yields an error, and goes on.
//
// Between formats, attributes count by their values alone, a mapping equals its
// JSON text, and the attributes that mark scales count by their effect.
func Diff(a, b Object) iter.Seq2[Difference, error] {
	return func(yield func(Difference, error) bool) {
		d := differ{yield: yield, starts: [2]string{a.Path(), b.Path()}, across: !sameFormat(a.File(), b.File())}
		sides := [2]map[string]Entry{{}, {}}
		all := map[string]bool{}
		for side, start := range []Object{a, b} {
			for e := range start.Walk() {
				path := d.relative(side, e.Path())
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
}

func which(first bool) string {
	if first {
		return "first"
	}
	return "second"
}

type differ struct {
	yield  func(Difference, error) bool
	starts [2]string
	path   string
	done   bool
	across bool // the formats differ
}

func (d *differ) relative(side int, path string) string {
	return "/" + strings.TrimPrefix(strings.TrimPrefix(path, d.starts[side]), "/")
}

func (d *differ) report(format string, args ...any) {
	d.done = d.done || !d.yield(Difference{d.path, fmt.Sprintf(format, args...)}, nil)
}

// fail yields the errors that are not nil, and reports whether there were any.
func (d *differ) fail(errs ...error) (failed bool) {
	for _, err := range errs {
		if err != nil {
			d.done, failed = d.done || !d.yield(Difference{}, err), true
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
	if a.Kind == "" || b.Kind == "" || d.differs("a", string(a.Kind), string(b.Kind)) {
		return
	}
	if a.Object == nil {
		target := func(side int, e Entry) string {
			file, path := e.Target()
			if e.Kind == KindHardLink {
				path = d.relative(side, path)
			}
			return text.Quote(strings.TrimPrefix(file+":"+path, ":"))
		}
		d.differs("target", target(0, a), target(1, b))
		return
	}
	d.attributes(a.Object.base(), b.Object.base())
	if first, isDataset := a.Object.(*Dataset); isDataset {
		d.datasets(first, b.Object.(*Dataset))
	}
}

func (d *differ) attributes(a, b *object) {
	attachesScales := func(name string) bool {
		return name == "DIMENSION_LIST" || name == "REFERENCE_LIST" || d.across && name == attrAxisLabels
	}
	first, firstErr := a.attrs(store.WholeValue, natural, attachesScales)
	second, secondErr := b.attrs(store.WholeValue, natural, attachesScales)
	incomplete := d.fail(firstErr, secondErr)
	if d.across {
		spellAlike(first)
		spellAlike(second)
	}
	all := maps.Clone(first)
	maps.Copy(all, second)
	for _, name := range sortedKeys(all) {
		x, inFirst := first[name]
		y, inSecond := second[name]
		switch what := "attribute " + text.Quote(name); {
		case inFirst != inSecond && !incomplete:
			d.report("%s only in the %s", what, which(inFirst))
		case inFirst != inSecond:
		case !compare.Equal(x, y):
			d.report("%s is %s, then %s", what, shortValue(x), shortValue(y))
		case !d.across:
			d.differs(what+" has type", fmt.Sprintf("%T", x), fmt.Sprintf("%T", y))
		}
	}
}

// spellAlike takes out of attributes what depends on the format.
func spellAlike(attrs Attrs) {
	if attrs["CLASS"] == "DIMENSION_SCALE" {
		delete(attrs, "CLASS")
		delete(attrs, "NAME")
	}
	for name, value := range attrs {
		switch value.(type) {
		case map[string]any, []any, []map[string]any:
			if spelled, err := jsonout.Python(value); err == nil {
				attrs[name] = spelled
			}
		}
	}
}

func (d *differ) datasets(first, second *Dataset) {
	a, errA := first.storedView()
	b, errB := second.storedView()
	if d.fail(errA, errB) {
		return
	}
	shape := func(a *DataArray) string {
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
	if !d.differs("dimensions", text.Value(a.Dims()), text.Value(b.Dims())) {
		d.differs("coordinates", text.Value(a.Coords()), text.Value(b.Coords()))
	}
	if a.Size() > 0 {
		d.values(a, b)
	}
}
