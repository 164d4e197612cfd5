package medium

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"path"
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

// Remote is a file on a web server that answers range requests.
type Remote struct {
	URL     string
	Client  *http.Client
	Context context.Context
	// Anywhere lets the file refer to any other on the same server.
	Anywhere bool
	folder   string
}

func (r Remote) String() string { return r.URL }

// Locate resolves a name on the file's own server. It never leads to another
// server or to a local file.
func (r Remote) Locate(name string) (Place, error) {
	u, err := url.Parse(r.URL)
	if err != nil {
		return nil, err
	}
	dir, relative := path.Dir(path.Join("/", u.Path)), name
	if isAbsolute(name) || strings.Contains(name, "://") {
		relative = lastPart(name)
	}
	r.folder = cmp.Or(r.folder, strings.TrimSuffix(dir, "/")+"/")
	target := path.Join(dir, strings.ReplaceAll(relative, `\`, "/"))
	if !r.Anywhere && !strings.HasPrefix(target, r.folder) {
		return nil, fmt.Errorf("file %q %w", name, errkind.ErrOutside)
	}
	r.URL = (&url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host, Path: target}).String()
	return r, nil
}

// Open asks for the first byte, which tells the size and that ranges work.
func (r Remote) Open() (Source, error) {
	f := &remoteFile{Remote: r, size: -1}
	if _, err := f.ReadAt(make([]byte, 1), 0); err != nil {
		return nil, err
	}
	return f, nil
}

type remoteFile struct {
	Remote
	size    int64
	version string // the server's ETag or time of last change
}

func (f *remoteFile) Size() int64  { return f.size }
func (f *remoteFile) Place() Place { return f.Remote }
func (f *remoteFile) Close() error { return nil }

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

func (f *remoteFile) ReadAt(p []byte, offset int64) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	for attempt := 1; ; attempt++ {
		err := f.fetch(p, offset)
		if err == nil {
			return len(p), nil
		}
		t, again := errors.AsType[transient](err)
		if !again || attempt == attempts {
			return 0, cmp.Or(f.Context.Err(), err)
		}
		select {
		case <-time.After(min(cmp.Or(t.pause, firstPause<<(attempt-1)), longestPause)):
		case <-f.Context.Done():
			return 0, f.Context.Err()
		}
	}
}

func (f *remoteFile) fetch(p []byte, offset int64) error {
	ctx, cancel := context.WithCancelCause(f.Context)
	defer cancel(nil)
	watchdog := time.AfterFunc(stall, func() { cancel(fmt.Errorf("the server sent nothing for %v", stall)) })
	defer watchdog.Stop()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, f.URL, nil)
	if err != nil {
		return errors.New("the address is not valid")
	}
	last := offset + int64(len(p)) - 1
	request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", offset, last))
	request.Header.Set("Accept-Encoding", "identity")
	response, err := f.Client.Do(request)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return transient{error: withURL.Err}
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	if err := f.check(response, offset, last); err != nil {
		return err
	}
	for len(p) > 0 {
		n, err := response.Body.Read(p)
		if p = p[n:]; err != nil && len(p) > 0 {
			return transient{error: fmt.Errorf("the answer broke off: %w", err)}
		}
		watchdog.Reset(stall)
	}
	return nil
}

// check makes sure that an answer holds the bytes asked for, of the same file as before.
func (f *remoteFile) check(response *http.Response, first, last int64) error {
	refusal := fmt.Errorf("the server answers %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch code := response.StatusCode; {
	case f.size < 0 && (code == http.StatusRequestedRangeNotSatisfiable || code == http.StatusOK && response.ContentLength == 0):
		return fmt.Errorf("%w: it is empty", errkind.ErrFormat)
	case code == http.StatusOK:
		return errkind.Unsupportedf("the server does not answer range requests; download the file and open the copy")
	case code == http.StatusNotFound || code == http.StatusGone:
		return fmt.Errorf("%w: %w", fs.ErrNotExist, refusal)
	case code == http.StatusTooManyRequests || code >= http.StatusInternalServerError:
		seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
		return transient{refusal, time.Duration(seconds) * time.Second}
	case code != http.StatusPartialContent:
		return refusal
	}
	var from, to, size int64
	answered := response.Header.Get("Content-Range")
	version := cmp.Or(response.Header.Get("ETag"), response.Header.Get("Last-Modified"))
	_, err := fmt.Sscanf(answered, "bytes %d-%d/%d", &from, &to, &size)
	if err == nil && f.size < 0 {
		f.size, f.version = size, version
	}
	switch encoding := response.Header.Get("Content-Encoding"); {
	case err == nil && (size != f.size || version != f.version):
		return errors.New("the file changed on the server while it was open")
	case err != nil || from != first || to < last || size <= to || encoding != "" && encoding != "identity":
		return fmt.Errorf("the server answers a request for bytes %d-%d with %q %s", first, last, answered, encoding)
	}
	return nil
}
