package zenodo

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-rdm/toolbox/internal/medium"
)

// Record is one version of a deposit, published or as a draft.
type Record struct {
	ID, DOI string
	// ConceptID and ConceptDOI stand for all versions, and lead to the latest.
	ConceptID, ConceptDOI string
	// URL is the page for people.
	URL string
	// A published record that is being edited is both.
	Draft, Published bool
	Metadata         Metadata

	created   string
	version   int
	fileCount int
}

// recordReply decodes a record of a client's server.
type recordReply struct {
	site   string
	record *Record
}

func (r *recordReply) UnmarshalJSON(data []byte) error {
	var w struct {
		ID, Created string
		IsDraft     bool `json:"is_draft"`
		IsPublished bool `json:"is_published"`
		PIDs        wirePIDs
		Parent      struct {
			ID   string
			PIDs wirePIDs
		}
		Versions struct{ Index int }
		Files    struct{ Count int }
	}
	var m Metadata
	if err := cmp.Or(json.Unmarshal(data, &w), json.Unmarshal(data, &m)); err != nil {
		return err
	}
	if !safeID().MatchString(w.ID) { // it becomes the name of a folder
		return fmt.Errorf("%q is not the id of a record", w.ID)
	}
	page := "/records/"
	if w.IsDraft {
		page = "/uploads/"
	}
	m.accepted = true
	r.record = &Record{
		ID: w.ID, DOI: w.PIDs.DOI.Identifier, ConceptID: w.Parent.ID, ConceptDOI: w.Parent.PIDs.DOI.Identifier,
		URL: r.site + page + w.ID, Draft: w.IsDraft, Published: w.IsPublished, Metadata: m,
		created: w.Created, version: w.Versions.Index, fileCount: w.Files.Count,
	}
	return nil
}

func recordAt(id string) string { return "/records/" + url.PathEscape(id) }
func draftAt(id string) string  { return recordAt(id) + "/draft" }

// callRecord makes one attempt at a request whose reply is a record.
func (c *Client) callRecord(ctx context.Context, method, path string, body any) (*Record, error) {
	reply := recordReply{site: c.site}
	err := c.call(ctx, request{method: method, path: path, json: body}, &reply)
	return reply.record, err
}

func (c *Client) repeatRecord(ctx context.Context, method, path string, body any) (*Record, error) {
	reply := recordReply{site: c.site}
	err := c.repeat(ctx, request{method: method, path: path, json: body}, &reply)
	return reply.record, err
}

// Record returns the published record that a DOI, an id or a URL names. That of
// a concept gives the latest version. A URL or one of Zenodo's DOIs can lead to
// another server, which does not get the client's token.
func (c *Client) Record(ctx context.Context, ref string) (*Record, error) {
	c, parsed, err := c.locate(ref)
	var r *Record
	if err == nil {
		r, err = c.lookUp(ctx, parsed)
	}
	return r, failed(err, "read record %s", medium.Redact(ref))
}

func (c *Client) lookUp(ctx context.Context, ref reference) (*Record, error) {
	if ref.id != "" {
		r, err := c.repeatRecord(ctx, http.MethodGet, recordAt(ref.id), nil)
		if err == nil && ref.doi != "" && !r.hasDOI(ref.doi) {
			return nil, fmt.Errorf("%w: %s has another DOI", ErrNotFound, r.URL)
		}
		return r, err
	}
	q := fmt.Sprintf("pids.doi.identifier:%[1]s OR parent.pids.doi.identifier:%[1]s", phrase(ref.doi))
	for r, err := range c.Search(ctx, Query{Text: q, AllVersions: true}) {
		switch {
		case err != nil:
			return nil, err
		case strings.EqualFold(r.DOI, ref.doi):
			return r, nil
		case r.hasDOI(ref.doi):
			return c.latest(ctx, r.ID)
		}
	}
	return nil, fmt.Errorf("%w on %s", ErrNotFound, c.site)
}

func (r *Record) hasDOI(doi string) bool {
	return strings.EqualFold(r.DOI, doi) || strings.EqualFold(r.ConceptDOI, doi)
}

func (c *Client) latest(ctx context.Context, id string) (*Record, error) {
	return c.repeatRecord(ctx, http.MethodGet, recordAt(id)+"/versions/latest", nil)
}

// Draft returns the draft with an id.
func (c *Client) Draft(ctx context.Context, id string) (*Record, error) {
	r, err := c.repeatRecord(ctx, http.MethodGet, draftAt(id), nil)
	return r, failed(err, "read draft %s", id)
}

