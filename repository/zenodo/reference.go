package zenodo

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/medium"
)

// reference is a record, or a file in one, as people name it.
type reference struct {
	site string // empty for the client's own
	id   string // empty if the DOI must be looked up
	doi  string // in lower case
	file string
}

var (
	idForm     = lazy.Regexp(`^(?:\d+|[0-9a-z]{5}-[0-9a-z]{5})$`)
	safeID     = lazy.Regexp(`^\w[\w-]*$`)
	zenodoDOI  = lazy.Regexp(`^10\.(5281|5072)/zenodo\.(\d+)$`)
	recordPath = lazy.Regexp(`^(.*?)(/api)?/(?:records?|uploads|deposit)/(\w[\w-]*)(?:/files/(.+)|/files|/latest)?/?$`)
)

func (c *Client) parseReference(s string) (reference, error) {
	s = strings.TrimSpace(s)
	if idForm().MatchString(s) {
		return reference{id: s}, nil
	}
	if strings.HasPrefix(s, "zenodo.org/") || strings.HasPrefix(s, "sandbox.zenodo.org/") {
		s = "https://" + s
	}
	if doi, ok := iri.DOI(s); ok {
		return c.doiReference(doi), nil
	}
	if u, err := url.Parse(s); err == nil && medium.IsURL(s) && u.Host != "" {
		if site, rest, found := strings.Cut(u.Path, "/doi/"); found {
			if doi, ok := iri.DOI(rest); ok {
				ref := c.doiReference(doi)
				ref.site = siteOf(u, site)
				return ref, nil
			}
		}
		if m := recordPath().FindStringSubmatch(u.Path); m != nil {
			if m[2] != "" {
				m[4] = strings.TrimSuffix(m[4], "/content")
			}
			return reference{site: siteOf(u, m[1]), id: m[3], file: m[4]}, nil
		}
	}
	return reference{}, errors.New("it is not a DOI such as 10.5281/zenodo.123, the id of a record, or its URL")
}

func (c *Client) doiReference(doi string) (ref reference) {
	doi, ref.file, _ = strings.Cut(doi, "/files/")
	ref.doi = strings.ToLower(strings.TrimSuffix(doi, "/"))
	if m := zenodoDOI().FindStringSubmatch(ref.doi); m != nil {
		// 10.5072 is the prefix for tests, which any server but Zenodo itself may use.
		if ref.id = m[2]; m[1] == "5281" {
			ref.site = Production
		} else if c.site == Production {
			ref.site = Sandbox
		}
	}
	return ref
}

// locate returns a reference with the client for its server.
func (c *Client) locate(s string) (*Client, reference, error) {
	ref, err := c.parseReference(s)
	return c.at(ref.site), ref, err
}

// ownReference is for a record that is to be changed, which must be on the client's server.
func (c *Client) ownReference(s string) (reference, error) {
	other, ref, err := c.locate(s)
	if err == nil && other != c {
		err = fmt.Errorf("it is on %s, not on %s", other.site, c.site)
	}
	return ref, failed(err, "record %s", medium.Redact(s))
}
