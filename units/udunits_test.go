package units

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestConversionsOfUDUNITS(t *testing.T) {
	for _, c := range []struct {
		from, to      string
		scale, offset float64
	}{
		{"Degrees_N", "deg", 1, 0}, {"degrees_west", "degrees_east", -1, 0}, {"KiloMETERS", "kilom", 1, 0}, {"Years", "yr", 1, 0},
		{"N-m PER s", "W", 1, 0}, {"10-3", "%", 0.1, 0}, {"mgal", "Gal", 1e-3, 0}, {"Henries", "H", 1, 0}, {"cm_H2O", "mmH2O", 10, 0},
		{"DU", "umol m-2", 446.2, 0}, {"footcandle", "lm/ft2", 1, 0}, {"K @ 273.15", "degC", 1, 0}, {"m from 5", "cm", 100, 500},
		{"dBW", "dBm", 1, 30}, {"dBm", "lg(re 1 W)", 0.1, -3}, {"BZ", "dBZ", 10, 0}, {"BV", "dBV", 10, 0},
		{"days since 2000-01-01", "hours after 2000-1-1 0:0:0Z", 24, 0}, {"d since 2000-02-30", "h @ 20000229T12", 24, 12},
		{"h since 2000-01-01 00:00 -6:00", "h since 2000", 1, 6}, {"months since 1960-01-01", "month since 1960", 1, 0},
	} {
		if scale, offset, err := unit(c.from).Conversion(unit(c.to)); err != nil || scale != c.scale || offset != c.offset {
			t.Errorf("%s to %s: %v, %v, %v", c.from, c.to, scale, offset, err)
		}
	}
}

func TestWhatMayBeWrongIsNotConverted(t *testing.T) {
	for _, c := range [][3]string{
		{"days since 2000-01-01", "days", ""}, {"s", "s since 1970", ""}, {"days since 2000-02-01", "days since 2000-03-01", "calendar"},
		{"d since 1582-10-04", "d since 1582-10-15", "calendar"}, {"months since 2000-01-01", "days since 2000-01-01", "calendar"},
		{"dBW", "W", ""}, {"dBV", "dBµV", ""}, {"dBV", "dB", ""}, {"dBZ", "dBm", ""}, {"delta_degC", "K @ 273.15", ""},
	} {
		_, _, err := unit(c[0]).Conversion(unit(c[1]))
		if WantError(t, err, "cannot be converted", c[2]); unit(c[0]).Convertible(unit(c[1])) != (c[2] != "") {
			t.Errorf("%q and %q are of one kind, or not, against expectation", c[0], c[1])
		}
	}
}

func TestOriginsAndLogarithmsHaveNoProducts(t *testing.T) {
	for s, want := range map[string][2]string{
		"days since 2000-01-01": {"points in time", "days"}, "(degC @ 5)": {"has an offset", "delta_degC"},
		"1 @ 5": {"has an offset", "1"}, "dBW": {"logarithmic", "dBW"},
	} {
		_, err := unit("m").Mul(unit(s))
		WantError(t, err, want[0])
		if _, hasIRI := unit(s).QUDT(); hasIRI || unit(s).Difference() != unit(want[1]) {
			t.Errorf("%q has an IRI, or the difference %q", s, unit(s).Difference())
		}
	}
}

func TestEveryNameOfUDUNITSKeepsItsSizeInAProduct(t *testing.T) {
	for _, name := range slices.AppendSeq(slices.Collect(maps.Keys(udunits().names)), maps.Keys(udunits().symbols)) {
		for _, s := range []string{name, "milli" + name} {
			u, err := Parse(s)
			if err != nil && s == name && !errors.Is(err, ErrAmbiguous) {
				t.Error(err)
			} else if err == nil && u.kind == linear {
				again := Must(Must(u.Mul(unit("cd"))).Div(unit("cd")))
				if scale, _, err := u.Conversion(again); err != nil || math.Abs(scale-1) > 1e-15 {
					t.Errorf("%q becomes %q", s, again)
				}
			}
		}
	}
}

func TestWordsAndRangesAreNotCommonUnits(t *testing.T) {
	for s, want := range map[string]bool{"m s-1": true, "Nm": true, "fps": true, "water": false, "R": false, "10-20": false, "d-m": false, "Day": false} {
		if unit(s).IsCommon() != want {
			t.Errorf("%q: want %v", s, want)
		}
	}
}
