package message_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func coin(rng *rand.Rand) bool { return rng.IntN(2) == 0 }

func name(rng *rand.Rand, longest int) string {
	return fmt.Sprintf("%x", disktest.Bytes(rng, longest))[:1+rng.IntN(longest)]
}

func address(rng *rand.Rand) uint64 { return rng.Uint64N(1 << 31) }

// decodes checks what a message decodes to, that it needs all its bytes, and that damage does no harm.
func decodes[T any](t *testing.T, data []byte, want T, decode func([]byte) (T, error)) {
	t.Helper()
	disktest.Equal(t, fmt.Sprintf("% x", data), Must(decode(data)), want)
	disktest.Survives(t, data, len(data), func(b []byte) error { return disktest.Err(decode(b)) })
}

func with[T any](s disk.Sizes, decode func(disk.Sizes, []byte) (T, error)) func([]byte) (T, error) {
	return func(b []byte) (T, error) { return decode(s, b) }
}

func TestDataspacesRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		decodes(t, message.Dataspace{}.Encode(s), message.Dataspace{}, with(s, message.DecodeDataspace))
		disktest.Equal(t, "null", message.Dataspace{}.Count(), 0)
		for rank := range 6 {
			want, count := message.Dataspace{Dims: make([]int, rank), Max: make([]int, rank)}, 1
			for i := range rank {
				n := rng.IntN(50)
				want.Dims[i], want.Max[i], count = n, []int{n, n + 300, store.Unlimited}[rng.IntN(3)], count*n
			}
			decodes(t, want.Encode(s), want, with(s, message.DecodeDataspace))
			disktest.Equal(t, "Count", want.Count(), count)
		}
	})
}

func TestDataspacesAreWeighed(t *testing.T) {
	decode := with(disktest.Wide, message.DecodeDataspace)
	decodes(t, disktest.Lay(1, 2, 0, [5]byte{}, []uint64{3, 4}), message.Dataspace{Dims: []int{3, 4}, Max: []int{3, 4}}, decode)
	disktest.Is(t, "above its maximum", disktest.Err(decode(disktest.Lay(2, 1, 1, 1, []uint64{4, 3}))), errkind.ErrCorrupt)
	disktest.Is(t, "uncountable", disktest.Err(decode(disktest.Lay(2, 2, 0, 1, []uint64{1 << 40, 1 << 40}))), errkind.ErrCorrupt)
	disktest.Is(t, "rank 33", disktest.Err(decode(disktest.Lay(2, 33, 0, 1, [33]uint64{}))), errkind.ErrLimit)
}

func TestLayoutsRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		layouts := []message.Layout{
			{Version: 3, Class: message.Compact, Size: -1, Data: disktest.Bytes(rng, 30)},
			{Version: 3, Class: message.Contiguous, Addr: disk.Undefined, Size: rng.IntN(1 << 30)},
			{Version: 4, Class: message.Virtual, Addr: address(rng), Size: -1, HeapIndex: rng.Uint32()},
			{Version: 3, Class: message.Chunked, Addr: address(rng), Size: -1, Chunk: []int{7, 70000}, ElemSize: 8},
			{Version: 4, Class: message.Chunked, Index: message.SingleChunk, IndexParams: []byte{}, Chunk: []int{7}, ElemSize: 1, Filtered: true, Size: 99, Mask: 5},
		}
		for index, params := range []int{0, 0, 1, 5, 6} {
			layouts = append(layouts, message.Layout{
				Version: 4 + rng.IntN(2), Class: message.Chunked, Addr: address(rng), Size: -1, Chunk: []int{3, 1 << rng.IntN(30)}, ElemSize: 4,
				Index: message.IndexKind(1 + index), IndexParams: disktest.Bytes(rng, params), RawEdges: coin(rng),
			})
		}
		for _, want := range layouts {
			decodes(t, want.Encode(s), want, with(s, message.DecodeLayout))
		}
	})
}

