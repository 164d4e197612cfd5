package header_test

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func randomMessage(rng *rand.Rand, t header.Type) header.Message {
	return header.Message{Type: t, Flags: uint8(rng.IntN(4)), Data: disktest.Bytes(rng, 1+rng.IntN(60))}
}

// sorted leaves out the order of types: a dataspace can move between the anchor and the body.
func sorted(messages []header.Message) []header.Message {
	return slices.SortedStableFunc(slices.Values(messages), func(a, b header.Message) int { return cmp.Compare(a.Type, b.Type) })
}

func TestHeaderKeepsItsMessagesAndItsAddressOverChanges(t *testing.T) {
	disktest.EachSize(t, func(t *testing.T, s disk.Sizes, rng *rand.Rand) {
		for _, grows := range []bool{false, true} {
			f, want := disktest.NewFile(s), []header.Message{randomMessage(rng, header.Dataspace)}
			h := header.New(want...)
			addr := h.Allocate(f.Writer, grows)
			for range 20 {
				f.Write(addr, h.Write(f.Writer, addr))
				h = Must(header.Read(f.Reopen(), addr))
				disktest.Equal(t, "messages", sorted(h.Messages), want)
				disktest.Equal(t, "state", []any{h.Version(), h.Own(), h.Links(), h.MaxCompactAttrs()}, []any{2, true, 1, 8})
				Check(h.MakeWritable(s))
				want[0] = randomMessage(rng, header.Dataspace)
				want = append(want, randomMessage(rng, header.Attribute))
				h.Set(want[0])
				h.Messages = append(h.Messages, want[len(want)-1])
			}
		}
	})
}

func TestGrowingADatasetWritesOnlyItsAnchor(t *testing.T) {
	f := disktest.NewFile(disktest.Wide)
	h := header.New(header.Message{Type: header.Dataspace, Data: []byte("small")}, header.Message{Type: header.Layout, Data: []byte("layout")})
	addr := h.Allocate(f.Writer, true)
	f.Write(addr, h.Write(f.Writer, addr))
	size := f.Size()
	h.Set(header.Message{Type: header.Dataspace, Data: []byte("large")})
	f.Write(addr, h.Write(f.Writer, addr))
	disktest.Equal(t, "size", f.Size(), size)
	disktest.Equal(t, "dataspace", string(Must(header.Read(f.Reopen(), addr)).Find(header.Dataspace).Data), "large")
}

func messageV1(t header.Type, flags int, fields ...any) []byte {
	data := disktest.Lay(fields...)
	return disktest.Lay(t, uint16(len(data)), flags, [3]byte{}, data)
}

const continuation = 0x10

// version1 has three links, and a first block of 56 bytes that continues in rest.
func version1(rest []byte) []byte {
	return disktest.Lay(1, 0, uint16(4), uint32(3), uint32(56), uint32(0),
		messageV1(header.Datatype, header.Constant, "datatype"), messageV1(0, 0, [8]byte{}),
		messageV1(continuation, 0, uint64(72), uint64(len(rest))), rest)
}

var messagesV1 = []header.Message{{Type: header.Datatype, Flags: header.Constant, Data: []byte("datatype")}, {Type: header.Link, Data: []byte("one link")}}

func read(image []byte) (*header.Header, error) {
	return header.Read(disktest.Open(disktest.Wide, image), 0)
}

func TestVersion1IsReadAndConvertedInPlace(t *testing.T) {
	image := version1(messageV1(header.Link, 0, "one link"))
	h := Must(read(image))
	disktest.Equal(t, "messages", h.Messages, messagesV1)
	disktest.Equal(t, "state", []any{h.Version(), h.Own(), h.Links(), h.Size(), h.Blocks()}, []any{1, false, 3, 72, []disk.Extent{{Addr: 72, Size: 16}}})

	Check(h.MakeWritable(disktest.Wide))
	f := disktest.NewFile(disktest.Wide)
	f.Alloc(len(image))
	f.Write(0, h.Write(f.Writer, 0))
	h = Must(read(f.Flush()))
	disktest.Equal(t, "converted", []any{h.Version(), h.Own(), h.Links(), h.Messages[:2]}, []any{2, false, 3, messagesV1})
}

