package jsonld

import (
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates/datestest"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/rdf"
)

func dateByLayouts(s string) (rdf.Term, bool) {
	if s == "" || s[0] < '0' || s[0] > '9' {
		return rdf.Term{}, false
	}
	if _, err := time.Parse(time.DateOnly, s); err == nil {
		return rdf.Term{Value: s, Datatype: iri.XSD + "date"}, true
	}
	const local = "2006-01-02T15:04:05.999999999"
	for _, day := range []string{time.DateOnly, "2006/01/02", "2 January 2006", "2 Jan 2006", "20060102"} {
		clocks := []string{"T15:04:05", " 15:04:05", "T15:04", " 15:04", ""}
		if day == "20060102" { // eight digits alone could be a serial number
			clocks = []string{"T150405", "T1504"}
		}
		for _, clock := range clocks {
			if t, err := time.Parse(day+clock, s); err == nil {
				return rdf.Term{Value: t.Format(local), Datatype: iri.XSD + "dateTime"}, true
			}
			for _, zone := range []string{"Z07:00", "Z0700", "Z07"} {
				if t, err := time.Parse(day+clock+zone, s); err == nil && clock != "" {
					return rdf.Term{Value: t.Format(local + "Z07:00"), Datatype: iri.XSD + "dateTime"}, true
				}
			}
		}
	}
	return rdf.Term{}, false
}

func publishedByLayouts(s string) string {
	for _, partial := range []string{"2006", "2006-01"} {
		if _, err := time.Parse(partial, s); err == nil {
			return s
		}
	}
	date, _ := dateByLayouts(s)
	return date.Value
}

func TestDatesAgreeWithLayouts(t *testing.T) {
	datestest.Agree(t, 2000, dateByLayouts, parseDate, datestest.Equal)
}

func TestDatesOfPublicationAgreeWithLayouts(t *testing.T) {
	found := func(read func(string) string) func(string) (string, bool) {
		return func(s string) (string, bool) {
			date := read(s)
			return date, date != ""
		}
	}
	datestest.Agree(t, 2000, found(publishedByLayouts), found(isoDate), datestest.Equal)
}
