// Package exdir reads and writes the Experimental Directory Structure
// (https://exdir.readthedocs.io), in which each object is a folder:
//
//	exdir.yaml       says whether it is the root, a group or a dataset
//	attributes.yaml  may be absent
//	data.npy         a dataset's values
//
// A folder without the first is raw, and holds any files. All access goes
// through an [os.Root], so no name or link leads out of the tree.
package exdir

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// Format is the name in [store.FileInfo].
const Format = "Exdir"

const (
	metaFile  = "exdir.yaml"
	attrsFile = "attributes.yaml"
	dataFile  = "data.npy"
)

// Config is the settings of an open tree.
type Config struct {
	// MaxValueBytes bounds the memory that the values of one read may take.
	MaxValueBytes int
	// Context ends long work that takes no context of its own.
	Context context.Context
	// ByName keeps a tree that is only read open no longer than each read takes.
	ByName bool
	Log    *slog.Logger // nil for no trace
}

// File is an open tree.
type File struct {
	cfg   Config
	path  string // absolute; only a reader has it
	disk  *os.Root
	root  *node
	named *namedTree // which then stands for disk

	lastID, reads, bytesRead, retries atomic.Int64

	tree    *durable.Tree // nil for a reader
	work    string        // the hidden folder with what is not flushed, if there is one
	changed []*node
	failure error
	// step, if not nil, is called before each change to the flushed tree, and can fail it.
	step func() error
}

// Named reports whether a name has the suffix of a tree.
func Named(name string) bool { return strings.EqualFold(filepath.Ext(filepath.Clean(name)), ".exdir") }

// IsTree reports whether a path is a folder to open as a tree: one that says it
// is, or one that is named like a tree and whose exdir.yaml is damaged or lost.
func IsTree(path string) bool {
	f, err := Open(path, Config{})
	if err == nil {
		return f.Close() == nil
	}
	info, statErr := os.Stat(path)
	return statErr == nil && info.IsDir() && Named(path) && !errors.Is(err, errkind.ErrFormat)
}

// Open opens a tree for reading.
func Open(path string, cfg Config) (_ *File, err error) {
	f := &File{cfg: cfg}
	if f.disk, err = os.OpenRoot(path); err != nil {
		return nil, errkind.Cause(err)
	}
	if f.path = path; !filepath.IsAbs(path) {
		// Cleaning the path would change the meaning of ".." after a symbolic link.
		if here, err := os.Getwd(); err == nil {
			f.path = here + string(filepath.Separator) + path
		}
	}
	if err := f.openRoot(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	if cfg.ByName {
		return f, f.holdByName()
	}
	return f, nil
}

func (f *File) openRoot() error {
	root := f.newNode(nil, "")
	if err := root.load(); err != nil {
		return err
	}
	switch root.meta.kind {
	case kindFile:
		f.root = root
		return nil
	case kindRaw:
		if Named(f.path) && f.hasObjects() {
			return errkind.Corruptf("its %s is missing", metaFile)
		}
		return fmt.Errorf("%w: it is a folder", errkind.ErrFormat)
	}
	return fmt.Errorf("%w: it is a %s within an Exdir tree; open the tree's own folder", errkind.ErrFormat, root.meta.kind)
}

func (f *File) hasObjects() bool {
	members, _ := fs.Glob(f.disk.FS(), "*/"+metaFile) // the pattern is valid
	_, err := f.disk.Lstat(attrsFile)
	return members != nil || err == nil
}

// Edit opens a tree for changes. The caller closes tree after the File.
func Edit(path string, cfg Config) (*File, *durable.Tree, error) {
	tree, err := durable.OpenTree(path, metaFile)
	if err != nil {
		// Reading says best what is wrong with the folder.
		if f, readErr := Open(path, cfg); readErr != nil {
			err = readErr
		} else {
			err = errors.Join(err, f.Close())
		}
		return nil, nil, err
	}
	return edit(tree, cfg)
}

// Create starts an empty tree, which appears once the caller has flushed it and
// published tree. With overwrite it replaces a file or a tree, but no other folder.
func Create(path string, overwrite bool, cfg Config) (*File, *durable.Tree, error) {
	var mayReplace func(string) error
	if overwrite {
		mayReplace = func(folder string) error {
			old, err := Open(folder, cfg)
			if err != nil {
				return fmt.Errorf("a folder that is no Exdir tree %w there, and is never replaced", errkind.ErrExists)
			}
			return old.Close()
		}
	}
	tree, err := durable.CreateTree(path, metaFile, metaText(kindFile), mayReplace)
	if err != nil {
		return nil, nil, err
	}
	f, tree, err := edit(tree, cfg)
	if err == nil {
		f.root.staged = "."
		f.root.touch()
	}
	return f, tree, err
}

func edit(tree *durable.Tree, cfg Config) (*File, *durable.Tree, error) {
	f := &File{cfg: cfg, tree: tree}
	if err := f.openRoot(); err != nil {
		return nil, nil, errors.Join(err, tree.Close())
	}
	return f, tree, nil
}

// dir is asked for each time, since publishing can open a tree anew.
func (f *File) dir() *os.Root {
	if f.tree != nil {
		return f.tree.Root
	}
	return f.disk
}

// Format implements [store.File].
func (f *File) Format() string { return Format }

// Root implements [store.File].
func (f *File) Root() store.Node { return f.root }

// Info implements [store.File]. The size is that of all the files.
func (f *File) Info() (store.FileInfo, error) {
	info := store.FileInfo{Format: Format}
	err := f.walk(".", func(_ string, entry fs.DirEntry) error {
		if stat, err := entry.Info(); err == nil && stat.Mode().IsRegular() {
			info.Size += stat.Size()
		}
		return nil
	})
	return info, err
}

// UserBlock implements [store.File].
func (f *File) UserBlock() ([]byte, error) { return nil, nil }

// Stats implements [store.File].
func (f *File) Stats() store.Stats {
	return store.Stats{Reads: f.reads.Load(), BytesRead: f.bytesRead.Load(), Retries: f.retries.Load()}
}

// Refresh implements [store.File]. It follows a tree that has been replaced.
func (f *File) Refresh(bool) error {
	if f.tree != nil || f.named != nil {
		return errkind.Unsupportedf("refreshing anything but a local file that is open for reading")
	}
	disk, err := os.OpenRoot(f.path)
	if err != nil {
		return errkind.Cause(err)
	}
	disk, f.disk = f.disk, disk
	if err = f.openRoot(); err != nil {
		disk, f.disk = f.disk, disk
	}
	return errors.Join(err, disk.Close())
}

// Close implements [store.File].
func (f *File) Close() error {
	if f.tree != nil {
		return f.removeWork()
	}
	if f.named != nil {
		return nil
	}
	return f.disk.Close()
}