func TestVersion2KeepsTimesThresholdsAndOrder(t *testing.T) {
	const flags = 1 | 1<<2 | 1<<4 | 1<<5
	theirs := Must(read(disktest.Sealed("OHDR", 2, flags, "four time stamps", uint16(20), uint16(6), uint16(13), 0x0c, uint16(4), 0, uint16(7), "attr", [3]byte{})))
	f, ours := disktest.NewFile(disktest.Wide), header.New(theirs.Messages...)
	ours.CopySettings(theirs)
	addr := ours.Allocate(f.Writer, false)
	f.Write(addr, ours.Write(f.Writer, addr))
	for _, h := range []*header.Header{theirs, Must(header.Read(f.Reopen(), addr))} {
		disktest.Equal(t, "header", []any{h.TracksOrder(), h.MaxCompactAttrs(), h.Messages}, []any{true, 20, []header.Message{{Type: header.Attribute, Order: 7, Data: []byte("attr")}}})
	}
	disktest.Equal(t, "times", bytes.Contains(f.Flush(), []byte("four time stamps")), true)
}

func TestUnknownMessagesAreRefusedAsTheirFlagsAsk(t *testing.T) {
	with := func(flags int) (*header.Header, error) { return read(version1(messageV1(0x70, flags, "whatever"))) }
	Check(Must(with(0)).MakeWritable(disktest.Wide))
	disktest.Is(t, "changing", Must(with(1<<3)).MakeWritable(disktest.Wide), errkind.ErrUnsupported)
	disktest.Is(t, "reading", disktest.Err(with(1<<7)), errkind.ErrUnsupported)
}

func TestContinuationsThatLoopAreRefused(t *testing.T) {
	next := disktest.Lay(continuation, uint16(16), 0, uint64(31), uint64(28))
	for _, image := range [][]byte{
		version1(messageV1(continuation, 0, uint64(72), uint64(24))),
		disktest.Lay(disktest.Sealed("OHDR", 2, 0, len(next), next), disktest.Sealed("OCHK", next)),
	} {
		WantError(t, disktest.Err(read(image)), "corrupt", "overlap")
		_, gap, err := header.Salvage(disktest.Open(disktest.Wide, image), 0)
		Check(err)
		disktest.Is(t, "gap", gap.Err, errkind.ErrCorrupt)
	}
}

func TestSalvageKeepsTheMessagesBeforeDamage(t *testing.T) {
	for _, image := range [][]byte{version1(make([]byte, 16)), version1(messageV1(header.Link, 0, "one link"))[:80]} {
		h, gap, err := header.Salvage(disktest.Open(disktest.Wide, image), 0)
		disktest.Equal(t, "salvage", []any{h.Messages, gap.At, err}, []any{messagesV1[:1], 1, nil})
	}
}

func TestDamagedHeadersAreRefusedOrSurvived(t *testing.T) {
	salvage := func(b []byte, addr uint64) error {
		_, gap, err := header.Salvage(disktest.Open(disktest.Wide, b), addr)
		if gap != nil {
			return gap.Err
		}
		return err
	}
	old := version1(messageV1(header.Link, 0, "one link"))
	disktest.Survives(t, old, len(old), func(b []byte) error { return disktest.Err(read(b)) })
	disktest.Survives(t, old, len(old), func(b []byte) error { return salvage(b, 0) })

	f, rng := disktest.NewFile(disktest.Wide), disktest.Rand(1)
	h := header.New(randomMessage(rng, header.Dataspace), randomMessage(rng, header.Datatype), randomMessage(rng, header.Layout))
	addr := h.Allocate(f.Writer, true)
	anchor := h.Write(f.Writer, addr)
	f.Write(addr, anchor)
	parts := append(h.Blocks(), disk.Extent{Addr: addr, Size: len(anchor)})
	disktest.Notices(t, f.Flush(), parts, func(b []byte) error { return disktest.Err(header.Read(disktest.Open(f.Sizes, b), addr)) })
	disktest.Notices(t, f.Flush(), parts, func(b []byte) error { return salvage(b, addr) })
}
