package tbx

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/go-rdm/toolbox/internal/hdf5"
)

// Option adjusts how a file is opened or an object is created. An option that
// does not apply to the call it is given to is an error.
type Option interface {
	apply(s *settings) error
}

// call is a set of the calls that take options.
type call uint8

const (
	callOpen call = 1 << iota
	callEdit
	callCreate
	callGroup
	callDataset

	callsWritingFile = callEdit | callCreate
	callsOnFile      = callOpen | callsWritingFile
)

type settings struct {
	call  call
	attrs Attrs
	rdf   []RDF

	plugins                     []Plugin
	overwrite, noSync, anywhere bool
	config                      hdf5.Config
	ctx                         context.Context
	client                      *http.Client

	shape, chunks    []int
	shuffle, isScale bool
	deflate          int
	scales           []*Dataset
}

func newSettings(c call, options []Option) (*settings, error) {
	s := &settings{call: c, attrs: Attrs{}, config: hdf5.DefaultConfig(), ctx: context.Background(), client: http.DefaultClient}
	for _, o := range options {
		if o == nil {
			return nil, errors.New("an option is nil")
		}
		if err := o.apply(s); err != nil {
			return nil, err
		}
	}
	return s, nil
}

type option struct {
	name  string
	calls call
	set   func(s *settings)
	err   error
}

func (o option) apply(s *settings) error {
	switch {
	case s.call&o.calls == 0:
		return fmt.Errorf("option %s does not apply to this call", o.name)
	case o.err != nil:
		return fmt.Errorf("option %s: %w", o.name, o.err)
	}
	o.set(s)
	return nil
}

// require makes the option an error unless ok holds.
func (o option) require(ok bool, otherwise string) option {
	if !ok {
		o.err = errors.New(otherwise)
	}
	return o
}

func newOption(name string, calls call, set func(s *settings)) option {
	return option{name: name, calls: calls, set: set}
}

func (a Attrs) apply(s *settings) error {
	return newOption("Attrs", ^callOpen, func(s *settings) { maps.Copy(s.attrs, a) }).apply(s)
}

func (r RDF) apply(s *settings) error {
	return newOption("RDF", ^callOpen, func(s *settings) { s.rdf = append(s.rdf, r) }).apply(s)
}

// Use gives a file a plugin, such as a convention. Plugins run in the order given.
func Use(p Plugin) Option {
	return newOption("Use", callsOnFile, func(s *settings) { s.plugins = append(s.plugins, p) }).require(p != nil, "the plugin is nil")
}

// Overwrite lets [Create] replace a file. The old file stays untouched until
// the first Flush or Close of the new one succeeds.
func Overwrite() Option {
	return newOption("Overwrite", callCreate, func(s *settings) { s.overwrite = true })
}

// NoSync makes Flush return without waiting for the disk. The file still
// survives a crash of the program, but not a power cut.
func NoSync() Option {
	return newOption("NoSync", callsWritingFile, func(s *settings) { s.noSync = true })
}

// Shape gives a new dataset a shape other than that of its Go value, which
// must have as many elements, in row-major order.
func Shape(dims ...int) Option {
	return newOption("Shape", callDataset, func(s *settings) { s.shape = append([]int{}, dims...) }).
		require(len(dims) == 0 || slices.Min(dims) >= 0, "a size is negative")
}

// Chunks stores a new dataset in blocks of the given shape. Without it,
// compressed datasets get chunks of at most 1 MiB.
func Chunks(dims ...int) Option {
	return newOption("Chunks", callDataset, func(s *settings) { s.chunks = slices.Clone(dims) }).
		require(len(dims) > 0 && slices.Min(dims) > 0, "needs positive sizes")
}

// Shuffle reorders a new dataset's bytes so that they compress better.
func Shuffle() Option {
	return newOption("Shuffle", callDataset, func(s *settings) { s.shuffle = true })
}

// Deflate compresses a new dataset, at a level from 1 (fast) to 9 (small).
func Deflate(level int) Option {
	return newOption("Deflate", callDataset, func(s *settings) { s.deflate = level }).
		require(level >= 1 && level <= 9, "the level must be from 1 to 9")
}

// AsScale makes a new one-dimensional dataset a dimension scale, which can
// label the axes of others.
func AsScale() Option {
	return newOption("AsScale", callDataset, func(s *settings) { s.isScale = true })
}

// Scales attaches a scale to each axis of a new dataset, in order. An axis
// with nil, or past the last scale, has none.
func Scales(scales ...*Dataset) Option {
	return newOption("Scales", callDataset, func(s *settings) { s.scales = slices.Clone(scales) })
}
