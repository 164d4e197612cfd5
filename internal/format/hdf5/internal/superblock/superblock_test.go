package superblock_test

import (
	"bytes"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disktest"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/superblock"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const signature = "\x89HDF\r\n\x1a\n"

func read(image []byte) (*superblock.Superblock, error) {
	return superblock.Read(disktest.Open(disk.Sizes{}, image))
}

// byHand returns a file of 200 bytes with four-byte sizes and its root at 100.
func byHand(version, flags int) []byte {
	const none = ^uint32(0)
	b := disktest.Sealed(signature, version, 4, 4, flags, []uint32{0, none, 200, 100})
	if version < 2 {
		b = disktest.Lay(signature, version, [4]byte{}, 4, 4, 0, uint16(4), uint16(16), uint32(0), []uint32{64}[:version],
			[]uint32{0, none, 200, none}, []uint32{0, 100}, [24]byte{})
	}
	return append(b, make([]byte, 200-len(b))...)
}

func TestEachVersionIsReadAndWrittenBackAsItWas(t *testing.T) {
	for version := range 4 {
		image := byHand(version, 0)
		s := Must(read(image))
		disktest.Equal(t, "fields", []any{s.Version, s.Sizes, s.End, s.Root, s.Extension, s.Moved, s.ChunkTreeRank},
			[]any{version, disk.Sizes{Offset: 4, Length: 4}, int64(200), uint64(100), disk.Undefined, false, []int{0, 64, 0, 0}[version]})
		encoded := s.Encode()
		disktest.Equal(t, "bytes", encoded, image[:len(encoded)])
		s.End = 150
		copy(image, s.Encode())
		disktest.Equal(t, "a new end", Must(read(image)).End, 150)

		moved := Must(read(append(make([]byte, 1024), image...)))
		disktest.Equal(t, "behind a user block", []any{moved.Base, moved.End, moved.Moved}, []any{int64(1024), int64(1174), true})
	}
}

func TestANewSuperblockIsFoundBehindItsUserBlock(t *testing.T) {
	rng := disktest.Rand(1)
	for _, base := range []int64{0, 512, 1024, 8192} {
		s := superblock.New()
		s.Base, s.End, s.Root = base, base+48+rng.Int64N(500), rng.Uint64()
		image := disktest.Bytes(rng, int(s.End))
		copy(image[base:], s.Encode())
		got := Must(read(image))
		disktest.Equal(t, "fields", []any{got.Base, got.End, got.Root, got.Moved}, []any{base, s.End, s.Root, false})
	}
	disktest.Is(t, "at another place", disktest.Err(read(append(make([]byte, 1536), byHand(3, 0)...))), errkind.ErrFormat)
}

func TestOnlyAFileThatIsBeingWrittenMayBeShort(t *testing.T) {
	disktest.Is(t, "closed", disktest.Err(read(byHand(3, 0)[:199])), errkind.ErrCorrupt)
	disktest.Equal(t, "open", Must(read(byHand(3, superblock.FlagWriting)[:199])).Open(), true)
}

func TestAMemberOfASplitFileIsRefused(t *testing.T) {
	for driver, want := range map[string]error{"NCSAfami": errkind.ErrUnsupported, "NCSAmult": errkind.ErrUnsupported, "whatever": nil} {
		image := byHand(0, 0)
		copy(image[36:], disktest.Lay(uint32(120)))
		copy(image[128:], driver)
		disktest.Is(t, driver, Must(read(image)).CheckDriver(disktest.Open(disk.Sizes{}, image)), want)
	}
}

func TestDamagedSuperblocksAreRefusedOrSurvived(t *testing.T) {
	try := func(b []byte) error {
		s, err := read(b)
		if !bytes.HasPrefix(b, []byte(signature)) {
			disktest.Is(t, "without a signature", err, errkind.ErrFormat)
			return errkind.ErrCorrupt
		}
		if err == nil {
			s.Encode()
		}
		return err
	}
	for version := range 4 {
		image := byHand(version, 0)
		if disktest.Survives(t, image, len(image), try); version >= 2 {
			disktest.Notices(t, image, []disk.Extent{{Size: 32}}, try)
		}
	}
}
