package plot

import (
	"image"
	"image/color"
	"math"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// The root package of gonum/plot would link twelve fonts and parse them at the
// start of every program, so only its canvases are used, with one font.
var typeface = sync.OnceValues(func() (*opentype.Font, error) { return opentype.Parse(liberationsansregular.TTF) })

var (
	ink       = color.Gray{0x22}
	gridColor = color.Gray{0xe6}
)

// figure is a canvas measured in pixels from the bottom left.
type figure struct {
	canvas        vg.Canvas
	face          font.Face
	title         string
	width, height float64
	em, hairline  float64 // the size of text and the width of rules
}

// box is a rectangle of whole pixels.
type box struct{ left, bottom, right, top float64 }

func (b box) width() float64  { return b.right - b.left }
func (b box) height() float64 { return b.top - b.bottom }

func point(x, y float64) vg.Point { return vg.Point{X: vg.Length(x), Y: vg.Length(y)} }

func (b box) rectangle() vg.Rectangle {
	return vg.Rectangle{Min: point(b.left, b.bottom), Max: point(b.right, b.top)}
}

func newFigure(canvas vg.Canvas, s settings) (*figure, error) {
	face, err := typeface()
	if err != nil {
		return nil, err
	}
	f := &figure{canvas: canvas, title: *s.title, width: float64(s.width), height: float64(s.height)}
	f.em = max(10, math.Round(14*min(f.width/800, f.height/340)))
	f.hairline = math.Round(f.em / 14)
	f.face = font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(f.em)}, Face: face}
	canvas.SetColor(color.White)
	canvas.Fill(box{0, 0, f.width, f.height}.rectangle().Path())
	return f, nil
}

func (f *figure) textWidth(s string) float64 { return float64(f.face.Width(s)) }

// notXML holds the characters that text.Line keeps but XML forbids.
var notXML = strings.NewReplacer("\ufffe", "\ufffd", "\uffff", "\ufffd")

// fit makes a user's text one printable line of at most a width.
func (f *figure) fit(s string, width float64) string {
	s = notXML.Replace(text.Line(text.Cut(text.Decode(s), 400)))
	if _, isRaster := f.canvas.(*vgimg.Canvas); isRaster {
		s = strings.Map(f.glyph, lookalikes.Replace(s))
	}
	for runes := []rune(s); len(runes) > 1 && f.textWidth(s) > width; {
		runes = runes[:len(runes)-1]
		s = string(runes) + "…"
	}
	return s
}

// lookalikes stand in for characters of units that the font lacks.
var lookalikes = strings.NewReplacer("⁻", "¯", "⁺", "+", "⋅", "·", "℃", "°C", "℉", "°F", "\u212a", "K", "\u212b", "Å")

// glyph marks a character that the font lacks, which would vanish unnoticed.
func (f *figure) glyph(r rune) rune {
	if index, err := f.face.Face.GlyphIndex(nil, r); err != nil || index == 0 {
		return '□'
	}
	return r
}

// Alignments say which part of a text is at its x.
const (
	alignLeft   = 0
	alignCenter = 0.5
	alignRight  = 1
)

// write draws text whose digits are vertically centred on y.
func (f *figure) write(s string, x, y, align float64) {
	if s != "" {
		f.canvas.SetColor(ink)
		f.canvas.FillString(f.face, point(math.Round(x-align*f.textWidth(s)), math.Round(y-0.35*f.em)), s)
	}
}

// writeUpwards draws text centred on a point and turned to the left.
func (f *figure) writeUpwards(s string, x, y float64) {
	f.canvas.Push()
	defer f.canvas.Pop()
	f.canvas.Translate(point(math.Round(x), math.Round(y)))
	f.canvas.Rotate(math.Pi / 2)
	f.write(s, 0, 0, alignCenter)
}

// rule draws a horizontal or vertical hairline on whole pixels.
func (f *figure) rule(b box, c color.Color) {
	snap := func(v float64) float64 { return math.Round(v - f.hairline/2) }
	f.canvas.SetColor(c)
	f.canvas.Fill(box{snap(b.left), snap(b.bottom), snap(b.right) + f.hairline, snap(b.top) + f.hairline}.rectangle().Path())
}

func (f *figure) outline(b box) {
	f.rule(box{b.left, b.bottom, b.right, b.bottom}, ink)
	f.rule(box{b.left, b.top, b.right, b.top}, ink)
	f.rule(box{b.left, b.bottom, b.left, b.top}, ink)
	f.rule(box{b.right, b.bottom, b.right, b.top}, ink)
}

// raster returns a clear image of a box's size.
func (b box) raster() *image.NRGBA {
	return image.NewNRGBA(image.Rect(0, 0, int(b.width()), int(b.height())))
}
