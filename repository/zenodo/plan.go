package zenodo

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	maxFiles      = 100
	usualQuota    = 50e9
	sidecarSuffix = ".jsonld"
)

// Mapper writes the JSON-LD that describes the file at path. If it writes
// nothing, the file goes without. The same file should give the same bytes, or
// they are sent again on each run.
type Mapper func(ctx context.Context, w io.Writer, path string) error

// JSONLD returns the mapper that exports the metadata of a file that tbx reads, and
// passes over other files. The options are for [tbx.Open].
func JSONLD(options ...tbx.Option) Mapper {
	return func(ctx context.Context, w io.Writer, path string) error {
		f, err := tbx.Open(path, append(slices.Clone(options), tbx.Context(ctx))...)
		if errors.Is(err, tbx.ErrFormat) {
			return nil
		}
		if err != nil {
			return err
		}
		return errors.Join(jsonld.ExportContext(ctx, w, f), f.Close())
	}
}

// Plan validates a deposit and returns the files that its record would have. It makes no request.
func (d Deposit) Plan(ctx context.Context) (files []File, err error) {
	err = d.withPlan(ctx, func(p plan) error {
		files = filesOf(p.all())
		return nil
	})
	return files, err
}

// plan is the caller's files, and those that the mapper has made of them.
type plan struct{ given, mapped []local }

func (p plan) all() []local { return slices.Concat(p.given, p.mapped) }

func filesOf(locals []local) (files []File) {
	for _, l := range locals {
		files = append(files, l.File)
	}
	return files
}

// matches reports whether a record has the given files and no others. The
// JSON-LD does not count, since another release may spell it differently.
func (p plan) matches(files []File) bool {
	for _, l := range p.given {
		if !slices.Contains(files, l.File) {
			return false
		}
	}
	return !slices.ContainsFunc(files, p.lacks)
}

// lacks reports whether a finished file is neither a given one nor the JSON-LD of one.
func (p plan) lacks(f File) bool {
	return f.MD5 != "" && !slices.ContainsFunc(p.given, func(l local) bool { return f == l.File || f.Name == l.Name+sidecarSuffix })
}

// withPlan runs work while the mapper's output lies in a temporary folder.
func (d Deposit) withPlan(ctx context.Context, work func(plan) error) (err error) {
	switch err := d.Metadata.Validate(); {
	case err != nil:
		return err
	case len(d.Files) == 0:
		return errors.New("a deposit needs a file")
	case d.Draft != "" && d.NewVersionOf != "":
		return errors.New("a deposit goes to a given draft or to a new version, not both")
	}
	var p plan
	paths := map[string]string{}
	for _, path := range d.Files {
		name := filepath.Base(path)
		if other, taken := paths[name]; taken && filepath.Clean(other) != filepath.Clean(path) {
			return fmt.Errorf("%s and %s would have the same name in the record", other, path)
		} else if taken {
			continue
		}
		l, err := inspect(ctx, name, path)
		if err != nil {
			return err
		}
		paths[name], p.given = path, append(p.given, l)
	}
	folder, err := os.MkdirTemp("", "tbx-deposit-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	for i, l := range p.given {
		if name := l.Name + sidecarSuffix; paths[name] == "" {
			mapped, err := d.describe(ctx, l.path, name, filepath.Join(folder, fmt.Sprint(i)))
			if err != nil {
				return fmt.Errorf("make the JSON-LD of %s: %w", l.path, err)
			}
			p.mapped = append(p.mapped, mapped...)
		}
	}
	if n := len(p.all()); n > maxFiles {
		return fmt.Errorf("with their JSON-LD these are %d files, and a record takes %d", n, maxFiles)
	}
	return work(p)
}

// describe runs the mapper, and returns the one file or none that it makes.
func (d Deposit) describe(ctx context.Context, path, name, out string) ([]local, error) {
	if d.Mapper == nil {
		d.Mapper = JSONLD()
	}
	f, err := os.Create(out)
	if err != nil {
		return nil, err
	}
	w := bufio.NewWriter(f)
	if err := errors.Join(d.Mapper(ctx, w, path), w.Flush(), f.Close()); err != nil {
		return nil, err
	}
	if info, err := os.Stat(out); err != nil || info.Size() == 0 {
		return nil, err
	}
	l, err := inspect(ctx, name, out)
	return []local{l}, err
}
