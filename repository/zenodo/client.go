package zenodo

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// The addresses of Zenodo. The sandbox has its own accounts, and its DOIs do not resolve.
const (
	Production = "https://zenodo.org"
	Sandbox    = "https://sandbox.zenodo.org"
)

// Client talks to one server. It is safe for concurrent use.
type Client struct {
	site      string        // without /api
	token     func() string // a function, so that printing a Client does not show it
	transport http.RoundTripper
	attempts  int
	wait      func(context.Context, time.Duration) error
	idle      time.Duration
	cache     string
	offline   bool
	notice    func(string)
}

// Option adjusts a client.
type Option interface{ apply(*Client) }

type option func(*Client)

func (o option) apply(c *Client) { o(c) }

// Token gives the token for the client's server, in place of that from the environment.
func Token(token string) Option {
	return option(func(c *Client) { c.token = func() string { return strings.TrimSpace(token) } })
}

// Transport makes the requests in place of [http.DefaultTransport].
func Transport(t http.RoundTripper) Option { return option(func(c *Client) { c.transport = t }) }

// Retry sets how often a step is tried, by default 6 times. If wait is not nil
// it takes the place of sleeping.
func Retry(attempts int, wait func(context.Context, time.Duration) error) Option {
	return option(func(c *Client) {
		if c.attempts = max(attempts, 1); wait != nil {
			c.wait = wait
		}
	})
}

// IdleTimeout sets how long a request may go without moving a byte, by default
// two minutes. There is no limit on its whole time.
func IdleTimeout(d time.Duration) Option { return option(func(c *Client) { c.idle = d }) }

// Cache sets the folder for downloads and for the ids of drafts. The default is
// $TBX_CACHE, or else tbx in [os.UserCacheDir].
func Cache(folder string) Option { return option(func(c *Client) { c.cache = folder }) }

// Offline forbids every request, which leaves what the cache has.
func Offline() Option { return option(func(c *Client) { c.offline = true }) }

// Notice has a function told of each transfer, wait and warning.
func Notice(tell func(message string)) Option { return option(func(c *Client) { c.notice = tell }) }

// New returns a client for the server at an address such as [Production]. It makes no request.
//
// The token for Production is $ZENODO_API_TOKEN and that for Sandbox
// $ZENODO_SANDBOX_API_TOKEN. No other server gets either.
func New(address string, options ...Option) (*Client, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.Hostname() == "" || u.Scheme != "https" && u.Scheme != "http":
		return nil, errors.New("the server's address must be a URL such as " + Production)
	case u.User != nil || u.RawQuery != "":
		return nil, errors.New("the server's address must have no password and no query")
	}
	c := &Client{transport: http.DefaultTransport, attempts: 6, wait: sleep, idle: 2 * time.Minute, cache: os.Getenv("TBX_CACHE")}
	c.moveTo(siteOf(u, strings.TrimSuffix(strings.TrimRight(u.Path, "/"), "/api")))
	for _, o := range options {
		if o != nil {
			o.apply(c)
		}
	}
	if c.token() != "" && !strings.HasPrefix(c.site, "https:") && !isLoopback(u.Hostname()) {
		return nil, fmt.Errorf("%s would get the token unencrypted; use https", c.site)
	}
	return c, nil
}

// Server returns the address of the client's server.
func (c *Client) Server() string { return c.site }

var tokenVariables = map[string]string{Production: "ZENODO_API_TOKEN", Sandbox: "ZENODO_SANDBOX_API_TOKEN"}

func (c *Client) moveTo(site string) {
	c.site = site
	Token(os.Getenv(tokenVariables[site])).apply(c)
}

// at returns a client like c for a server that a reference names. The token of c stays behind.
func (c *Client) at(site string) *Client {
	if site == "" || site == c.site {
		return c
	}
	other := *c
	other.moveTo(site)
	return &other
}

// origin returns the scheme, host and port in one spelling.
func origin(u *url.URL) string {
	port := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), port)
}

func siteOf(u *url.URL, path string) string {
	switch site := origin(u) + path; site {
	case "http://zenodo.org", "http://www.zenodo.org", "https://www.zenodo.org":
		return Production
	case "http://sandbox.zenodo.org":
		return Sandbox
	default:
		return site
	}
}

// owns reports whether a URL is on the client's server.
func (c *Client) owns(u *url.URL) bool { return strings.HasPrefix(c.site+"/", origin(u)+"/") }

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

func (c *Client) needToken() error {
	if c.token() != "" {
		return nil
	}
	if name := tokenVariables[c.site]; name != "" {
		return fmt.Errorf("%w for %s; set %s", ErrNoToken, c.site, name)
	}
	return fmt.Errorf("%w for %s", ErrNoToken, c.site)
}

// scrub takes the token out of a text that came from elsewhere.
func (c *Client) scrub(s string) string {
	if token := c.token(); token != "" {
		return strings.NewReplacer(token, "[token]", url.QueryEscape(token), "[token]").Replace(s)
	}
	return s
}

func (c *Client) notef(format string, args ...any) {
	if c.notice != nil {
		c.notice(c.scrub(fmt.Sprintf(format, args...)))
	}
}

// cacheFolder returns the part of the cache that belongs to the client's server.
func (c *Client) cacheFolder() (string, error) {
	folder := c.cache
	if folder == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return "", fmt.Errorf("no folder for the cache; set TBX_CACHE: %w", err)
		}
		folder = filepath.Join(user, "tbx")
	}
	name := url.QueryEscape(strings.TrimPrefix(c.site, "https://"))
	if strings.Trim(name, ".") == "" {
		return "", fmt.Errorf("%s is not the address of a server", c.site)
	}
	return filepath.Join(folder, "zenodo", name), nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}
