package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

var lineColor = color.NRGBA{0x1f, 0x66, 0xa8, 0xff}

func (f *figure) drawLine(y *series) error {
	x, err := y.coordinate(0)
	if err != nil {
		return err
	}
	fr, err := f.newFrame(newAxis(x, x.lo, x.hi, 0.03), newAxis(y, y.lo, y.hi, 0.05), nil)
	if err != nil {
		return err
	}
	fr.drawGrid()
	// An ordered coordinate stays below this limit. One that jumps about may
	// not, and then the line would only fill the area, so dots are drawn.
	line := trace{limit: 10*int(fr.area.width()) + 10000}
	dots := fr.area.raster()
	for block := range y.blocks() {
		xs, err := x.read(block...)
		if err != nil {
			return err
		}
		ys, err := y.read(block...)
		if err != nil {
			return err
		}
		for i := range ys {
			if !isFinite(xs[i]) || !isFinite(ys[i]) {
				line.broken = true
				continue
			}
			p := point(fr.atX(xs[i]), fr.atY(ys[i]))
			line.add(p)
			if !x.ordered {
				dots.SetNRGBA(int(float64(p.X)-fr.area.left), int(fr.area.top-float64(p.Y)), lineColor)
			}
		}
	}
	if line.flush(); line.isFull() {
		f.canvas.DrawImage(fr.area.rectangle(), dots)
	} else {
		f.stroke(line.pieces)
	}
	fr.drawAxes(line.size == 0)
	return nil
}

// stroke draws the pieces of a line, and a dot for one too short to see.
func (f *figure) stroke(pieces [][]vg.Point) {
	width := vg.Length(f.em / 9)
	f.canvas.SetColor(lineColor)
	f.canvas.SetLineWidth(width)
	for _, piece := range pieces {
		if !slices.ContainsFunc(piece, func(p vg.Point) bool { d := p.Sub(piece[0]); return d.Dot(d) > width*width }) {
			var dot vg.Path
			dot.Move(piece[0].Add(vg.Point{X: 1.6 * width}))
			dot.Arc(piece[0], 1.6*width, 0, 2*math.Pi)
			dot.Close()
			f.canvas.Fill(dot)
			continue
		}
		// The time to rasterize a path grows with the square of its length.
		const stretch = 100
		for start := 0; start < len(piece)-1; start += stretch {
			var path vg.Path
			path.Move(piece[start])
			for _, p := range piece[start+1 : min(start+stretch+2, len(piece))] {
				path.Line(p)
			}
			f.canvas.Stroke(path)
		}
	}
}

// trace collects a line. Of successive points in one column of half a pixel it
// keeps the first, the lowest, the highest and the last, which look the same as
// all of them.
type trace struct {
	pieces      [][]vg.Point // between gaps
	size, limit int          // in points
	broken      bool         // a gap follows the last point

	inColumn               bool
	first, low, high, last vg.Point
	lowIsLater             bool
}

func (t *trace) isFull() bool { return t.size > t.limit }

func (t *trace) add(p vg.Point) {
	if !t.inColumn || int(2*p.X) != int(2*t.first.X) {
		if t.flush(); t.isFull() {
			return
		}
		if t.broken || t.pieces == nil {
			t.pieces = append(t.pieces, nil)
		}
		t.inColumn, t.first, t.low, t.high = true, p, p, p
	}
	if p.Y < t.low.Y {
		t.low, t.lowIsLater = p, true
	} else if p.Y > t.high.Y {
		t.high, t.lowIsLater = p, false
	}
	t.last, t.broken = p, false
}

// flush ends the column.
func (t *trace) flush() {
	if !t.inColumn {
		return
	}
	points := []vg.Point{t.first, t.low, t.high, t.last}
	if t.lowIsLater {
		slices.Reverse(points[1:3])
	}
	points = slices.Compact(points)
	piece := &t.pieces[len(t.pieces)-1]
	*piece = append(*piece, points...)
	t.size, t.inColumn = t.size+len(points), false
}
