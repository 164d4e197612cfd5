package rdf

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/piprate/json-gold/ld"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Undefined starts the keys and types that no context defines. JSON-LD would drop them.
const Undefined = "urn:x-undefined:"

// ErrRemote is the refusal to fetch a context.
var ErrRemote = errors.New("remote contexts are not allowed")

// Expander reads JSON-LD.
type Expander struct {
	// Client fetches remote contexts. Without it they are refused.
	Client *http.Client
	// Base resolves relative IRIs. Without it they stay relative.
	Base string

	fetched map[string]*ld.RemoteDocument
	failure error
}

// Expand returns the nodes of a document in expanded form. The known prefixes
// need no context. ctx ends the requests for those that are remote.
func (x *Expander) Expand(ctx context.Context, root *document.Node) (nodes []any, err error) {
	defer func() {
		if cause := recover(); cause != nil { // json-gold asserts the types of some keywords' values
			err = fmt.Errorf("it is not sound JSON-LD: %v", cause)
		}
	}()
	if root.Kind == document.Scalar { // json-gold would take a string for an address
		return nil, errors.New("it is not JSON-LD, which is an object or a list of objects")
	}
	known := map[string]any{"@vocab": Undefined}
	for _, prefix := range iri.PrefixNames() {
		known[prefix] = iri.Expand(prefix + ":")
	}
	options := ld.NewJsonLdOptions(x.Base)
	options.DocumentLoader, options.ExpandContext, x.failure = loader{ctx, x}, known, nil
	nodes, err = ld.NewJsonLdProcessor().Expand(root.Any(), options)
	return nodes, cmp.Or(x.failure, err)
}

// loader serves one expansion.
type loader struct {
	ctx context.Context
	*Expander
}

// LoadDocument fetches a context for json-gold, whose own loader also opens local files.
func (x loader) LoadDocument(address string) (*ld.RemoteDocument, error) {
	if x.fetched[address] != nil {
		return x.fetched[address], nil
	}
	remote, err := x.fetch(address, true)
	if err != nil {
		x.failure = fmt.Errorf("the context %s is not fetched: %w", medium.Redact(address), err)
		return nil, x.failure
	}
	if x.fetched == nil {
		x.fetched = map[string]*ld.RemoteDocument{}
	}
	x.fetched[address] = remote
	return remote, nil
}

func (x loader) fetch(address string, followLink bool) (*ld.RemoteDocument, error) {
	const maxContexts = 100
	switch {
	case !iri.IsWeb(address):
		return nil, errors.New("it is no http(s) address")
	case x.Client == nil:
		return nil, ErrRemote
	case len(x.fetched) >= maxContexts:
		return nil, fmt.Errorf("more than %d are needed", maxContexts)
	}
	request, err := http.NewRequestWithContext(x.ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/ld+json, application/json;q=0.9")
	reply, err := x.Client.Do(request)
	if err != nil {
		return nil, errors.Unwrap(err) // which repeats the address
	}
	defer func() { _ = reply.Body.Close() }() // it was only read
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the server answers %s", reply.Status)
	}
	// schema.org, for one, answers with a page that links to its context.
	for _, link := range ld.ParseLinkHeader(reply.Header.Get("Link"))["alternate"] {
		target, err := reply.Request.URL.Parse(link["target"])
		if err == nil && followLink && link["type"] == "application/ld+json" && !strings.Contains(reply.Header.Get("Content-Type"), "json") {
			return x.fetch(target.String(), false)
		}
	}
	data, err := io.ReadAll(io.LimitReader(reply.Body, document.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	return &ld.RemoteDocument{DocumentURL: reply.Request.URL.String(), Document: root.Any()}, nil
}

// Literal returns the term of an expanded value object.
func Literal(object map[string]any) (Term, error) {
	t, natural := Term{}, ""
	t.Datatype, _ = object["@type"].(string)
	t.Lang, _ = object["@language"].(string)
	switch value := object["@value"].(type) {
	case string:
		t.Value = value
	case bool:
		t.Value, natural = strconv.FormatBool(value), iri.XSD+"boolean"
	case float64:
		t.Value, natural = Float(value), iri.XSD+"double"
	default:
		t.Value, natural = fmt.Sprint(value), iri.XSD+"integer"
	}
	switch t.Datatype = cmp.Or(t.Datatype, natural); {
	case t.Datatype == "@json":
		var encoded strings.Builder
		encoder := json.NewEncoder(&encoded)
		encoder.SetEscapeHTML(false)
		err := encoder.Encode(object["@value"])
		return Term{Value: strings.TrimSpace(encoded.String()), Datatype: iri.RDF + "JSON"}, err
	case t.Datatype == iri.XSD+"string":
		t.Datatype = ""
	case t.Lang != "" && !iri.IsLanguage(t.Lang):
		return t, fmt.Errorf("%q is not a language tag", t.Lang)
	case t.Datatype != "" && !IsIRI(t.Datatype):
		return t, fmt.Errorf("the datatype %q is not an IRI", strings.TrimPrefix(t.Datatype, Undefined))
	}
	return t, nil
}

// IsIRI reports whether an expanded name is an absolute IRI.
func IsIRI(name string) bool { return iri.IsAbsolute(name) && !strings.HasPrefix(name, Undefined) }

// Float spells a number as XML Schema does.
func Float(f float64) string {
	switch {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	}
	return text.Float(f, 64)
}
