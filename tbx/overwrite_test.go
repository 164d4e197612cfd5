//go:build linux

package tbx_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func newLog(t *testing.T, base string, rows int) string {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), base), tbx.NoSync()))
	Must(f.CreateDataset("log", count(rows), tbx.Unlimited(0)))
	Check(f.Close())
	return f.Name()
}

func appendTo(name string, row int) {
	f := Must(tbx.Edit(name, tbx.NoSync()))
	Check(errors.Join(Must(f.Dataset("log")).Append(row), f.Close()))
}

func logOf(t *testing.T, name string) []int {
	return read[int](closeLater(t, Must(tbx.Open(name))), "log")
}

func TestACopyOntoItselfKeepsRowsFlushedSinceOpening(t *testing.T) {
	for base, link := range map[string]func(string, string) error{
		"same.h5": nil, "soft.h5": os.Symlink, "hard.h5": os.Link, "same.exdir": nil, "soft.exdir": os.Symlink,
	} {
		name := newLog(t, base, 3)
		other := name
		if link != nil {
			other = filepath.Join(t.TempDir(), base)
			Check(link(name, other))
		}
		f := closeLater(t, Must(tbx.Open(name)))
		equal(t, read[int](f, "log"), count(3))
		appendTo(other, 3)
		w := Must(tbx.Edit(other, tbx.Attrs{"late": 1}))
		wantKind(t, f.SaveAs(other, tbx.Overwrite()), tbx.ErrLocked)
		wantKind(t, w.SaveAs(other, tbx.Overwrite()), tbx.ErrLocked)
		Check(errors.Join(w.Close(), f.SaveAs(other, tbx.Overwrite())))
		equal(t, logOf(t, other), count(4))
		equal(t, Must(tbx.AttrAs[int](closeLater(t, Must(tbx.Open(other))), "late")), 1)
	}
}

func TestAFileThatWasReplacedDoesNotReplaceItsSuccessor(t *testing.T) {
	name := newLog(t, "f.h5", 3)
	f := closeLater(t, Must(tbx.Open(name)))
	Check(f.SaveAs(name, tbx.Overwrite()))
	appendTo(name, 3)
	wantKind(t, f.SaveAs(name, tbx.Overwrite()), tbx.ErrLocked, "replaced since it was opened")
	equal(t, logOf(t, name), count(4))

	w := Must(tbx.Create(name, tbx.Overwrite()))
	Check(os.Rename(newLog(t, "new.h5", 7), name))
	wantKind(t, w.Close(), tbx.ErrLocked, "in its place")
	equal(t, logOf(t, name), count(7))
}

func TestAWriterWithoutLocksDoesNotReplaceItself(t *testing.T) {
	t.Setenv("HDF5_USE_FILE_LOCKING", "FALSE")
	f := newFile(t)
	wantKind(t, f.SaveAs(f.Name(), tbx.Overwrite()), tbx.ErrLocked, "open for changes")
}

func TestFlushAndCloseReportWhatAnotherProgramDestroyed(t *testing.T) {
	size := func(name string) int64 { return Must(os.Stat(name)).Size() }
	for what, harm := range map[string]func(name string, backup []byte) error{
		"cut":     func(name string, _ []byte) error { return os.Truncate(name, size(name)/2) },
		"emptied": func(name string, _ []byte) error { return os.Truncate(name, 0) },
		"grown again": func(name string, _ []byte) error {
			n := size(name)
			return errors.Join(os.Truncate(name, n/4), os.Truncate(name, n))
		},
		"restored": func(name string, backup []byte) error { return os.WriteFile(name, backup, 0o600) },
		"deleted":  func(name string, _ []byte) error { return os.Remove(name) },
		"replaced": func(name string, _ []byte) error { return os.Rename(newLog(t, "new.h5", 1), name) },
	} {
		for _, rows := range []int{0, 1, 100_000} {
			f := Must(tbx.Edit(newLog(t, "f.h5", 5000), tbx.NoSync()))
			log, backup := Must(f.Dataset("log")), Must(os.ReadFile(f.Name()))
			Check(errors.Join(log.Append(5000), f.Flush(), harm(f.Name(), backup)))
			var err error
			if rows > 0 {
				err = log.Append(count(rows))
			}
			if err = errors.Join(err, f.Flush()); !errors.Is(err, tbx.ErrCorrupt) || log.Append(1) == nil || !errors.Is(f.Close(), tbx.ErrCorrupt) {
				t.Errorf("%s, then %d rows: %v", what, rows, err)
			}
		}
	}
}

