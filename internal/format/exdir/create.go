package exdir

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"path"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/store"
)

func (n *node) Create(chain []store.NewNode) (store.Node, error) {
	if err := n.checkChain(chain); err != nil {
		return nil, err
	}
	last := chain[len(chain)-1]
	if last.From != nil {
		return nil, n.move(chain)
	}
	made, err := n.add(chain)
	if err != nil {
		return nil, err
	}
	return made, nil
}

func (n *node) checkChain(chain []store.NewNode) (err error) {
	var moved *node
	switch last := chain[len(chain)-1]; {
	case n.writable() != nil:
		return n.writable()
	case !n.isGroup():
		return errkind.Unsupportedf("objects within a raw folder")
	case last.Link != nil && last.Link.Kind == store.ExternalLink:
		return errkind.Unsupportedf("external links, which Exdir does not have")
	case last.Link != nil:
		return errkind.Unsupportedf("soft links, which Exdir does not have")
	case last.SameAs != nil:
		return errkind.Unsupportedf("hard links, which Exdir does not have")
	case last.From != nil && len(chain) == 1:
		moved, err = last.From.Group.(*node).member(last.From.Name)
	}
	for _, link := range chain {
		err = cmp.Or(err, checkName(link.Name))
	}
	return cmp.Or(err, n.checkFree(chain[0].Name, moved))
}

// add builds a chain where it will wait for the flush, and returns its last node.
func (n *node) add(chain []store.NewNode) (*node, error) {
	top := n.f.newNode(n, chain[0].Name)
	if !n.isNew() {
		var err error
		if top.staged, err = n.f.slot(); err != nil {
			return nil, err
		}
	}
	if err := n.f.dir().Mkdir(top.folder(), 0o777); err != nil {
		return nil, inFile(top.name, err)
	}
	last, err := top, top.build(chain[0])
	for i := 1; i < len(chain) && err == nil; i++ {
		next := n.f.newNode(last, chain[i].Name)
		last.attach(next, next.name)
		if last, err = next, inFile(next.name, n.f.dir().Mkdir(next.folder(), 0o777)); err == nil {
			err = last.build(chain[i])
		}
	}
	if err != nil {
		top.deleted = true
		return nil, errors.Join(err, n.f.dir().RemoveAll(top.folder()))
	}
	n.attach(top, top.name)
	top.touch()
	return last, nil
}

// build fills the empty folder of a new node.
func (n *node) build(what store.NewNode) error {
	if what.CopyOf != nil {
		return n.copyOf(what.CopyOf)
	}
	var err error
	switch n.attrs = newAttributes(); {
	case what.Raw:
		n.meta.kind = kindRaw
	case what.Data != nil:
		err = n.buildDataset(what.Data)
	default:
		n.members = map[string]*node{}
		err = n.writeMeta(metaText(kindGroup))
	}
	if err == nil {
		err = n.SetAttrs(what.Attrs)
	}
	if err == nil && what.Data != nil {
		err = n.startScales(what.Data)
	}
	return err
}

func (n *node) writeMeta(content []byte) (err error) {
	if n.meta, err = parseMeta(content); err == nil {
		err = n.f.writeFile(n.locate(metaFile), bytes.NewReader(content))
	}
	return inFile(metaFile, err)
}

func (n *node) buildDataset(d *store.NewData) error {
	values, err := encodeNew(d)
	if err != nil {
		return err
	}
	content, err := values.metaText()
	if err == nil {
		err = n.writeMeta(content)
	}
	if err != nil {
		return err
	}
	n.data = describe(values.header)
	return inFile(dataFile, n.f.writeData(n.locate(dataFile), values, nil))
}

func (n *node) Unlink(name string) error {
	member, err := n.member(name)
	if err = cmp.Or(n.writable(), err); err != nil {
		return err
	}
	if err := n.f.repoint(member.scaleUsers(), member.path(), func(string) []string { return nil }, member); err != nil {
		return err
	}
	member.detach()
	if member.deleted = true; member.isNew() {
		return n.f.commit(func() error { return n.f.dir().RemoveAll(member.folder()) })
	}
	if n.removed == nil {
		n.removed = map[string]*node{}
	}
	n.removed[name] = member
	n.touch()
	return nil
}

// move ends a chain in an existing object. One that has been flushed is renamed
// at once, between two flushes, so that it never lies in the work folder. At that
// instant the users of its scales know them by both paths.
func (n *node) move(chain []store.NewNode) (err error) {
	f, last := n.f, chain[len(chain)-1]
	moved, err := last.From.Group.(*node).member(last.From.Name)
	switch {
	case err != nil:
		return err
	case n.within(moved):
		return errors.New("a group cannot be moved into itself")
	case moved.target != "":
		return errkind.Unsupportedf("moving a symbolic link, which would change where it leads")
	}
	group := n
	if len(chain) > 1 {
		if group, err = n.add(chain[:len(chain)-1]); err != nil {
			return err
		}
	}
	from, to, users, flushed := moved.path(), path.Join(group.path(), last.Name), moved.scaleUsers(), !moved.isNew()
	err = f.repoint(users, from, func(rest string) []string { return []string{from + rest, to + rest} }, nil)
	if err == nil && flushed {
		err = f.Flush()
	}
	if err == nil {
		err = moved.rename(group, last.Name)
	}
	if err == nil {
		err = f.repoint(users, from, func(string) []string { return nil }, nil)
	}
	if err == nil && flushed {
		err = f.Flush()
	}
	return err
}

func (n *node) rename(group *node, name string) (err error) {
	from, to, staged := n.folder(), path.Join(group.folder(), name), ""
	wait := syncs{}
	if !n.isNew() {
		wait = syncs{path.Dir(from): true, path.Dir(to): true}
	} else if !group.isNew() {
		if staged, err = n.f.slot(); err != nil {
			return err
		}
		to = staged
	}
	return n.f.commit(func() error {
		if err := n.f.dir().Rename(from, to); err != nil {
			return fmt.Errorf("rename %w", inFile(n.name, err))
		}
		n.detach()
		group.attach(n, name)
		n.staged = staged
		n.touch()
		return n.f.sync(wait)
	})
}
