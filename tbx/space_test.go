package tbx_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func sizeOf(f *tbx.File) int { return int(Must(os.Stat(f.Name())).Size()) }

func TestAppendAndFlushCyclesWasteLittleSpace(t *testing.T) {
	Slow(t)
	cycles := 100_000
	if testing.Short() {
		cycles = 10_000
	}
	for name, options := range map[string][]tbx.Option{
		"default": nil, "compressed": {tbx.Deflate(1)}, "row chunks": {tbx.Chunks(1, 8)}, "two unlimited axes": {tbx.Chunks(16, 8), tbx.Unlimited(1)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f, r, row := newFile(t), rand.New(rand.NewPCG(1, 1)), make([]uint64, 8)
			d := Must(f.CreateDataset("log", tbx.Blank[uint64](0, 8), append(options, tbx.Unlimited(0))...))
			for range cycles {
				for i := range row {
					row[i] = r.Uint64()
				}
				Check(errors.Join(d.Append(row), f.Flush()))
			}
			t.Logf("%d bytes for %d", sizeOf(f), 64*cycles)
			if sizeOf(f) > 2*64*cycles+1e6 {
				t.Error("too large")
			}
			equal(t, read[uint64](reopen(t, f), "log")[8*(cycles-1):], row)
		})
	}
}

func TestSpaceIsReusedAcrossOpenings(t *testing.T) {
	f := newFile(t, tbx.Attrs{"state": "new"})
	Must(f.CreateDataset("log", []string{}, tbx.Unlimited(0), tbx.Deflate(1)))
	Check(f.Close())
	for i := range 300 {
		f = Must(tbx.Edit(f.Name(), tbx.NoSync(), tbx.Attrs{"state": fmt.Sprint("round ", i)}))
		Check(Must(f.Dataset("log")).Append(fmt.Sprint("line ", i)))
		Must(f.CreateDataset(fmt.Sprint("scratch", i), count(20_000)))
		if i > 0 {
			Check(f.Delete(fmt.Sprint("scratch", i-1)))
		}
		Check(f.Close())
	}
	if sizeOf(f) > 4*8*20_000 {
		t.Errorf("the file has %d bytes", sizeOf(f))
	}
	f = reopen(t, f)
	equal(t, read[int](f, "scratch299"), count(20_000))
	equal(t, read[string](f, "log")[150], "line 150")
}

func TestASmallChangeToALargeFileTouchesLittle(t *testing.T) {
	f := newFile(t)
	for i := range 20_000 {
		Check(errors.Join(f.SoftLink(fmt.Sprint("link", i), "/"), f.SetAttr(fmt.Sprint("attr", i), i)))
	}
	Must(f.CreateDataset("rows", count(50_000), tbx.Chunks(1), tbx.Unlimited(0)))
	Check(f.Close())
	before := Must(os.ReadFile(f.Name()))

	f = Must(tbx.Edit(f.Name(), tbx.NoSync(), tbx.Attrs{"attr7": "changed"}))
	Check(errors.Join(failure(f.CreateGroup("new")), f.Delete("link9"), Must(f.Dataset("rows")).Append(1), f.Close()))
	after := Must(os.ReadFile(f.Name()))
	changed := len(after) - len(before)
	for i, b := range before {
		if after[i] != b {
			changed++
		}
	}
	if read := f.Stats().BytesRead; changed > 30_000 || read > 500_000 {
		t.Errorf("of %d bytes, %d were changed and %d read", len(before), changed, read)
	}
}

func TestFillingSlabBySlabTakesBoundedMemory(t *testing.T) {
	planes := 400
	if testing.Short() {
		planes = 50
	}
	f, plane := newFile(t), make([]float32, 512*512)
	d := Must(f.CreateDataset("cube", tbx.Blank[float32](planes, 512, 512), tbx.LZF()))
	var stats runtime.MemStats
	for i := range planes {
		plane[0] = float32(i)
		if Check(d.Write(plane, tbx.Index("dim_0", i))); i%50 == 49 {
			runtime.GC()
			if runtime.ReadMemStats(&stats); stats.HeapAlloc > 150e6 {
				t.Fatalf("%d bytes are in use after %d planes", stats.HeapAlloc, i)
			}
		}
	}
	equal(t, Must(tbx.Values[int](Must(d.Isel(tbx.Index("dim_1", 0), tbx.Index("dim_2", 0))))), count(planes))
}

func TestChunksThatReuseMergedSpaceAreWhole(t *testing.T) {
	const chunks, size = 30_000, 512
	r := rand.NewChaCha8([32]byte{})
	noisy := func(n int) []byte {
		data := make([]byte, chunks*size)
		for chunk := range slices.Chunk(data, size) {
			Must(r.Read(chunk[:n]))
		}
		return data
	}
	f := newFile(t)
	d, want := Must(f.CreateDataset("d", noisy(200), tbx.Chunks(size), tbx.LZF())), noisy(204)
	Check(d.Write(want))
	equal(t, slices.Equal(read[byte](reopen(t, f), "d"), want), true)
}

func TestTextThatWasWrittenByColumnsIsReadInFewPasses(t *testing.T) {
	const rows, columns = 300, 100
	cell := func(row, column int) string { return fmt.Sprintf("%100d", row*columns+column) }
	f := newFile(t)
	Must(f.CreateDataset("text", tbx.Blank[string](rows, columns), tbx.Chunks(rows, 1)))
	for column := range columns { // each opening starts heaps of its own, as small as libhdf5's
		Check(f.Close())
		f = Must(tbx.Edit(f.Name(), tbx.NoSync()))
		texts := make([]string, rows)
		for row := range texts {
			texts[row] = cell(row, column)
		}
		Check(Must(f.Dataset("text")).Write(texts, tbx.Index("dim_1", column)))
	}
	f = reopen(t, f)
	for i, got := range read[string](f, "text") {
		if got != cell(i/columns, i%columns) {
			t.Fatalf("element %d is %q", i, got)
		}
	}
	if read := int(f.Stats().BytesRead); read > 3*sizeOf(f) {
		t.Errorf("%d bytes were read from a file of %d", read, sizeOf(f))
	}
}
