package exdir

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/source"
	"github.com/go-rdm/toolbox/internal/store"
)

// isOwn reports whether a name in a node's folder belongs to the format.
func (n *node) isOwn(name string) bool {
	return name == metaFile || name == attrsFile || name == dataFile && n.Kind() == store.Dataset ||
		n.members[name] != nil || n.removed[name] != nil
}

// rawEntries lists the files, links and folders that are not the format's, each folder before its content.
func (n *node) rawEntries() (names []string, types map[string]fs.FileMode, err error) {
	if _, err := n.children(); err != nil {
		return nil, nil, err
	}
	folder := n.folder()
	entries, err := n.f.list(folder)
	types, err = map[string]fs.FileMode{}, inFile("its folder", err)
	for _, e := range entries {
		// In a group, a folder that has appeared since it was listed is a member too.
		if n.isOwn(e.Name()) || n.isGroup() && e.IsDir() || err != nil {
			continue
		}
		if types[e.Name()] = e.Type(); e.IsDir() {
			err = n.f.walk(path.Join(folder, e.Name()), func(name string, e fs.DirEntry) error {
				types[strings.TrimPrefix(name, folder+"/")] = e.Type()
				return nil
			})
		}
	}
	for name := range n.files {
		if !n.isOwn(name) {
			types[name] = 0
		}
	}
	return slices.Sorted(maps.Keys(types)), types, err
}

func (n *node) RawFiles() ([]string, error) {
	names, types, err := n.rawEntries()
	return slices.DeleteFunc(names, func(name string) bool { return types[name].IsDir() }), err
}

func (n *node) OpenRaw(name string) (fs.File, error) {
	if _, err := n.children(); err != nil {
		return nil, err
	}
	first, _, _ := strings.Cut(name, "/")
	if !fs.ValidPath(strings.ToValidUTF8(name, "_")) || n.isOwn(first) {
		return nil, fmt.Errorf("raw file %q %w", name, store.ErrNotFound)
	}
	opened, _, err := source.OpenRegularWith(n.f.dir().OpenFile, n.locate(name), os.O_RDONLY)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, store.ErrFormat) {
		return nil, fmt.Errorf("raw file %q %w", name, store.ErrNotFound)
	} else if err != nil {
		return nil, inFile(name, err)
	}
	return opened, nil
}

func (n *node) WriteRaw(name string, content io.Reader) error {
	if err := cmp.Or(n.writable(), n.checkRawName(name)); err != nil {
		return err
	}
	return n.stage(name, func(slot string) error { return inFile(name, n.f.writeFile(slot, content)) })
}

// checkRawName makes sure that a flush will find the way to a file free.
func (n *node) checkRawName(name string) error {
	if n.isGroup() {
		return errors.New("it is a group, and raw files go into a raw folder or a dataset")
	}
	parts := strings.Split(name, "/")
	if n.isOwn(fold(parts[0])) {
		return store.Unsupportedf("the name %q, which is reserved in Exdir", parts[0])
	}
	for i, part := range parts {
		if err := checkName(part); err != nil {
			return err
		}
		for other, kind := range n.rawNames(path.Join(parts[:i]...)) {
			wanted := kind.IsRegular() && i == len(parts)-1 || kind.IsDir() && i < len(parts)-1
			if fold(other) == fold(part) && (other != part || !wanted) {
				return clash(part, other)
			}
		}
	}
	return nil
}

// rawNames returns what will be in one of a node's folders after a flush.
func (n *node) rawNames(folder string) map[string]fs.FileMode {
	names := map[string]fs.FileMode{}
	entries, _ := n.f.list(path.Join(n.folder(), folder)) // it need not exist yet
	for _, e := range entries {
		names[e.Name()] = e.Type()
	}
	for name := range n.files {
		if rest, found := below("/"+name, "/"+folder); found && rest != "" {
			first, _, isFolder := strings.Cut(rest[1:], "/")
			if names[first] = 0; isFolder {
				names[first] = fs.ModeDir
			}
		}
	}
	return names
}
