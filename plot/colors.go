package plot

import (
	"image/color"

	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
)

// colorScale holds evenly spaced colours from the lowest value to the highest.
type colorScale [255]color.NRGBA

func (c *colorScale) at(fraction float64) color.NRGBA {
	return c[min(max(int(fraction*float64(len(c))), 0), len(c)-1)]
}

// viridis holds samples of the public-domain colour map by Nathaniel Smith,
// Stéfan van der Walt and Eric Firing.
var viridis = []uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}

// colorsFor returns colours whose lightness rises evenly or, for values on both
// sides of zero, blue and red ones that diverge from it.
func colorsFor(s *series) (*colorScale, axis, error) {
	if s.lo < 0 && 0 < s.hi && !s.isTime {
		limit := max(-s.lo, s.hi)
		scale, err := sample(moreland.SmoothBlueRed())
		return scale, newAxis(s, -limit, limit, 0), err
	}
	var controls []color.Color
	for _, rgb := range viridis {
		controls = append(controls, color.NRGBA{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb), 0xff})
	}
	colors, err := moreland.NewLuminance(controls)
	if err != nil {
		return nil, axis{}, err
	}
	scale, err := sample(colors)
	return scale, newAxis(s, s.lo, s.hi, 0), err
}

func sample(colors palette.ColorMap) (*colorScale, error) {
	var scale colorScale
	colors.SetMin(0)
	colors.SetMax(float64(len(scale)))
	for i := range scale {
		c, err := colors.At(float64(i) + 0.5)
		if err != nil {
			return nil, err
		}
		scale[i] = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return &scale, nil
}
