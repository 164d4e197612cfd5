package jsonld

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

type exporter struct {
	rdf.Graph
	settings
	ctx       context.Context
	expander  rdf.Expander
	file      *tbx.File
	name      string // of the file, without its folder
	stem      string // of the IRIs of the file's objects
	fileNode  string
	anonymous int // the number of nodes that had no label
	variables []variable
	replaced  map[string]string // the attribute's text that a node stands in for
	failures  []error
}

// place is an object's node, and the subject that its annotations are about.
type place struct{ node, subject string }

// fileTree nests a graph as its file is nested.
var fileTree = rdf.Frame{
	Owns:  []string{hdfRootGroup, hdfMember, hdfAttribute, hdfDataspace, hdfChunk, hdfDimension, hdfFilter},
	Lists: []string{hdfMember, hdfAttribute, hdfDimension},
}

// Export writes a file's metadata. It leaves out what cannot be read, and
// returns those errors joined.
func Export(w io.Writer, f *tbx.File, options ...Option) error {
	return ExportContext(context.Background(), w, f, options...)
}

// ExportContext is [Export] that gives up when ctx is done, also within a request
// for one of the [RemoteContexts]. If it has not begun to write, it then writes nothing.
// A request for a part of f itself ends with the [tbx.Context] that f was opened with.
func ExportContext(ctx context.Context, w io.Writer, f *tbx.File, options ...Option) error {
	e := &exporter{ctx: ctx, settings: newSettings(options), file: f, replaced: map[string]string{}, name: filepath.Base(medium.Redact(f.Name()))}
	write := map[Format]func(io.Writer) error{
		Compacted: func(w io.Writer) error { return e.WriteJSONLD(w, nil) },
		Framed:    func(w io.Writer) error { return e.WriteJSONLD(w, &fileTree) },
		Turtle:    e.WriteTurtle, NQuads: e.WriteNQuads, ROCrate: e.writeCrate, SchemaOrg: e.writeSchemaOrg,
	}[e.format]
	if write == nil {
		return fmt.Errorf("the format is jsonld, framed, turtle, nquads, ro-crate or schema-org, and not %q", e.format)
	}
	if err := errors.Join(e.checkExport(), e.about.check()); err != nil {
		return err
	}
	if e.summarises() {
		e.part = Context
	}
	e.expander.Client, e.stem = e.client, e.local(iri.EscapePath(e.name))
	e.describeFile()
	var parents []place
	for entry := range f.Walk() {
		parents = append(parents[:entry.Depth], e.describe(entry, parents[:entry.Depth]))
		if err := ctx.Err(); err != nil {
			return &tbx.PathError{Op: "export", File: f.Name(), Err: err}
		}
	}
	if err := write(w); err != nil {
		e.fail(&tbx.PathError{Op: "export", File: f.Name(), Err: err})
	}
	return errors.Join(e.failures...)
}

func (e *exporter) summarises() bool { return e.format == ROCrate || e.format == SchemaOrg }

// local returns the node for a label that has meaning only within the file.
func (e *exporter) local(label string) string {
	if e.base == "" {
		return "_:" + label
	}
	return e.base + label
}

// nodeOf keeps an object apart from the nodes for the parts of a dataset, such as x__filter.
func (e *exporter) nodeOf(path string) string {
	path = iri.EscapePath(path)
	if i := strings.LastIndex(path, "__"); i >= 0 && slices.ContainsFunc([]string{"filter", "dataspace", "chunk_dimension"}, func(part string) bool {
		rest, found := strings.CutPrefix(path[i+2:], part)
		return found && strings.Trim(rest, "_abcdefghijklmnopqrstuvwxyz0123456789") == ""
	}) {
		path = path[:i] + "_%5F" + path[i+2:]
	}
	return e.stem + path
}

func attrNode(owner, name string) string {
	return strings.TrimSuffix(owner, "/") + "@" + iri.EscapePath(name)
}

func (e *exporter) fail(err error) {
	if err != nil {
		e.failures = append(e.failures, err)
	}
}

func (e *exporter) failOn(o tbx.Object, err error) {
	e.fail(&tbx.PathError{Op: "export", File: e.file.Name(), Path: o.Path(), Err: err})
}

func (e *exporter) describeFile() {
	r, err := e.file.FileRDF()
	e.fail(err)
	if e.fileNode = e.resource(e.file, r.Subject); e.fileNode == "" {
		e.fileNode = e.stem
	}
	if e.part != Context {
		e.Add(e.fileNode, rdf.Type, rdf.Link(iri.HDF+"File"))
		e.Add(e.fileNode, hdfRootGroup, rdf.Link(e.nodeOf("/")))
	}
	if e.part != Structure {
		attrs, _ := e.file.Attrs() // the walk reports what cannot be read
		e.addTypes(e.file, r.Types, e.fileNode)
		e.addAttrStatements(e.file, e.fileNode, r, attrs)
		e.addMappings(e.file, e.fileNode, attrs)
	}
}

// describe adds one entry of the walk.
func (e *exporter) describe(entry tbx.Entry, parents []place) place {
	e.fail(entry.Err)
	p := place{node: e.nodeOf(entry.Path())}
	var parent place
	if len(parents) > 0 {
		parent = parents[len(parents)-1]
	}
	o := entry.Object
	if o == nil {
		if e.part != Context && parent.node != "" {
			e.addLink(entry, parent.node, p.node)
		}
		return p
	}
	attrs, err := o.Attrs()
	e.fail(err)
	if e.part != Context {
		if parent.node != "" {
			e.Add(parent.node, hdfMember, rdf.Link(p.node))
		}
		e.addStructure(o, p.node, attrs)
	}
	if e.part != Structure {
		p.subject = e.addContext(o, p.node, parent.subject, attrs, err == nil)
		e.addMappings(o, p.node, attrs)
	}
	if d, isDataset := o.(*tbx.Dataset); isDataset && e.summarises() {
		e.variables = append(e.variables, e.variableOf(d, p, attrs))
	}
	return p
}
