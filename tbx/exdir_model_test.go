package tbx_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// randomEdit returns a change that does the same to any file with the given paths.
func randomEdit(r *rand.Rand, existing []string) (string, func(*tbx.File) error) {
	pick := func() string { return existing[r.IntN(len(existing))] }
	one, other, n, m := pick(), pick(), r.IntN(4), 1+r.IntN(3)
	fresh := strings.TrimSuffix(pick(), "/") + []string{"/a", "/b", "/ab", "/a/b", "/c d"}[r.IntN(5)]
	first, word := r.IntN(1000), strings.Repeat("ü", r.IntN(12))
	values := func(isText bool, size int) any {
		numbers, words := make([]int, size), make([]string, size)
		for i := range size {
			numbers[i], words[i] = first+i, fmt.Sprint(word, i)
		}
		if isText {
			return words
		}
		return numbers
	}
	onData := func(change func(d *tbx.Dataset, shape []int, isText bool) error) func(*tbx.File) error {
		return func(f *tbx.File) error {
			d, err := f.Dataset(one)
			if err != nil {
				return err
			}
			info := Must(d.Info())
			return change(d, info.Shape, info.Type.Class == "string")
		}
	}
	name := fmt.Sprint("attr", n)
	edits := []struct {
		what string
		do   func(*tbx.File) error
	}{
		{"group", func(f *tbx.File) error { return failure(f.CreateGroup(fresh)) }},
		{"numbers", func(f *tbx.File) error {
			return failure(f.CreateDataset(fresh, values(false, n*m), tbx.Shape(n, m), tbx.Unlimited(0, 1), tbx.Chunks(2, 2), tbx.FillValue(-n)))
		}},
		{"words", func(f *tbx.File) error {
			return failure(f.CreateDataset(fresh, values(true, n*m), tbx.Shape(n, m), tbx.Unlimited(0, 1), tbx.Chunks(2, 2)))
		}},
		{"write", onData(func(d *tbx.Dataset, shape []int, isText bool) error {
			return d.Write(values(isText, shape[1]), tbx.Index("dim_0", n))
		})},
		{"append", onData(func(d *tbx.Dataset, shape []int, isText bool) error { return d.Append(values(isText, m*shape[1])) })},
		{"resize", onData(func(d *tbx.Dataset, _ []int, _ bool) error { return d.Resize(n, m) })},
		{"resize rows", onData(func(d *tbx.Dataset, shape []int, _ bool) error { return d.Resize(2*n, shape[1]) })},
		{"move", func(f *tbx.File) error { return f.Move(one, fresh) }},
		{"copy", func(f *tbx.File) error { return f.Copy(fresh, Must(f.Object(one))) }},
		{"delete", func(f *tbx.File) error { return f.Delete(other) }},
		{"set", func(f *tbx.File) error { return Must(f.Object(one)).SetAttr(name, values(first%2 == 0, m)) }},
		{"rename", func(f *tbx.File) error { return Must(f.Object(one)).RenameAttr(name, fmt.Sprint("attr", m)) }},
		{"unset", func(f *tbx.File) error { return Must(f.Object(one)).DeleteAttr(name) }},
	}
	e := edits[r.IntN(len(edits))]
	return e.what + " " + fmt.Sprint([]any{one, other, fresh, n, m}), e.do
}

func TestTreeFollowsHDF5ThroughRandomEdits(t *testing.T) {
	Slow(t)
	for seed := range uint64(10) {
		r, folder := rand.New(rand.NewPCG(seed, 9)), t.TempDir()
		tree := Must(tbx.Create(filepath.Join(folder, "f.exdir"), tbx.NoSync()))
		model := Must(tbx.Create(filepath.Join(folder, "f.h5"), tbx.NoSync()))
		var log []string
		compare := func(f *tbx.File) {
			for difference, err := range tbx.Diff(f.Root(), model.Root()) {
				t.Fatalf("seed %d, %s: %v %v after\n%s", seed, f.Name(), difference, err, strings.Join(log, "\n"))
			}
		}
		again := func(end func(*tbx.File) error) {
			Check(end(tree))
			Check(end(model))
			tree, model = Must(tbx.Edit(tree.Name(), tbx.NoSync())), Must(tbx.Edit(model.Name(), tbx.NoSync()))
		}
		// Discard undoes neither overwritten values nor, in a tree, a move.
		undoable := true
		for range 120 {
			switch choice := r.IntN(24); {
			case choice == 0:
				Check(tree.Flush())
				Check(model.Flush())
				log, undoable = append(log, "flush"), true
			case choice == 1:
				again((*tbx.File).Close)
				log, undoable = append(log, "reopen"), true
			case choice < 5 && undoable && slices.Contains(log, "reopen"):
				again((*tbx.File).Discard)
				log = append(log, "discard")
			default:
				what, edit := randomEdit(r, paths(model.Root()))
				got, want := edit(tree), edit(model)
				if log = append(log, fmt.Sprint(what, ": ", want)); (got == nil) != (want == nil) {
					t.Fatalf("seed %d: the tree says %v after\n%s", seed, got, strings.Join(log, "\n"))
				}
				undoable = undoable && (want != nil || !strings.HasPrefix(what, "move") && !strings.HasPrefix(what, "write"))
			}
			compare(tree)
		}
		for i, from := range []*tbx.File{tree, model} {
			for _, suffix := range []string{".exdir", ".h5"} {
				name := filepath.Join(folder, fmt.Sprint(i, suffix))
				Check(from.SaveAs(name, tbx.NoSync()))
				compare(closeLater(t, Must(tbx.Open(name))))
			}
		}
		Check(tree.Close())
		Check(model.Close())
	}
}
