package plot

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/png"
	"io"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	minSide, maxSide = 200, 4096
	// maxValues takes minutes. A small file can declare far more than that.
	maxValues = 1e10
)

// Option changes a picture.
type Option interface{ apply(*settings) }

type option func(*settings)

func (o option) apply(s *settings) { o(s) }

type settings struct {
	width, height int
	title         *string
}

// Size sets the size in pixels, each from 200 to 4096. The default is 800 by
// 500. Text and lines grow with the picture.
func Size(width, height int) Option {
	return option(func(s *settings) { s.width, s.height = width, height })
}

// Title replaces the title, which by default lists the scalar coordinates.
func Title(title string) Option { return option(func(s *settings) { s.title = &title }) }

// WritePNG draws a as a PNG image. It writes nothing if a cannot be drawn.
func WritePNG(ctx context.Context, w io.Writer, a *tbx.DataArray, options ...Option) error {
	// At 72 dots per inch, vg's points are pixels.
	c, err := draw(ctx, a, options, func(width, height vg.Length) *vgimg.Canvas {
		return vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(72))
	})
	if err != nil {
		return err
	}
	return png.Encode(w, c.Image())
}

// WriteSVG draws a as an SVG document, in which text stays text and a colour
// map is an embedded image. It writes nothing if a cannot be drawn.
func WriteSVG(ctx context.Context, w io.Writer, a *tbx.DataArray, options ...Option) error {
	c, err := draw(ctx, a, options, vgsvg.New)
	if err != nil {
		return err
	}
	var svg bytes.Buffer
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	_, err = svgRepairs.WriteString(w, svg.String())
	return err
}

// svgRepairs sets what vgsvg has no option for: a size in pixels, round joins,
// fallback fonts and the true type of its images. Each pattern has a quotation
// mark, which is escaped in text.
var svgRepairs = strings.NewReplacer(
	`pt" height=`, `" height=`,
	`pt" viewBox=`, `" stroke-linejoin="round" viewBox=`,
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`"data:image/jpg;`, `"data:image/png;`,
)

func draw[C vg.Canvas](ctx context.Context, a *tbx.DataArray, options []Option, newCanvas func(width, height vg.Length) C) (canvas C, err error) {
	if a == nil {
		return canvas, errors.New("plot: the array is nil")
	}
	s := settings{width: 800, height: 500}
	for _, o := range options {
		if o != nil {
			o.apply(&s)
		}
	}
	if min(s.width, s.height) < minSide || max(s.width, s.height) > maxSide {
		return canvas, fmt.Errorf("plot: the size is %d by %d, but each side must have %d to %d pixels", s.width, s.height, minSide, maxSide)
	}
	canvas = newCanvas(vg.Length(s.width), vg.Length(s.height))
	if err := drawArray(ctx, canvas, a, s); err != nil {
		return canvas, fmt.Errorf("%s: %w", strings.TrimSpace("plot "+text.Line(a.Name())), err)
	}
	return canvas, nil
}

func drawArray(ctx context.Context, canvas vg.Canvas, a *tbx.DataArray, s settings) error {
	a, err := squeeze(a)
	if err != nil {
		return err
	}
	if s.title == nil {
		title, err := scalarCoords(a)
		if err != nil {
			return err
		}
		s.title = &title
	}
	values, err := newSeries(ctx, a)
	if err != nil {
		return err
	}
	f, err := newFigure(canvas, s)
	if err != nil {
		return err
	}
	if len(a.Dims()) == 1 {
		return f.drawLine(values)
	}
	return f.drawMap(values)
}

// squeeze drops the dimensions of length 1, but leaves one to a single point.
func squeeze(a *tbx.DataArray) (*tbx.DataArray, error) {
	shape, dims := a.Shape(), a.Dims()
	if a.Size() == 0 {
		return nil, errors.New("it has no values")
	}
	if len(shape) == 0 {
		return nil, errors.New("it is a single value; select so that one or two dimensions remain")
	}
	var drop []tbx.Indexer
	var kept []string
	count := 1.0
	for i, n := range shape {
		count *= float64(n)
		if n == 1 && len(drop) < len(shape)-1 {
			drop = append(drop, tbx.Index(dims[i], 0))
		} else {
			kept = append(kept, fmt.Sprintf("%s: %d", text.Line(dims[i]), n))
		}
	}
	if len(kept) > 2 {
		return nil, fmt.Errorf("it has %d dimensions (%s); select or reduce until one or two remain", len(kept), strings.Join(kept, ", "))
	}
	if count > maxValues {
		return nil, fmt.Errorf("it has %.3g values, and at most %g can be drawn; select a part, or use a step", count, maxValues)
	}
	return a.Isel(drop...)
}
