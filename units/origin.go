package units

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// epoch is the month in which a count of time starts. The rest of the date is in the unit's offset.
// A unit does not say its calendar, and calendars agree only within a month.
type epoch struct{ year, month int }

var (
	originNumber = lazy.Regexp(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$`)
	dateAndRest  = lazy.Regexp(`^(?:([-+]?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?|([-+]?\d{4})(\d\d?)(\d\d?)?)($|[^-\d].*|-\d\d?:\d\d$)`)
	clockAndRest = lazy.Regexp(`^(?:T| +)(?:(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?|(\d\d)(\d\d?)(\d\d?(?:\.\d*)?)?)($|[^\d:.].*)`)
	timeZone     = lazy.Regexp(`^(?: *(?i:Z|UTC|GMT)?|(?: *([-+])| +)(\d\d?)(?::?(\d\d))?)$`)
)

// shift moves the zero of a unit to its origin, which for a time is a date.
func (m *meaning) shift(time dimension) error {
	isNumber := originNumber().MatchString(m.origin) && (toFloat(m.origin) == 0 || inRange(toFloat(m.origin)))
	start, seconds, isDate := m.date()
	switch {
	case m.level != nil:
		return errors.New("a logarithmic unit has no origin")
	case isDate && m.dims == time:
		m.epoch, m.offset = &start, seconds.Quo(seconds, m.factor)
	case isNumber && m.dims == time:
		m.doubtf("it is not clear whether %s is a date or a duration", m.origin)
	case isNumber && m.offset != nil:
		m.offset = new(big.Rat).Add(m.offset, decimal(toFloat(m.origin)))
	case isNumber:
		m.offset = decimal(toFloat(m.origin))
	case !isDate:
		return fmt.Errorf("%q is neither a date such as 2000-01-31 12:00 nor a number", m.origin)
	case m.doubt == nil:
		return fmt.Errorf("%q is not a time, so it cannot count from a date", m.step)
	}
	return nil
}

// date reads the origin as a month, and the seconds from its start in UTC. It takes any day that some calendar may have.
func (e *expression) date() (start epoch, seconds *big.Rat, ok bool) {
	date := dateAndRest().FindStringSubmatch(e.origin)
	if date == nil {
		return start, nil, false
	}
	// Each part is in one of two groups: one for dates with separators, and one for those without.
	part := func(digits string, otherwise int) int {
		if n, err := strconv.Atoi(digits); err == nil {
			return n
		}
		return otherwise
	}
	start, day := epoch{part(date[1]+date[4], 0), part(date[2]+date[5], 1)}, part(date[3]+date[6], 1)
	rest, hour, minute, second := date[7], 0, 0, 0.0
	clock := clockAndRest().FindStringSubmatch(rest)
	if clock != nil {
		rest, hour, minute, second = clock[7], part(clock[1]+clock[4], 0), part(clock[2]+clock[5], 0), toFloat(clock[3]+clock[6])
	}
	zone := timeZone().FindStringSubmatch(rest)
	if zone == nil || start.month < 1 || start.month > 12 || day < 1 || day > 31 || hour > 23 || minute > 59 || second >= 61 {
		return start, nil, false
	}
	ahead := 60*part(zone[2], 0) + part(zone[3], 0)
	if ahead > 24*60 || part(zone[3], 0) > 59 {
		return start, nil, false
	} else if ahead != 0 && clock == nil {
		e.doubtf("it is not clear whether %q is a time of day or a zone", rest)
	}
	if zone[1] == "-" {
		ahead = -ahead
	}
	seconds = big.NewRat(int64(60*(60*(24*(day-1)+hour)+minute-ahead)), 1)
	return start, seconds.Add(seconds, decimal(second)), true
}

// checkCalendars fails where calendars disagree on the conversion between two counted times.
func checkCalendars(from, to meaning) error {
	const shortestMonth = 28 * 24 * 60 * 60
	sameStart := new(big.Rat).Mul(from.offset, from.factor).Cmp(new(big.Rat).Mul(to.offset, to.factor)) == 0
	reform := epoch{1582, 10} // when the standard calendar skips ten days
	switch {
	case *from.epoch != *to.epoch || *from.epoch == reform && !sameStart:
		return errors.New("the time between their dates depends on the calendar")
	case max(rounded(from.factor), rounded(to.factor)) >= shortestMonth && (!sameStart || from.factor.Cmp(to.factor) != 0):
		return errors.New("the length of a month or a year depends on the calendar")
	}
	return nil
}
