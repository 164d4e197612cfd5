package units

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/text"
)

var baseUnits = [...]string{"m", "kg", "s", "A", "K", "mol", "cd", "rad", "px", "dB", "dBZ", "dBm", "Np"}

// definitions has a line for each unit: its symbols, its names, and its size.
// Symbols take short prefixes, unless the line starts with "!". Names take
// long prefixes and a plural s. "@ x" adds x base units to every value.
const definitions = `
m | meter metre | m
g | gram | 1e-3 kg
s | second sec | s
A | ampere amp | A
K | kelvin Kelvin degK degree_K degrees_K | K
mol | mole | mol
cd | candela | cd
rad | radian | rad
px | pixel pix | px
! dB | decibel | dB
! dBZ dBz | | dBZ
! dBm | | dBm
! Np | neper | Np
! | dimensionless unitless count | 1
! % | percent | 0.01
! ‰ | permille | 1e-3
! ppm | | 1e-6
! ppb | | 1e-9
! ° deg | degree arcdeg degree_north degrees_north degree_N degrees_N degree_east degrees_east degree_E degrees_E | 0.017453292519943295 rad
! arcmin | arcminute | deg/60
arcsec | arcsecond | deg/3600
! rev | revolution turn cycle | 360 deg
sr | steradian | rad2
! min | minute | 60 s
! h hr | hour | 3600 s
! d | day | 24 h
! | week | 7 d
yr | year julian_year | 365.25 d
! | month | yr/12
Hz | hertz | 1/s
! rpm | revolutions_per_minute | rev/min
! rps | revolutions_per_second | rev/s
! Å | angstrom Angstrom ångström | 1e-10 m
! | micron | 1e-6 m
! in | inch inches | 0.0254 m
! ft | foot feet | 12 in
! yd | yard | 3 ft
! mi | mile | 5280 ft
! nmi | nautical_mile | 1852 m
! au | astronomical_unit | 149597870700 m
ly | light_year | 9460730472580800 m
pc | parsec | 3.0856775814913674e16 m
! ha | hectare | 1e4 m2
! | acre | 43560 ft2
! | barn | 1e-28 m2
L l | liter litre | 1e-3 m3
! cc | cubic_centimeter | cm3
! gal | gallon | 231 in3
t | tonne metric_ton | 1000 kg
! lb | pound | 0.45359237 kg
! oz | ounce | lb/16
Da | dalton | 1.66053906892e-27 kg
! u amu | unified_atomic_mass_unit | Da
! kt kn | knot | nmi/h
! mph | mile_per_hour | mi/h
! kph | kilometer_per_hour | km/h
Gal | galileo | cm/s2
! | standard_gravity gravity | 9.80665 m/s2
N | newton | kg m/s2
dyn | dyne | 1e-5 N
! lbf | pound_force force_pound | lb gravity
! kgf | kilogram_force force_kilogram | kg gravity
Pa | pascal | N/m2
bar | bar | 1e5 Pa
! atm | atmosphere standard_atmosphere | 101325 Pa
Torr | torr | atm/760
! mmHg | millimeter_Hg | 133.322387415 Pa
! inHg | inch_Hg | 25.4 mmHg
! mmH2O | | 9.80665 Pa
! cmH2O | | 98.0665 Pa
! psi | pound_force_per_square_inch | lbf/in2
! ksi | | 1000 psi
J | joule | N m
eV | electron_volt electronvolt | 1.602176634e-19 J
cal | calorie | 4.184 J
! erg | erg | 1e-7 J
Wh | watt_hour | 3600 J
! Btu BTU | british_thermal_unit | 1055.056 J
W | watt | J/s
VA | volt_ampere | W
! hp | horsepower | 550 ft lbf/s
C | coulomb | A s
Ah | ampere_hour | 3600 C
V | volt | W/A
Ω ohm Ohm | ohm | V/A
S | siemens | A/V
F | farad | C/V
Wb | weber | V s
T | tesla | Wb/m2
! | gauss | 1e-4 T
H | henry | Wb/A
! °C degC | celsius Celsius degree_Celsius degrees_Celsius degree_C degrees_C degreeC deg_C | K @ 273.15
! °F degF | fahrenheit Fahrenheit degree_Fahrenheit degrees_Fahrenheit degree_F degrees_F degreeF deg_F | 5 K/9 @ 255.37222222222223
! °R degR | rankine degree_Rankine | 5 K/9
! Δ°C delta_degC | delta_degree_Celsius | K
! Δ°F delta_degF | delta_degree_Fahrenheit | 5 K/9
lm | lumen | cd sr
lx | lux | lm/m2
Bq | becquerel | 1/s
Ci | curie | 3.7e10 Bq
Gy | gray | J/kg
Sv | sievert | J/kg
kat | katal | mol/s
M | molar | mol/L
P | poise | 0.1 Pa s
St | stokes | cm2/s
bit | bit | 1
B | byte | 8
`

