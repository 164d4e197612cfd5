package govalue

import (
	"reflect"
	"testing"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates/datestest"
)

func timeByLayouts(s string) (time.Time, bool) {
	for _, layout := range []string{"2006-01-02T15:04:05", time.RFC3339, time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, s); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

func TestParseTimeAgreesWithLayouts(t *testing.T) {
	datestest.Agree(t, 8000, timeByLayouts, ParseTime, func(a, b time.Time) bool { return reflect.DeepEqual(a, b) })
}
