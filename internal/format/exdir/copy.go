package exdir

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// CopyFrom fills a tree that Create has just made with all of another, file by
// file, and with its changes that are not flushed.
func (f *File) CopyFrom(other *File) error {
	if !f.root.isNew() {
		return errors.New("only a new tree can take a copy of a whole one")
	}
	err := f.commit(func() error {
		// This file bears the lock, so it is changed in place.
		content, err := other.readFile(metaFile)
		if err == nil {
			err = f.dir().WriteFile(metaFile, content, 0o666)
		}
		return inFile(metaFile, err)
	})
	if err == nil {
		err = f.copyContent(".", other.root)
	}
	f.root.attrs, f.root.members, f.root.taken = nil, nil, nil
	return err
}

// copyOf fills the empty folder of a new node. The copy keeps the scales that
// are copied with it, and no others.
func (n *node) copyOf(original store.Node) error {
	from, isExdir := original.(*node)
	if !isExdir {
		return errkind.Unsupportedf("copying an object of another format as it is stored")
	}
	if err := from.exists(); err != nil {
		return err
	}
	if err := cmp.Or(n.f.copyNode(n.folder(), from), n.load()); err != nil {
		return err
	}
	for _, d := range n.datasets() {
		if err := d.mapScales(func(scale string) []string {
			if rest, found := below(scale, from.path()); found {
				return []string{n.path() + rest}
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) copyNode(folder string, from *node) error {
	var err error
	if from.meta.kind == kindFile {
		err = f.writeFile(path.Join(folder, metaFile), bytes.NewReader(metaText(kindGroup)))
	} else {
		err = f.copyOptional(folder, from, metaFile)
	}
	if err != nil {
		return err
	}
	return f.copyContent(folder, from)
}

// copyContent copies all but exdir.yaml.
func (f *File) copyContent(folder string, from *node) error {
	if err := f.copyOwn(folder, from); err != nil {
		return fmt.Errorf("%s: %w", from.path(), err)
	}
	for _, name := range slices.Sorted(maps.Keys(from.members)) {
		member, target := from.members[name], path.Join(folder, name)
		if member.target != "" {
			if err := f.copyLink(target, from, name); err != nil {
				return err
			}
			continue
		}
		err := member.load()
		if err == nil {
			err = inFile(name, f.dir().Mkdir(target, 0o777))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", member.path(), err)
		}
		if err := f.copyNode(target, member); err != nil {
			return err
		}
	}
	return nil
}

// copyOwn copies the attributes, values and raw files.
func (f *File) copyOwn(folder string, from *node) error {
	names, types, err := from.rawEntries()
	if err = cmp.Or(err, f.cfg.Context.Err()); err == nil {
		err = f.copyAttrs(folder, from)
	}
	if err == nil && from.Kind() == store.Dataset {
		err = from.withData(os.O_RDONLY, func(r file) error {
			content := io.Reader(r.File)
			if from.reshaped {
				d := from.data
				content = io.MultiReader(bytes.NewReader(d.Encode()), io.NewSectionReader(r, int64(d.Offset), d.End()-int64(d.Offset)))
			}
			return f.writeFile(path.Join(folder, dataFile), content)
		})
	}
	for i := 0; i < len(names) && err == nil; i++ {
		switch name, target := names[i], path.Join(folder, names[i]); {
		case types[name].IsDir():
			err = inFile(name, f.dir().MkdirAll(target, 0o777))
		case types[name]&fs.ModeSymlink != 0:
			err = f.copyLink(target, from, name)
		default:
			if err = inFile(name, f.dir().MkdirAll(path.Dir(target), 0o777)); err == nil {
				err = inFile(name, from.f.with(from.locate(name), os.O_RDONLY, func(r file) error { return f.writeFile(target, r.File) }))
			}
		}
	}
	return err
}

func (f *File) copyAttrs(folder string, from *node) error {
	if !from.attrsChanged {
		return f.copyOptional(folder, from, attrsFile)
	}
	content, err := from.attrs.text()
	if err != nil {
		return err
	}
	return inFile(attrsFile, f.writeFile(path.Join(folder, attrsFile), bytes.NewReader(content)))
}

func (f *File) copyOptional(folder string, from *node, name string) error {
	content, err := from.readOptional(name)
	if content == nil || err != nil {
		return err
	}
	return inFile(name, f.writeFile(path.Join(folder, name), bytes.NewReader(content)))
}

// copyLink copies a symbolic link as it is spelled, and does not follow it.
func (f *File) copyLink(target string, from *node, name string) error {
	spelled, err := from.f.look().Readlink(from.locate(name))
	if err == nil {
		err = f.dir().Symlink(spelled, target)
	}
	return inFile(name, err)
}
