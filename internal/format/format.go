// Package format lists the file formats, and says how each is recognised, opened
// and made. Once a file is open, it is seen through package store alone.
package format

import (
	"bytes"
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// all has the default first: the format of a name or of content that no other claims.
var all = []*Format{&hdf5Format, &hdf4Format, &netcdfFormat, &exdirFormat}

// Config holds the settings of an open file. A format takes those that it has a use for.
type Config = hdf5.Config

// DefaultConfig returns the usual settings.
func DefaultConfig() Config { return hdf5.DefaultConfig() }

// Storage is a single file that can be changed.
type Storage = hdf5.Storage

// Format is one line of the list. It has either File or Tree.
type Format struct {
	// Name is what [store.File.Format] returns.
	Name string
	// Suffixes are those that names of its files have, in lower case.
	Suffixes []string
	// Nested is set if attributes can be mappings and ragged lists.
	Nested bool
	// Refreshes is set if a reader can take in what a writer has flushed.
	Refreshes bool

	File *File
	Tree *Tree
}

// File is how a format that is one file is opened and made.
type File struct {
	// Recognise is given the first 8 bytes.
	Recognise func(io.ReaderAt) bool
	Open      func(medium.Source, Config) (store.File, error)
	Edit      func(file Storage, size int64, at medium.Place, cfg Config) (store.File, error)
	// Create is nil for a format that is only read. With an original, which is
	// of the same format, the file starts as a copy of that.
	Create func(file Storage, at medium.Place, cfg Config, original store.File) (store.File, error)
	// CheckUnused, if not nil, is the function of that name.
	CheckUnused func(file io.ReaderAt, size int64) error
}

// Tree is how a format that is a folder is opened and made.
type Tree struct {
	Recognise func(path string) bool
	// Open, with byName, keeps the folder open no longer than each read takes.
	Open   func(path string, byName bool, cfg Config) (store.File, error)
	Edit   func(path string, cfg Config) (store.File, *durable.Tree, error)
	Create func(path string, overwrite bool, cfg Config) (store.File, *durable.Tree, error)
	// Copy fills a tree that has just been created with all of another.
	Copy func(to, from store.File) error
}

// CanCreate reports whether the format is written.
func (f *Format) CanCreate() bool { return f.Tree != nil || f.File.Create != nil }

func find(is func(*Format) bool) *Format { return all[max(slices.IndexFunc(all, is), 0)] }

// Default returns the format of a file that nothing else is said about.
func Default() *Format { return all[0] }

// Of returns the format of an open file.
func Of(file store.File) *Format {
	return find(func(f *Format) bool { return f.Name == file.Format() })
}

// Named returns the format that a name's suffix stands for.
func Named(name string) *Format { return find(func(f *Format) bool { return f.suits(name) }) }

// HasSuffix reports whether a name ends as those of some format's files do.
func HasSuffix(name string) bool { return Named(name).suits(name) }

func (f *Format) suits(name string) bool {
	return slices.Contains(f.Suffixes, strings.ToLower(filepath.Ext(filepath.Clean(name))))
}

// OfFile returns the format in which to open a file, by its content.
func OfFile(content io.ReaderAt) *File { return ByContent(content).File }

// ByContent returns the line of the list that OfFile is from.
func ByContent(content io.ReaderAt) *Format {
	head := bytes.NewReader(headOf(content, 8)) // one request serves all formats
	return find(func(f *Format) bool { return f.File != nil && f.File.Recognise != nil && f.File.Recognise(head) })
}

// headOf returns as many of a file's first n bytes as can be read. Opening it tells why others cannot.
func headOf(content io.ReaderAt, n int) []byte {
	head := make([]byte, n)
	n, _ = content.ReadAt(head, 0)
	return head[:n]
}

// CheckUnused fails for a file that is about to be replaced while it has a writer who takes no lock.
func CheckUnused(file io.ReaderAt, size int64) error {
	if check := OfFile(file).CheckUnused; check != nil {
		return check(file, size)
	}
	return nil
}

// OfFolder returns the format in which to open a folder. If no other claims it, that
// is the first for folders, whose error then says what is wrong.
func OfFolder(path string) *Tree {
	first := find(func(f *Format) bool { return f.Tree != nil })
	return cmp.Or(find(func(f *Format) bool { return f != first && f.claims(path) }).Tree, first.Tree)
}

// IsTree reports whether a path is a folder that is opened as one file.
func IsTree(path string) bool {
	return slices.ContainsFunc(all, func(f *Format) bool { return f.claims(path) })
}

func (f *Format) claims(folder string) bool { return f.Tree != nil && f.Tree.Recognise(folder) }

// Names lists the formats for a message, as in "A, B or C".
func Names() string {
	var names []string
	for _, f := range all {
		names = append(names, f.Name)
	}
	return strings.Join(names[:len(all)-1], ", ") + " or " + names[len(all)-1]
}

// opened keeps a nil pointer out of the interface.
func opened[F store.File](file F, err error) (store.File, error) {
	if err != nil {
		return nil, err
	}
	return file, nil
}