// CreateDraft makes a new draft. If the server drops a part of the metadata, it
// returns both the draft and an [*Error].
//
// It is not repeated after a lost reply, since each request makes another
// draft. [Client.Deposit] recovers from that.
func (c *Client) CreateDraft(ctx context.Context, m Metadata) (*Record, error) {
	r, err := c.sendMetadata(m, func() (*Record, error) { return c.callRecord(ctx, http.MethodPost, "/records", m) })
	return r, failed(err, "create a draft")
}

// UpdateDraft replaces all of a draft's metadata. A reserved DOI stays.
func (c *Client) UpdateDraft(ctx context.Context, id string, m Metadata) (*Record, error) {
	r, err := c.sendMetadata(m, func() (*Record, error) { return c.repeatRecord(ctx, http.MethodPut, draftAt(id), m) })
	return r, failed(err, "update draft %s", id)
}

func (c *Client) sendMetadata(m Metadata, send func() (*Record, error)) (*Record, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	r, err := send()
	if e, ok := errors.AsType[*Error](err); ok && e.Status == http.StatusBadRequest && e.Problems == nil {
		err = fmt.Errorf("%w; %s may not know a licence, grant, language or type in the metadata", err, c.site)
	}
	return r, err
}

// ReserveDOI gives a draft the DOI that it will have when published, unless it has one.
func (c *Client) ReserveDOI(ctx context.Context, id string) (r *Record, err error) {
	err = c.retry(ctx, func(bool) (err error) {
		if r, err = c.callRecord(ctx, http.MethodGet, draftAt(id), nil); err == nil && r.DOI == "" {
			r, err = c.callRecord(ctx, http.MethodPost, draftAt(id)+"/pids/doi", nil)
		}
		return err
	})
	return r, failed(err, "reserve a DOI for draft %s", id)
}

// Publish makes a draft public and registers its DOI. It cannot be undone.
// If the draft is published already, it returns the record.
func (c *Client) Publish(ctx context.Context, id string) (r *Record, err error) {
	err = c.retry(ctx, func(again bool) (err error) {
		if again { // a timeout can hide a success, which leaves no draft
			_, err = c.callRecord(ctx, http.MethodGet, draftAt(id), nil)
		}
		if err == nil {
			r, err = c.callRecord(ctx, http.MethodPost, draftAt(id)+"/actions/publish", nil)
		}
		if errors.Is(err, ErrNotFound) {
			r, err = c.callRecord(ctx, http.MethodGet, recordAt(id), nil)
		}
		return err
	})
	return r, failed(err, "publish draft %s", id)
}

// Edit returns a draft in which the metadata of a published record can be
// changed, but not its files. [Client.Publish] applies it.
func (c *Client) Edit(ctx context.Context, id string) (*Record, error) {
	r, err := c.repeatRecord(ctx, http.MethodPost, draftAt(id), nil)
	return r, failed(err, "edit record %s", id)
}

// NewVersion returns the draft of a published record's next version. A record
// has only one, so it may hold what an earlier call put there.
func (c *Client) NewVersion(ctx context.Context, id string) (*Record, error) {
	r, err := c.repeatRecord(ctx, http.MethodPost, recordAt(id)+"/versions", nil)
	return r, failed(err, "make a new version of record %s", id)
}

// Discard deletes a draft with its files, or the pending edits of a published record.
func (c *Client) Discard(ctx context.Context, id string) error {
	return failed(c.delete(ctx, request{path: draftAt(id)}), "discard draft %s", id)
}

func (c *Client) delete(ctx context.Context, r request) error {
	r.method = http.MethodDelete
	return c.retry(ctx, func(again bool) error {
		if err := c.call(ctx, r, nil); !again || !errors.Is(err, ErrNotFound) {
			return err
		}
		return nil
	})
}

// joinCommunities asks for a published record to be included. The server's
// refusal of a second request can be told from others only by its wording, so
// where one may have gone before, a refusal is a warning.
func (c *Client) joinCommunities(ctx context.Context, r *Record, communities []string, askedBefore bool) error {
	var failures error
	for _, id := range communities {
		ask := request{method: http.MethodPost, path: recordAt(r.ID) + "/communities", accept: jsonType, json: object{"communities": []term{{id}}}}
		failures = errors.Join(failures, failed(c.retry(ctx, func(again bool) error {
			err := c.call(ctx, ask, nil)
			if (askedBefore || again) && hasStatus(err, http.StatusBadRequest) {
				c.notef("community %s may have been asked already: %v", id, err)
				return nil
			}
			return err
		}), "%s is published, but not submitted to the community %s", r.URL, id))
	}
	return failures
}
