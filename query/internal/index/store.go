// Package index is what the SQLite catalog and the MongoDB index share.
//
// A store keeps an exact [Record] of each object, and the record's tokens. It
// narrows a search by a [Plan] on those tokens, and package query then decides
// on each candidate. So every store gives the hits that a scan gives.
package index

import (
	"context"
	"io/fs"
	"iter"
	"path/filepath"
	"strings"
)

// Store keeps records. Its files are named by absolute paths.
type Store interface {
	// Stamps returns the File.Stamp of each file of this host.
	Stamps(ctx context.Context) (map[string]string, error)
	// Put adds or replaces files. If it is cut short, no file has its new stamp
	// without all of its new records.
	Put(ctx context.Context, files []File) error
	Drop(ctx context.Context, paths []string) error
	// Candidates yields at least the objects that a request describes: by host,
	// by SortKey of the file, and in the order of the records. It ends after an error.
	Candidates(ctx context.Context, r Request) iter.Seq2[Entry, error]
	Close() error
}

// Local is a Store with files of its own, which a refresh must not open: closing
// any descriptor of a file takes away the process's POSIX locks on it.
type Local interface{ OwnFiles() []fs.FileInfo }

// File is what a store knows of a file.
type File struct {
	Path string
	// Given is the name by which the file was indexed, which can be relative.
	Given string
	// Stamp changes when the file does.
	Stamp string
	// Records starts with the root. There are none if the file is in no known format.
	Records []Stored
}

// Stored is a record as it is kept.
type Stored struct {
	Data   []byte // for Decode; at most 4 MiB
	Tokens []string
}

// Request describes the objects that can be hits.
type Request struct {
	// Object holds for their tokens, and Root for those of their file's root.
	Object, Root *Plan
	// NeedsRoot asks for Entry.Root.
	NeedsRoot bool
	// Under, if set, keeps only this host's files at or below an absolute path.
	Under string
	// Notice, if set, is told of what the store has to pass over.
	Notice func(message string)
}

// Entry is a candidate.
type Entry struct {
	// Host is empty for this one.
	Host        string
	File, Given string
	// Root can be nil, and is then read from the file if it is needed.
	Record, Root *Record
}

// SortKey orders paths as a walk of their folders meets them.
func SortKey(path string) string { return strings.ReplaceAll(path, string(filepath.Separator), "\x01") }

// Within returns the bounds, both included, of the sort keys at or below a path.
func Within(path string) Range {
	key := strings.TrimSuffix(SortKey(path), "\x01")
	return Range{key, key + "\x02"}
}
