package convention

import (
	"fmt"
	"strings"
	"time"
)

var (
	// exactDays are spellings that can mean only one day. They are stored as ISO 8601.
	exactDays = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2 January 2006", "2 Jan 2006", "2-Jan-2006", "January 2, 2006", "Jan 2, 2006",
		"January 2 2006", "Jan 2 2006", "Mon, 2 Jan 2006", "Monday, January 2, 2006",
		"Monday, 2 January 2006", "2. January 2006", "2006-Jan-2",
	}
	// vagueDays lack the day, or can be read in two ways. They are stored as they are, since that takes no guess.
	vagueDays = []string{
		"2006", "2006-01", "January 2006", "Jan 2006", "2.1.2006", "1.2.2006", "2/1/2006", "1/2/2006", "2-1-2006", "1-2-2006",
		"2.1.06", "2/1/06", "1/2/06", "2-Jan-06", time.ANSIC, time.UnixDate,
	}
	clocks = []string{"", "T15:04:05", " 15:04:05", "T15:04", " 15:04", "T150405", "150405", "T15", "T1504", ", 15:04:05", ", 15:04", " 3:04 PM", " 3:04:05 PM", " 3:04PM", " 3:04 pm", " 3:04:05 pm"}
	zones  = []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC", " GMT"}
)

// maxDate is longer than any date. Each spelling that fails copies the text.
const maxDate = 100

func validDate(value any, _ *Subject) (any, error) {
	if _, isTime := value.(time.Time); isTime {
		return value, nil
	}
	s, _ := asText(value)
	if t, zoned, ok := parseDate(strings.TrimSpace(s), exactDays); ok && zoned {
		return t.Format(time.RFC3339Nano), nil
	} else if ok {
		return t.Format("2006-01-02T15:04:05.999999999"), nil
	}
	if _, _, ok := parseDate(strings.TrimSpace(s), vagueDays); ok {
		return value, nil
	}
	return nil, fmt.Errorf("%s is not a date such as 2024-05-16 or 2024-05-16T14:10:48", show(value))
}

func parseDate(s string, days []string) (t time.Time, zoned, ok bool) {
	if len(s) > maxDate {
		return t, false, false
	}
	for _, day := range days {
		for _, clock := range clocks {
			for _, zone := range zones {
				if t, err := time.Parse(day+clock+zone, s); err == nil && (clock != "" || zone == "") {
					return t, zone != "", true
				}
			}
		}
	}
	return t, false, false
}
