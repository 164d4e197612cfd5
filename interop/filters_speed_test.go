//go:build unix

package interop

import (
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func processorSeconds() float64 {
	var used syscall.Rusage
	Check(syscall.Getrusage(syscall.RUSAGE_SELF, &used))
	return time.Duration(used.Utime.Nano() + used.Stime.Nano()).Seconds()
}

// BenchmarkBlosc2AndZFP compares processor time, summed over all cores, which other load changes little.
func BenchmarkBlosc2AndZFP(b *testing.B) {
	for setting := range strings.FieldsSeq("blosclz lz4 zstd lz4-bitshuffle zfp-rate zfp-accuracy zfp-reversible") {
		b.Run(setting, func(b *testing.B) {
			name := filepath.Join(b.TempDir(), "cube.h5")
			peer := Must(strconv.ParseFloat(strings.TrimSpace(Run(b, Python(b), "python/check_filters.py", "cube", name, setting)), 64))
			start := processorSeconds()
			for b.Loop() {
				f := Must(tbx.Open(name))
				Must(tbx.Read[float32](Must(f.Dataset("cube"))))
				Check(f.Close())
			}
			b.ReportMetric(1000*(processorSeconds()-start)/float64(b.N), "tbx-cpu-ms")
			b.ReportMetric(1000*peer, "h5py-cpu-ms")
		})
	}
}
