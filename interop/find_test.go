package interop

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/tbx"
)

func TestHitsEqualThoseOfH5RDMtoolbox(t *testing.T) {
	t.Parallel()
	python(t, "check_queries.py", program(t, "tbx"), t.TempDir())
}

func TestAKilledIndexRunLeavesWholeFiles(t *testing.T) {
	t.Parallel()
	const files, groups = 120, 499
	folder, db := t.TempDir(), filepath.Join(t.TempDir(), "c.db")
	f := Must(tbx.CreateImage())
	for i := range groups {
		Must(f.CreateGroup(fmt.Sprint(i)))
	}
	image := Must(f.Image())
	for i := range files {
		Check(os.WriteFile(filepath.Join(folder, fmt.Sprint(i)), image, 0o600))
	}
	Check(Must(catalog.OpenOrCreate(t.Context(), db)).Close())
	for delay := 20 * time.Millisecond; ; delay *= 2 {
		cmd := exec.Command(program(t, "tbx"), "index", folder, "--db", db)
		Check(cmd.Start())
		killer := time.AfterFunc(delay, func() { _ = cmd.Process.Kill() }) // it may have ended
		err := cmd.Wait()
		killer.Stop()
		var hits int
		Must(fmt.Sscan(Run(t, program(t, "tbx"), "find", "{}", "--count", "--db", db), &hits))
		if hits%(groups+1) != 0 || cmd.ProcessState.Exited() && (err != nil || hits != files*(groups+1)) {
			t.Fatalf("after %v there are %d hits: %v", delay, hits, err)
		}
		if err == nil {
			return
		}
	}
}

// BenchmarkCatalog compares a catalog with a scan, on the folder of files in TBX_RUNS.
func BenchmarkCatalog(b *testing.B) {
	folder := os.Getenv("TBX_RUNS")
	if folder == "" {
		b.Skip("TBX_RUNS names no folder")
	}
	x := Must(catalog.OpenOrCreate(b.Context(), filepath.Join(b.TempDir(), "c.db")))
	defer func() { Check(x.Close()) }()
	timed := func(work func()) float64 {
		start := time.Now()
		work()
		return time.Since(start).Seconds()
	}
	refresh := func() { Must(x.Refresh(b.Context(), folder)) }
	b.Logf("indexing takes %.2f s", timed(refresh))
	for name, text := range map[string]string{
		"run": "{run: 471}", "file": "{units: Pa, $file: {run: {$gte: 470, $lt: 480}}}", "probe": "{$name: /stage_2/probe_006, gain: 3}",
	} {
		find := func(db query.DB) func() {
			return func() {
				for hit, err := range db.Find(b.Context(), Must(query.ParseFilter(text))) {
					Must(hit, err)
				}
			}
		}
		scan := timed(find(query.NewFileDB(folder)))
		compare := func(name string, work func()) {
			b.Run(name, func(b *testing.B) {
				for b.Loop() {
					work()
				}
				b.ReportMetric(scan*float64(b.N)/b.Elapsed().Seconds(), "×scan")
			})
		}
		if compare(name, find(x)); name == "run" {
			compare("refresh", refresh)
		}
	}
}
