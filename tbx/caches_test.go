package tbx_test

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func cached(files ...*tbx.File) (bytes int64) {
	for _, f := range files {
		s := f.Stats()
		bytes += s.PageBuffer.Bytes + s.MetadataCache.Bytes + s.ChunkCache.Bytes
	}
	return bytes
}

func TestDefaultCachesShareOneBound(t *testing.T) {
	const rows, mebibyte = 4, 1 << 20
	made := Must(tbx.CreateImage())
	Must(made.CreateDataset("v", make([]byte, rows*mebibyte), tbx.Shape(rows, mebibyte), tbx.Chunks(1, mebibyte), tbx.Deflate(1)))
	Check(made.Close())
	image := Must(made.Image())
	point := func(options ...tbx.Option) *tbx.File {
		f := closeLater(t, Must(tbx.OpenImage(image, options...)))
		equal(t, Must(tbx.Values[int](Must(Must(f.Dataset("v")).Isel(tbx.Index("dim_1", 5))))), make([]int, rows))
		return f
	}
	own := point(tbx.ChunkCache(64 * mebibyte))
	before := own.Stats().ChunkCache
	files := make([]*tbx.File, 40)
	for i := range files {
		files[i] = point()
	}
	if all := cached(files...); all > 108*mebibyte || all < 50*mebibyte {
		t.Errorf("the files keep %d bytes", all)
	}
	if s := files[0].Stats().ChunkCache; s.Evictions == 0 || s.Capacity != 64*mebibyte {
		t.Errorf("the first file has %+v", s)
	}
	if s := own.Stats().ChunkCache; s != before || s.Bytes < rows*mebibyte {
		t.Errorf("a cache of the file's own had %+v, and has %+v", before, s)
	}
	for _, f := range files {
		Check(f.Close())
	}
	equal(t, cached(files...), int64(0))
}
