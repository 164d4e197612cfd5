package tbx

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dump prints an object and all below it as a tree, with attributes,
// dimensions, annotations and the values of scalars. It marks what cannot be
// read, goes on, and returns those errors joined.
func Dump(w io.Writer, start Object) error {
	d := dumper{out: bufio.NewWriter(w)}
	for e := range start.Walk() {
		d.entry(e)
	}
	return errors.Join(append(d.failures, d.out.Flush())...)
}

type dumper struct {
	out      *bufio.Writer
	depth    int
	failures []error
}

func (d *dumper) line(depth int, s string) {
	const deepest = 100                                                            // indentation beyond it tells nothing
	_, _ = d.out.WriteString(strings.Repeat("  ", min(depth, deepest)) + s + "\n") // Flush reports failures
}

func (d *dumper) detail(s string) { d.line(d.depth+1, s) }

func (d *dumper) fail(err error) {
	if err != nil {
		d.failures = append(d.failures, err)
		d.detail("! " + text.Line(cause(err)))
	}
}

// cause returns an error's message without the file and the path.
func cause(err error) string {
	if located, ok := errors.AsType[*PathError](err); ok {
		err = located.Err
	}
	return err.Error()
}

func (d *dumper) entry(e Entry) {
	var name string
	if d.depth = e.Depth; e.Depth == 0 {
		name = e.Path()
	} else {
		name = e.trail.Name
	}
	var summary string
	var err error
	switch file, target := e.Target(); e.Kind {
	case KindGroup:
		name = strings.TrimSuffix(name, "/") + "/"
	case KindDataset:
		summary, err = e.Object.(*Dataset).summary()
	case KindDatatype, KindUserLink:
		summary = "  (" + string(e.Kind) + ")"
	case KindHardLink:
		summary = " = " + text.Line(target)
	case KindSoftLink:
		summary = " -> " + text.Line(target)
	case KindExternalLink:
		summary = " -> " + text.Line(file+":"+target)
	}
	d.line(e.Depth, text.Line(name)+summary)
	d.fail(e.Err)
	d.fail(err)
	if e.Object != nil {
		d.attributes(e.Object.base())
	}
}

func (ds *Dataset) summary() (string, error) {
	var n outline.Node
	err := ds.summarize(&n)
	if n.Type == "" {
		return "", err
	}
	summary := "  " + n.Type
	if n.Sizes != "" {
		summary += " " + n.Sizes
	}
	if n.Value != "" {
		summary += " = " + n.Value
	}
	return summary, err
}

func shortValue(value any) string { return text.Cut(text.Value(value), 200) }

func (d *dumper) attributes(o *object) {
	notes, attrs, err := o.about(func(value any) outline.Text {
		s, _ := value.(string)
		return outline.Text{Text: s}
	})
	d.notes(d.depth+1, notes)
	for _, a := range attrs {
		d.detail("@" + a.Name + " = " + shortValue(a.Stored))
		d.notes(d.depth+2, a.Notes)
	}
	d.fail(err)
}

func (d *dumper) notes(depth int, notes []outline.Note) {
	for _, note := range notes {
		d.line(depth, "["+note.Role+"] "+text.Line(note.Text.Text))
	}
}

// DumpJSON writes an object and all below it as {"objects": [entry, …]}, in
// the order of [Object.Walk]. This is the stored content: nothing is hidden or
// decoded. A dataset's values are included if there are at most maxData of
// them. What cannot be read gives its entry an "error"; the dump goes on, and
// those errors are returned joined.
func DumpJSON(w io.Writer, start Object, maxData int) error {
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
	var shape any
	if a.Shape() != nil {
		shape = a.Shape()
	}
	entry, errs = entry.With("shape", shape).With("dtype", a.Raw().Type()).With("dims", a.Dims()), append(errs, ds.fail("read", a.damage))
	if a.Size() <= maxData {
		data, err := a.Raw().nested()
		if err != nil {
			return entry, append(errs, err)
		}
		entry = entry.With("data", data)
	}
	return entry, errs
}
