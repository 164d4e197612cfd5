package nwb

import (
	"context"
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// labelSeries gives the samples of a TimeSeries their times. A series is known by its members,
// since extensions define more types of it than a list could have.
func labelSeries(l *dialect.Labeller) {
	if name := l.Dataset.Name(); name != "data" && name != "control" {
		return
	}
	series := l.Dataset.Parent()
	if series == nil || !isTyped(series.Node) || l.Lookup("time") != nil {
		return
	}
	_, hasStamps, _ := series.Node.Link("timestamps")
	if _, hasStart, _ := series.Node.Link("starting_time"); !hasStamps && !hasStart {
		return
	}
	name := l.Unique("time")
	if l.Dims[0] == "" {
		l.Dims[0] = name
	}
	var err error
	if hasStamps {
		err = addStamps(l, *series, name)
	} else {
		err = addSteps(l, *series, name)
	}
	if err != nil {
		l.Lose(name, fmt.Errorf("its times are not known: %w", err))
	}
	if l.Lost[name] != nil {
		l.Explain("%s has no coordinate: %v", name, l.Lost[name])
	}
}

func addStamps(l *dialect.Labeller, series dialect.Object, name string) error {
	stamps, err := series.Required("timestamps")
	if err != nil {
		return err
	}
	if _, err := stamps.Unlabelled(); err != nil {
		return err
	}
	if l.AddCoord(name, stamps, l.Dims[0]); l.Lookup(name) != nil {
		l.Explain("%s is the series' timestamps", name)
	}
	return nil
}

// addSteps computes each time when it is asked for.
func addSteps(l *dialect.Labeller, series dialect.Object, name string) error {
	member, err := series.Required("starting_time")
	if err != nil {
		return err
	}
	stored, err := member.Fetch()
	if err != nil {
		return err
	}
	start, err := oneNumber(stored)
	if err != nil {
		return fmt.Errorf("starting_time %w", err)
	}
	stored, _ = dialect.Stored(member.Node, "rate")
	rate, _ := oneNumber(stored)
	if l.Info.Shape[0] > 1 && (!(rate > 0) || math.IsInf(rate, 0)) {
		return fmt.Errorf("the rate of starting_time is %v", rate)
	}
	// A start on the clock's grid is counted in ticks: at 10 Hz, the second sample after 0.1 is then 0.3, and no little more.
	ticks := math.Round(start * rate)
	times := nd.Array{Shape: l.Info.Shape[:1], Elem: nd.Float64, Read: func(_ context.Context, sel store.Selection, dst any) error {
		out := dst.([]float64)
		for i := range out {
			switch n := float64(sel[0].At(i)); {
			case n == 0: // one sample needs no rate
				out[i] = start
			case ticks/rate == start:
				out[i] = (ticks + n) / rate
			default:
				out[i] = start + n/rate
			}
		}
		return nil
	}}
	l.Coords = append(l.Coords, labelled.Computed(name, []string{l.Dims[0]}, times, labelled.Attrs{labelled.UnitsAttr: "seconds"}, member.Origin))
	l.Explain("%s is %v + position / %v, in seconds, by starting_time and its rate", name, start, rate)
	return nil
}
