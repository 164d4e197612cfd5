package zenodo

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// longestPause is a little more than the window of Zenodo's hourly limit.
const longestPause = 65 * time.Minute

// transient is a failure that another attempt may not meet. Unless it is a
// rate limit, the request may have taken effect.
type transient struct {
	error
	pause time.Duration // that the server asks for
}

func (t transient) Unwrap() error { return t.error }

// retry runs step until it ends without a transient failure, and tells it
// whether it has run before. What it returns is never transient, so steps can
// nest without multiplying the attempts.
func (c *Client) retry(ctx context.Context, step func(again bool) error) error {
	return c.retryIf(ctx, func(error) bool { return true }, step)
}

func (c *Client) retryIf(ctx context.Context, wanted func(error) bool, step func(again bool) error) error {
	for attempt := 1; ; attempt++ {
		err := step(attempt > 1)
		t, ok := errors.AsType[transient](err)
		switch {
		case !ok || !wanted(err):
			return err
		case t.pause > longestPause:
			return fmt.Errorf("%w; it asks for a wait of %v", t.error, t.pause)
		case attempt >= c.attempts:
			return fmt.Errorf("%w (gave up after %s)", t.error, text.Count(attempt, "attempt"))
		}
		if t.pause <= 0 {
			t.pause = backoff(attempt)
		}
		c.notef("%v; trying again in %v", err, t.pause)
		if err := c.wait(ctx, t.pause); err != nil {
			return err
		}
	}
}

func backoff(attempt int) time.Duration { return time.Second << min(attempt-1, 6) }

// askedPause reads the headers of a failure. Times are compared with the
// server's clock, since ours may be off.
func askedPause(response *http.Response) time.Duration {
	h := response.Header
	now, err := http.ParseTime(h.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	// Zenodo's limiter puts its headers on every reply, so on a 500 they say nothing about it.
	if response.StatusCode != http.StatusTooManyRequests && response.StatusCode != http.StatusServiceUnavailable {
		return 0
	}
	if seconds, err := strconv.ParseUint(h.Get("Retry-After"), 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if until, err := http.ParseTime(h.Get("Retry-After")); err == nil {
		return until.Sub(now)
	}
	if reset, err := strconv.ParseInt(h.Get("X-RateLimit-Reset"), 10, 64); err == nil {
		return time.Unix(reset, 0).Sub(now)
	}
	return 0
}
