package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/repository/zenodo"
)

type serverFlags struct {
	address          string
	sandbox, offline bool
}

func (s *serverFlags) register(flags *pflag.FlagSet) {
	flags.BoolVar(&s.sandbox, "sandbox", false, "use Zenodo's sandbox")
	flags.StringVar(&s.address, "server", "", "use the InvenioRDM server at `URL`, with the token in INVENIO_API_TOKEN")
}

// client makes no request.
func (a *app) client(s serverFlags) (*zenodo.Client, error) {
	if s.sandbox && s.address != "" {
		return nil, errors.New("give --sandbox or --server, not both")
	} else if s.sandbox {
		s.address = zenodo.Sandbox
	}
	address := cmp.Or(s.address, os.Getenv("INVENIO_URL"), zenodo.Production)
	options := []zenodo.Option{zenodo.Notice(a.say)}
	if s.offline || os.Getenv("TBX_OFFLINE") != "" {
		options = append(options, zenodo.Offline())
	}
	c, err := zenodo.New(address, options...)
	if err != nil || isZenodo(c) {
		return c, err
	}
	return zenodo.New(address, append(options, zenodo.Token(os.Getenv("INVENIO_API_TOKEN")))...)
}

func isZenodo(c *zenodo.Client) bool {
	return c.Server() == zenodo.Production || c.Server() == zenodo.Sandbox
}

func (a *app) say(line string) {
	_, _ = fmt.Fprintf(a.stderr, "tbx: %s\n", text.Line(line)) // there is nowhere else to report to
}

// resolver finds a convention or a table that is named by a DOI or a URL.
type resolver = func(name string, download bool) (string, error)

func (a *app) resolver(ctx context.Context, s serverFlags) resolver {
	return func(name string, download bool) (path string, err error) {
		c, err := a.client(s)
		if err != nil {
			return "", err
		}
		if !download {
			return c.Resolve(ctx, name, false)
		}
		err = a.interruptible(func() (err error) {
			path, err = c.Resolve(ctx, name, true)
			return err
		})
		return path, err
	}
}

// resumable is interruptible for work that keeps what it has done.
func (a *app) resumable(work func() error) error {
	err := a.interruptible(work)
	if errors.Is(err, errInterrupted) {
		return fmt.Errorf("%w; the same command goes on from here", errInterrupted)
	}
	return err
}
