package interop

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/internal/testenv/faults"
	"github.com/go-rdm/toolbox/tbx"
)

// driver runs a workload on the file format alone, which is where storage
// can be swapped. The first error ends it.
type driver struct {
	file store.File
	err  error
}

func (s *driver) do(path string, work func(store.Node) error) {
	if s.err == nil {
		var node store.Node
		if node, s.err = store.Resolve(s.file.Root(), path); s.err == nil {
			s.err = work(node)
		}
	}
}

func (s *driver) create(parent string, n store.NewNode) {
	s.do(parent, func(g store.Node) error { return failure(g.Create([]store.NewNode{n})) })
}

func failure[T any](_ T, err error) error { return err }

func (s *driver) setAttr(path, name string, values any) {
	change := store.NamedArray{Name: name}
	if values != nil {
		change.Value = &flat.Array{Shape: []int{1}, Data: values}
	}
	s.do(path, func(n store.Node) error { return n.SetAttrs([]store.NamedArray{change}) })
}

func (s *driver) appendRows(rows int) {
	for _, path := range []string{"plain", "packed", "both"} {
		s.do(path, func(n store.Node) error { return n.Append(rows, ramp[int32](4*rows)) })
	}
	s.do("notes", func(n store.Node) error { return n.Append(1, []string{fmt.Sprint("note ", rows)}) })
}

// workload changes what check_crashes.py's base files hold. A flush follows each step.
var workload = []func(s *driver){
	func(s *driver) { s.appendRows(3) },
	func(s *driver) {
		s.appendRows(1)
		s.setAttr("few", "text", []string{"first"})
		s.do("x", func(x store.Node) error {
			data := &store.NewData{Array: flat.Array{Shape: []int{4}, Data: ramp[float64](4)}, Scales: []store.Node{x}}
			s.create("few", store.NewNode{Name: "new", Data: data})
			return s.err
		})
		s.create("/", store.NewNode{Name: "bulk", Data: &store.NewData{Array: flat.Array{Shape: []int{20_000}, Data: ramp[int32](20_000)}}})
	},
	func(s *driver) {
		s.appendRows(300)
		s.create("many", store.NewNode{Name: "added"})
		s.setAttr("many", "a7", nil)
		s.setAttr("many", "text", []string{"second"})
	},
	func(s *driver) { // a move flushes, so it comes before the step's other changes
		s.do("few", func(few store.Node) error {
			s.create("many", store.NewNode{Name: "moved", From: &store.Member{Group: few, Name: "keep"}})
			return s.err
		})
		s.do("/", func(root store.Node) error { return root.Unlink("bulk") })
	},
	func(s *driver) {
		s.do("overwritten", func(n store.Node) error { return n.Write(store.Selection{store.Range(50, 300)}, ramp[int32](300)) })
		s.do("fixed", func(n store.Node) error { return n.Write(store.Selection{store.Range(7, 9)}, ramp[int32](9)) })
		s.do("notes", func(n store.Node) error {
			return n.Write(store.Selection{store.Range(0, 2)}, []string{"re", "written"})
		})
		s.do("packed", func(n store.Node) error { return n.Resize([]int{101, 4}) })
		s.create("/", store.NewNode{Name: "reuse", Data: &store.NewData{Array: flat.Array{Shape: []int{9000}, Data: ramp[float32](9000)}}})
		for i := range 10 {
			s.setAttr("few", fmt.Sprint("n", i), []int{i})
		}
	},
	func(s *driver) { // the heap is stored and still takes objects
		s.do("notes", func(n store.Node) error { return n.Write(store.Selection{store.Range(1, 1)}, []string{"again"}) })
	},
	func(s *driver) {
		s.appendRows(2)
		s.do("/", func(root store.Node) error {
			return errors.Join(root.Unlink("x"), root.Unlink("reuse"), root.Unlink("twin"))
		})
		s.do("many", func(many store.Node) error { return many.Unlink("link3") })
	},
}

