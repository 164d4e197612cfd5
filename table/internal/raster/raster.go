// Package raster reads the samples of PNG and TIFF images as they are stored.
package raster

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
)

// maxPixels bounds the memory that the header of an image can claim.
const maxPixels = 1 << 28

// Layout is what the images of a stack must share.
type Layout struct {
	Height, Width int
	// Channels is 1 for gray or a palette's index, 2 for gray and alpha, 3 for RGB and 4 for RGBA.
	Channels int
	// Bits is the size of a sample: 1, 2, 4, 8 or 16.
	Bits int
	// Palette holds red, green, blue and alpha, a byte each, for every index.
	Palette string
}

func (l Layout) String() string {
	kind := [...]string{1: "gray", 2: "gray and alpha", 3: "RGB", 4: "RGBA"}[l.Channels]
	if l.Palette != "" {
		kind = "with a palette"
	}
	return fmt.Sprintf("%d×%d, %d-bit %s", l.Width, l.Height, l.Bits, kind)
}

// Page is one image of a file.
type Page struct {
	Layout
	// Preview marks a smaller copy of another page.
	Preview bool

	decode   func(io.ReaderAt) (image.Image, error)
	inverted bool // the decoder turns "zero is white" around
}

// Is reports whether a file starts like a PNG or a TIFF.
func Is(head []byte) bool {
	for _, magic := range []string{pngMagic, "II*\x00", "MM\x00*", "II+\x00", "MM\x00+"} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return true
		}
	}
	return false
}

// Pages lists the images in a file without reading their samples.
func Pages(r io.ReaderAt) (pages []Page, err error) {
	head := make([]byte, 8)
	switch _, err = r.ReadAt(head, 0); {
	case err != nil:
	case !Is(head):
		err = errors.New("it is neither a PNG nor a TIFF image")
	case string(head) == pngMagic:
		pages, err = pngPages(r)
	default:
		pages, err = tiffPages(r, head)
	}
	for _, p := range pages {
		if p.Width > maxPixels/max(p.Height, 1) {
			return nil, fmt.Errorf("an image of %d×%d has more than %d pixels", p.Width, p.Height, maxPixels)
		}
	}
	return pages, explain(err)
}

func explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the image is cut short")
	}
	return err
}

func layoutOf(config image.Config, channels, bits int) Layout {
	palette, _ := config.ColorModel.(color.Palette)
	var colors []byte
	for _, entry := range palette {
		c, _ := color.NRGBAModel.Convert(entry).(color.NRGBA)
		colors = append(colors, c.R, c.G, c.B, c.A)
	}
	return Layout{Height: config.Height, Width: config.Width, Channels: channels, Bits: bits, Palette: string(colors)}
}

// Samples returns a page row by row, as []uint16 if it has 16 bits and else as []uint8.
func (p Page) Samples(r io.ReaderAt) (any, error) {
	img, err := p.decode(r)
	if err != nil {
		return nil, explain(err)
	}
	pix, stride := pixels(img)
	if size := img.Bounds().Size(); pix == nil || size.X != p.Width || size.Y != p.Height {
		return nil, fmt.Errorf("the image is not %v, as its header says", p.Layout)
	}
	if p.Bits == 16 {
		return gather[uint16](p, pix, stride/p.Width, 2), nil
	}
	return gather[uint8](p, pix, stride/p.Width, 1), nil
}

// pixels returns the bytes of an image, which no colour model has touched.
func pixels(img image.Image) (pix []byte, stride int) {
	switch img := img.(type) {
	case *image.Gray:
		return img.Pix, img.Stride
	case *image.Gray16:
		return img.Pix, img.Stride
	case *image.Paletted:
		return img.Pix, img.Stride
	case *image.RGBA:
		return img.Pix, img.Stride
	case *image.RGBA64:
		return img.Pix, img.Stride
	case *image.NRGBA:
		return img.Pix, img.Stride
	case *image.NRGBA64:
		return img.Pix, img.Stride
	}
	return nil, 0
}

// gather undoes what the decoders add: channels that the file lacks, and gray
// of few bits stretched to 255.
func gather[T uint8 | uint16](p Page, pix []byte, pixelBytes, sampleBytes int) []T {
	channels := [...][]int{1: {0}, 2: {0, 3}, 3: {0, 1, 2}, 4: {0, 1, 2, 3}}[p.Channels]
	samples := make([]T, 0, p.Height*p.Width*p.Channels)
	stretch := T(1)
	if p.Bits < 8 && p.Palette == "" {
		stretch = 255 / (1<<p.Bits - 1)
	}
	for ; len(pix) > 0; pix = pix[pixelBytes:] {
		for _, c := range channels {
			v := T(pix[c*sampleBytes])
			if sampleBytes == 2 {
				v = T(uint16(v)<<8 | uint16(pix[2*c+1]))
			}
			if p.inverted {
				v = ^v
			}
			samples = append(samples, v/stretch)
		}
	}
	return samples
}