type prefix struct {
	symbols, name string
	factor        float64
}

var prefixes = []prefix{
	{"y", "yocto", 1e-24}, {"z", "zepto", 1e-21}, {"a", "atto", 1e-18}, {"f", "femto", 1e-15}, {"p", "pico", 1e-12},
	{"n", "nano", 1e-9}, {"u µ", "micro", 1e-6}, {"m", "milli", 1e-3}, {"c", "centi", 1e-2}, {"d", "deci", 1e-1},
	{"da", "deca", 1e1}, {"h", "hecto", 1e2}, {"k", "kilo", 1e3}, {"M", "mega", 1e6}, {"G", "giga", 1e9},
	{"T", "tera", 1e12}, {"P", "peta", 1e15}, {"E", "exa", 1e18}, {"Z", "zetta", 1e21}, {"Y", "yotta", 1e24},
	{"Ki", "kibi", 1 << 10}, {"Mi", "mebi", 1 << 20}, {"Gi", "gibi", 1 << 30}, {"Ti", "tebi", 1 << 40},
}

// entry is one spelling of a unit.
type entry struct {
	size              string
	prefixed, isNamed bool // takes short prefixes; takes long ones and a plural
}

var entries = sync.OnceValue(func() map[string]entry {
	all := map[string]entry{}
	for line := range strings.Lines(strings.TrimSpace(definitions)) {
		line, bare := strings.CutPrefix(line, "!")
		parts := strings.Split(line, "|")
		for _, symbol := range strings.Fields(parts[0]) {
			all[symbol] = entry{size: parts[2], prefixed: !bare}
		}
		for _, name := range strings.Fields(parts[1]) {
			all[name] = entry{size: parts[2], prefixed: all[name].prefixed, isNamed: true}
		}
	}
	return all
})

// lookup resolves a name: as it stands, then with a prefix, then as a plural.
func lookup(name string, depth int) (Unit, error) {
	if i := slices.Index(baseUnits[:], name); i >= 0 {
		u := one
		u.dims[i] = 1
		return u, nil
	}
	all := entries()
	if e, ok := all[name]; ok {
		return e.unit(1, depth)
	}
	singular := strings.TrimSuffix(name, "s")
	if e := all[singular]; e.isNamed {
		return e.unit(1, depth)
	}
	for _, p := range prefixes {
		for symbol := range strings.FieldsSeq(p.symbols) {
			if rest, ok := strings.CutPrefix(name, symbol); ok && (all[rest].prefixed || rest == "sec") {
				return all[rest].unit(p.factor, depth)
			}
		}
		for _, whole := range []string{name, singular} {
			if rest, ok := strings.CutPrefix(whole, p.name); ok && all[rest].isNamed && !strings.Contains(all[rest].size, "@") {
				return all[rest].unit(p.factor, depth)
			}
		}
	}
	hint := ""
	if len(name) > 3 { // any short word is near some symbol
		hint = text.Suggest(name, slices.Sorted(maps.Keys(all)))
	}
	return Unit{}, fmt.Errorf("%q is not a known unit%s", name, hint)
}

func (e entry) unit(scale float64, depth int) (Unit, error) {
	size, offset, _ := strings.Cut(e.size, "@")
	u, err := parse(strings.TrimSpace(size), depth)
	u.factor, u.offset = u.factor*scale, toFloat(strings.TrimSpace(offset))
	return u, err
}
