package format_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"maps"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestNamesTellFormats(t *testing.T) {
	for name, want := range map[string]string{"a.h5": "HDF5", "a": "HDF5", "a.HDF4": "HDF4", "a.exdir/": "Exdir", "a.exdir/b": "HDF5"} {
		if got := format.Named(name).Name; got != want {
			t.Errorf("%s stands for %s, want %s", name, got, want)
		}
	}
	if format.HasSuffix("a.txt") || !format.HasSuffix("a.nwb") || format.Names() != "HDF5, HDF4, netCDF or Exdir" {
		t.Errorf("the suffixes or the names %q are wrong", format.Names())
	}
}

func TestExtentsAreEnoughToReadTheValues(t *testing.T) {
	memory := &durable.Memory{}
	w := Must(format.Default().File.Create(memory, medium.Nowhere{}, format.DefaultConfig(), nil))
	values := []uint16{1, 2, 3, 4, 5, 6}
	for name, data := range map[string]*store.NewData{
		"flat":   {Array: flat.Array{Shape: []int{6}, Data: values}},
		"packed": {Array: flat.Array{Shape: []int{6000}, Data: []uint16{}}, Chunks: []int{1000}, Filters: []store.Filter{{ID: codec.Deflate, Params: []uint32{4}}}},
		"text":   {Array: flat.Array{Shape: []int{1}, Data: []string{"in a heap"}}},
	} {
		Must(w.Root().Create([]store.NewNode{{Name: name, Data: data}}))
	}
	Check(Must(store.Resolve(w.Root(), "packed")).Write(store.Selection{store.Range(2997, 6)}, values))
	Check(w.Finish())

	image := append(make([]byte, 512), memory.Bytes...) // a user block moves all addresses
	src := medium.FromReader(bytes.NewReader(image), int64(len(image)))
	f := Must(format.OfFile(src).Open(src, format.DefaultConfig()))
	stored := func(f store.File, name string) (map[int][]byte, error) {
		chunks := map[int][]byte{}
		return chunks, store.EachExtent(t.Context(), Must(store.Resolve(f.Root(), name)), func(e store.Extent) bool {
			chunks[e.Position[0]] = image[e.Offset:][:e.Size]
			return true
		})
	}
	want := Must(binary.Append(nil, binary.LittleEndian, values))
	if got := Must(stored(f, "flat")); len(got) != 1 || !bytes.Equal(got[0], want) {
		t.Errorf("the contiguous values are %v", got)
	}
	chunks := Must(stored(f, "packed"))
	if positions := slices.Sorted(maps.Keys(chunks)); !slices.Equal(positions, []int{2, 3}) {
		t.Fatalf("chunks are listed at %v", positions)
	}
	inflate := func(chunk []byte) []byte { return Must(io.ReadAll(Must(zlib.NewReader(bytes.NewReader(chunk))))) }
	if got := append(inflate(chunks[2]), inflate(chunks[3])...)[2*997:][:12]; !bytes.Equal(got, want) {
		t.Errorf("the chunks hold %v", got)
	}
	for name, file := range map[string]store.File{"text": f, "flat": w} {
		if _, err := stored(file, name); !errors.Is(err, errkind.ErrUnsupported) {
			t.Errorf("locating %s gives %v", name, err)
		}
	}
}
