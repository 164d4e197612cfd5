// Package jsonld exports a file's metadata as linked data.
//
// The graph has two parts. The structure (groups, datasets, attributes) is in
// the Allotrope HDF5 vocabulary. The context is the statements that the file's
// [tbx.RDF] annotations make. Both use the same terms and node IRIs as
// h5RDMtoolbox 2.8. The same file always gives the same bytes, and no network
// is used.
package jsonld

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/tbx"
)

// Option adjusts an export.
type Option struct{ apply func(*exporter) }

// Base names the nodes by IRIs that start with base, which must end in "/" or
// "#". Without it they are blank nodes.
func Base(base string) Option { return Option{func(e *exporter) { e.base = base }} }

type exporter struct {
	graph
	file     *tbx.File
	base     string
	stem     string // of the IRIs of the file's objects
	fileNode string
	failures []error
}

// place is an object's node, and the subject that its annotations are about.
type place struct{ node, subject string }

// Export writes a file's graph as compacted JSON-LD. It leaves out what cannot
// be read, and returns those errors joined.
func Export(w io.Writer, f *tbx.File, options ...Option) error {
	e := &exporter{file: f}
	for _, o := range options {
		if o.apply != nil {
			o.apply(e)
		}
	}
	if e.base != "" && (!iri.IsAbsolute(e.base) || !strings.ContainsAny(e.base[len(e.base)-1:], "/#")) {
		return fmt.Errorf("the base %q must be an absolute IRI that ends in / or #", e.base)
	}
	e.stem = e.local(iri.EscapePath(filepath.Base(source.Redact(f.Name()))))
	e.describeFile()
	var parents []place
	for entry := range f.Walk() {
		parents = append(parents[:entry.Depth], e.describe(entry, parents[:entry.Depth]))
	}
	if err := e.writeJSONLD(w); err != nil {
		e.failures = append(e.failures, &tbx.PathError{Op: "export", File: f.Name(), Err: err})
	}
	return errors.Join(e.failures...)
}

// local returns the node for a label that has meaning only within the file.
func (e *exporter) local(label string) string {
	if e.base == "" {
		return "_:" + label
	}
	return e.base + label
}

// partSuffix matches how the nodes for the parts of a dataset end.
var partSuffix = regexp.MustCompile(`__((?:filter|dataspace|chunk_dimension)[s_a-z0-9]*)$`)

func (e *exporter) nodeOf(path string) string {
	if path = iri.EscapePath(path); strings.Contains(path, "__") {
		path = partSuffix.ReplaceAllString(path, "_%5F$1")
	}
	return e.stem + path
}

func (e *exporter) fail(err error) {
	if err != nil {
		e.failures = append(e.failures, err)
	}
}

func (e *exporter) describeFile() {
	r, err := e.file.FileRDF()
	e.fail(err)
	if e.fileNode = e.resource(e.file, r.Subject); e.fileNode == "" {
		e.fileNode = e.stem
	}
	e.add(e.fileNode, rdfType, link(iri.HDF+"File"))
	e.add(e.fileNode, iri.HDF+"rootGroup", link(e.nodeOf("/")))
	e.addTypes(e.file, r.Types, e.fileNode)
	attrs, _ := e.file.Attrs() // the walk reports what cannot be read
	e.addAttrStatements(e.file, e.fileNode, r, attrs)
}

// describe adds one entry of the walk.
func (e *exporter) describe(entry tbx.Entry, parents []place) place {
	e.fail(entry.Err)
	p := place{node: e.nodeOf(entry.Path())}
	var parent place
	if len(parents) > 0 {
		parent = parents[len(parents)-1]
	}
	if entry.Object == nil {
		e.addLink(entry, parent.node, p.node)
		return p
	}
	o := entry.Object
	if parent.node != "" {
		e.add(parent.node, iri.HDF+"member", link(p.node))
	}
	attrs, err := o.Attrs()
	e.fail(err)
	e.addStructure(o, p.node, attrs)
	p.subject = e.addContext(o, p.node, parent.subject, attrs)
	return p
}
