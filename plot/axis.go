package plot

import (
	"math"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/tbx"
)

// axis is the range over which a series is shown.
type axis struct {
	*series
	from, to float64
}

// tick is a labelled place on an axis.
type tick struct {
	value float64
	text  string
}

// newAxis covers lo to hi, with a fraction of that as a margin at each end. A
// range too narrow to tell its ends apart is widened.
func newAxis(s *series, lo, hi, margin float64) axis {
	if lo > hi {
		return axis{s, 0, 1}
	}
	size, half := max(math.Abs(lo), math.Abs(hi)), hi/2-lo/2
	pad := half * margin * 2
	switch {
	case half == 0 && (s.isTime || s.byPosition || size == 0):
		pad = max(size*1e-14, 1)
	case half == 0:
		pad = max(size/20, 1e-305)
	case half < max(size*1e-14, 1e-305):
		pad = max(size*1e-14, 1e-305)
	}
	return axis{s, max(lo-pad, -math.MaxFloat64), min(hi+pad, math.MaxFloat64)}
}

// fraction maps the axis to 0 to 1. Halving first keeps the largest floats finite.
func (a axis) fraction(v float64) float64 { return (v/2 - a.from/2) / (a.to/2 - a.from/2) }

// ticks returns about n ticks or fewer, and what must be said to complete their labels.
func (a axis) ticks(n int) (ticks []tick, note string, err error) {
	switch {
	case a.isBlank():
	case a.byPosition:
		ticks, err = a.positionTicks(n)
	case a.isTime:
		ticks, note = timeTicks(a.origin, a.from, a.to, n)
	case a.epoch != nil:
		ticks, note = dateTicks(*a.epoch, a.from, a.to, n)
	default:
		ticks, note = numberTicks(a.from, a.to, n)
	}
	return ticks, note, err
}

func (a axis) isNamed() bool { return a.byPosition && a.array != nil }

// positionTicks labels whole positions with themselves or the coordinate's values.
func (a axis) positionTicks(n int) ([]tick, error) {
	step := (a.shape[0]-1)/n + 1
	if !a.isNamed() {
		step = int(roundStep(max(1, a.hi/float64(n))).times(1))
	}
	var ticks []tick
	for i := 0; i < a.shape[0]; i += step {
		t := tick{float64(i), formatNumber(float64(i), 0, a.hi)}
		if a.isNamed() {
			element, err := a.array.Isel(tbx.Index(a.array.Dims()[0], i))
			if err == nil {
				t.text, err = spell(element)
			}
			if err != nil {
				return nil, err
			}
		}
		ticks = append(ticks, t)
	}
	return ticks, nil
}

// dateTicks marks years or months of a model's calendar, and over a shorter span round numbers, by their dates.
func dateTicks(epoch calendar.Epoch, from, to float64, n int) (ticks []tick, note string) {
	first, errFirst := epoch.At(number.Float(from))
	last, errLast := epoch.At(number.Float(to))
	if errFirst != nil || errLast != nil {
		return numberTicks(from, to, n)
	}
	start, end := 12*first.Parts()[0]+first.Parts()[1], 12*last.Parts()[0]+last.Parts()[1]-1 // in months
	if end-start < 2 {
		ticks, _ = numberTicks(from, to, max(n/2, 2))
		for i := range ticks {
			at, _ := epoch.At(number.Float(ticks[i].value)) // it lies between the ends
			ticks[i].text = spellDate(at)
		}
		return ticks, ""
	}
	step := (end-start)/n + 1
	if step > 6 {
		step = 12 * int(roundStep(float64((step+11)/12)).times(1))
	}
	for 12%step != 0 && step < 12 {
		step++
	}
	for month := (start + step - 1) / step * step; month <= end; month += step {
		at, _ := epoch.Calendar().Date(calendar.Parts{month / 12, month%12 + 1, 1})
		t := tick{epoch.Count(at), at.String()[:len("2000-01")]}
		if step >= 12 {
			t.text = t.text[:len("2000")]
		}
		ticks = append(ticks, t)
	}
	return ticks, ""
}
