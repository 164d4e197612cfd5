package plot

import (
	"image"
	"math"
)

func (f *figure) drawMap(values *series) error {
	y, err := cellAxis(values, 0)
	if err != nil {
		return err
	}
	x, err := cellAxis(values, 1)
	if err != nil {
		return err
	}
	scale, colors, err := colorsFor(values)
	if err != nil {
		return err
	}
	fr, err := f.newFrame(x, y, &colors)
	if err != nil {
		return err
	}
	picture := fr.area.raster()
	means := meanImage{picture.Rect.Dx(), make([]mean, picture.Rect.Dx()*picture.Rect.Dy())}
	for block := range values.blocks() {
		rows, err := y.pixels(block[0], picture.Rect.Dy())
		if err != nil {
			return err
		}
		columns, err := x.pixels(block[1], picture.Rect.Dx())
		if err != nil {
			return err
		}
		cells, err := values.read(block...)
		if err != nil {
			return err
		}
		means.add(rows, columns, cells, colors)
	}
	means.paint(picture, scale)
	f.canvas.DrawImage(fr.area.rectangle(), picture)
	if !values.isBlank() {
		f.canvas.DrawImage(fr.bar.rectangle(), colorBar(fr.bar, scale))
	}
	fr.drawAxes(values.isBlank())
	return nil
}

func colorBar(b box, scale *colorScale) image.Image {
	bar := b.raster()
	for y := range bar.Rect.Dy() {
		for x := range bar.Rect.Dx() {
			bar.SetNRGBA(x, y, scale.at(1-(float64(y)+0.5)/b.height()))
		}
	}
	return bar
}

// cellAxis returns an axis that ends at the outer edges of the cells. Those of
// a coordinate without an order would overlap, so they are drawn as stored.
func cellAxis(values *series, dim int) (axis, error) {
	c, err := values.coordinate(dim)
	if err != nil {
		return axis{}, err
	}
	if !c.ordered {
		c.usePositions()
	}
	n := c.shape[0]
	head, err := c.edges(window{0, 1})
	if err != nil {
		return axis{}, err
	}
	tail, err := c.edges(window{n - 1, n})
	if err != nil {
		return axis{}, err
	}
	return newAxis(c, min(head[0], tail[1]), max(head[0], tail[1]), 0), nil
}

// edges returns the bounds of the cells in a window, which lie halfway between
// the values. The coordinate must have at least two.
func (s *series) edges(w window) ([]float64, error) {
	wider := window{max(w.start-1, 0), min(w.stop+1, s.shape[0])}
	centres, err := s.read(wider)
	if err != nil {
		return nil, err
	}
	beyond := func(end, inner float64) float64 {
		return min(max(end+(end/2-inner/2), -math.MaxFloat64), math.MaxFloat64)
	}
	edges := make([]float64, 0, len(centres)+1)
	if w.start == wider.start {
		edges = append(edges, beyond(centres[0], centres[1]))
	}
	for i := 1; i < len(centres); i++ {
		edges = append(edges, centres[i-1]/2+centres[i]/2)
	}
	if n := len(centres); w.stop == wider.stop {
		edges = append(edges, beyond(centres[n-1], centres[n-2]))
	}
	return edges, nil
}

// pixels returns which of n pixels each cell in a window covers: those whose
// centres it holds, or else the one that it lies in.
func (a axis) pixels(w window, n int) ([]window, error) {
	edges, err := a.edges(w)
	if err != nil {
		return nil, err
	}
	at := func(edge float64) float64 { return min(max(a.fraction(edge), 0), 1) * float64(n) }
	covered := make([]window, len(edges)-1)
	for i := range covered {
		p, q := at(edges[i]), at(edges[i+1])
		covered[i] = window{int(min(p, q) + 0.5), int(max(p, q) + 0.5)}
		if covered[i].start == covered[i].stop {
			pixel := min(int((p+q)/2), n-1)
			covered[i] = window{pixel, pixel + 1}
		}
	}
	return covered, nil
}

// meanImage averages the cells that share a pixel, so that fine patterns do not
// alias. Its rows run upwards.
type meanImage struct {
	width  int
	pixels []mean
}

type mean struct{ sum, count float64 }

func (m meanImage) add(rows, columns []window, cells []float64, colors axis) {
	for i, row := range rows {
		for j, v := range cells[i*len(columns):][:len(columns)] {
			if !isFinite(v) {
				continue
			}
			fraction := colors.fraction(v)
			for y := row.start; y < row.stop; y++ {
				for x := columns[j].start; x < columns[j].stop; x++ {
					p := &m.pixels[y*m.width+x]
					p.sum += fraction
					p.count++
				}
			}
		}
	}
}

func (m meanImage) paint(picture *image.NRGBA, scale *colorScale) {
	for i, p := range m.pixels {
		if p.count > 0 {
			picture.SetNRGBA(i%m.width, picture.Rect.Dy()-1-i/m.width, scale.at(p.sum/p.count))
		}
	}
}
