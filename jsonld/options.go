package jsonld

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/rdf"
)

// ErrRemoteContext is the refusal to fetch a context without [RemoteContexts].
var ErrRemoteContext = rdf.ErrRemote

// Option adjusts an export. [Import] heeds only [Base], [RemoteContexts] and [Notice].
type Option interface{ apply(*settings) }

type option func(*settings)

func (o option) apply(s *settings) { o(s) }

type settings struct {
	format   Format
	part     Part
	base     string
	maxRank  int
	client   *http.Client
	mappings Mappings
	about    About
	notice   func(string)
}

func newSettings(options []Option) settings {
	s := settings{format: Compacted, part: Both, notice: func(string) {}}
	for _, o := range options {
		if o != nil {
			o.apply(&s)
		}
	}
	return s
}

func (s *settings) checkExport() error {
	if s.base != "" && (!iri.IsAbsolute(s.base) || !strings.ContainsAny(s.base[len(s.base)-1:], "/#")) {
		return fmt.Errorf("the base %q must be an absolute IRI that ends in / or #", s.base)
	}
	if s.part != Both && s.part != Structure && s.part != Context {
		return fmt.Errorf("the part of the graph is structure, context or both, and not %q", s.part)
	}
	return s.mappings.check()
}

// Format is a form of output. It is an [Option].
type Format string

// The formats. The first four are syntaxes for the same graph.
const (
	Compacted Format = "jsonld" // the default: a flat list of nodes
	Framed    Format = "framed" // JSON-LD nested as the file is
	Turtle    Format = "turtle"
	NQuads    Format = "nquads"
	ROCrate   Format = "ro-crate"   // the ro-crate-metadata.json for a folder that holds the file
	SchemaOrg Format = "schema-org" // a Dataset, as search engines read it
)

func (f Format) apply(s *settings) { s.format = f }

// Part is a part of the graph. It is an [Option].
type Part string

// The parts.
const (
	Both      Part = "both" // the default
	Structure Part = "structure"
	Context   Part = "context"
)

func (p Part) apply(s *settings) { s.part = p }

// Base names the nodes by IRIs that start with base, which must end in "/" or
// "#". Without it they are blank nodes. In an import it resolves relative IRIs.
func Base(base string) Option { return option(func(s *settings) { s.base = base }) }

// MaxRank includes the values of datasets with at most that many dimensions.
// The default is 0, for scalars, and -1 includes none.
func MaxRank(rank int) Option { return option(func(s *settings) { s.maxRank = rank }) }

// RemoteContexts lets a client fetch the contexts that JSON-LD names by address,
// in what is imported and in the nodes among a file's annotations.
func RemoteContexts(client *http.Client) Option {
	return option(func(s *settings) { s.client = client })
}

// Notice has a function told what a summary lacks or had to assume, and what an
// imported document leaves undefined.
func Notice(tell func(message string)) Option {
	return option(func(s *settings) {
		if tell != nil {
			s.notice = tell
		}
	})
}
