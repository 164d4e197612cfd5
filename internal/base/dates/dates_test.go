package dates

import (
	"reflect"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Date{
		"2024-03":                      {Parts: [6]int{2024, 3, 1}, Last: 1, Form: "6666-11"},
		"2024-02-30T1:02:03.5-01:30":   {Parts: [6]int{2024, 2, 30, 1, 2, 3}, Last: 6, Nanos: 5e8, Offset: -5400, Zoned: true, Form: "6666-11-22T3:44:55.0-77:88"},
		"20240516T1410Z":               {Parts: [6]int{2024, 5, 16, 14, 10}, Last: 4, Zoned: true, Form: "66661122T3344Z"},
		"3/4/2024 2:10 PM":             {Parts: [6]int{3, 4, 2024, 14, 10}, Last: 4, Orders: []Order{DMY, MDY}, Form: "9/9/9999 3:44 PM"},
		"01-02-03":                     {Parts: [6]int{1, 2, 3}, Last: 2, Orders: []Order{DMY, MDY, YMD}, Form: "99-99-99"},
		"1st März 69":                  {Parts: [6]int{1969, 3, 1}, Last: 2, Form: "2st Janu 66"},
		"Sun Feb  4 14:10:48 AMT 2024": {Parts: [6]int{2024, 2, 4, 14, 10, 48}, Last: 5, Form: "Sun Jan  2 33:44:55 AMT 6666"},
	} {
		if got, ok := Parse(text); !ok || !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, %t; want %+v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "May", "12:30", "2024-05-16 24:01", "2024-05-16 12:60", "2024-05-16 13:00 pm"} {
		if got, ok := Parse(text); ok {
			t.Errorf("%q gives %+v", text, got)
		}
	}
}

func TestOnlyRealDaysHaveATime(t *testing.T) {
	d, _ := Parse("30/02/01")
	if got, ok := d.In(DMY); ok {
		t.Errorf("30 February is %v", got)
	}
	if got, ok := d.In(YMD); !ok || got != time.Date(2030, 2, 1, 0, 0, 0, 0, time.UTC) {
		t.Errorf("1 February is %v, %t", got, ok)
	}
}
