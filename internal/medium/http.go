package medium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// IsURL reports whether a file's name is an http or https address.
func IsURL(name string) bool {
	scheme, _, found := strings.Cut(name, "://")
	return found && (strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https"))
}

// Redact returns a name without the credentials and the query that a URL may
// carry: signed addresses keep their secret there.
func Redact(name string) string {
	if !IsURL(name) {
		return name
	}
	name, _, _ = strings.Cut(name, "?")
	scheme, rest, _ := strings.Cut(name, "://")
	host, _, _ := strings.Cut(rest, "/")
	return scheme + "://" + rest[strings.LastIndex(host, "@")+1:]
}

// Web is the [Getter] of servers that answer range requests.
type Web struct{ Client *http.Client }

const (
	attempts = 4
	// stall is how long a request may go without progress.
	stall = time.Minute
	// firstPause doubles after each failure, unless the server names a pause.
	firstPause, longestPause = 100 * time.Millisecond, time.Minute
)

// transient is a failure that another attempt may not meet.
type transient struct {
	error
	pause time.Duration
}

func (t transient) Unwrap() error { return t.error }

// Get implements [Getter]. It tries again after a failure that may pass.
func (w Web) Get(ctx context.Context, name string, p []byte, offset int64) (Entry, error) {
	for attempt := 1; ; attempt++ {
		entry, err := w.fetch(ctx, name, p, offset)
		t, again := errors.AsType[transient](err)
		if !again || attempt == attempts {
			return entry, err
		}
		select {
		case <-time.After(min(cmp.Or(t.pause, firstPause<<(attempt-1)), longestPause)):
		case <-ctx.Done():
			return entry, ctx.Err()
		}
	}
}

func (w Web) fetch(ctx context.Context, name string, p []byte, offset int64) (Entry, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(stall, func() { cancel(fmt.Errorf("the server sent nothing for %v", stall)) })
	defer watchdog.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, name, nil)
	if err != nil {
		return Entry{}, errors.New("the address is not valid")
	}
	last := offset + int64(len(p)) - 1
	request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", offset, last))
	request.Header.Set("Accept-Encoding", "identity")
	response, err := w.Client.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return Entry{}, transient{error: withURL.Err}
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	entry, err := describe(response, offset, last)
	if entry.Name = name; err != nil {
		return entry, err
	}
	for p = p[:min(int64(len(p)), max(entry.Size-offset, 0))]; len(p) > 0; {
		n, err := response.Body.Read(p)
		if p = p[n:]; err != nil && len(p) > 0 {
			return entry, transient{error: fmt.Errorf("the answer broke off: %w", err)}
		}
		watchdog.Reset(stall)
	}
	return entry, nil
}

// describe makes sure that an answer holds the bytes asked for, as far as the file
// reaches. One that ends before them is given the size 0.
func describe(response *http.Response, first, last int64) (Entry, error) {
	refusal := fmt.Errorf("the server answers %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch code := response.StatusCode; {
	case code == http.StatusRequestedRangeNotSatisfiable || code == http.StatusOK && response.ContentLength == 0:
		return Entry{}, nil
	case code == http.StatusOK:
		return Entry{}, errkind.Unsupportedf("the server does not answer range requests; download the file and open the copy")
	case code == http.StatusNotFound || code == http.StatusGone:
		return Entry{}, fmt.Errorf("%w: %w", fs.ErrNotExist, refusal)
	case code == http.StatusTooManyRequests || code >= http.StatusInternalServerError:
		seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
		return Entry{}, transient{refusal, time.Duration(seconds) * time.Second}
	case code != http.StatusPartialContent:
		return Entry{}, refusal
	}
	var from, to, size int64
	answered, encoding := response.Header.Get("Content-Range"), response.Header.Get("Content-Encoding")
	_, err := fmt.Sscanf(answered, "bytes %d-%d/%d", &from, &to, &size)
	if err != nil || from != first || to < min(last, size-1) || size <= max(from, to) || encoding != "" && encoding != "identity" {
		return Entry{}, fmt.Errorf("the server answers a request for bytes %d-%d with %q %s", first, last, answered, encoding)
	}
	return Entry{Size: size, Version: cmp.Or(response.Header.Get("ETag"), response.Header.Get("Last-Modified"))}, nil
}
