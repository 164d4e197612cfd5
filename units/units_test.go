package units

import (
	"math"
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
	} {
		if got := Must(Must(ParseQuantity(c.quantity)).In(Must(Parse(c.to)))); math.Abs(got/c.want-1) > 1e-12 {
			t.Errorf("%s is %v %s, want %v", c.quantity, got, c.to, c.want)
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
	} {
		_, err := Parse(unit)
		WantError(t, err, want)
	}
	_, err := Must(ParseQuantity("60 rpm")).In(Must(Parse("Hz")))
	WantError(t, err, `"rpm" cannot be converted to "Hz"`)
}
