package convention

import (
	"fmt"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/dates"
	"github.com/go-rdm/toolbox/internal/base/lazy"
)

const (
	secondsForm = `55([.,]0+)?`
	weekdayForm = `\b(?i:mon|tue|wed|thu|fri|sat|sun)`
	clockForm   = `(((T|,? +)33?:44(:` + secondsForm + `)?|T?3344` + secondsForm + `|T33?|T3344| +33?:44([AP]M|(:` + secondsForm + `)? +([AP]M|[ap]m)))` +
		`(Z|[-+]77(:?88)?| +(Z|UTC|GMT|[-+]77:?88))?)?`
)

var (
	// exactDates can mean only one day. They are stored as ISO 8601.
	exactDates = lazy.Regexp(`^(6666(-11?-|/11?/|\.11?\.|-(Jan|May)-)22?|66661122|22?-(Jan|May)-6666|` +
		`(22? +(Jan|January|May)|(Jan|January|May) +22?,?|22?\. +(January|May)|` + weekdayForm + `, +22? +(Jan|May)|` +
		`\b(?i:mon|tues|wednes|thurs|fri|satur|sun)(?i:day), +(22? +(January|May)|(January|May) +22?,)) +6666)` + clockForm + `$`)
	// vagueDates lack the day, can be read in two ways, or are as Unix's date prints them.
	// They are stored as they are, since that takes no guess.
	vagueDates = lazy.Regexp(`^((6666(-11)?|(Jan|January|May) +6666|99?(\.99?\.|/99?/)(99|9999)|99?-99?-9999|22?-(Jan|May)-66)` + clockForm + `|` +
		weekdayForm + ` +(Jan|May) +22? +33?:44:` + secondsForm + `( +([A-Z]{3}|[A-Z]{3,4}T|WITA|ChST|MeST|(GMT)?[-+](77?|7788)))? +6666)$`)
)

const maxDate = 100 // longer than any date

func validDate(value any, _ *Subject) (any, error) {
	if _, isTime := value.(time.Time); isTime {
		return value, nil
	}
	s, _ := asText(value)
	s = strings.TrimSpace(s)
	d, ok := dates.Parse(s)
	t, exists := d.Time(dates.DMY)
	if !exists && (len(d.Orders) == 2 || strings.Contains(d.Form, "/")) { // 1.13.24 is rather a version
		_, exists = d.Time(dates.MDY)
	}
	switch ok = ok && exists && len(s) <= maxDate; {
	case ok && exactDates().MatchString(d.Form):
		return d.ISO(t), nil
	case ok && vagueDates().MatchString(d.Form) && (d.Offset == 0 || !strings.Contains(d.Form, "88 ")): // Unix's +0000 alone has minutes
		return value, nil
	}
	return nil, fmt.Errorf("%s is not a date such as 2024-05-16 or 2024-05-16T14:10:48", show(value))
}
