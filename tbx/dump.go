package tbx

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/internal/store"
	"github.com/go-rdm/toolbox/internal/text"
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
	a, err := ds.storedView()
	if err != nil {
		return "", err
	}
	summary := "  " + text.Line(a.Raw().Type())
	switch {
	case a.Shape() == nil:
		return summary + " (null)", nil
	case len(a.Shape()) > 0 && slices.ContainsFunc(a.Dims(), func(dim string) bool { return !strings.HasPrefix(dim, "dim_") }):
		return summary + " " + a.sizes(), ds.fail("read", a.damage)
	case len(a.Shape()) > 0:
		return summary + " " + text.Shape(a.Shape()), ds.fail("read", a.damage)
	}
	value, err := a.Raw().nested()
	if err != nil {
		return summary, err
	}
	return summary + " = " + shortValue(value), nil
}

func shortValue(value any) string { return text.Cut(text.Value(value), 200) }

func (d *dumper) attributes(o *object) {
	attrs, r, file, err := o.annotatedAttrs()
	d.annotations("file subject", file.Subject)
	d.annotations("file type", file.Types...)
	d.annotations("subject", r.Subject)
	d.annotations("type", r.Types...)
	d.annotations("predicate", r.Predicate)
	d.annotations("data predicate", r.DataPredicate)
	d.annotations("file predicate", r.FilePredicate)
	for _, name := range sortedKeys(attrs) {
		d.detail("@" + text.Line(name) + " = " + shortValue(attrs[name]))
		d.depth++
		d.attrAnnotations("file ", file.Attrs[name])
		d.attrAnnotations("", r.Attrs[name])
		d.depth--
	}
	d.fail(err)
}

// annotatedAttrs returns the attributes to show, and their annotations in place
// of those that store them. What cannot be decoded stays visible as attributes.
func (o *object) annotatedAttrs() (attrs Attrs, r, file RDF, err error) {
	attrs, err = o.labelledAttrs()
	hide := func(names *rdfNames, more ...string) {
		for _, name := range slices.Concat(names.subject, names.types, names.predicates, names.objects, more) {
			delete(attrs, name)
		}
	}
	r, undecoded := o.RDF()
	if undecoded == nil {
		hide(&objectRDF, attrDefinitions)
	}
	if o.trail == nil {
		if file, undecoded = o.file.FileRDF(); undecoded == nil {
			hide(&fileRDF)
		}
	} else if r.FilePredicate != "" {
		delete(attrs, attrFilePredicate)
	}
	return attrs, r, file, err
}

func (d *dumper) attrAnnotations(prefix string, a AttrRDF) {
	d.annotations(prefix+"predicate", a.Predicate)
	for _, term := range a.Objects {
		d.annotations(prefix+"object", term.String())
	}
	d.annotations("definition", a.Definition)
}

func (d *dumper) annotations(role string, values ...string) {
	for _, value := range values {
		if value != "" {
			d.detail(fmt.Sprintf("[%s] %s", role, text.Line(value)))
		}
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
	attrs, err := e.Object.base().attrs(store.Array.Nested, nil)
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
