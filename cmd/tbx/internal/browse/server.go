// Package browse is the server behind tbx serve.
//
// The page is static, and asks the routes below /api/ for all that it shows.
// Those routes serve that page alone and can change with it. A file is open only
// while a request or a check needs it, so every answer is of the file as it is now.
package browse

import (
	"context"
	"embed"
	"errors"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

//go:embed page
var page embed.FS

const securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// Config says what to serve.
type Config struct {
	// Paths are local files and folders.
	Paths []string
	// Host is the name that the user gave to listen on, if any.
	Host string
	// Options are for tbx.Open.
	Options []tbx.Option
	// Check and Policy give each file its status.
	Check  func(context.Context, *tbx.File) ([]report.Finding, error)
	Policy report.Policy
	// Notice, if not nil, hears of data files that are not shown.
	Notice func(message string)
}

// Server shows files to a browser.
type Server struct {
	files *catalog
	host  string
	// heavy has a slot for each request that may hold many values at once.
	heavy chan struct{}
}

// New fails if a path is not there. It reads no file yet.
func New(c Config) (*Server, error) {
	files, err := newCatalog(c)
	if err != nil {
		return nil, err
	}
	return &Server{files: files, host: c.Host, heavy: make(chan struct{}, 4)}, nil
}

// Serve answers requests until ctx is done, which also ends those under way and
// is no error. It closes the listener.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	var background sync.WaitGroup
	defer background.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	address, _ := listener.Addr().(*net.TCPAddr)
	server := &http.Server{
		Handler:           s.guard(s.routes(), address != nil && !address.IP.IsLoopback()),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       time.Minute,
	}
	background.Go(func() { s.files.run(ctx) })
	context.AfterFunc(ctx, func() { _ = server.Close() }) // nothing is written that could be lost
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	for route, name := range map[string]string{
		"/{$}": "index.html", "/app.css": "app.css", "/icon.svg": "icon.svg",
		"/app.js": "app.js", "/common.js": "common.js", "/files.js": "files.js", "/tree.js": "tree.js", "/detail.js": "detail.js", "/data.js": "data.js",
	} {
		mux.HandleFunc(route, func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(name, ".js") { // Windows may have another type on record
				w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
			}
			http.ServeFileFS(w, r, page, "page/"+name)
		})
	}
	mux.HandleFunc("/common.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css; charset=utf-8")
		_, _ = io.WriteString(w, outline.Style) // the browser has gone
	})
	mux.Handle("/api/files", handler(s.listFiles))
	mux.Handle("/api/file", handler(s.describeFile))
	mux.Handle("/api/find", handler(s.find))
	mux.Handle("/api/members", s.withObject(members))
	mux.Handle("/api/object", s.withObject(describeObject))
	mux.Handle("/api/view", s.inTurn(s.withObject(describeView)))
	mux.Handle("/api/plot", s.inTurn(s.withObject(drawPlot)))
	mux.Handle("/api/csv", s.withObject(downloadCSV))
	mux.Handle("/api/jsonld", s.withObject(downloadJSONLD))
	return mux
}

// guard refuses all but reading, and all requests that another site has a browser make.
func (s *Server) guard(next http.Handler, isPublic bool) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", securityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		site := r.Header.Get("Sec-Fetch-Site")
		switch {
		case !s.answersTo(r.Host, isPublic):
			http.Error(w, "this server does not answer to that host name; use the address that tbx serve printed", http.StatusForbidden)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			h.Set("Allow", "GET, HEAD")
			http.Error(w, "this server is read-only", http.StatusMethodNotAllowed)
		case r.URL.Path != "/" && (site == "cross-site" || site == "same-site"):
			http.Error(w, "other sites can link only to the page", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// answersTo keeps out a site whose own name is made to resolve to this machine.
// Any port will do, since a tunnel changes it.
func (s *Server) answersTo(host string, isPublic bool) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if ip, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return isPublic || ip.IsLoopback()
	}
	is := func(name string) bool { return name != "" && strings.EqualFold(host, name) }
	machine, _ := os.Hostname() // without one, the other names remain
	return is("localhost") || is(s.host) || isPublic && is(machine)
}

// inTurn bounds the memory that requests take together.
func (s *Server) inTurn(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case s.heavy <- struct{}{}:
			defer func() { <-s.heavy }()
			next.ServeHTTP(w, r)
		case <-r.Context().Done():
		}
	})
}

// withObject runs work on the object that the parameters file and path name.
func (s *Server) withObject(work func(http.ResponseWriter, *http.Request, tbx.Object) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		file, err := s.files.lookUp(r.Context(), fromKey(r.FormValue("file")))
		if err != nil {
			return err
		}
		f, err := s.files.open(r.Context(), file.Candidate)
		if err != nil {
			return err
		}
		defer func() { _ = f.Close() }() // it was only read
		o, err := f.Object("/" + strings.TrimPrefix(fromKey(r.FormValue("path")), "/"))
		if err != nil {
			return err
		}
		return work(w, r, o)
	}
}

// handler answers with its error as plain text.
type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := h(w, r)
	if err == nil {
		return
	}
	status := http.StatusUnprocessableEntity
	if errors.Is(err, tbx.ErrOutside) {
		status = http.StatusForbidden
	} else if errors.Is(err, tbx.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
		status = http.StatusNotFound
	}
	w.Header().Del("Content-Disposition")
	http.Error(w, message(err), status)
}
