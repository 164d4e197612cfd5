package raster

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

func stream(r io.ReaderAt) io.Reader {
	return bufio.NewReader(io.NewSectionReader(r, 0, math.MaxInt64))
}

func pngPages(r io.ReaderAt) ([]Page, error) {
	config, err := png.DecodeConfig(stream(r))
	if err != nil {
		return nil, err
	}
	page := Page{decode: func(r io.ReaderAt) (image.Image, error) { return png.Decode(stream(r)) }}
	// A chunk is its length, its type, its data and a checksum.
	var chunk [8 + 10]byte
	for at := int64(len(pngMagic)); ; at += 12 + int64(binary.BigEndian.Uint32(chunk[:])) {
		if _, err := r.ReadAt(chunk[:], at); err != nil {
			return nil, err
		}
		switch string(chunk[4:8]) {
		case "IHDR":
			bits, colorType := chunk[16], chunk[17]
			page.Layout = layoutOf(config, map[byte]int{0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[colorType], int(bits))
		case "acTL":
			return nil, errors.New("an animated PNG is not supported; save its frames as files or as a TIFF")
		case "IDAT":
			if page.Channels == 0 {
				return nil, errors.New("the PNG has no valid header")
			}
			return []Page{page}, nil
		}
	}
}
