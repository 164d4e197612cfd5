package medium

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"net/url"
	"path"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// Store is a medium that a caller supplies. Package tbx documents the methods.
type Store interface {
	Getter
	List(ctx context.Context, prefix string) iter.Seq2[Entry, error]
	Put(ctx context.Context, name string, content *io.SectionReader, overwrite bool) error
}

// Mount gives a store the names that start with a scheme and "://".
type Mount struct {
	Scheme string
	Store  Store
}

// StoreOf returns the store if name is one of its own, and otherwise nil.
func (m Mount) StoreOf(name string) Store {
	if scheme, _, found := strings.Cut(name, "://"); found && strings.EqualFold(scheme, m.Scheme) {
		return m.Store
	}
	return nil
}

// StoreOf returns the store of the last [Mount] among the items that has a name, or nil.
func StoreOf[T any](items []T, name string) (store Store) {
	for _, item := range items {
		if m, isMount := any(item).(interface{ StoreOf(name string) Store }); isMount && m.StoreOf(name) != nil {
			store = m.StoreOf(name)
		}
	}
	return store
}

// Remote is a file on a web server or in a [Store].
type Remote struct {
	URL     string
	Getter  Getter
	Context context.Context
	// Anywhere lets the file refer to any other on the same server.
	Anywhere bool
	folder   string
	line     *line // of the file that the caller opened, once that is open
}

func (r Remote) String() string { return r.URL }

// Open implements [Place]. The source is a [*Distant].
func (r Remote) Open() (Source, error) { return openDistant(r) }

// Locate resolves a name on the file's own server. It never leads to another
// server or to a local file.
func (r Remote) Locate(name string) (Place, error) {
	own, beside, err := r.split()
	if err != nil {
		return nil, err
	}
	dir, relative := path.Dir(path.Join("/", own)), name
	if isAbsolute(name) || strings.Contains(name, "://") {
		relative = lastPart(name)
	}
	r.folder = cmp.Or(r.folder, strings.TrimSuffix(dir, "/")+"/")
	target := path.Join(dir, strings.ReplaceAll(relative, `\`, "/"))
	if !r.Anywhere && !strings.HasPrefix(target, r.folder) {
		return nil, fmt.Errorf("file %q %w", name, errkind.ErrOutside)
	}
	r.URL = beside(target)
	return r, nil
}

// split returns the file's path on its server, and what names another path
// there. Only the web's addresses have escapes and queries.
func (r Remote) split() (own string, beside func(path string) string, err error) {
	if !IsURL(r.URL) {
		scheme, rest, _ := strings.Cut(r.URL, "://")
		host, own, _ := strings.Cut(rest, "/")
		return own, func(path string) string { return scheme + "://" + host + path }, nil
	}
	u, err := url.Parse(r.URL)
	if err != nil {
		return "", nil, err
	}
	return u.Path, func(path string) string {
		return (&url.URL{Scheme: u.Scheme, User: u.User, Host: u.Host, Path: path}).String()
	}, nil
}
