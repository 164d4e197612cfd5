package zenodo

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/medium"
)

const (
	userAgent = "tbx (+https://github.com/go-rdm/toolbox)"
	// recordType must be asked for, or Zenodo answers in a legacy shape without errors. File calls refuse it.
	recordType = "application/vnd.inveniordm.v1+json"
	jsonType   = "application/json"

	maxReply     = 64 << 20
	maxRedirects = 10
)

type request struct {
	method string
	path   string // escaped, below /api
	accept string // by default recordType
	json   any
	// content opens the bytes to send, of which there are size.
	content func() io.Reader
	size    int64
	from    int64 // the first byte to ask for
}

// call makes a request and decodes its reply, which it also does if the reply is a success with errors.
func (c *Client) call(ctx context.Context, r request, into any) error {
	return c.exchange(ctx, r, func(response *http.Response) error {
		body, err := c.readReply(response)
		if err != nil {
			return err
		}
		if into != nil {
			err = json.Unmarshal(body, into)
		}
		if refusal := c.refusal(response.StatusCode, body); refusal != nil {
			return refusal
		}
		if err != nil {
			return transient{error: fmt.Errorf("the reply is not that of an InvenioRDM server: %s", c.scrub(err.Error()))}
		}
		return nil
	})
}

// repeat is call for a request that does no harm if it arrives twice.
func (c *Client) repeat(ctx context.Context, r request, into any) error {
	return c.retry(ctx, func(bool) error { return c.call(ctx, r, into) })
}

func (c *Client) readReply(response *http.Response) ([]byte, error) {
	body, err := io.ReadAll(io.LimitReader(response.Body, maxReply+1))
	if len(body) > maxReply {
		return nil, fmt.Errorf("the reply has more than %d MiB", maxReply>>20)
	}
	const unmistakable = 16 // a shorter token could be a word of the metadata
	if len(c.token()) >= unmistakable {
		body = []byte(c.scrub(string(body)))
	}
	return body, err
}

// exchange makes a request, waits out rate limits, and hands a successful response to read.
func (c *Client) exchange(ctx context.Context, r request, read func(*http.Response) error) error {
	if c.offline {
		return ErrOffline
	}
	if r.method != http.MethodGet {
		if err := c.needToken(); err != nil {
			return err
		}
	}
	limited := func(err error) bool { return hasStatus(err, http.StatusTooManyRequests) }
	return c.retryIf(ctx, limited, func(bool) error { return c.roundTrip(ctx, r, read) })
}

func (c *Client) roundTrip(parent context.Context, r request, read func(*http.Response) error) error {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	watchdog := time.AfterFunc(c.idle, func() { cancel(transient{error: fmt.Errorf("the connection was idle for %v", c.idle)}) })
	defer watchdog.Stop()
	watch := func(r io.Reader, explain func(error) error) io.Reader {
		return readerFunc(func(p []byte) (int, error) {
			n, err := r.Read(p)
			if watchdog.Reset(c.idle); err != nil && !errors.Is(err, io.EOF) {
				err = explain(err)
			}
			return n, err
		})
	}
	broken := func(err error) error { return cmp.Or(parent.Err(), context.Cause(ctx), c.networkError(err)) }

	req, err := c.newRequest(ctx, r)
	if err != nil {
		return err
	}
	if r.content != nil {
		req.ContentLength, req.Body = r.size, io.NopCloser(watch(r.content(), func(err error) error {
			cancel(err) // the fault is ours, so it must not pass for one of the network
			return err
		}))
	}
	response, err := (&http.Client{Transport: authorizer{c}, CheckRedirect: c.checkRedirect}).Do(req)
	if err != nil {
		return broken(err)
	}
	body := response.Body
	defer func() { _ = body.Close() }() // it was only read
	response.Body = io.NopCloser(watch(body, broken))
	if response.StatusCode < http.StatusMultipleChoices {
		return read(response)
	}
	reply, _ := c.readReply(response) // the status says enough without it
	refusal := c.refusal(response.StatusCode, reply)
	if s := refusal.Status; s == http.StatusTooManyRequests || s == http.StatusRequestTimeout || s >= http.StatusInternalServerError {
		return transient{refusal, askedPause(response)}
	}
	return refusal
}

func (c *Client) newRequest(ctx context.Context, r request) (*http.Request, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if strings.ContainsFunc(c.token(), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, errors.New("the token has a space or a character that no token has")
	}
	header := http.Header{"User-Agent": {userAgent}, "Accept": {cmp.Or(r.accept, recordType)}}
	var body io.Reader
	if r.json != nil {
		data, err := json.Marshal(r.json)
		if err != nil {
			return nil, err
		}
		body = bytes.NewReader(data)
		header.Set("Content-Type", jsonType)
	}
	if r.content != nil {
		header.Set("Content-Type", "application/octet-stream")
	}
	if r.accept == anyType { // or a file that is served as gzip would be unpacked
		header.Set("Accept-Encoding", "identity")
	}
	if r.from > 0 {
		header.Set("Range", fmt.Sprintf("bytes=%d-", r.from))
	}
	req, err := http.NewRequestWithContext(ctx, r.method, c.site+"/api"+r.path, body)
	if err != nil {
		return nil, err
	}
	req.Header = header
	return req, nil
}

// networkError drops the URL, which after a redirect can hold a secret.
func (c *Client) networkError(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	final := untrusted || errors.Is(err, errRedirect)
	if clean := c.scrub(err.Error()); clean != err.Error() {
		err = errors.New(clean)
	}
	if final {
		return err
	}
	return transient{error: err}
}

var errRedirect = errors.New("a redirect is not followed")

func (c *Client) checkRedirect(next *http.Request, via []*http.Request) error {
	var why string
	switch {
	case via[0].Method != http.MethodGet: // it would become a GET, whose success means nothing
		why = "only reading is redirected"
	case len(via) >= maxRedirects:
		why = "there are too many"
	case via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		why = "it is not encrypted"
	case !c.owns(next.URL) && c.scrub(next.URL.String()) != next.URL.String():
		why = "it would carry the token to another host"
	default:
		next.Header.Del("Referer")
		return nil
	}
	return fmt.Errorf("%w to %s: %s", errRedirect, medium.Redact(next.URL.String()), why)
}

// authorizer adds the token hop by hop. net/http alone would pass it on to subdomains and other ports.
type authorizer struct{ *Client }

func (a authorizer) RoundTrip(r *http.Request) (*http.Response, error) {
	if a.token() != "" && a.owns(r.URL) {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+a.token())
	}
	return a.transport.RoundTrip(r)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
