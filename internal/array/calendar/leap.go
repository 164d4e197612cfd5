package calendar

import "time"

// leapMonths are those at whose start, in UTC, a second had just been inserted, as year × 100 + month.
var leapMonths = []int{
	197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307, 198507, 198801,
	199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
}

// withoutLeaps takes from a time the leap seconds that were counted since the start.
// A leap second itself reads as the second before it.
func withoutLeaps(start, t Time) Time {
	for _, month := range leapMonths {
		leap := time.Date(month/100, time.Month(month%100), 1, 0, 0, 0, 0, time.UTC)
		if start.at.Before(leap) && !t.at.Before(leap) {
			t = t.Add(-1, 0)
		}
	}
	for i := len(leapMonths) - 1; i >= 0; i-- {
		leap := time.Date(leapMonths[i]/100, time.Month(leapMonths[i]%100), 1, 0, 0, 0, 0, time.UTC)
		if !start.at.Before(leap) && t.at.Before(leap.Add(-time.Second)) {
			t = t.Add(1, 0)
		}
	}
	return t
}
