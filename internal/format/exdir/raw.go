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

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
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
		return nil, fmt.Errorf("raw file %q %w", name, errkind.ErrNotFound)
	}
	opened, _, err := medium.OpenRegularWith(n.f.look().OpenFile, n.locate(name), os.O_RDONLY)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, errkind.ErrFormat) {
		return nil, fmt.Errorf("raw file %q %w", name, errkind.ErrNotFound)
	} else if err != nil {
		return nil, inFile(name, err)
	}
	return opened, nil
}

func (n *node) WriteRaw(name string, content io.Reader) error {
	parts := strings.Split(name, "/")
	if err := cmp.Or(n.writable(), n.checkRawPath(parts)); err != nil {
		return err
	}
	if err := n.stage(name, func(slot string) error { return inFile(name, n.f.writeFile(slot, content)) }); err != nil {
		return err
	}
	for i, part := range parts {
		n.rawNames(path.Join(parts[:i]...))[fold(part)] = rawStep(parts, i)
	}
	return nil
}

// rawName is a name in a folder of raw files, with the type of what bears it.
type rawName struct {
	name string
	kind fs.FileMode
}

func rawStep(parts []string, i int) rawName {
	if i < len(parts)-1 {
		return rawName{parts[i], fs.ModeDir}
	}
	return rawName{parts[i], 0}
}

// checkRawPath makes sure that a flush will find the way to a file free.
func (n *node) checkRawPath(parts []string) error {
	if n.isGroup() {
		return errors.New("it is a group, and raw files go into a raw folder or a dataset")
	}
	if n.isOwn(fold(parts[0])) {
		return errkind.Unsupportedf("the name %q, which is reserved in Exdir", parts[0])
	}
	for i, part := range parts {
		if err := checkName(part); err != nil {
			return err
		}
		if other, taken := n.rawNames(path.Join(parts[:i]...))[fold(part)]; taken && other != rawStep(parts, i) {
			return clash(part, other.name)
		}
	}
	return nil
}

// rawNames returns what will be in one of a node's folders after a flush, by folded name.
func (n *node) rawNames(folder string) map[string]rawName {
	if n.raw == nil {
		n.raw = map[string]map[string]rawName{}
	}
	if n.raw[folder] == nil {
		n.raw[folder] = map[string]rawName{}
		entries, _ := n.f.list(path.Join(n.folder(), folder)) // it need not exist yet
		for _, e := range entries {
			n.raw[folder][fold(e.Name())] = rawName{e.Name(), e.Type()}
		}
	}
	return n.raw[folder]
}
