package calendar

import (
	"cmp"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/dates/datestest"
	"github.com/go-rdm/toolbox/internal/base/lazy"
)

var isoPattern = lazy.Regexp(`^(\d{1,4})(?:-(\d\d?)(?:-(\d\d?)(?:(?:T|\s+)(\d\d?)(?::(\d\d?)(?::(\d\d?)([.,]\d*)?)?)?)?)?)?` +
	`(?:\s*(?:Z|UTC|GMT)|(?:\s*([-+])|\s+)(\d\d?)(?::?(\d\d))?)?$`)

func byPattern(s string) (spelling, bool) {
	m := isoPattern().FindStringSubmatch(strings.TrimSpace(s))
	if m == nil || m[9] != "" && m[3] == "" {
		return spelling{}, false
	}
	w := spelling{parts: Parts{0, 1, 1}, offset: atoi(cmp.Or(m[8], "+")+"1") * (atoi(m[9])*3600 + atoi(m[10])*60)}
	for i := range w.parts {
		if m[i+1] != "" {
			w.parts[i], w.precision = atoi(m[i+1]), Precision(i)
		}
	}
	if len(m[7]) > 1 {
		w.nanos, w.precision = atoi((m[7][1:] + "000000000")[:9]), Fraction
	}
	return w, true
}

func TestSpelledAgreesWithPattern(t *testing.T) {
	// No calendar has a day with 24:00 or 12:60, whichever step refuses it.
	onTheClock := func(read func(string) (spelling, bool)) func(string) (spelling, bool) {
		return func(s string) (spelling, bool) {
			w, ok := read(s)
			return w, ok && w.parts[3] < 24 && w.parts[4] < 60 && w.parts[5] < 60
		}
	}
	datestest.Agree(t, 8000, onTheClock(byPattern), onTheClock(spelled), datestest.Equal)
}
