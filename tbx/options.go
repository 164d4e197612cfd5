package tbx

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"sync"

	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Option adjusts how a file is opened or an object is created. An option that
// does not apply to the call it is given to is an error. Where one is accepted and
// has no meaning, its documentation or the call's says so.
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
	callArray

	callsWritingFile = callEdit | callCreate
	callsOnFile      = callOpen | callsWritingFile
)

type settings struct {
	call  call
	attrs Attrs
	rdf   []RDF

	plugins                     []Plugin
	overwrite, noSync, anywhere bool
	config                      format.Config
	client                      *http.Client
	mounts                      []medium.Mount

	byName bool

	flushEvery int
	onFlush    []func(*File)
	notice     func(message string)

	datasetSettings
	arraySettings
}

var spareSettings = sync.Pool{New: func() any { return &settings{attrs: Attrs{}} }}

// release lets the next call use the memory. Nothing may refer to it or to its attrs any more.
func (s *settings) release() {
	const few = 8 // a map never shrinks
	if len(s.attrs) <= few {
		clear(s.attrs)
		spareSettings.Put(s)
	}
}

func newSettings(c call, options []Option) (*settings, error) {
	s := spareSettings.Get().(*settings)
	*s = settings{call: c, attrs: s.attrs, config: format.DefaultConfig(), client: http.DefaultClient}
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
// the first Flush or Close of the new one succeeds. The new one gets its owner, group,
// mode and extended attributes; [Notice] tells of what could not be kept.
// For a temporary file and one in memory it has no meaning.
func Overwrite() Option {
	return newOption("Overwrite", callCreate, func(s *settings) { s.overwrite = true })
}

// Notice has a function told of each rule that is guessed in decoding an array, of
// what an [Overwrite] could not keep of the old file, and of hard links that it has split.
// Arrays that are read at once can call it at once.
func Notice(tell func(message string)) Option {
	return newOption("Notice", callsOnFile, func(s *settings) { s.notice = tell })
}

// NoSync makes Flush return without waiting for the disk. The file still
// survives a crash of the program, but not a power cut. It has no meaning for a file
// in memory or on a [Medium].
func NoSync() Option {
	return newOption("NoSync", callsWritingFile, func(s *settings) { s.noSync = true })
}

// FlushEvery flushes the file whenever that many rows have been appended to its datasets
// and packet tables since the last flush. Like [OnFlush], it has no meaning for a copy.
func FlushEvery(rows int) Option {
	return newOption("FlushEvery", callsWritingFile, func(s *settings) { s.flushEvery = rows }).require(rows > 0, "must be positive")
}

// OnFlush calls back after each successful Flush, whether asked for directly or
// by [FlushEvery], and after Close. The callback may use the file. It has no meaning
// for [File.SaveAs] and [Rescue], which make no [File] that it could be given.
func OnFlush(callback func(*File)) Option {
	return newOption("OnFlush", callsWritingFile, func(s *settings) { s.onFlush = append(s.onFlush, callback) }).require(callback != nil, "the callback is nil")
}
