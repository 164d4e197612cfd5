package zenodo

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

var (
	// ErrNotFound is a record, draft or file that the server does not have, or has removed.
	ErrNotFound = errors.New("not found")
	// ErrNoToken is a call that needs a token on a client without one.
	ErrNoToken = errors.New("there is no token")
	// ErrChecksum is a transfer whose size or MD5 came out wrong on every attempt.
	ErrChecksum = errors.New("the checksum is wrong")
	// ErrOffline is something that the cache lacks while requests are forbidden.
	ErrOffline = errors.New("it is not in the cache, and no request may be made")
	// ErrPublished is a deposit that differs from the record as which it is already published.
	ErrPublished = errors.New("it is already published")
	// ErrOtherFiles is a draft with files that a deposit lacks and may not delete.
	ErrOtherFiles = errors.New("the draft has other files")
)

// Error is a refusal by the server. Its Status can be that of a success, since
// Zenodo also reports errors in those.
type Error struct {
	Status   int
	Message  string
	Problems []Problem
}

// Problem is what the server says about one field, such as "metadata.title".
type Problem struct{ Field, Message string }

func (p Problem) String() string { return strings.TrimPrefix(p.Field+": "+p.Message, ": ") }

func (e *Error) Error() string {
	s := strings.TrimSpace(fmt.Sprintf("the server answers %d %s", e.Status, http.StatusText(e.Status)))
	if e.Status < http.StatusMultipleChoices {
		s += ", but with errors"
	}
	var parts []string
	if e.Message != "" {
		parts = append(parts, e.Message)
	}
	for _, p := range e.Problems {
		parts = append(parts, p.String())
	}
	if parts != nil {
		s += ": " + text.Cut(strings.Join(parts, "; "), 2000)
	}
	return text.Line(s)
}

// Is makes the statuses 404 and 410 an [ErrNotFound].
func (e *Error) Is(target error) bool {
	return target == ErrNotFound && (e.Status == http.StatusNotFound || e.Status == http.StatusGone)
}

func hasStatus(err error, status int) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Status == status
}

// refusal returns the errors in a reply, or nil. A proxy's reply need not be JSON.
func (c *Client) refusal(status int, body []byte) *Error {
	var reply struct {
		Message, Errors any
		ID              any `json:"error_id"`
	}
	_ = json.Unmarshal(body, &reply) // what cannot be read leaves the status to speak
	e, succeeded := &Error{Status: status, Message: c.scrub(flatten(reply.Message))}, status < http.StatusMultipleChoices
	if reply.ID != nil {
		e.Message += c.scrub(" (error id " + flatten(reply.ID) + ")")
	}
	items, isList := reply.Errors.([]any)
	if !isList && flatten(reply.Errors) != "" {
		items = []any{reply.Errors}
	}
	for _, item := range items {
		m, _ := item.(map[string]any)
		p := Problem{
			Field:   c.scrub(cmp.Or(flatten(m["field"]), flatten(m["community"]))),
			Message: c.scrub(cmp.Or(flatten(m["messages"]), flatten(m["message"]), flatten(item))),
		}
		switch severity := flatten(m["severity"]); {
		case succeeded && p.Field == "files.enabled": // every draft without files has this
		case succeeded && severity != "" && severity != "error":
			c.notef("the server advises: %s", p)
		default:
			e.Problems = append(e.Problems, p)
		}
	}
	if succeeded && e.Problems == nil {
		return nil
	}
	return e
}

// flatten spells out a message of any shape.
func flatten(v any) string {
	var parts []string
	switch v := v.(type) {
	case nil:
	case []any:
		for _, item := range v {
			parts = append(parts, flatten(item))
		}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(v)) {
			parts = append(parts, key+": "+flatten(v[key]))
		}
	default:
		return fmt.Sprint(v)
	}
	return strings.Join(parts, " ")
}

// failed says what was being done, unless err is nil.
func failed(err error, format string, args ...any) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", fmt.Sprintf(format, args...), err)
}
