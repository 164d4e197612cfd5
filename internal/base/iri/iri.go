// Package iri checks and expands the identifiers of linked data.
package iri

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// The namespaces that exports use.
const (
	DCTerms = "http://purl.org/dc/terms/"
	HDF     = "http://purl.allotrope.org/ontologies/hdf5/1.8#"
	RDF     = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	RDFS    = "http://www.w3.org/2000/01/rdf-schema#"
	Schema  = "https://schema.org/"
	SKOS    = "http://www.w3.org/2004/02/skos/core#"
	XSD     = "http://www.w3.org/2001/XMLSchema#"
)

// prefixes are those that h5RDMtoolbox knows.
var prefixes = map[string]string{
	"dcat": "http://www.w3.org/ns/dcat#", "dct": DCTerms, "dcterms": DCTerms, "foaf": "http://xmlns.com/foaf/0.1/",
	"hdf": HDF, "hdf5": HDF, "m4i": "http://w3id.org/nfdi4ing/metadata4ing#", "owl": "http://www.w3.org/2002/07/owl#",
	"piv": "https://matthiasprobst.github.io/pivmeta#", "prov": "http://www.w3.org/ns/prov#", "qudt": "http://qudt.org/schema/qudt/", "rdf": RDF, "rdfs": RDFS,
	"schema": Schema, "skos": SKOS, "ssno": "https://matthiasprobst.github.io/ssno#",
	"vann": "http://purl.org/vocab/vann/", "xml": "http://www.w3.org/XML/1998/namespace", "xsd": XSD,
}

// Prefixes returns one prefix for each known namespace.
func Prefixes() map[string]string {
	all := maps.Clone(prefixes)
	delete(all, "dct")
	delete(all, "hdf5")
	return all
}

// PrefixNames returns every known prefix, in order.
func PrefixNames() []string { return slices.Sorted(maps.Keys(prefixes)) }

// IsLanguage reports whether s has the form of a language tag, such as de-CH.
func IsLanguage(s string) bool {
	allowed := "abcdefghijklmnopqrstuvwxyz"
	for part := range strings.SplitSeq(strings.ToLower(s), "-") {
		if part == "" || strings.Trim(part, allowed) != "" || len(strings.ToLower(s)) != len(s) {
			return false
		}
		allowed = "abcdefghijklmnopqrstuvwxyz0123456789"
	}
	return true
}

// IsBlank reports whether s is the label of a blank node.
func IsBlank(s string) bool { return len(s) > 2 && strings.HasPrefix(s, "_:") }

// IsWeb reports whether s is an http or https URL that is fit to be an IRI.
func IsWeb(s string) bool {
	if !strings.HasPrefix(s, "http://") && !strings.HasPrefix(s, "https://") || !IsAbsolute(s) {
		return false
	}
	u, err := url.Parse(s)
	return err == nil && u.Hostname() != ""
}

const forbidden = " <>\"{}|\\^`"

// IsAbsolute reports whether s has a scheme and no character that an IRI forbids.
func IsAbsolute(s string) bool {
	u, err := url.Parse(s)
	return err == nil && u.Scheme != "" && text.Line(s) == s && !strings.ContainsAny(s, forbidden)
}

// Mend percent-encodes what keeps an address from being an IRI, such as a space,
// the angle brackets in some DOIs, or a percent sign that starts no escape.
func Mend(s string) string {
	if IsAbsolute(s) {
		return s
	}
	var b strings.Builder
	for i, c := range []byte(s) {
		_, notEscape := url.PathUnescape(s[i:min(i+3, len(s))])
		if c == '%' && notEscape != nil || strings.IndexByte(forbidden, c) >= 0 {
			fmt.Fprintf(&b, "%%%02X", c)
		} else {
			b.WriteByte(c)
		}
	}
	return b.String()
}

// Expand replaces a known prefix and returns anything else as it is.
func Expand(s string) string {
	if prefix, local, ok := strings.Cut(s, ":"); ok && prefixes[prefix] != "" {
		return prefixes[prefix] + local
	}
	return s
}

// Parse is Expand for what a user gives, which must come out as an http(s)
// IRI: h5RDMtoolbox accepts no others, and a mistyped prefix looks like a
// scheme. Any absolute IRI can be given in angle brackets.
func Parse(s string) (string, error) {
	if len(s) > 2 && s[0] == '<' && s[len(s)-1] == '>' && IsAbsolute(s[1:len(s)-1]) {
		return s[1 : len(s)-1], nil
	}
	if full := Expand(s); IsWeb(full) {
		return full, nil
	}
	prefix, _, _ := strings.Cut(s, ":")
	return "", fmt.Errorf("%q is neither an http(s) IRI nor a name with a known prefix%s", s, text.Suggest(prefix, PrefixNames()))
}

var pathFixes = strings.NewReplacer("+", "%20", "%2F", "/")

// EscapePath percent-encodes everything but unreserved characters and slashes.
func EscapePath(s string) string {
	return pathFixes.Replace(url.QueryEscape(s))
}
