package tbx

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/printing"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dump prints an object and all below it as a tree, with attributes,
// dimensions, annotations and the values of scalars. It marks what cannot be
// read, goes on, and returns those errors joined.
func Dump(w io.Writer, start Object) error {
	if govalue.IsNil(start) {
		return nilError("dump", "object")
	}
	tree := outline.NewTree(w)
	var failures []error
	for e := range start.Walk() {
		node, errs := e.outline(outline.Plain)
		tree.Add(node, e.Depth)
		failures = append(failures, errs...)
	}
	return errors.Join(append(failures, tree.Close())...)
}

// cause returns an error's message without the file and the path.
func cause(err error) string {
	if located, ok := errors.AsType[*PathError](err); ok {
		err = located.Err
	}
	return err.Error()
}

// DumpJSON writes an object and all below it as {"objects": [entry, …]}, in
// the order of [Object.Walk]. This is the stored content: nothing is hidden or
// decoded. A dataset's values are included if there are at most maxData of
// them. What cannot be read gives its entry an "error"; the dump goes on, and
// those errors are returned joined.
func DumpJSON(w io.Writer, start Object, maxData int) error {
	if govalue.IsNil(start) {
		return nilError("dump", "object")
	}
	out := jsonout.NewWriter(w)
	out.Raw(`{"objects":[`)
	separator := "\n"
	var failures []error
	for e := range start.Walk() {
		entry, errs := describe(e, maxData)
		if errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil }); len(errs) > 0 {
			causes := make([]string, len(errs))
			for i, err := range errs {
				causes[i] = cause(err)
			}
			entry, failures = entry.With("error", strings.Join(causes, "; ")), append(failures, errs...)
		}
		out.Raw(separator)
		out.Value(entry)
		separator = ",\n"
	}
	out.Raw("\n]}\n")
	return errors.Join(append(failures, out.Flush())...)
}

func describe(e Entry, maxData int) (jsonout.Object, []error) {
	entry, errs := jsonout.Object{}.With("path", e.Path()), []error{e.Err}
	switch file, target := e.Target(); e.Kind {
	case "":
		return entry.With("kind", nil), errs
	case KindUserLink:
		return entry.With("kind", e.Kind), errs
	case KindHardLink, KindSoftLink:
		return entry.With("kind", e.Kind).With("target", target), errs
	case KindExternalLink:
		return entry.With("kind", e.Kind).With("file", file).With("target", target), errs
	}
	attrs, err := e.Object.base().attrs(store.Attr.Value, flat.Array.Nested, nil)
	entry, errs = entry.With("kind", e.Kind).With("attrs", attrs), append(errs, err)
	ds, isDataset := e.Object.(*Dataset)
	if !isDataset {
		return entry, errs
	}
	a, err := ds.storedView()
	if err != nil {
		return entry, append(errs, err)
	}
	entry, failures := printing.Describe(entry, a, maxData)
	return entry, append(errs, failures...)
}
