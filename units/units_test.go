package units

import (
	"errors"
	"math"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestConversions(t *testing.T) {
	for _, c := range []struct {
		quantity, to string
		want         float64
	}{
		{"2 bar", "Pa", 2e5}, {"1500ms", "s", 1.5}, {"36 km/h", "m s-1", 10}, {"1 g/cm**3", "kg.m-3", 1000},
		{"1 m²", "cm^2", 1e4}, {"3 µm", "um", 3}, {"50 %", "", 0.5}, {"20 °C", "K", 293.15}, {"212 degF", "degree_Celsius", 100},
		{"1 W/(m*degC)", "W m-1 K-1", 1}, {"60 rpm", "rad/s", 2 * math.Pi}, {"2/s", "Hz", 2}, {"1 kilometers", "meter", 1000},
		{"1 min", "s", 60}, {"1 mmH2O", "Pa", 9.80665}, {"1 V/Hz**0.5", "V s^(1/2)", 1}, {"1 (m-1)-1", "m", 1},
		{"2 Nm", "N*cm", 200}, {"1 kNm/s", "W", 1000}, {"2 fps", "1/min", 120}, {"1 (Nm)-1", "1/J", 1}, {"10^-3 m", "mm", 1}, {"10³ m", "km", 1},
		{"2 * 10³ m", "km", 2}, {"1 sr", "rad2", 1}, {"35 1e-3", "%", 3.5}, {"1 W m-2 (1e-6 m)-1", "W m-2 um-1", 1},
	} {
		if got := Must(Must(ParseQuantity(c.quantity)).In(Must(Parse(c.to)))); math.Abs(got/c.want-1) > 1e-12 {
			t.Errorf("%s is %v %s, want %v", c.quantity, got, c.to, c.want)
		}
	}
}

func TestOnlyWhatUDUNITSTakesIsAmbiguous(t *testing.T) {
	for want, spellings := range map[bool]string{
		true: "mb, ppt, Ma, m a-1, kton, Mgal, MBAR, mdegC, J/kg K, W/m-K, m 2, m s -1, 1-5, Degrees C, degrees-N, 0.1 degC, " +
			"(K @ 1) m, s since 5.5, h since 2000-01-01 -6:00, ka since 1950, lg(re 1 mb)",
		false: "bananas, mb bananas, J/kg bananas, G, AU, deg C, KM, kkm, m%, 2020-01-02, Nm-2, Nm3, dBW/s, dBW2, dBW @ 1, lg(1 V), lg(re 1 degC), " +
			"lg(re 1 W, days since, days since launch, m since 2000-01-01, days since 2000-13-01, days since 2000-01-01 25:00, K @ 1e999",
	} {
		for s := range strings.SplitSeq(spellings, ", ") {
			if _, err := Parse(s); err == nil || errors.Is(err, ErrAmbiguous) != want {
				t.Errorf("%q gives %v", s, err)
			}
		}
	}
}

func TestEveryDefinitionParses(t *testing.T) {
	for name := range known() {
		if _, err := Parse(name); err != nil {
			t.Error(err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for unit, want := range map[string]string{
		"metter": `did you mean "meter"`, "J/kg K": "parentheses", "m/": "ends", "(m": "not closed", "m)": "unexpected", "0 m": "zero", "[m]": "unexpected",
		"degrees C": "one word", "° C": "one word", "W/deg K": "one word", "m 2": "factor or a power", "m2.5": "factor or a power",
		"V/Hz^1/2": "part of the power", "0.1 degC": "temperature or a difference", "mb": "millibar", "ppt": "ambiguous",
		"km^999": "out of range", "m^(1/0)": "out of range", "1e999": "out of range",
		strings.Repeat("(", 5000): "too long",
	} {
		_, err := Parse(unit)
		WantError(t, err, want)
	}
	_, err := Must(ParseQuantity("60 rpm")).In(Must(Parse("Hz")))
	WantError(t, err, `"rpm" cannot be converted to "Hz"`)
}

func TestDifferencesAreNotTemperatures(t *testing.T) {
	_, _, err := unit("delta_degC").Conversion(unit("degC"))
	WantError(t, err, "cannot be converted")
	if got := Must(Must(ParseQuantity("32 degF")).In(unit("degC"))); got != 0 {
		t.Errorf("water freezes at %v degC", got)
	}
}

func TestQuantitiesReadWhatTheyPrint(t *testing.T) {
	for _, s := range []string{"", "1", "1e-3", "100 m", "1/s", "°C"} {
		q := Quantity{2.5, unit(s)}
		if got := Must(ParseQuantity(q.String())); got != q {
			t.Errorf("%q is read as %q", q, got)
		}
	}
	for _, s := range []string{"2 3", "1 500 m", "1.500.000 m"} {
		_, err := ParseQuantity(s)
		WantError(t, err, "two numbers")
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{"W m-2 sr-1 (m-1)-1", "°C", "V/Hz**0.5", "1e-3 kg.m⁻³", "degF/(1*ft)^(1/3)", "Days since 2000-1-1 6:30 -5", "0.1 lg(re 1 mW)", "(K @ 1.5)", "N-m PER inch_H2O_39F"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		u, err := Parse(s)
		if err != nil {
			return
		}
		if scale, offset, err := u.Conversion(u); scale != 1 || offset != 0 || err != nil {
			t.Errorf("%q to itself: %v, %v, %v", s, scale, offset, err)
		}
		if u.kind == logarithmic {
			return
		}
		if ratio := Must(u.Difference().Div(u.Difference())); !ratio.isPlain() {
			t.Errorf("%q by itself is %q", s, ratio)
		}
	})
}
