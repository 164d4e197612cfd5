package browse

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

func TestFilesHaveTheirStatusAndFollowTheDisk(t *testing.T) {
	folder := t.TempDir()
	good := create(folder, "sub/good", nil, tbx.Attrs{"title": "x"})
	bad := create(folder, "bad.h5", nil)
	Check(os.WriteFile(filepath.Join(folder, "cut.h5"), Must(os.ReadFile(good))[:60], 0o666))
	Check(os.WriteFile(filepath.Join(folder, "notes.txt"), []byte("notes"), 0o666))
	s := serve(t, folder)
	s.awaitFiles("bad.h5 failed", "cut.h5 unreadable", "sub/good passed")
	before := get[fileReport](s, "file", "file=bad.h5")
	equal(t, before.Findings, []finding{{"title", report.Error, "/", "/", "no title"}})
	s.want(http.StatusOK, "corrupt", "file", "file=cut.h5")
	s.want(http.StatusUnprocessableEntity, "cut.h5: corrupt", "object", "file=cut.h5")
	s.want(http.StatusNotFound, "not found", "object", "file=notes.txt")
	equal(t, len(get[fileList](s, "files", "status=failed").Files), 1)
	equal(t, get[fileList](s, "files", "name=GOO").Files[0].Name, "sub/good")

	Check(Must(tbx.Edit(bad, tbx.NoSync(), tbx.Attrs{"title": "mended"})).Close())
	s.want(http.StatusOK, "mended", "object", "file=bad.h5")
	create(folder, "new.h5", nil)
	Check(os.Remove(good))
	s.awaitFiles("bad.h5 passed", "cut.h5 unreadable", "new.h5 failed")
	if get[fileReport](s, "file", "file=bad.h5").Stamp == before.Stamp {
		t.Error("the page is not told of the change")
	}
}

func TestChecksHoldNothingUp(t *testing.T) {
	const n = 2000
	folder := t.TempDir()
	image := Must(os.ReadFile(create(t.TempDir(), "a.h5", nil)))
	for i := range n {
		Check(os.WriteFile(filepath.Join(folder, fmt.Sprintf("%04d.h5", i)), image, 0o666))
	}
	proceed := make(chan bool)
	s := serveWith(t, Config{Paths: []string{folder}, Check: func(ctx context.Context, _ *tbx.File) ([]report.Finding, error) {
		select {
		case <-proceed:
		case <-ctx.Done():
		}
		return nil, nil
	}})
	s.want(http.StatusOK, "group", "object", "file=1999.h5")
	list := s.await(func(list fileList) bool { return list.Settled })
	equal(t, list.Counts, map[report.Status]int{checking: n})
	equal(t, len(list.Files), filesPerPage)
	equal(t, get[fileList](s, "files", "start=99999").Files[filesPerPage-1].Name, "1999.h5")

	for checked := 0; get[fileReport](s, "file", "file=1999.h5").Status == checking; checked++ {
		if proceed <- true; checked > n/2 {
			t.Fatal("the file that is open waits for all the others")
		}
	}
	close(proceed)
	s.await(func(list fileList) bool { return list.Counts[report.Passed] == n })
}

func TestAnExdirTreeIsOneFile(t *testing.T) {
	folder := t.TempDir()
	tree := create(folder, "a.exdir", func(f *tbx.File) { Must(f.CreateDataset("deep/p", []int{1, 2})) })
	outside := create(t.TempDir(), "b.exdir", func(f *tbx.File) { Must(f.CreateDataset("x", 4242)) })
	Check(os.Symlink(outside, filepath.Join(folder, "link.exdir")))
	s := serve(t, folder)
	s.awaitFiles("a.exdir failed", "link.exdir unreadable")
	s.want(http.StatusOK, "<svg", "plot", "file=a.exdir", "path=deep/p")
	s.want(http.StatusForbidden, "outside", "csv", "file=link.exdir", "path=x")

	before := get[fileReport](s, "file", "file=a.exdir").Stamp
	f := Must(tbx.Edit(tree, tbx.NoSync()))
	Check(Must(f.Dataset("deep/p")).SetAttr("units", "Pa"))
	Check(f.Close())
	s.await(func(list fileList) bool { return list.Files[0].Stamp != before })

	Check(os.Symlink(filepath.Join(outside, "x"), filepath.Join(tree, "x")))
	if response, body := send(s.request("csv", "file=a.exdir", "path=x")); response.StatusCode == http.StatusOK {
		t.Errorf("a link out of the tree gives %s", body)
	}
	serve(t, tree).awaitFiles("a.exdir failed")
}