func TestOldLayoutsAreRead(t *testing.T) {
	decode := with(disktest.Wide, message.DecodeLayout)
	decodes(t, disktest.Lay(1, 1, 0, [5]byte{}, uint32(2), uint32(2), "ab"), message.Layout{Version: 1, Size: -1, Data: []byte("ab")}, decode)
	decodes(t, disktest.Lay(2, 0, 1, [5]byte{}, uint64(96)), message.Layout{Version: 2, Class: message.Contiguous, Size: -1, Addr: 96}, decode)
	decodes(t, disktest.Lay(1, 2, 2, [5]byte{}, uint64(96), []uint32{10, 4}),
		message.Layout{Version: 1, Class: message.Chunked, Size: -1, Addr: 96, Chunk: []int{10}, ElemSize: 4}, decode)
}

func TestLinksRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, link := range []store.Link{
			{Kind: store.HardLink, Name: name(rng, 20), ID: address(rng)},
			{Kind: store.SoftLink, Name: strings.Repeat("ü", 128), Target: name(rng, 20)},
			{Kind: store.ExternalLink, Name: name(rng, 20), File: name(rng, 20), Target: name(rng, 20)},
		} {
			for _, want := range []message.Link{{Link: link}, {Link: link, HasOrder: true, Order: rng.Uint64()}} {
				decodes(t, want.Encode(s), want, with(s, message.DecodeLink))
			}
		}
	})
}

func TestLinksOfOtherWritersAreKeptOrRefused(t *testing.T) {
	stored := disktest.Lay(1, 0x18, 77, 1, 4, "mine", uint16(3), "abc")
	link := Must(message.DecodeLink(disktest.Wide, stored))
	disktest.Equal(t, "a user's link", []any{link.Kind == store.UserLink, link.Encode(disktest.Wide)}, []any{true, stored})
	for name, want := range map[string]error{"a": nil, "": errkind.ErrCorrupt, ".": errkind.ErrCorrupt, "a/b": errkind.ErrCorrupt} {
		disktest.Is(t, name, disktest.Err(message.DecodeLink(disktest.Wide, disktest.Lay(1, 0, len(name), name, uint64(96)))), want)
	}
}

func TestAttributesRoundTrip(t *testing.T) {
	rng := disktest.Rand(1)
	for range 8 {
		want := message.Attribute{
			Name: []byte(name(rng, 20)), Type: disktest.Bytes(rng, 12), Space: disktest.Bytes(rng, 4), Data: disktest.Bytes(rng, rng.IntN(20)),
			SharedType: coin(rng), SharedSpace: coin(rng),
		}
		data := want.Encode()
		disktest.Equal(t, "attribute", Must(message.DecodeAttribute(data)), want)
		disktest.Survives(t, data, len(data)-len(want.Data), func(b []byte) error { return disktest.Err(message.DecodeAttribute(b)) })
	}
	want := message.Attribute{Name: []byte("u"), Type: []byte("type...."), Space: []byte("space..."), Data: []byte{}}
	decodes(t, disktest.Lay(1, 3, []uint16{2, 4, 5}, "u", [7]byte{}, "type....space..."), want, message.DecodeAttribute)
	decodes(t, disktest.Lay(2, 0, []uint16{2, 8, 8}, "u", 0, "type....space..."), want, message.DecodeAttribute)
}

func TestPipelinesRoundTrip(t *testing.T) {
	rng := disktest.Rand(1)
	var want []store.Filter
	for i := range 6 {
		decodes(t, message.EncodePipeline(want), want, message.DecodePipeline)
		f := store.Filter{ID: 253 + i, Params: []uint32{rng.Uint32(), rng.Uint32(), rng.Uint32()}[:1+i%3]}
		if f.ID >= 256 {
			f.Name = name(rng, 12)
		}
		want = append(want, f)
	}
	decodes(t, disktest.Lay(1, 2, [6]byte{}, []uint16{1, 8, 0, 1}, "deflate", 0, []uint32{6, 0}, []uint16{3, 0, 0, 0}),
		[]store.Filter{{ID: 1, Name: "deflate", Params: []uint32{6}}, {ID: 3}}, message.DecodePipeline)
}

