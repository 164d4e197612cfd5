package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/convention"
	"github.com/go-rdm/toolbox/convention/standardname"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/tbx"
)

type conventionFlags struct {
	files, skip []string
	names       string
}

func (c *conventionFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&c.files, "convention", nil, "the convention in `FILE`, or at a DOI; can be repeated")
	flags.StringVar(&c.names, "standard-names", "", "the standard name table in `FILE` or at a DOI, in place of the one that a file names")
	flags.StringArrayVar(&c.skip, "skip-validator", nil, "accept any value where a convention asks for the validator `NAME`; can be repeated")
}

func (c conventionFlags) load(resolve resolver) (conventions []*convention.Convention, err error) {
	options := []convention.Option{convention.Resolver(resolve)}
	if c.files == nil && (c.names != "" || c.skip != nil) {
		return nil, errors.New("--standard-names and --skip-validator need a --convention")
	}
	if iri.IsRemote(c.names) {
		if c.names, err = resolve(c.names, true); err != nil {
			return nil, err
		}
	}
	if c.names != "" {
		table, err := standardname.Load(c.names)
		if err != nil {
			return nil, err
		}
		options = append(options, convention.StandardNames(table))
	}
	for _, name := range c.skip {
		options = append(options, convention.SkipValidator(name))
	}
	for _, name := range c.files {
		loaded, err := convention.Load(name, options...)
		if err != nil {
			return nil, err
		}
		conventions = append(conventions, loaded)
	}
	return conventions, nil
}

// withEdit runs work on a file that is open for changes, and keeps them only if
// it succeeds. If attrs is not nil, the file gets them, and is made if need be.
func (a *app) withEdit(name string, rules conventionFlags, attrs tbx.Attrs, work func(*tbx.File) error) error {
	conventions, err := rules.load(a.resolver(a.ctx, serverFlags{}))
	if err != nil {
		return err
	}
	return a.interruptible(func() error { return a.edit(name, conventions, attrs, work) })
}

func (a *app) edit(name string, conventions []*convention.Convention, attrs tbx.Attrs, work func(*tbx.File) error) error {
	options := append(a.openOptions(), attrs)
	for _, c := range conventions {
		options = append(options, tbx.Use(patient{c}))
	}
	f, err := tbx.Edit(name, options...)
	create := attrs != nil && errors.Is(err, fs.ErrNotExist)
	if create {
		f, err = tbx.Create(name, options...)
	}
	if err != nil {
		return err
	}
	if err = work(f); err == nil && create {
		err = checkRoot(f, conventions)
	}
	if err == nil {
		return f.Close()
	}
	if !create {
		return errors.Join(err, f.Discard())
	}
	// The new file or tree goes while we have its lock, or it could take another writer's rows with it.
	if os.RemoveAll(name) == nil {
		_ = f.Discard() // nothing is left that it could fail to tidy
		return err
	}
	return errors.Join(err, f.Discard(), os.RemoveAll(name)) // Windows removes nothing that is open
}

// patient lets a new file lack attributes, since what is imported may bring
// them. checkRoot then asks for them.
type patient struct{ *convention.Convention }

func (p patient) Prepare(c *tbx.Change) error {
	err := p.Convention.Prepare(c)
	if refusal, ok := errors.AsType[*convention.Error](err); ok && c.File == nil &&
		!slices.ContainsFunc(refusal.Problems, func(p convention.Problem) bool { return p.Invalid != nil }) {
		return nil
	}
	return err
}

func checkRoot(f *tbx.File, conventions []*convention.Convention) error {
	attrs, err := f.Attrs()
	for i := 0; i < len(conventions) && err == nil; i++ {
		if err = conventions[i].Prepare(&tbx.Change{File: f, Kind: tbx.KindGroup, Path: "/", Attrs: attrs}); err != nil {
			err = fmt.Errorf("create %s: %w; --attr NAME=VALUE sets one", f.Name(), err)
		}
	}
	return err
}
