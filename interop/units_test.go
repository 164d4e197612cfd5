package interop

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/units"
)

func judgeUnits(t *testing.T, check string, cases any) {
	t.Helper()
	name := filepath.Join(t.TempDir(), "cases.json")
	Check(os.WriteFile(name, Must(json.Marshal(cases)), 0o600))
	python(t, "check_units.py", check, name)
}

type unitConversion struct {
	From, To, Respelled string
	Value, Got          float64
	Offset              bool
}

func convertUnit(from, to string) unitConversion {
	scale, offset, err := Must(units.Parse(from)).Conversion(Must(units.Parse(to)))
	Check(err)
	return unitConversion{From: from, To: to, Value: 12.5, Got: 12.5*scale + offset}
}

// unitKinds has a line of convertible spellings for each kind of quantity.
// "a=b" is a spelling of UDUNITS with the way pint needs it written.
const unitKinds = `
m, meter, metres, km, kilometer, cm, mm, µm, μm, um, micron, nm, Å, angstrom, in, inches, ft, feet, yd, mi, nmi, au, ly, pc
m**2, m^2, m², cm², km**2, m*m, ha, hectare, acre, barn, ft**2, in^2, m2=m**2, km2=km**2
m**3, m³, L, l, liter, litres, mL, µL, dL, hL, cc, cm^3, gal, ft**3, m3=m**3
kg, g, gram, kilograms, mg, µg, ug, t, tonne, Mt, lb, pounds, oz, Da, kDa, u
s, sec, second, seconds, ms, msec, µs, us, ns, min, minutes, h, hr, hours, d, days, week, month, yr, year, Myr
1/s, Hz, hertz, kHz, MHz, s**-1, s^-1, s⁻¹, 1/min, 1 / h, Bq, MBq, Ci, s-1=1/s, day-1=1/day
m/s, m / s, meter/second, meter per second, km/h, kph, mph, knot, kt, ft/s, mm/day, m*s**-1, m s^-1, m·s⁻¹, m s-1=m/s, m.s-1=m/s, m year-1=m/year
m/s**2, m/s^2, m/s², m/s/s, Gal, mGal, standard_gravity, ft/s**2, m s-2=m/s**2, m/s2=m/s**2
kg/m**3, kg/m³, g/cm^3, g/L, mg/mL, lb/ft**3, kg.m-3=kg/m**3, kg m-3=kg/m**3, ug m-3=ug/m**3
N, newton, kN, dyn, lbf, kgf, kg*m/s**2, kg m / s^2, kg m s-2=kg*m/s**2
Pa, pascal, hPa, kPa, MPa, bar, mbar, millibar, dbar, atm, torr, mmHg, inHg, cmH2O, psi, ksi, N/m**2, N/mm², N m-2=N/m**2
J, joules, kJ, N*m, N m, eV, keV, MeV, cal, kcal, erg, Wh, kWh, kW*h, Btu, W s, N.m=N*m
W, watt, mW, kW, MW, hp, J/s, VA, V*A, Btu/h, J s-1=J/s
K, kelvin, mK, degK, degC, °C, celsius, degree_Celsius, degF, °F, fahrenheit, degR, degree_C=degC, degrees_Celsius=degC, ℃=degC
K, delta_degC, delta_degF, Δ°C
W/(m*K), W/m/K, W/(m*degC), mW/(cm*K), Btu/(h*ft*degF), W m-1 K-1=W/m/K
rad, radians, mrad, deg, degree, degrees, °, arcmin, arcsec, turn, revolution, degrees_north=deg, degree_east=deg
rad/s, rpm, rps, deg/s, revolution/min, degree s-1=deg/s
dimensionless, %, percent, ‰, ppm, g/kg, mm/m, count, 1=dimensionless, g kg-1=g/kg, 1e-6=ppm
Pa*s, mPa s, P, cP, kg/(m*s), kg m-1 s-1=kg/m/s
m**2/s, St, cSt, mm²/s, m2 s-1=m**2/s
m**3/s, L/min, m³/h, gal/min, sverdrup, m3 s-1=m**3/s
V, mV, kV, W/A, A*ohm, mA*kΩ
C, A*s, Ah, mAh
mol/L, M, mM, µmol/mL, mol m-3=mol/m**3
V/Hz**0.5, nV/Hz^0.5, V*s**(1/2)
bit, B, byte, kB, KiB, MiB, Gbit
`

