package exdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// node is a folder. Each of its parts is read when it is first needed, and kept.
type node struct {
	f      *File
	id     uint64
	parent *node
	name   string
	target string // of a symbolic link to another object, which is all that such a node is

	mu      sync.Mutex // guards the reading of the parts
	meta    meta
	attrs   *attributes
	members map[string]*node
	data    *data

	// A writer keeps the names that are in use, by their folded form.
	taken map[string][]string           // in a group
	raw   map[string]map[string]rawName // in each folder of raw files

	changes
}

func (f *File) newNode(parent *node, name string) *node {
	return &node{f: f, id: uint64(f.lastID.Add(1)), parent: parent, name: name}
}

func (n *node) File() store.File { return n.f }
func (n *node) ID() uint64       { return n.id }
func (n *node) IsRaw() bool      { return n.meta.kind == kindRaw }

func (n *node) Kind() store.Kind {
	if n.meta.kind == kindDataset {
		return store.Dataset
	}
	return store.Group
}

func (n *node) isGroup() bool { return n.meta.kind == kindGroup || n.meta.kind == kindFile }

// path is the object's, from the root.
func (n *node) path() string {
	if n.parent == nil {
		return "/"
	}
	return path.Join(n.parent.path(), n.name)
}

// folder is where the node lies now.
func (n *node) folder() string {
	switch {
	case n.staged != "":
		return n.staged
	case n.parent == nil:
		return "."
	}
	return path.Join(n.parent.folder(), n.name)
}

// locate returns where the latest content of one of the node's files lies.
func (n *node) locate(name string) string {
	if staged, found := n.files[name]; found {
		return staged
	}
	return path.Join(n.folder(), name)
}

// within reports whether a node is another, or lies below it.
func (n *node) within(other *node) bool {
	return n == other || n.parent != nil && n.parent.within(other)
}

var errDeleted = fmt.Errorf("%w: it has been deleted", errkind.ErrNotFound)

func (n *node) exists() error {
	for ; n != nil; n = n.parent {
		if n.deleted {
			return errDeleted
		}
	}
	return nil
}

// readOptional returns nil for a file that is absent, unless that is because
// another program has taken the node away.
func (n *node) readOptional(name string) ([]byte, error) {
	content, err := n.f.readFile(n.locate(name))
	if !errors.Is(err, fs.ErrNotExist) {
		return content, inFile(name, err)
	}
	if _, err := n.f.look().Lstat(n.locate(name)); err == nil {
		return nil, inFile(name, errkind.Corruptf("it is a symbolic link to nothing"))
	}
	return nil, n.stillThere()
}

func (n *node) stillThere() error {
	proof := n.locate(metaFile)
	if n.meta.kind == "" || n.IsRaw() {
		proof = n.folder()
	}
	_, err := n.f.look().Stat(proof)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%w: it has been moved or deleted", errkind.ErrNotFound)
	}
	return inFile("its folder", err)
}

// load finds out what kind of node it is.
func (n *node) load() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.meta.kind != "" {
		return nil
	}
	content, err := n.readOptional(metaFile)
	if errors.Is(err, errkind.ErrOutside) {
		if folderErr := n.stillThere(); folderErr != nil {
			return folderErr
		}
	}
	m := meta{kind: kindRaw}
	if err == nil && content != nil {
		m, err = parseMeta(content)
		err = inFile(metaFile, err)
	}
	if err == nil {
		n.meta = m
	}
	return err
}

// children returns the members of a group.
func (n *node) children() (map[string]*node, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if err := n.exists(); err != nil || n.members != nil || !n.isGroup() {
		return n.members, err
	}
	entries, err := n.f.list(n.folder())
	if err != nil || len(entries) == 0 {
		if gone := n.stillThere(); gone != nil {
			return nil, gone
		}
	}
	if err != nil {
		return nil, inFile("its folder", err)
	}
	n.members = map[string]*node{}
	for _, e := range entries {
		target, isMember := "", e.IsDir()
		if e.Type()&fs.ModeSymlink != 0 && e.Name() != metaFile && e.Name() != attrsFile {
			target, isMember = n.linkTarget(e.Name())
		}
		if isMember {
			n.members[e.Name()] = n.f.newNode(n, e.Name())
			n.members[e.Name()].target = target
		}
	}
	return n.members, nil
}

// linkTarget takes a symbolic link to a folder as a soft link, so that no walk
// can loop. One that leads outside is a member that cannot be opened.
func (n *node) linkTarget(name string) (target string, isMember bool) {
	info, err := n.f.look().Stat(n.locate(name))
	if err != nil || !info.IsDir() {
		return "", errors.Is(inFile(name, err), errkind.ErrOutside)
	}
	target, err = n.f.look().Readlink(n.locate(name))
	return path.Join(n.path(), filepath.ToSlash(target)), err == nil
}

func (n *node) link() store.Link {
	if n.target != "" {
		return store.Link{Name: n.name, Kind: store.SoftLink, Target: n.target}
	}
	return store.Link{Name: n.name, Kind: store.HardLink, ID: n.id}
}

func (n *node) Links() ([]store.Link, error) {
	members, err := n.children()
	links := make([]store.Link, 0, len(members))
	for _, name := range slices.Sorted(maps.Keys(members)) {
		links = append(links, members[name].link())
	}
	return links, err
}

func (n *node) Link(name string) (store.Link, bool, error) {
	members, err := n.children()
	if members[name] == nil || err != nil {
		return store.Link{}, false, err
	}
	return members[name].link(), true, nil
}

func (n *node) member(name string) (*node, error) {
	members, err := n.children()
	if err == nil && members[name] == nil {
		err = fmt.Errorf("%q %w", name, errkind.ErrNotFound)
	}
	return members[name], err
}

func (n *node) Open(link store.Link) (store.Node, error) {
	member, err := n.member(link.Name)
	if err == nil {
		err = member.load()
	}
	if err != nil {
		return nil, err
	}
	return member, nil
}

func (n *node) CreationOrder(bool) ([]string, error) {
	return nil, fmt.Errorf("the order of creation is %w: Exdir does not record it", errkind.ErrNotFound)
}
