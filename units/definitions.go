package units

var baseUnits = [...]string{"m", "g", "s", "A", "K", "mol", "cd", "rad", "pixel", "dB", "dBZ", "dBm", "Np", "string"}

// definitions has a line for each common unit: its symbols, its names, and its size.
// Symbols take short prefixes, unless the line starts with "!". Names take
// long prefixes and a plural s. "@ x" puts absolute zero at -x. A size uses only
// the lines above it, and a base unit has none.
// Products are written with a line's first spelling, so
// that is one which pint knows.
const definitions = `
m | meter metre |
g | gram |
s | second sec |
A | ampere amp |
K | kelvin Kelvin degK °K degree_K degrees_K degree_Kelvin degreeK deg_K |
mol | mole |
cd | candela |
rad | radian |
! pixel px pix | pixel |
! dB | decibel |
! dBZ dBz | |
! dBm | |
! Np | neper |
! string | |
! | dimensionless unitless | 1
! | count | 1
! % | percent | 0.01
! permille ‰ | permille | 1e-3
! ppm ppmv | | 1e-6
! ppb ppbv | | 1e-9
! deg ° | degree arcdeg arcdegree angular_degree degree_north degrees_north degree_N degrees_N degreeN degreesN degree_east degrees_east degree_E degrees_E degreeE degreesE degree_true degrees_true | 3.141592653589793 rad/180
! arcmin | arcminute arc_minute | deg/60
arcsec | arcsecond arc_second | deg/3600
! turn rev | revolution turn cycle | 360 deg
sr | steradian | rad2
! min | minute | 60 s
! h hr | hour | 3600 s
! d | day | 24 h
! | week | 7 d
yr | year julian_year | 365.25 d
! | month | yr/12
! | common_year | 365 d
! | gregorian_year | 365.2425 d
Hz | hertz | 1/s
! rpm | revolutions_per_minute | rev/min
! rps | revolutions_per_second | rev/s
! angstrom Å | angstrom Angstrom ångström | 1e-10 m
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
! | survey_foot | 1200 m/3937
! | acre | 43560 survey_foot2
! | barn | 1e-28 m2
L l ℓ | liter litre | 1e-3 m3
! cc | cubic_centimeter | cm3
! gal | gallon | 231 in3
t | tonne metric_ton | 1000 kg
! | sverdrup | 1e6 m3/s
! lb | pound | 0.45359237 kg
! oz | ounce | lb/16
Da | dalton | 1.66053906892e-27 kg
! u amu | unified_atomic_mass_unit | Da
! knot kt kn | knot | nmi/h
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
torr Torr | torr | atm/760
! mmHg | millimeter_Hg | 133.322387415 Pa
! inHg | inch_Hg | 25.4 mmHg
! mmH2O | | 9.80665 Pa
! cmH2O | | 10 mmH2O
! mH2O | | 1000 mmH2O
! inH2O | | 25.4 mmH2O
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
ohm Ω Ohm | ohm | V/A
S | siemens | A/V
F | farad | C/V
Wb | weber | V s
T | tesla | Wb/m2
! | gauss | 1e-4 T
H | henry henries | Wb/A
! degC °C | celsius Celsius degree_Celsius degrees_Celsius degree_C degrees_C degreeC deg_C | K @ 273.15
! degF °F | fahrenheit Fahrenheit degree_Fahrenheit degrees_Fahrenheit degree_F degrees_F degreeF deg_F | 5 K/9 @ 459.67
! degR °R | rankine degree_Rankine | 5 K/9
! delta_degC Δ°C | delta_degree_Celsius | K
! delta_degF Δ°F | delta_degree_Fahrenheit | 5 K/9
lm | lumen | cd sr
lx | lux | lm/m2
Bq | becquerel | 1/s
Ci | curie | 3.7e10 Bq
Gy | gray | J/kg
Sv | sievert | J/kg
kat | katal | mol/s
M | molar | mol/L
P | poise | 0.1 Pa s
! | darcy | 1e-3 Pa s cm2/(s atm)
St | stokes | cm2/s
bit | bit | 1
B | byte | 8
`

// unprefixed holds the units whose names take no prefix either.
var unprefixed = []string{"degC", "degF", "dB", "Np", "mmHg", "dimensionless"}

// ambiguous holds spellings with several meanings in common use, or which pint
// reads otherwise than the prefixes would suggest.
var ambiguous = map[string]string{
	"a":    "a year (yr) or an are",
	"at":   "a technical atmosphere or an attotonne",
	"AU":   "an astronomical unit (au), an absorbance unit or an arbitrary unit",
	"b":    "a barn, a bar or a bit",
	"ct":   "a carat, a count or a centitonne",
	"dat":  "a decatonne or a tenth of a technical atmosphere",
	"G":    "a gauss or the standard gravity",
	"hbar": "a hectobar or the reduced Planck constant",
	"mb":   "a millibar (mbar) or a millibarn",
	"mil":  "a thousandth of an inch or an angle",
	"Min":  "a minute (min) or a million inches",
	"ppt":  "parts per thousand (1e-3) or per trillion (1e-12)",
	"pt":   "a pint, a point or a picotonne",
	"rads": "radians (rad) or doses of 0.01 Gy",
	"ton":  "a tonne (t), a short ton or a long ton",
	"tons": "tonnes (t), short tons or long tons",
	"Tt":   "a teratonne or a tex",
}

type prefix struct {
	symbols, name string
	factor        float64
}

// decimalPrefixes is how many of the prefixes are powers of ten. They come first.
const decimalPrefixes = 20

var prefixes = []prefix{
	{"y", "yocto", 1e-24}, {"z", "zepto", 1e-21}, {"a", "atto", 1e-18}, {"f", "femto", 1e-15}, {"p", "pico", 1e-12},
	{"n", "nano", 1e-9}, {"u µ", "micro", 1e-6}, {"m", "milli", 1e-3}, {"c", "centi", 1e-2}, {"d", "deci", 1e-1},
	{"da", "deca", 1e1}, {"h", "hecto", 1e2}, {"k", "kilo", 1e3}, {"M", "mega", 1e6}, {"G", "giga", 1e9},
	{"T", "tera", 1e12}, {"P", "peta", 1e15}, {"E", "exa", 1e18}, {"Z", "zetta", 1e21}, {"Y", "yotta", 1e24},
	{"Ki", "kibi", 1 << 10}, {"Mi", "mebi", 1 << 20}, {"Gi", "gibi", 1 << 30}, {"Ti", "tebi", 1 << 40},
}