// runWorkload returns how many steps were flushed. Half way it reopens the file.
func runWorkload(disk *faults.Disk, flushed func()) (steps int, err error) {
	s := &driver{}
	for i, step := range workload {
		if s.file == nil {
			if s.file, err = hdf5.Edit(disk, int64(len(disk.Bytes)), medium.Nowhere{}, hdf5.DefaultConfig()); err != nil {
				return i, err
			}
		}
		if step(s); s.err == nil && i != 3 && i != len(workload)-1 {
			s.err = s.file.Flush()
		} else if err := s.file.Finish(); s.err != nil && err == nil {
			return i, fmt.Errorf("closing hides the failure %v", s.err.Error())
		} else {
			s.file, s.err = nil, err
		}
		if s.err != nil {
			return i, s.err
		}
		flushed()
	}
	return len(workload), nil
}

func TestThePromiseHoldsAtEveryWrite(t *testing.T) {
	t.Parallel()
	for _, base := range []string{"ours", "earliest", "latest"} {
		t.Run(base, func(t *testing.T) {
			folder, whole := t.TempDir(), 512 // libhdf5 does not keep its headers within a sector
			name := filepath.Join(folder, "state-0.h5")
			python(t, "check_crashes.py", "make", base, name)
			if base == "ours" {
				f := Must(tbx.Open(name))
				Check(errors.Join(f.SaveAs(name, tbx.Overwrite()), f.Close()))
				whole = 0
			}
			image, states := Must(os.ReadFile(name)), 0
			clean := faults.New(image)
			Must(runWorkload(clean, func() {
				states++
				Check(os.WriteFile(filepath.Join(folder, fmt.Sprintf("state-%d.h5", states)), clean.Bytes, 0o600))
			}))

			r, seen := rand.New(rand.NewPCG(5, 6)), map[[32]byte]bool{}
			for call := 1; call <= clean.Calls; call++ {
				disk := faults.New(image)
				disk.FailAt = call
				steps, err := runWorkload(disk, func() {})
				// Only the list of free space is optional: failing to write that is mended, not reported.
				if err != nil && !errors.Is(err, faults.ErrInjected) || err == nil && disk.Calls <= call {
					t.Fatalf("call %d of %d fails, and the workload ends with %v", call, clean.Calls, err)
				}
				for i, chance := range []float64{-1, 0, 0.5, 0.9} {
					left := disk.Bytes // by a kill or a full disk
					if chance >= 0 {
						left = Must(disk.AfterPowerCut(r, chance, whole))
					}
					if key := sha256.Sum256(append(slices.Clone(left), byte(steps))); !seen[key] {
						seen[key] = true
						Check(os.WriteFile(filepath.Join(folder, fmt.Sprintf("crash-%d-%d-%d.h5", steps, call, i)), left, 0o600))
					}
				}
			}
			t.Logf("%d calls failed in turn", clean.Calls)
			python(t, "check_crashes.py", "check", base, folder)
		})
	}
}

func TestKillsLoseNoFlushedRow(t *testing.T) {
	t.Parallel()
	folder, r := t.TempDir(), rand.New(rand.NewPCG(7, 8))
	for kill := range 200 {
		// Each file is killed ten times, and appended to again without repair.
		name := filepath.Join(folder, fmt.Sprint("run", kill/10))
		cmd := exec.Command(program(t, "appender"), name, strconv.Itoa(kill/10), "0")
		cmd.Stderr = os.Stderr
		lines := bufio.NewScanner(Must(cmd.StdoutPipe()))
		Check(cmd.Start())
		if !lines.Scan() {
			t.Fatalf("kill %d: the appender did not start: %v", kill, cmd.Wait())
		}
		time.Sleep(time.Duration(r.IntN(8000)) * time.Microsecond)
		Check(cmd.Process.Kill())
		flushed := lines.Text()
		for lines.Scan() {
			flushed = lines.Text()
		}
		if err := cmd.Wait(); err == nil || cmd.ProcessState.Exited() {
			t.Fatalf("kill %d: the appender ended by itself: %v", kill, err)
		}
		Check(os.WriteFile(filepath.Join(folder, fmt.Sprintf("kill-%d-%s.h5", kill, flushed)), Must(os.ReadFile(name)), 0o600))
	}
	python(t, "check_rows.py", "killed", folder)
}

func TestRandomEditsInTurnsWithH5pyMatchAModel(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	python(t, "check_model.py", program(t, "apply"), folder, strconv.Itoa(seeds(9)))
	conform(t, "read", folder)
}
