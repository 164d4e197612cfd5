package units

import (
	"math"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func unit(s string) Unit { return Must(Parse(s)) }

func TestProductsAreSimplified(t *testing.T) {
	for _, c := range [][4]string{
		{"m/s", "*", "s", "m"}, {"m", "*", "m", "m**2"}, {"m", "/", "m", ""}, {"km", "/", "m", "km/m"},
		{"kg m-3", "*", "m3", "kg"}, {"meters", "*", "m", "m**2"}, {"", "/", "s", "1/s"}, {"µm", "/", "um", ""},
		{"W", "/", "m² K", "W/m**2/K"}, {"degC", "*", "", "degC"}, {"1", "*", "°C", "°C"}, {"degC", "/", "", "degC"},
		{"degC/m", "*", "m", "delta_degC"}, {"degrees_north", "/", "s", "deg/s"}, {"1e-3", "*", "m", "0.001*m"},
		{"%", "*", "m", "%*m"}, {"milliinch", "*", "s", "milliinch*s"},
	} {
		op := Unit.Mul
		if c[1] == "/" {
			op = Unit.Div
		}
		if got := Must(op(unit(c[0]), unit(c[2]))); got != unit(c[3]) {
			t.Errorf("%q %s %q is %q, want %q", c[0], c[1], c[2], got, c[3])
		}
	}
}

func TestPowers(t *testing.T) {
	for _, c := range []struct {
		unit  string
		power float64
		want  string
	}{
		{"m s-1", 2, "m**2/s**2"}, {"m2", 0.5, "m"}, {"m3", 1.0 / 3, "m"}, {"Hz", -0.5, "1/Hz**0.5"},
		{"degC", 1, "degC"}, {"degC", 0, ""}, {"", math.Inf(1), ""},
	} {
		if got := Must(unit(c.unit).Pow(c.power)); got != unit(c.want) {
			t.Errorf("%q to the %v is %q, want %q", c.unit, c.power, got, c.want)
		}
	}
	for _, p := range []float64{math.NaN(), math.Inf(1), 1e300} {
		_, err := unit("m").Pow(p)
		WantError(t, err, "cannot be raised")
	}
}

func TestOffsetsHaveNoProducts(t *testing.T) {
	for _, pair := range [][2]string{{"degC", "m"}, {"m", "degF"}, {"degC", "degC"}, {"", "degC"}, {"degC", "%"}} {
		_, err := unit(pair[0]).Div(unit(pair[1]))
		WantError(t, err, "has an offset", "delta_deg")
	}
	_, err := unit("degC").Pow(2)
	WantError(t, err, "has an offset")
	for from, want := range map[string]string{"°C": "delta_degC", "fahrenheit": "delta_degF", "K": "K", "m s-1": "m s-1"} {
		if got := unit(from).Difference(); got != unit(want) || unit(from).HasOffset() != (from != want) {
			t.Errorf("the difference of %q is %q, want %q", from, got, want)
		}
	}
}

func TestConversionsAreExact(t *testing.T) {
	for _, c := range []struct {
		from, to      string
		scale, offset float64
	}{
		{"ms", "s", 0.001, 0}, {"ms", "us", 1000, 0}, {"L", "dm3", 1, 0}, {"g/cm3", "kg m-3", 1000, 0}, {"ft", "in", 12, 0},
		{"degF", "°F", 1, 0}, {"degC", "degF", 1.8, 32}, {"K", "degC", 1, -273.15}, {"delta_degC", "K", 1, 0}, {"turn", "deg", 360, 0},
	} {
		scale, offset, err := unit(c.from).Conversion(unit(c.to))
		if err != nil || scale != c.scale || offset != c.offset {
			t.Errorf("%s to %s: %v, %v, %v", c.from, c.to, scale, offset, err)
		}
	}
}
