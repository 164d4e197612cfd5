package exdir

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func config(t *testing.T) Config { return Config{MaxValueBytes: 1 << 20, Context: t.Context()} }

// state has an entry for each thing that a flush changes in one step.
func state(t *testing.T, path string) map[string]string {
	f := Must(Open(path, config(t)))
	defer func() { Check(f.Close()) }()
	all := map[string]string{}
	for e := range store.Walk(f.Root(), nil, -1) {
		Check(e.Err)
		n := e.Node.(*node)
		all[n.path()+" attributes"] = string(Must(Must(n.attributes()).text()))
		for _, name := range Must(n.RawFiles()) {
			raw := Must(n.OpenRaw(name))
			all[n.path()+" "+name] = string(Must(io.ReadAll(raw)))
			Check(raw.Close())
		}
		if n.Kind() == store.Dataset {
			info := Must(n.Info())
			values := flat.MakeSlice(info.Type.Elem, flat.Span(info.Shape))
			Check(n.Read(t.Context(), store.All(info.Shape), values))
			all[n.path()+" values"] = fmt.Sprint(values)
		}
	}
	return all
}

func dataset[T any](name string, values ...T) []store.NewNode {
	return []store.NewNode{{Name: name, Data: &store.NewData{Array: flat.Array{Shape: []int{len(values)}, Data: values}}}}
}

func at(f *File, path string) *node { return Must(store.Resolve(f.Root(), path)).(*node) }

func start(t *testing.T) (string, *File) {
	path := filepath.Join(t.TempDir(), "a.exdir")
	f, tree, err := Create(path, false, config(t))
	Check(err)
	t.Cleanup(func() { Check(errors.Join(f.Close(), tree.Close())) })
	tree.NoSync = true
	for _, chain := range [][]store.NewNode{
		dataset("log", 1, 2), dataset("words", "a"), dataset("old", 7), dataset("again", 8), dataset("t", 0, 1), {{Name: "raw", Raw: true}}, {{Name: "g"}},
	} {
		Must(f.root.Create(chain))
	}
	Check(errors.Join(at(f, "raw").WriteRaw("a", strings.NewReader("one")), f.Flush(), tree.Publish()))
	return path, f
}

func change(f *File) {
	Must(f.root.Create(append([]store.NewNode{{Name: "new"}}, dataset("x", 1.5)...)))
	Check(errors.Join(
		at(f, "log").Append(1, []int{3}), at(f, "words").Append(1, []string{"longer"}), at(f, "t").MakeScale("t"),
		f.root.Unlink("old"), f.root.Unlink("again"),
		at(f, "raw").WriteRaw("a", strings.NewReader("two")), at(f, "raw").WriteRaw("b/c", strings.NewReader("three")),
	))
	Must(f.root.Create(dataset("again", 9, 9)))
}

var errInjected = errors.New("injected")

// What is on disk when a step fails is also what a kill there leaves.
func TestAFlushCanStopAtAnyStep(t *testing.T) {
	path, f := start(t)
	before := state(t, path)
	if change(f); !maps.Equal(before, state(t, path)) {
		t.Error("changes show before the flush")
	}
	steps := 0
	f.step = func() error { steps++; return nil }
	Check(f.Flush())
	after := state(t, path)
	if after["/log values"] != "[1 2 3]" || after["/words values"] != "[a longer]" || after["/old values"] != "" || after["/again values"] != "[9 9]" || after["/raw b/c"] != "three" {
		t.Fatalf("after the flush: %q", after)
	}
	for stop := range steps {
		path, f := start(t)
		change(f)
		f.step = failAt(stop)
		if !errors.Is(f.Flush(), errInjected) || !errors.Is(f.root.Unlink("g"), errInjected) || !errors.Is(f.Finish(), errInjected) {
			t.Errorf("step %d: the failure does not last", stop)
		}
		got := state(t, path)
		for _, keys := range []map[string]string{before, after, got} {
			for key := range keys {
				if got[key] != before[key] && got[key] != after[key] {
					t.Errorf("step %d: %s is %q", stop, key, got[key])
				}
			}
		}
	}
}

func failAt(step int) func() error {
	return func() error {
		if step--; step == -1 {
			return errInjected
		}
		return nil
	}
}

func TestAMovedScaleIsNeverLost(t *testing.T) {
	for stop, done := 0, false; !done; stop++ {
		path, f := start(t)
		Check(errors.Join(at(f, "t").MakeScale("t"), at(f, "log").SetScale(0, at(f, "t"), true), f.Flush()))
		f.step = failAt(stop)
		_, err := at(f, "g").Create([]store.NewNode{{Name: "sub"}, {Name: "time", From: &store.Member{Group: f.root, Name: "t"}}})
		done = err == nil
		r := Must(Open(path, config(t)))
		if scales := Must(at(r, "log").Axes(nil))[0].Scales; len(scales) != 1 || done && scales[0].Path != "/g/sub/time" {
			t.Errorf("step %d: scales %v", stop, scales)
		}
		Check(r.Close())
	}
}

func TestRowsThatACrashLeftDoNotShow(t *testing.T) {
	path, f := start(t)
	name := filepath.Join(path, "log", dataFile)
	Check(os.WriteFile(name, append(Must(os.ReadFile(name)), "left by a crash."...), 0o666))
	Check(errors.Join(at(f, "log").Resize([]int{4}), f.Flush()))
	if got := state(t, path)["/log values"]; got != "[1 2 0 0]" {
		t.Error(got)
	}
}

func TestAWholeCopyHasTheUnflushedChanges(t *testing.T) {
	path, f := start(t)
	change(f)
	target := filepath.Join(t.TempDir(), "b.exdir")
	copied, tree, err := Create(target, false, config(t))
	Check(err)
	Check(errors.Join(copied.CopyFrom(f), copied.Finish(), tree.Publish(), copied.Close(), tree.Close(), f.Flush()))
	if got, want := state(t, target), state(t, path); !maps.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