func TestFlushAcceptsARenamedOrLinkedFile(t *testing.T) {
	name := newLog(t, "f.h5", 3)
	f := Must(tbx.Edit(name))
	log := Must(f.Dataset("log"))
	Check(errors.Join(os.Link(name, name+"2"), log.Append(3), f.Flush(), os.Remove(name+"2"), f.Flush()))
	Check(errors.Join(os.Rename(name, name+"3"), os.Chmod(name+"3", 0o600), log.Append(4), f.Close()))
	equal(t, logOf(t, name+"3"), count(5))
}

func TestFlushReportsADestroyedTree(t *testing.T) {
	for want, harm := range map[string]func(string) error{
		"deleted": os.RemoveAll,
		"cut":     func(name string) error { return os.Truncate(filepath.Join(name, "log/data.npy"), 128+8*3) },
	} {
		f := Must(tbx.Edit(newLog(t, "f.exdir", 3)))
		Check(errors.Join(Must(f.Dataset("log")).Append(3), harm(f.Name())))
		wantKind(t, f.Flush(), tbx.ErrCorrupt, want)
		wantKind(t, f.Close(), tbx.ErrCorrupt, want)
	}
}

// identity is what an overwrite keeps of each file at or below a path.
func identity(top string) map[string][]any {
	all := map[string][]any{}
	Check(filepath.Walk(top, func(name string, info fs.FileInfo, err error) error {
		s := info.Sys().(*syscall.Stat_t)
		all[name] = []any{s.Uid, s.Gid, info.Mode()}
		for _, key := range []string{"user.project", "system.posix_acl_access"} {
			value := make([]byte, 100)
			n, _ := unix.Getxattr(name, key, value)
			all[name] = append(all[name], string(value[:max(n, 0)]))
		}
		return err
	}))
	return all
}

func TestOverwriteKeepsOwnerModeAndExtendedAttributes(t *testing.T) {
	// A version, then rights for the owner, user 77, the group, the mask and others.
	acl := []byte("\x02\x00\x00\x00\x01\x00\x07\x00\xff\xff\xff\xff\x02\x00\x04\x00\x4d\x00\x00\x00" +
		"\x04\x00\x04\x00\xff\xff\xff\xff\x10\x00\x04\x00\xff\xff\xff\xff\x20\x00\x00\x00\xff\xff\xff\xff")
	for _, base := range []string{"f.h5", "f.exdir"} {
		for _, ownList := range []bool{true, false} {
			name, owner := newLog(t, base, 3), 1000
			for member := range identity(name) { // as far as this user and this disk allow
				owner++
				_ = os.Chown(member, owner, owner+500)
				_ = unix.Setxattr(member, "user.project", []byte(member[len(name):]+"flow"), 0)
				if Check(os.Chmod(member, 0o751)); ownList {
					_ = unix.Setxattr(member, "system.posix_acl_access", acl, 0)
				}
			}
			_ = unix.Setxattr(filepath.Dir(name), "system.posix_acl_default", acl, 0)
			before, quiet := identity(name), tbx.Notice(func(message string) { t.Error(message) })
			Check(closeLater(t, Must(tbx.Open(name))).SaveAs(name, tbx.Overwrite(), quiet))
			equal(t, identity(name), before)
			f := Must(tbx.Create(name, tbx.Overwrite(), quiet))
			Check(errors.Join(failure(f.CreateDataset("log", 1)), f.Close()))
			equal(t, identity(name), before)
		}
	}
}

func TestOverwriteTellsOfSplitHardLinks(t *testing.T) {
	for base, member := range map[string]string{"f.h5": "", "f.exdir": "log/data.npy"} {
		name := newLog(t, base, 3)
		var notices []string
		notice := tbx.Notice(func(message string) { notices = append(notices, message) })
		Check(os.Link(filepath.Join(name, member), name+".twin"))
		Check(closeLater(t, Must(tbx.Open(name))).SaveAs(name, tbx.Overwrite(), notice))
		Check(os.Link(filepath.Join(name, member), name+".triplet"))
		f := Must(tbx.Create(name, tbx.Overwrite(), notice))
		Check(errors.Join(failure(f.CreateDataset("log", 1)), f.Flush(), f.Close()))
		want := strings.ReplaceAll(name+": "+member+": ", ": : ", ": ") + "hard links are split: the old content stays under 1 other name"
		equal(t, notices, slices.Repeat([]string{want}, 2))
	}
}
