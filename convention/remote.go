package convention

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Resolver lets a DOI or a URL stand for a file: in [Load], in __extends__,
// and as a standard name table. resolve returns the path of a local copy, beside
// which are the files that it names.
//
// download is false for a table that only a data file names. resolve must then
// make no request, so that a stranger's file cannot choose a server to call.
func Resolver(resolve func(name string, download bool) (path string, err error)) Option {
	return option(func(t *types) { t.tables.resolve = resolve })
}

// LoadContext is [Load] with a [Resolver] whose downloads end when ctx is done, such
// as the method Resolve of a zenodo.Client. It also downloads the convention's standard
// name table now, where Load waits until that is needed, so that no later check or
// change calls a server. A table that cannot be had is still an error only where it is needed.
func LoadContext(ctx context.Context, name string, resolve func(ctx context.Context, name string, download bool) (path string, err error), options ...Option) (*Convention, error) {
	loading := true
	if resolve != nil {
		options = append(slices.Clip(options), Resolver(func(name string, download bool) (string, error) {
			if !loading {
				return resolve(context.WithoutCancel(ctx), name, false)
			}
			path, err := resolve(ctx, name, download)
			return path, cmp.Or(ctx.Err(), err)
		}))
	}
	c, err := Load(name, options...)
	if err != nil {
		return nil, err
	}
	t := c.types.tables
	if own, _ := asText(c.defaultTable()); t.resolve != nil && t.supplied == nil && iri.IsRemote(own) {
		_, _ = t.fetch(own, true) // which keeps a failure for whoever needs the table
	}
	if loading = false; ctx.Err() != nil {
		return nil, fmt.Errorf("convention %s: %w", medium.Redact(name), ctx.Err())
	}
	return c, nil
}

// folder is where a convention's other files are.
type folder struct {
	path string
	// fetched keeps a convention from elsewhere from reading this machine's files.
	fetched bool
}

func (f folder) find(name string) (string, error) {
	switch {
	case f.fetched && !filepath.IsLocal(name):
		return "", fmt.Errorf("%q is outside the folder of a downloaded convention", name)
	case filepath.IsAbs(name) || f.path == "":
		return name, nil
	}
	return filepath.Join(f.path, name), nil
}

func (l *loader) download(name string) (string, error) {
	resolve := derive("", l.options).types.tables.resolve
	if resolve == nil {
		return "", errors.New("nothing is downloaded without convention.Resolver")
	}
	return resolve(name, true)
}