func TestFind(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"a.h5", "b.h5"} {
		create(folder, name, func(f *tbx.File) {
			Must(f.CreateDataset("flow/p", []int{1, 2}, tbx.Attrs{"units": "Pa"}))
			for i := range 300 {
				Must(f.CreateGroup(fmt.Sprint("g", i)))
			}
		})
	}
	Check(os.WriteFile(filepath.Join(folder, "empty.h5"), nil, 0o666))
	s := serve(t, folder)
	found := get[results](s, "find", "q={units: Pa}")
	equal(t, fmt.Sprint(len(found.Hits), found.Hits[1].File.Key, found.Hits[1].Key, found.Hits[1].Sizes, found.More, found.Unread), "2b.h5/flow/p(2)false 1")
	s.want(http.StatusOK, "empty.h5", "find", "q={units: K}")
	found = get[results](s, "find", "q={}")
	equal(t, []any{len(found.Hits), found.More}, []any{maxHits, true})
	s.want(http.StatusUnprocessableEntity, `did you mean "$regex"`, "find", "q={units: {$regx: P}}")
	s.want(http.StatusUnprocessableEntity, "filter", "find", "q={units: ")
}

func TestALargeGroupComesInPages(t *testing.T) {
	s := serveOne(t, func(f *tbx.File) {
		for i := range 50_000 {
			Must(f.CreateGroup(fmt.Sprintf("many/%05d", i)))
		}
		Check(f.SoftLink("link", "/many"))
		Check(f.SoftLink("lost", "/nowhere"))
	})
	root := get[memberList](s, "members", "file=a.h5").Members
	equal(t, []bool{root[0].Opens, root[1].Opens, root[2].Opens}, []bool{true, false, true})
	for parameter, want := range map[string]string{
		"start=0": "/link/00000 {0 100 50000 100}", "start=70000": "/link/49900 {49900 50000 50000 100}",
		"around=31234": "/link/31200 {31200 31300 50000 100}", "name=4999": "/link/04999 {0 15 15 100}",
	} {
		list := get[memberList](s, "members", "file=a.h5", "path=/link", parameter)
		equal(t, fmt.Sprintf("%s %v", list.Members[0].Key, list.Page), want)
		equal(t, len(list.Members), list.Page.Stop-list.Page.Start)
	}
	s.want(http.StatusNotFound, "nowhere", "object", "file=a.h5", "path=/lost")
	s.want(http.StatusUnprocessableEntity, "whole number", "members", "file=a.h5", "start=-1")
}

func TestAnyNameCanBeAskedFor(t *testing.T) {
	for _, name := range []string{"plain", "50%", "%41", "a+b &c#?", "\xb0C", "\ufffd", "line\nbreak\x7f", "\u202eright", "é温"} {
		equal(t, fromKey(toKey(name)), name)
	}
}

func TestEveryTypeShowsAsValues(t *testing.T) {
	s := serve(t, Root("tbx/testdata"))
	var visit func(path string)
	visit = func(path string) {
		for _, m := range get[memberList](s, "members", "file=types.h5", "path="+path).Members {
			equal(t, get[description](s, "object", "file=types.h5", "path="+m.Key).Name, m.Name)
			if m.Opens {
				visit(m.Key)
			} else if m.Kind == "dataset" {
				equal(t, get[view](s, "view", "file=types.h5", "path="+m.Key, "show=values").Errors, nil)
			}
		}
	}
	visit("/")
}
