// Package datestest compares two readers of dates on generated spellings and near misses.
package datestest

import (
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
)

// grammar gives the choices for each <name>. The earlier ones are taken more often.
var grammar = map[string]string{
	"date": "<iso><clock><zone>|<day><clock><zone>|<day>|<iso>T<h>:<m>:<m><fraction><zone>|<day><clock>|<day><zone>|<unix>",
	"iso":  "<Y>-<M>-<D>",
	"day": "<iso>|<Y>/<M>/<D>|<D> <month> <Y>|<Y><M><D>|<D>.<M>.<y>|<D>/<M>/<y>|<M>/<D>/<y>|<D>-<M>-<y>|<M>.<D>.<y>|<Y>|<Y>-<M>|" +
		"<month> <D>, <Y>|<D>-<month>-<y>|<Y>.<M>.<D>|<Y>-<month>-<D>|<month> <Y>|<weekday>, <D> <month> <Y>|<weekday>, <month> <D>, <Y>|" +
		"<D><th><mark><month><mark><y>|<month><mark><D><th><mark><y>|<weekday><mark><day>|<y><mark><M><mark><D>|<Y><mark><month><mark><D>|" +
		"<D>. <month> <Y>|<D>. <M>. <y>|<y>-<M>-<D>|<y>-<M>|<y>",
	"unix":     "<weekday> <month> <D> <h>:<m>:<m><fraction> <place><Y>",
	"place":    "|UTC |CEST |+0000 |-03 |GMT+2 |AMT |+0530 |ChST |WITA |ABCD |Z |GMT |utc |UTC+1 |+25 ",
	"clock":    "<t><h>:<m>:<m><fraction>|<t><h>:<m>|<t><h><m><m><fraction>|<t><h><m>|<t><h>|<t><h>:<m><half>|<t><h>:<m>:<m><fraction><half>|<h><m><m>",
	"zone":     "|Z|<sign><h>:<m>|<sign><h><m>|<sign><h>| <sign><h>:<m>| UTC| <sign><h><m>| GMT| Z|z|UTC| <h>:<m>| <h><m>| <h>| GMT<sign><h>| CET| |<sign><h>:|\t<h>",
	"Y":        "2024|1970|2023|1900|0001|9999|0000|0024",
	"y":        "<Y>|24|69|68|00|05|1|999|12345",
	"M":        "05|02|12|01|5|2|10|13|00|0",
	"D":        "16|01|29|12|3|30|31|1|00|32",
	"h":        "14|00|09|12|01|23|2|0|24|13|25|99",
	"m":        "10|00|48|30|59|05|5|60|61",
	"fraction": "||.5|.123456|,25|.123456789|.1234567891|.|.000",
	"t":        "T| |, |  |t|_|\t|\u00a0",
	"half":     " PM| am|PM| AM| pm|pm| p.m.| Pm|a.m|\u202fPM",
	"sign":     "+|-",
	"mark":     " |-|/||, |. |.|  ",
	"th":       "|th|st|.|ND|rd",
	"month":    "May|Jan|February|Feb|DEC|august|September|Sept|März|Mai|Okt|Januar|mrz|Mä|Juni|Mars|APRİL",
	"weekday":  "Thu|Monday|sun|WEDNESDAY|Saturday|Tues|Montag|Do|ſun",
}

var choicesByName = sync.OnceValue(func() map[string][]string {
	all := map[string][]string{}
	for name, choices := range grammar {
		all[name] = strings.Split(choices, "|")
	}
	return all
})

func expand(r *rand.Rand, name string) string {
	choices := choicesByName()[name]
	text, rest := "", choices[r.IntN(1+r.IntN(len(choices)))]
	if r.IntN(3) == 0 {
		rest = choices[r.IntN(len(choices))]
	}
	for rest != "" {
		literal, after, found := strings.Cut(rest, "<")
		name, rest, _ = strings.Cut(after, ">")
		if text += literal; found {
			text += expand(r, name)
		}
	}
	return text
}

// miss drops, adds or replaces a byte.
func miss(r *rand.Rand, s string) string {
	const strays = "0123456789 -+/.,:TZtzapm_\t"
	at, stray := r.IntN(len(s)+1), r.IntN(len(strays))
	return s[:at] + strays[stray:stray+r.IntN(2)] + s[min(len(s), at+r.IntN(2)):]
}

// Equal is == as a function.
func Equal[T comparable](a, b T) bool { return a == b }

// Agree fails unless read accepts just the spellings that the oracle does, with equal results.
// The spellings are the same in every run.
func Agree[T any](t *testing.T, spellings int, oracle, read func(string) (T, bool), equal func(a, b T) bool) {
	t.Helper()
	r, accepted, failures := rand.New(rand.NewPCG(8601, 1)), 0, 0
	for range spellings {
		s := expand(r, "date")
		for r.IntN(3) == 0 {
			s = miss(r, s)
		}
		want, wanted := oracle(s)
		if got, ok := read(s); ok != wanted || ok && !equal(got, want) {
			t.Errorf("%q gives %v, %t; want %v, %t", s, got, ok, want, wanted)
			if failures++; failures == 20 {
				t.FailNow()
			}
		} else if ok {
			accepted++
		}
	}
	if t.Logf("%d of %d are dates", accepted, spellings); accepted < spellings/100 {
		t.Error("too few spellings are dates to prove anything")
	}
}
