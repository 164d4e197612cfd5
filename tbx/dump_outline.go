package tbx

import (
	"errors"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/printing"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// DumpHTML writes what [Dump] prints as one page with a collapsible tree. The
// page has no script and loads nothing. Text from the file stays text, and only
// http(s) IRIs become links. It marks what cannot be read, goes on, and returns
// those errors joined.
func DumpHTML(w io.Writer, start Object) error {
	if govalue.IsNil(start) {
		return nilError("dump", "object")
	}
	page := outline.NewPage(w, text.Line(medium.Redact(start.File().Name())))
	var failures []error
	for e := range start.Walk() {
		node, errs := e.outline(outline.Spell)
		page.Add(node, e.Depth)
		failures = append(failures, errs...)
	}
	return errors.Join(append(failures, page.Close())...)
}

func init() {
	outline.Of = func(object any) outline.Node {
		o := object.(Object).base()
		node, _ := Entry{Kind: o.Kind(), Object: o.public(), trail: o.trail}.outline(outline.Spell) // the node has the errors
		return node
	}
	outline.Members = func(group any) ([]string, func(int) outline.Node, error) { return group.(*Group).outlineMembers() }
}

func (g *Group) outlineMembers() (names []string, member func(i int) outline.Node, err error) {
	var links []store.Link
	err = g.read(func(node store.Node) (err error) {
		links, err = node.Links()
		return err
	})
	for _, link := range links {
		names = append(names, link.Name)
	}
	return names, func(i int) outline.Node {
		node, _ := g.entry(links[i]).outline(outline.Spell) // the node has the errors
		return node
	}, err
}

// entry is what a walk yields that meets the link before any other.
func (g *Group) entry(link store.Link) Entry {
	e := Entry{trail: g.trail.Child(link.Name), link: link}
	if link.Kind != store.HardLink {
		e.Kind = Kind(link.Kind)
		return e
	}
	e.Err = g.read(func(parent store.Node) error {
		node, err := parent.Open(link)
		if err == nil {
			e.Kind, e.Object = Kind(node.Kind()), g.file.newObject(e.trail, node).public()
		}
		return err
	})
	return e
}

func (e Entry) outline(spell func(any) outline.Text) (outline.Node, []error) {
	n, errs := outline.Node{Path: e.Path(), Name: "/", Kind: string(e.Kind)}, []error{e.Err}
	if e.trail != nil {
		n.Name = text.Line(e.trail.Name)
	}
	switch file, target := e.Target(); e.Kind {
	case KindDataset:
		errs = append(errs, e.Object.(*Dataset).summarize(&n))
	case KindHardLink:
		n.Target = "= " + text.Line(target)
	case KindSoftLink:
		n.Target = "→ " + text.Line(target)
	case KindExternalLink:
		n.Target = "→ " + text.Line(file+":"+target)
	}
	if e.Object != nil {
		var err error
		n.Notes, n.Attrs, err = e.Object.base().about(spell)
		errs, n.LacksAttrs = append(errs, err), err != nil
	}
	for _, a := range n.Attrs {
		if units, isText := a.Stored.(string); isText && a.Name == labelled.UnitsAttr {
			n.Units = text.Cut(text.Line(units), 40)
		}
	}
	errs = slices.DeleteFunc(errs, func(err error) bool { return err == nil })
	for _, err := range errs {
		n.Errors = append(n.Errors, text.Line(cause(err)))
	}
	return n, errs
}

func (ds *Dataset) summarize(n *outline.Node) error {
	a, err := ds.storedView()
	if err != nil {
		return err
	}
	return printing.Summarize(n, a)
}

// about returns an object's annotations and raw files, and its attributes with their annotations.
func (o *object) about(spell func(any) outline.Text) ([]outline.Note, []outline.Attr, error) {
	notes := func(role string, values ...string) (list []outline.Note) {
		for _, value := range values {
			if value != "" {
				list = append(list, outline.Note{Role: role, Text: spell(value)})
			}
		}
		return list
	}
	attrNotes := func(prefix string, a AttrRDF) []outline.Note {
		list := notes(prefix+"predicate", a.Predicate)
		for _, term := range a.Objects {
			list = append(list, notes(prefix+"object", term.String())...)
		}
		return append(list, notes("definition", a.Definition)...)
	}
	values, r, file, err := o.annotatedAttrs()
	raw, unlisted := o.RawFiles()
	if err == nil {
		err = unlisted
	}
	var attrs []outline.Attr
	for _, name := range sortedKeys(values) {
		attrs = append(attrs, outline.Attr{
			Name: text.Line(name), Stored: values[name], Text: spell(values[name]),
			Notes: append(attrNotes("file ", file.Attrs[name]), attrNotes("", r.Attrs[name])...),
		})
	}
	return slices.Concat(
		notes("file subject", file.Subject), notes("file type", file.Types...),
		notes("subject", r.Subject), notes("type", r.Types...), notes("predicate", r.Predicate),
		notes("data predicate", r.DataPredicate), notes("file predicate", r.FilePredicate), notes("raw file", raw...),
	), attrs, err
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
