package plot

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
)

func spellTicks(ticks []tick, note string) string {
	var texts []string
	for _, t := range ticks {
		texts = append(texts, t.text)
	}
	return strings.Join(texts, " ") + "; " + note
}

func TestNumberTicks(t *testing.T) {
	for want, r := range map[string][2]float64{
		"0.1 0.2 0.3 0.4 0.5; ":                {0.1, 0.5},
		"−50 0 50; ":                           {-70, 70},
		"0 2e−5 4e−5 6e−5; ":                   {0, 7e-5},
		"1e7 1.5e7 2e7 2.5e7; ":                {1e7, 2.5e7},
		"2 3 4 5 6; offset 1700000000":         {1700000002, 1700000006},
		"−6 −5 −4 −3 −2; offset −1700000000":   {-1700000006, -1700000002},
		"−0.1 0.0 0.1 0.2; offset 30000000000": {3e10 - 0.15, 3e10 + 0.25},
	} {
		if got := spellTicks(numberTicks(r[0], r[1], 5)); got != want {
			t.Errorf("%v: got %q, want %q", r, got, want)
		}
	}
}

func TestTimeTicks(t *testing.T) {
	origin := time.Date(2023, 12, 31, 22, 0, 0, 0, time.UTC)
	for seconds, want := range map[float64]string{
		0.5:         ":00.0 :00.2 :00.4; from 2023-12-31 22:00",
		40:          "22:00:00 22:00:10 22:00:20 22:00:30 22:00:40; from 2023-12-31",
		4 * 3600:    "22:00 23:00 Jan 1 01:00 02:00; from 2023-12-31",
		3 * day:     "2024-01-01 2024-01-02 2024-01-03; ",
		year:        "2024-01 2024-04 2024-07 2024-10; ",
		1500 * year: "2500 3000 3500; ",
	} {
		if got := spellTicks(timeTicks(origin, 0, seconds, 4)); got != want {
			t.Errorf("%v s: got %q, want %q", seconds, got, want)
		}
	}
}

func TestAnyRangeHasAFewDistinctTicksWithinIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 20000 {
		s := &series{lo: random.NormFloat64() * math.Pow(10, float64(random.IntN(630)-323)), isTime: i%2 == 0, origin: time.Unix(1e9, 0)}
		if s.isTime {
			s.lo = random.NormFloat64() * math.Pow(10, float64(random.IntN(28)-9))
		}
		s.hi = min(s.lo+math.Abs(s.lo)*math.Pow(10, 2-20*random.Float64()), math.MaxFloat64)
		a, n := newAxis(s, s.lo, s.hi, 0.05), 1+random.IntN(12)
		ticks, _, err := a.ticks(n)
		if err != nil || len(ticks) > n+3 || n >= 6 && len(ticks) < 2 && !s.isTime {
			t.Fatalf("%v to %v has %v for %d ticks: %v", a.from, a.to, ticks, n, err)
		}
		for j, tick := range ticks {
			if f := a.fraction(tick.value); !(f > -0.02 && f < 1.02) || j > 0 && tick.text == ticks[j-1].text {
				t.Fatalf("%v to %v has %v", a.from, a.to, ticks)
			}
		}
	}
}

func TestTicksOfAModelsCalendar(t *testing.T) {
	epoch, _ := calendar.ParseEpoch("days since 2000-01-01", "360_day")
	for want, r := range map[string][2]float64{
		"2000-02 2000-03 2000-04; ": {15, 100},
		"2005 2010 2015; ":          {400, 6800},
		"2000-02-30 2000-03-01; ":   {58.9, 60.1},
	} {
		if got := spellTicks(dateTicks(epoch, r[0], r[1], 4)); got != want {
			t.Errorf("%v: got %q, want %q", r, got, want)
		}
	}
}
