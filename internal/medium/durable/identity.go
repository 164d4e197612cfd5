package durable

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
)

const modeBits = fs.ModePerm | fs.ModeSetuid | fs.ModeSetgid | fs.ModeSticky

// inherit gives a new file or folder the owner, group, extended attributes and
// mode of the one that it replaces, and the permissions in extra. It returns a
// phrase for each thing that is not kept.
func inherit(f, old *os.File, extra fs.FileMode) (lost []string) {
	was, oldErr := old.Stat()
	is, err := f.Stat()
	if err = errors.Join(oldErr, err); err != nil {
		return []string{notKept("owner and mode", err)}
	}
	// A change of owner clears some of the others, and an access list sets the mode.
	if lost = inheritOwner(f, is, was); is.IsDir() != was.IsDir() {
		return append(lost, "mode and extended attributes not kept: a folder takes the place of a file")
	}
	lost = append(lost, inheritExtended(f, old)...)
	mode := was.Mode()&modeBits | extra
	if err := f.Chmod(mode); err != nil && is.Mode()&modeBits != mode {
		lost = append(lost, notKept(fmt.Sprint("mode ", mode), err))
	}
	return lost
}

func notKept(what string, err error) string {
	return fmt.Sprintf("%s not kept: %v", what, errkind.Cause(err))
}

func splitLinks(old *os.File) []string {
	if info, err := old.Stat(); err == nil && !info.IsDir() && linksOf(info) > 1 {
		return []string{"hard links are split: the old content stays under " + text.Count(int(linksOf(info)-1), "other name")}
	}
	return nil
}

// Notices returns what a published file does not have of the one that it replaced.
func (f *File) Notices() []string { return f.notices }

// Notices returns what a published tree does not have of what it replaced.
func (t *Tree) Notices() []string { return t.notices }

// Inherit makes a file in the tree like another that it is to replace, as far as that can be done.
func (t *Tree) Inherit(name, old string) { inheritIn(t.Root, name, t.Root, old, 0) }

// inheritIn does nothing unless both are files or both are folders.
func inheritIn(root *os.Root, name string, oldRoot *os.Root, oldName string, extra fs.FileMode) (lost []string, found bool) {
	was, oldErr := oldRoot.Lstat(oldName)
	is, err := root.Lstat(name)
	if oldErr != nil || err != nil || was.Mode().Type() != is.Mode().Type() || !is.IsDir() && !is.Mode().IsRegular() {
		return nil, false
	}
	old, err := oldRoot.Open(oldName)
	if err != nil {
		return []string{notKept("owner and mode", err)}, true
	}
	defer old.Close() //nolint:errcheck // nothing was written through it
	f, err := root.Open(name)
	if err != nil {
		return []string{notKept("owner and mode", err)}, true
	}
	defer f.Close() //nolint:errcheck // nothing was written through it
	return append(inherit(f, old, extra), splitLinks(old)...), true
}

// inheritRoot comes before the content, which takes its group and access list from the root.
func (t *Tree) inheritRoot() error {
	old, err := os.Open(t.target)
	if err != nil {
		return err
	}
	f, err := os.Open(t.path)
	if err != nil {
		return errors.Join(err, old.Close())
	}
	t.notices = append(inherit(f, old, 0o700), splitLinks(old)...)
	return errors.Join(f.Close(), old.Close())
}

// inheritMembers makes all in the tree like what has the same path in the old
// one. The rest gets the owner of the root.
func (t *Tree) inheritMembers() error {
	top, err := t.Stat(".")
	if err != nil {
		return err
	}
	old, err := os.OpenRoot(t.target)
	if err == nil { // otherwise it is a file
		defer old.Close() //nolint:errcheck // nothing was written through it
	}
	places := map[string][]string{}
	var visit func(folder string) error
	visit = func(folder string) error {
		dir, err := t.Open(folder)
		if err != nil {
			return err
		}
		entries, err := dir.ReadDir(-1)
		err = errors.Join(err, dir.Close())
		for i := 0; i < len(entries) && err == nil; i++ {
			name, extra := path.Join(folder, entries[i].Name()), fs.FileMode(0)
			if entries[i].IsDir() {
				err, extra = visit(name), 0o700
			} else if !t.Finished || name == t.marker {
				extra = 0o600
			}
			var lost []string
			var found bool
			if old != nil {
				lost, found = inheritIn(t.Root, name, old, name, extra)
			}
			if owner, group, known := ownerOf(top); known && !found {
				_ = t.Lchown(name, owner, group) // it had no owner to keep
			}
			for _, phrase := range lost {
				places[phrase] = append(places[phrase], name)
			}
		}
		return err
	}
	err = visit(".")
	for _, phrase := range slices.Sorted(maps.Keys(places)) {
		where := slices.Min(places[phrase])
		if more := len(places[phrase]) - 1; more > 0 {
			where += fmt.Sprintf(" and %d more", more)
		}
		t.notices = append(t.notices, where+": "+phrase)
	}
	return err
}

func inheritOwner(f *os.File, is, was fs.FileInfo) (lost []string) {
	owner, group, _ := ownerOf(is)
	oldOwner, oldGroup, _ := ownerOf(was)
	if group != oldGroup {
		if err := f.Chown(-1, oldGroup); err != nil {
			lost = append(lost, notKept(fmt.Sprint("group ", oldGroup), err))
		}
	}
	if owner != oldOwner {
		if err := f.Chown(oldOwner, -1); err != nil {
			lost = append(lost, notKept(fmt.Sprint("owner ", oldOwner), err))
		}
	}
	return lost
}