func TestPintAgreesOnConversions(t *testing.T) {
	t.Parallel()
	var cases []unitConversion
	for kind := range strings.SplitSeq(strings.TrimSpace(unitKinds), "\n") {
		for from := range strings.SplitSeq(kind, ", ") {
			for to := range strings.SplitSeq(kind, ", ") {
				from, to := strings.Split(from, "="), strings.Split(to, "=")
				c := convertUnit(from[0], to[0])
				c.From, c.To = from[len(from)-1], to[len(to)-1]
				cases = append(cases, c)
			}
		}
	}
	judgeUnits(t, "conversions", cases)
}

// sourceWords returns the words of the first raw string in a source file.
func sourceWords(name string) []string {
	return strings.Fields(strings.Split(string(Must(os.ReadFile(Root(name)))), "`")[1])
}

// TestPintAgreesOnEveryName tries all of our common names and pint's, and those that
// we know with each of pint's prefixes and as plurals.
func TestPintAgreesOnEveryName(t *testing.T) {
	t.Parallel()
	ask := func(what string) []string { return strings.Fields(Run(t, Python(t), "python/check_units.py", what)) }
	word := regexp.MustCompile(`^[\pL_%‰°]+(?:2O)?$`)
	unknown := func(name string) bool {
		u, _ := units.Parse(name)
		return !u.IsCommon() || !word.MatchString(name) || name == "fps" || strings.HasSuffix(name, "Nm") // feet and yarn to pint
	}
	distinct := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
	ours := slices.DeleteFunc(distinct(sourceWords("units/definitions.go")), unknown)
	names := append(ask("names"), ours...)
	for _, prefix := range append(ask("prefixes"), "") {
		for _, name := range ours {
			if (len(prefix) > 3) == (len(name) > 3) || len(name) <= 6 || prefix == "" {
				names = append(names, prefix+name, prefix+name+"s")
			}
		}
	}
	var bases []string
	for kind := range strings.SplitSeq(strings.TrimSpace(unitKinds), "\n") {
		bases = append(bases, strings.Split(kind, ", ")[0])
	}
	bases = append(bases, strings.Fields("A mol cd sr lm lx ohm S F Wb T H Gy kat pixel dB dBm Np dBZ string")...)
	var cases []unitConversion
	for _, name := range slices.DeleteFunc(distinct(names), unknown) {
		u := Must(units.Parse(name))
		i := slices.IndexFunc(bases, func(base string) bool { return u.Convertible(Must(units.Parse(base))) })
		if i < 0 {
			t.Fatalf("no unit to convert %q to", name)
		}
		c := convertUnit(name, bases[i])
		c.Respelled, c.Offset = Must(Must(u.Difference().Pow(-1)).Pow(-1)).String(), u.HasOffset()
		cases = append(cases, c)
	}
	judgeUnits(t, "sweep", cases)
}

func TestPintAgreesOnProducts(t *testing.T) {
	t.Parallel()
	spell := func(u units.Unit, err error) string {
		if err != nil {
			return "refused"
		}
		return u.String()
	}
	spellings := strings.Split("m, meters, km, m/s, m², 1/s, µm, um, kg/m**3, %, degC, °F, K, delta_degC, W/(m*degC), rpm, °, Ω, V/Hz**0.5, L/min", ", ")
	var cases []map[string]string
	for _, a := range spellings {
		for _, b := range spellings {
			u, v := Must(units.Parse(a)), Must(units.Parse(b))
			cases = append(cases, map[string]string{"A": a, "B": b, "Mul": spell(u.Mul(v)), "Div": spell(u.Div(v)), "Pow": spell(u.Pow(-1.5))})
		}
	}
	judgeUnits(t, "products", cases)
}

func TestQUDTHasEveryIRI(t *testing.T) {
	t.Parallel()
	var iris []string
	for pair := range slices.Chunk(sourceWords("units/qudt.go"), 2) {
		iri, _ := Must(units.Parse(pair[0])).QUDT()
		if !strings.HasSuffix(iri, "/"+pair[1]) {
			t.Errorf("%s has the IRI %q, want %s", pair[0], iri, pair[1])
		}
		iris = append(iris, iri)
	}
	judgeUnits(t, "qudt", iris)
}
