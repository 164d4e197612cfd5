package tbx

import (
	"iter"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/diff"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/govalue"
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
// JSON text, and the attributes that mark scales count by their effect. A calibration
// of HDF4 equals what a copy restates it as.
func Diff(a, b Object) iter.Seq2[Difference, error] {
	return func(yield func(Difference, error) bool) {
		if govalue.IsNil(a) || govalue.IsNil(b) {
			yield(Difference{}, nilError("compare", "object"))
			return
		}
		diff.Trees(treeOf(a, b), treeOf(b, a), !sameFormat(a.File(), b.File()), func(path, message string, err error) bool {
			return yield(Difference{path, message}, err)
		})
	}
}

// treeOf lists an object and all below it, for comparing with another.
func treeOf(start, other Object) diff.Tree {
	return diff.Tree{Start: start.Path(), Entries: func(yield func(diff.Entry) bool) {
		for e := range start.Walk() {
			entry := diff.Entry{Path: e.Path(), Kind: string(e.Kind), Err: e.Err}
			if entry.File, entry.Target = e.Target(); e.Object != nil {
				entry.Attrs = func(hide func(string) bool) (labelled.Attrs, error) {
					attrs, err := e.Object.base().attrs(store.WholeValue, natural, hide)
					restateLike(attrs, e.Object, other, strings.TrimPrefix(e.Path(), start.Path()))
					return attrs, err
				}
			}
			if d, isDataset := e.Object.(*Dataset); isDataset {
				entry.Array = d.storedView
			}
			if !yield(entry) {
				return
			}
		}
	}}
}
