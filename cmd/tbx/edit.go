package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/convention"
	"github.com/go-rdm/toolbox/tbx"
)

type conventionFlags struct{ files, skip []string }

func (c *conventionFlags) register(flags *pflag.FlagSet) {
	flags.StringArrayVar(&c.files, "convention", nil, "the convention in `FILE`; can be repeated")
	flags.StringSliceVar(&c.skip, "skip-validator", nil, "accept any value where a convention asks for the validator `NAME`")
}

func (c conventionFlags) load() (conventions []*convention.Convention, err error) {
	var options []convention.Option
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
// it succeeds. With create, a file that does not exist is made.
func (a *app) withEdit(name string, rules conventionFlags, create bool, work func(*tbx.File) error) error {
	conventions, err := rules.load()
	if err != nil {
		return err
	}
	options := a.openOptions()
	for _, c := range conventions {
		options = append(options, tbx.Use(c))
	}
	f, err := tbx.Edit(name, options...)
	if create = create && errors.Is(err, fs.ErrNotExist); create {
		f, err = tbx.Create(name, options...)
	}
	if err != nil {
		return err
	}
	if err = work(f); err == nil {
		return f.Close()
	}
	if err = errors.Join(err, f.Discard()); create {
		err = errors.Join(err, os.Remove(name))
	}
	return err
}
