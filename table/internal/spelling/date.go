package spelling

import (
	"strings"

	"github.com/go-rdm/toolbox/internal/base/dates"
	"github.com/go-rdm/toolbox/internal/base/lazy"
)

type (
	// Date is a date as it was written, whose order may still be open.
	Date = dates.Date
	// Order is the order of day, month and year in a date that is all digits.
	Order = dates.Order
)

// The orders in use.
const (
	DMY = dates.DMY
	MDY = dates.MDY
	YMD = dates.YMD
)

const (
	inDigits = `6666(- ?11?-|/ ?11?/|\. ?11?\.) ?22?|99?(- ?99?-|/ ?99?/|\. ?99?\.) ?9999|(99?/ ?99?/|99- ?99-|99\. ?99\.) ?99` // 1.2.10 is a version
	day      = `22?(st|nd|rd|th|\.)?`
	month    = `(Jan|Janu|January|May)`
	inWords  = `((mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?(` + day + `[-/ ]?` + month + `\.?,?[-/ ]?(6666|66\b)|` +
		month + `\.?[-/ ]` + day + `,?[-/ ]6666)|6666[-/ ]` + month + `[-/ ]22?`
	ending = ` ?([ap]\.?m\.?)? ?(z|utc|gmt)? ?([-+]\d\d:?(\d\d)?)?$`
)

var (
	dateForms = lazy.Regexp(`^(` + inDigits + `|` + inWords + `)($|[t_, ]+33?:44(:55([.,]0{1,9})?)?` + ending + `)|^66661122t334455([.,]0{1,9})?` + ending)
	clock     = lazy.Regexp(`^\d\d?:\d\d(:\d\d([.,]\d{1,9})?)?` + ending)
)

// IsDate reports whether s is a date in some order.
func IsDate(s string) bool {
	_, ok := ParseDate(s)
	return ok
}

// ParseDate reads a date with an optional time of day, and leaves open the orders in which it is commonly read.
func ParseDate(s string) (d Date, ok bool) {
	if len(s) < len("1/1/24") || len(s) > 64 || !strings.ContainsAny(s, "0123456789") {
		return d, false
	}
	s = strings.ReplaceAll(strings.ReplaceAll(s, "\u00a0", " "), "\u202f", " ")
	if d, ok = dates.Parse(strings.ToLower(s)); strings.Contains(d.Form, "9.") {
		d.Orders = []Order{DMY}
	} else if strings.Contains(d.Form, "9/") {
		d.Orders = []Order{DMY, MDY}
	}
	return d, ok && dateForms().MatchString(d.Form)
}
