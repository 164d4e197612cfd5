package raster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"strings"

	"golang.org/x/image/tiff"
)

// The tags of TIFF 6.0 that say how samples are stored.
const (
	tagSubfileType     = 254
	tagBitsPerSample   = 258
	tagPhotometric     = 262
	tagSamplesPerPixel = 277
	tagPlanar          = 284
	tagSampleFormat    = 339
)

// tiffPages follows the chain of image file directories.
func tiffPages(r io.ReaderAt, head []byte) (pages []Page, err error) {
	var order binary.ByteOrder = binary.LittleEndian
	if head[0] == 'M' {
		order = binary.BigEndian
	}
	if strings.Contains(string(head[:4]), "+") {
		return nil, errors.New("BigTIFF is not supported; save the pages as ordinary TIFF or PNG")
	}
	seen := map[uint32]bool{}
	for at := order.Uint32(head[4:]); at != 0; {
		if seen[at] {
			return nil, errors.New("the TIFF is damaged: its pages form a loop")
		}
		seen[at] = true
		tags, next, err := readDirectory(r, order, int64(at))
		if err != nil {
			return nil, err
		}
		start := [8]byte(head)
		order.PutUint32(start[4:], at)
		page, err := tiffPage(r, start, tags)
		if err != nil {
			return nil, fmt.Errorf("page %d: %w", len(pages)+1, err)
		}
		pages, at = append(pages, page), next
	}
	return pages, nil
}

// readDirectory returns the first value of the tags that this package needs.
// An entry is a tag, a type, a count, and the values or else their offset.
func readDirectory(r io.ReaderAt, order binary.ByteOrder, at int64) (tags map[uint16]int, next uint32, err error) {
	const entryBytes, short, long = 12, 3, 4
	var count [2]byte
	if _, err := r.ReadAt(count[:], at); err != nil {
		return nil, 0, err
	}
	entries := make([]byte, int(order.Uint16(count[:]))*entryBytes+4)
	if _, err := r.ReadAt(entries, at+2); err != nil {
		return nil, 0, err
	}
	tags = map[uint16]int{tagSubfileType: 0, tagBitsPerSample: 1, tagPhotometric: 0, tagSamplesPerPixel: 1, tagPlanar: 1, tagSampleFormat: 1}
	for ; len(entries) > 4; entries = entries[entryBytes:] {
		tag, typ, n, value := order.Uint16(entries), order.Uint16(entries[2:]), order.Uint32(entries[4:]), entries[8:12]
		if _, needed := tags[tag]; !needed {
			continue
		}
		if typ == short && n > 2 || typ == long && n > 1 {
			if _, err := r.ReadAt(value, int64(order.Uint32(value))); err != nil {
				return nil, 0, err
			}
		}
		switch typ {
		case short:
			tags[tag] = int(order.Uint16(value))
		case long:
			tags[tag] = int(order.Uint32(value))
		default:
			tags[tag] = int(value[0])
		}
	}
	return tags, order.Uint32(entries), nil
}

func tiffPage(r io.ReaderAt, start [8]byte, tags map[uint16]int) (Page, error) {
	const whiteIsZero, rgb = 0, 2
	bits, channels, photometric := tags[tagBitsPerSample], tags[tagSamplesPerPixel], tags[tagPhotometric]
	switch isRGB := photometric == rgb; {
	case tags[tagSampleFormat] != 1 || bits != 1 && bits != 8 && bits != 16:
		return Page{}, errors.New("only TIFF samples that are unsigned integers of 1, 8 or 16 bits are supported")
	case isRGB && (channels < 3 || channels > 4 || bits == 1) || !isRGB && channels != 1:
		return Page{}, fmt.Errorf("a TIFF of %d channels is supported only as RGB or RGBA", channels)
	case channels > 1 && tags[tagPlanar] != 1:
		return Page{}, errors.New("a TIFF with each colour in a plane of its own is not supported")
	}
	config, err := tiff.DecodeConfig(startingWith(r, start))
	page := Page{
		Layout:   layoutOf(config, channels, bits),
		Preview:  tags[tagSubfileType]&1 != 0,
		inverted: photometric == whiteIsZero,
		decode:   func(r io.ReaderAt) (image.Image, error) { return tiff.Decode(startingWith(r, start)) },
	}
	if err == nil && page.Palette != "" && bits == 16 {
		err = errors.New("a TIFF with a palette of 16-bit indexes is not supported")
	}
	return page, err
}

// startingWith gives a file another header. The decoder reads only the page
// that the header points to.
func startingWith(r io.ReaderAt, start [8]byte) io.Reader {
	return io.NewSectionReader(patched{r, start}, 0, math.MaxInt64)
}

type patched struct {
	file  io.ReaderAt
	start [8]byte
}

func (p patched) ReadAt(b []byte, at int64) (int, error) {
	n, err := p.file.ReadAt(b, at)
	if at < int64(len(p.start)) {
		copy(b[:n], p.start[at:])
	}
	return n, err
}
