package calendar

import (
	"testing"

	"github.com/go-rdm/toolbox/internal/base/number"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestCountedTimes(t *testing.T) {
	for _, c := range []struct {
		units, calendar string
		n               number.Number
		want            string
	}{
		{"seconds since 1970-1-1 0:00:00 0:00", "", number.Float(1.5), "1970-01-01T00:00:01.500000"},
		{"days since 2000-01-01", "gregorian", number.Float(-0.25), "1999-12-31T18:00:00"},
		{"Hours since 1992-10-8 15:15:42.5 -6:00", "", number.Int(1), "1992-10-08T22:15:42.500000"},
		{"ns since 1970-01-01T00:00:00Z", "", number.Int(1700000000123456789), "2023-11-14T22:13:20.123456789"},
		{"hours since 1-1-1 00:00:0.0", "standard", number.Int(17067072), "1948-01-01T00:00:00"}, // as in the NCEP reanalysis
		{"days since 1582-10-04", "", number.Int(1), "1582-10-15T00:00:00"},
		{"days since 1582-10-04", "proleptic_gregorian", number.Int(1), "1582-10-05T00:00:00"},
		{"days since 0001-01-01", "proleptic_gregorian", number.Int(0), "0001-01-01T00:00:00"},
		{"days since 2000-01-01", "360_day", number.Float(59.5), "2000-02-30T12:00:00"},
		{"days since 2000-01-01", "noleap", number.Int(59), "2000-03-01T00:00:00"},
		{"days since 1901-01-01", "all_leap", number.Int(59), "1901-02-29T00:00:00"},
		{"days since 1900-01-01", "julian", number.Int(59), "1900-02-29T00:00:00"},
		{"days since 0-1-1", "365_day", number.Int(365*1850 - 1), "1849-12-31T00:00:00"},
	} {
		e, ok := ParseEpoch(c.units, c.calendar)
		if got := Must(e.At(c.n)).String(); !ok || got != c.want {
			t.Errorf("%v %s is %s, want %s", c.n, c.units, got, c.want)
		}
	}
	for _, c := range [][2]string{{"months since 2000-01-01"}, {"days since 2000-01-01", "lunar"}, {"days since 2000-02-29", "noleap"}, {"days since launch"}, {"days since 2001-02-30"}, {"s"}, {""}} {
		if _, ok := ParseEpoch(c[0], c[1]); ok {
			t.Errorf("%q is taken for real time", c)
		}
	}
	e, _ := ParseEpoch("days since 2000-01-01", "")
	_, err := e.At(number.Float(9e36))
	WantError(t, err, "9e+36", "raw")
}

func TestPatterns(t *testing.T) {
	for _, c := range [][3]string{
		{"%Y%m%d%H%M%S%f", "20240516141048772000", "2024-05-16T14:10:48.772000"},
		{"%d %b %y, %I.%M %p", "3 may 99, 12.05 AM", "1999-05-03T00:05:00"},
		{"%F %T%z 100%%", "2024-01-01 01:00:00-0130 100%", "2024-01-01T02:30:00"},
		{"%Y/%j", "2024/060", "2024-02-29T00:00:00"},
		{"%Y-%m-%dT%H:%M:%S.%f", "2024-05-16T14:10:48", "2024-05-16T14:10:48"},
		{"iso", "", "NaT"},
	} {
		if got := Must(Parser(c[0])(c[1])).String(); got != c[2] {
			t.Errorf("%q gives %s", c, got)
		}
	}
	_, err := Parser("%d.%m.%Y")("30.02.2024")
	WantError(t, err, `"30.02.2024"`)
}

// daysIn gives each month 30 days if there is no rule for leap years.
func daysIn(year, month int, isLeap func(int) bool) int {
	switch {
	case isLeap == nil:
		return 30
	case month == 2 && isLeap(year):
		return 29
	}
	return []int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1]
}

// A plain count of days through the months is the model.
func TestEveryDayOfEachCalendarHasItsDate(t *testing.T) {
	for c, isLeap := range map[Calendar]func(int) bool{
		Real:   func(y int) bool { return y%4 == 0 && (y%100 != 0 || y%400 == 0) },
		Julian: func(y int) bool { return y%4 == 0 }, NoLeap: func(int) bool { return false }, AllLeap: func(int) bool { return true }, Days360: nil,
	} {
		for _, first := range []int{0, 1896, 1968, 9994} {
			now, _ := c.Date(Parts{first, 1, 1})
			for i := range 6 * 12 {
				year, month := first+i/12, i%12+1
				days := daysIn(year, month, isLeap)
				for day := 1; day <= days; day, now = day+1, now.Add(secondsPerDay, 0) {
					if dated, ok := c.Date(Parts{year, month, day}); !ok || dated != now {
						t.Fatalf("%s: %d-%d-%d is %s, want %s", c, year, month, day, dated, now)
					}
				}
				if _, ok := c.Date(Parts{year, month, days + 1}); ok {
					t.Fatalf("%s has %d-%d-%d", c, year, month, days+1)
				}
			}
		}
	}
}

func TestOnlyRealTimesAreGos(t *testing.T) {
	month, _ := Days360.Parse("2000-02")
	if got := month.Last.String(); got != "2000-02-30T23:59:59.999999999" {
		t.Errorf("the month ends at %s", got)
	}
	_, err := month.First.Go()
	WantError(t, err, "2000-02-01", "360_day")
	ours, _ := Real.Parse("2000-02")
	if _, ordered := ours.First.Compare(month.First); ordered {
		t.Error("times of two calendars have an order")
	}
}
