package plot

import (
	"math"
	"strings"
)

// ruler is an axis with the ticks and the label that fit beside it.
type ruler struct {
	axis
	marks   []tick
	caption string
	widest  float64 // of the marks' texts
}

// frame lays out the axes around the data, and a colour bar if there is one.
type frame struct {
	*figure
	area, bar box
	x, y      ruler
	colors    *ruler
}

// newRuler chooses at most about n ticks. A caption is cut to a length, in the
// name rather than the units.
func (f *figure) newRuler(a axis, n int, length float64) (ruler, error) {
	marks, note, err := a.ticks(n)
	r := ruler{axis: a, marks: marks}
	for i := range marks {
		if a.isNamed() {
			marks[i].text = f.fit(marks[i].text, f.width/5)
		}
		r.widest = max(r.widest, f.textWidth(marks[i].text))
	}
	name, tail := a.label, ""
	if i := strings.LastIndex(name, " ["); i >= 0 && f.textWidth(name[i:]) < length/2 {
		name, tail = name[:i], f.fit(name[i:], length)
	}
	if note != "" {
		tail += " (" + note + ")"
	}
	r.caption = f.fit(name, length-f.textWidth(tail)) + tail
	return r, err
}

func (f *figure) verticalRuler(a axis, area box) (ruler, error) {
	spacing := 3 * f.em
	if a.isNamed() {
		spacing = 1.3 * f.em
	}
	return f.newRuler(a, max(4, int(area.height()/spacing)), area.height()+f.em)
}

// horizontalRuler takes fewer and fewer ticks until their labels are apart.
func (f *figure) horizontalRuler(a axis, area box) (ruler, error) {
	spacing := 4.5 * f.em
	if a.isNamed() {
		spacing = 1.5 * f.em
	}
	for n := max(4, int(area.width()/spacing)); ; n -= 1 + n/10 {
		r, err := f.newRuler(a, n, area.width()+2*f.em)
		if err != nil || n == 1 || len(r.marks) < 2 ||
			(a.fraction(r.marks[1].value)-a.fraction(r.marks[0].value))*area.width() > r.widest+0.8*f.em {
			return r, err
		}
	}
}

// newFrame fixes the height first, since the labels that fit it decide the width.
func (f *figure) newFrame(x, y axis, colors *axis) (*frame, error) {
	fr := &frame{figure: f, area: box{0, math.Round(3.8 * f.em), f.width - 2*f.em, f.height - math.Round(1.2*f.em)}}
	if f.title != "" {
		fr.area.top -= math.Round(1.4 * f.em)
	}
	var err error
	if fr.y, err = f.verticalRuler(y, fr.area); err != nil {
		return nil, err
	}
	fr.area.left = math.Round(min(fr.y.widest+3.2*f.em, 0.38*f.width))
	if colors != nil {
		r, err := f.verticalRuler(*colors, fr.area)
		if err != nil {
			return nil, err
		}
		right := f.width - math.Round(min(r.widest+3.2*f.em, 0.38*f.width))
		fr.colors, fr.bar = &r, box{right - math.Round(1.2*f.em), fr.area.bottom, right, fr.area.top}
		fr.area.right = fr.bar.left - math.Round(1.4*f.em)
	}
	fr.x, err = f.horizontalRuler(x, fr.area)
	return fr, err
}

func (f *frame) atX(v float64) float64 { return f.area.left + f.x.fraction(v)*f.area.width() }
func (f *frame) atY(v float64) float64 { return f.area.bottom + f.y.fraction(v)*f.area.height() }

func (f *frame) drawGrid() {
	for _, t := range f.x.marks {
		f.rule(box{f.atX(t.value), f.area.bottom, f.atX(t.value), f.area.top}, gridColor)
	}
	for _, t := range f.y.marks {
		f.rule(box{f.area.left, f.atY(t.value), f.area.right, f.atY(t.value)}, gridColor)
	}
}

// drawAxes draws all but the data, and says so if there were none to draw.
func (f *frame) drawAxes(isBlank bool) {
	a, em := f.area, f.em
	middle := a.left + a.width()/2
	f.outline(a)
	for _, t := range f.x.marks {
		x, half := f.atX(t.value), f.textWidth(t.text)/2
		f.rule(box{x, a.bottom - 0.35*em, x, a.bottom}, ink)
		f.write(t.text, min(max(x, half), f.width-half), a.bottom-1.1*em, alignCenter)
	}
	f.write(f.x.caption, middle, 1.2*em, alignCenter)
	f.drawVertical(f.y, a.left, -1)
	if f.colors != nil {
		f.outline(f.bar)
		f.drawVertical(*f.colors, f.bar.right, 1)
	}
	title := f.fit(f.title, f.width-em)
	half := f.textWidth(title) / 2
	f.write(title, min(max(middle, half), f.width-half), f.height-1.4*em, alignCenter)
	if isBlank {
		f.write("no finite values", middle, a.bottom+a.height()/2, alignCenter)
	}
}

// drawVertical draws a ruler to the left (-1) or right (1) of x.
func (f *frame) drawVertical(r ruler, x, side float64) {
	align := float64(alignLeft)
	if side < 0 {
		align = alignRight
	}
	for _, t := range r.marks {
		y, end := f.area.bottom+r.fraction(t.value)*f.area.height(), x+side*0.35*f.em
		f.rule(box{min(x, end), y, max(x, end), y}, ink)
		f.write(t.text, x+side*0.65*f.em, y, align)
	}
	f.writeUpwards(r.caption, x+side*(r.widest+1.9*f.em), f.area.bottom+f.area.height()/2)
}