func TestFillValuesRoundTrip(t *testing.T) {
	value := disktest.Bytes(disktest.Rand(1), 8)
	for class := range message.Virtual + 1 {
		decodes(t, message.EncodeFillValue(value, class), value, message.DecodeFillValue)
		decodes(t, message.EncodeFillValue(nil, class), nil, message.DecodeFillValue)
	}
	decodes(t, disktest.Lay(1, 2, 2, 1, uint32(8), value), value, message.DecodeFillValue)
	decodes(t, disktest.Lay(2, 2, 2, 1, int32(-1)), []byte{}, message.DecodeFillValue)
	decodes(t, disktest.Lay(2, 2, 2, 0), nil, message.DecodeFillValue)
	decodes(t, disktest.Lay(uint32(8), value), value, message.DecodeOldFillValue)
}

func TestInfosRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, size := range []int{message.LinkOrderSize, message.AttributeOrderSize} {
			for _, want := range []message.Info{
				message.CompactInfo(),
				{Tracked: true, NextOrder: rng.Uint64N(1 << 16), Heap: address(rng), ByName: address(rng), ByOrder: disk.Undefined},
				{Tracked: true, Indexed: true, NextOrder: 1, Heap: address(rng), ByName: address(rng), ByOrder: address(rng)},
			} {
				decodes(t, want.Encode(s, size), want, func(b []byte) (message.Info, error) { return message.DecodeInfo(s, b, size) })
			}
		}
	})
	for info, want := range map[string]int{string(message.DefaultGroupInfo()): 8, "\x00\x01\x2c\x01\x06\x00": 300, "\x00\x01\x2c": 8} {
		disktest.Equal(t, "compact links", message.MaxCompactLinks([]byte(info)), want)
	}
}

func TestExternalFilesRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		want := message.ExternalFiles{Heap: address(rng)}
		for _, size := range []uint64{address(rng), 0, disk.Undefined} {
			want.Slots = append(want.Slots, message.ExternalSlot{Name: address(rng), Offset: rng.IntN(1 << 30), Size: size})
			decodes(t, want.Encode(s), want, with(s, message.DecodeExternalFiles))
		}
	})
}

func TestSharedMessagesRoundTrip(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		addr, id := address(rng), disktest.Bytes(rng, message.SharedHeapIDSize)
		decodes(t, message.SharedInHeader(s, addr), message.Shared{Header: addr}, with(s, message.DecodeShared))
		decodes(t, message.SharedInHeap(id), message.Shared{HeapID: id}, with(s, message.DecodeShared))
	})
	decodes(t, disktest.Lay(1, 0, [6]byte{}, []uint64{0, 96}), message.Shared{Header: 96}, with(disktest.Wide, message.DecodeShared))
}

func TestFileSpaceInfoIsRead(t *testing.T) {
	decode := with(disktest.Wide, message.DecodeFileSpace)
	managers := slices.Repeat([]uint64{disk.Undefined}, 12)
	managers[5], managers[11] = 500, 1100
	decodes(t, disktest.Lay(0, 1, uint64(1), managers[:6]), message.FileSpace{Managers: []uint64{500}}, decode)
	rest := disktest.Lay(uint64(1), uint64(4096), uint16(0), uint64(9000))
	decodes(t, disktest.Lay(1, 0, 0, rest), message.FileSpace{}, decode)
	decodes(t, disktest.Lay(1, 1, 1, rest, managers), message.FileSpace{PageSize: 4096, Managers: []uint64{500, 1100}}, decode)
}

// The flag for a filtered chunk brings further fields only to a single chunk's layout.
func TestALayoutWithAFlagThatItsIndexIgnoresIsWrittenBackAsItWas(t *testing.T) {
	stored := disktest.Lay(4, 2, 2, 2, 1, 10, 4, int(message.FixedArray), 10, uint64(96))
	disktest.Equal(t, "message", Must(message.DecodeLayout(disktest.Wide, stored)).Encode(disktest.Wide), stored)
}
