package units

// udunitsDefinitions has the names, symbols and sizes of the database of UDUNITS 2.2.28, as in Debian's
// libudunits2-data. That is copyright of the University Corporation for Atmospheric Research, whose
// licence lets anyone use, change and distribute it. interop compares the two.
//
// A line has symbols, names and a size, as in definitions. A plural that follows no rule stands after
// a slash. "= x" makes the line a synonym of a common unit, whose size holds where the two differ.
// The foot-candle is corrected: the database has a hundredth of it.
const udunitsDefinitions = `
m | meter metre | = m
s | second sec | = s
A | ampere amp | = A
K °K | kelvin degree_kelvin/degrees_kelvin degree_K/degrees_K degreeK/degreesK deg_K/degs_K degK/degsK | = K
mol | mole | = mol
cd | candela candle | = cd
rad | radian | = rad
sr | steradian | = sr
Hz | hertz | = Hz
g | gram | = g
kg | | 1000 g
N | newton | = N
Pa | pascal | = Pa
J | joule | = J
W | watt | = W
C | coulomb | = C
V | volt | = V
F | farad | = F
Ω | ohm | = ohm
S | siemens | = S
Wb | weber | = Wb
T | tesla | = T
H | henry | = H
°C | degree_Celsius/degrees_Celsius celsius degree_C/degrees_C degreeC/degreesC deg_C/degs_C degC/degsC | = degC
lm | lumen | = lm
lx | lux | = lx
kat | katal | = kat
Bq | becquerel | = Bq
Gy | gray | = Gy
Sv | sievert | = Sv
min | minute | = min
h hr | hour | = h
d | day | = d
π | pi | 3.141592653589793
° | arc_degree angular_degree degree arcdeg degree_north/degrees_north degree_N/degrees_N degreeN/degreesN degree_east/degrees_east degree_E/degrees_E degreeE/degreesE degree_true/degrees_true degree_T/degrees_T degreeT/degreesT | = deg
' ′ | arc_minute angular_minute arcminute arcmin | = arcmin
" ″ | arc_second angular_second arcsecond arcsec | = arcsec
L l | liter litre | = L
t | metric_ton tonne | = t
eV | electronvolt electron_volt | = eV
u | unified_atomic_mass_unit atomic_mass_unit atomicmassunit amu | = u
au | astronomical_unit | = au
ua | | 1.495979e11 m
| nautical_mile nmile | = nmi
kt kts | international_knot knot_international knot | = knot
Å | angstrom ångström | = angstrom
a | are | 100 m2
| hectare | = ha
b | barn | = barn
| bar | = bar
| gal | = Gal
mgal | milligal | 1e-3 Gal
ugal µgal | microgal | 1e-6 Gal
Ci | curie | = Ci
R | roentgen | 2.58e-4 C/kg
| rem | cSv
| einstein | mole
Bd bps | baud | Hz
| avogadro_constant | 6.02214179e23/mol
% | percent | = %
ppv | | 1
ppm ppmv | | = ppm
ppb ppbv | | = ppb
pptv ppt | | 1e-12
ppq ppqv | | 1e-15
| grade | 0.9 arc_degree
| circle cycle turn revolution rotation | = turn
| degree_west/degrees_west degree_W/degrees_W degreeW/degreesW | -1 degree_east
| assay_ton | 2.916667e-2 kg
| avoirdupois_ounce | = oz
lb | avoirdupois_pound pound | = lb
| carat | 2e-4 kg
gr | grain | 6.479891e-5 kg
| long_hundredweight | 5.080235e1 kg
| pennyweight | 1.555174e-3 kg
| short_hundredweight | 4.535924e1 kg
| slug | 14.5939 kg
| troy_ounce apothecary_ounce | 3.110348e-2 kg
| troy_pound apothecary_pound | 3.732417e-1 kg
| scruple | 20 grain
| apdram | 60 grain
dr | dram | avoirdupois_ounce/16
| apounce | 480 grain
| appound | 5760 grain
| bag | 94 pound
| short_ton ton | 2000 pound
| long_ton | 2240 pound
| fermi | 1e-15 m
| light_year | = ly
| micron | = micron
| mil | 2.54e-5 m
| parsec | = pc
| printers_point | 3.514598e-4 m
| chain | 2.011684e1 m
| printers_pica pica | 12 printers_point
| US_survey_foot/US_survey_feet | = survey_foot
| US_survey_yard | 3 US_survey_feet
| US_survey_mile US_statute_mile | 5280 US_survey_feet
| rod pole perch | 16.5 US_survey_feet
| furlong | 660 US_survey_feet
| fathom | 6 US_survey_feet
in | international_inch inch | = in
ft | international_foot/international_feet foot/feet | = ft
yd | international_yard yard | = yd
mi | international_mile mile | = mi
| big_point | inch/72
| barleycorn | inch/3
| arpentlin | 191.835 foot
rps cps | rotation_per_second/rotations_per_second | = rps
rpm | | = rpm
| denier | 1.111111e-7 kg/m
| tex | 1e-6 kg/m
| perm_0C/perms_0C | 5.72135e-11 kg/(Pa.s.m^2)
| perm_23C/perms_23C | 5.74525e-11 kg/(Pa.s.m^2)
| circular_mil | 5.067075e-10 m^2
| darcy | = darcy
| acre | = acre
| acre_foot/acre_feet | 1.233489e3 m^3
| board_foot/board_feet | 2.359737e-3 m^3
bu | bushel | 3.523907e-2 m^3
pk | peck | bushel/4
| Canadian_liquid_gallon | 4.54609e-3 m^3
| US_dry_gallon | 4.404884e-3 m^3
cc | | = cc
| stere | 1 m^3
| register_ton | 2.831685 m^3
| US_dry_quart dry_quart | US_dry_gallon/4
| US_dry_pint dry_pint | US_dry_gallon/8
| US_liquid_gallon liquid_gallon gallon | = gal
bbl | barrel | 42 US_liquid_gallon
| firkin | barrel/4
| US_liquid_quart liquid_quart quart | US_liquid_gallon/4
pt | US_liquid_pint liquid_pint pint | US_liquid_gallon/8
| US_liquid_cup liquid_cup cup | US_liquid_gallon/16
| US_liquid_gill liquid_gill gill | US_liquid_gallon/32
oz floz | US_fluid_ounce US_liquid_ounce fluid_ounce liquid_ounce | gallon/128
Tbl Tbsp tbsp Tblsp tblsp | tablespoon | US_fluid_ounce/2
fldr | fluid_dram | US_fluid_ounce/8
tsp | teaspoon | tablespoon/3
| UK_liquid_gallon | 4.54609e-3 m^3
| UK_liquid_quart | UK_liquid_gallon/4
| UK_liquid_pint | UK_liquid_gallon/8
| UK_liquid_cup | UK_liquid_gallon/16
| UK_liquid_gill | UK_liquid_gallon/32
| UK_fluid_ounce UK_liquid_ounce | UK_liquid_gallon/160
BZ | | lg(re (1e-6 m)^3)
| shake | 1e-8 s
| sidereal_day | 8.616409e4 s
| sidereal_hour | 3.59017e3 s
| sidereal_minute | 5.983617e1 s
| sidereal_second | 0.9972696 s
| sidereal_year | 3.155815e7 s
yr | year Julian_year | = yr
| tropical_year | 3.15569259747e7 s
| lunar_month | 29.530589 day
| common_year | = common_year
| leap_year | 366 day
| Gregorian_year | = gregorian_year
| sidereal_month | 27.321661 day
| tropical_month | 27.321582 day
| fortnight | 14 day
| week | = week
| jiffy | 0.01 s
| eon | 1e9 tropical_year
| month | = month
| sverdrup | = sverdrup
| standard_free_fall gravity | = standard_gravity
H2O h2o | conventional_water water | 9806.65 Pa/m
| water_4C/waters_4C water_39F/waters_39F | 999.972 gravity kg/m^3
| water_60F/waters_60F | 999.001 gravity kg/m^3
Hg | mercury_0C/mercuries_0C mercury_32F/mercuries_32F conventional_mercury/conventional_mercuries | 13595.1 gravity kg/m^3
| mercury_60F/mercuries_60F | 13556.8 gravity kg/m^3
| force | standard_free_fall
| dyne | = dyn
| pond | 9.80665e-3 N
kgf | force_kilogram kilogram_force/kilograms_force | = kgf
ozf | force_ounce ounce_force/ounces_force | 2.780139e-1 N
lbf | force_pound pound_force/pounds_force | = lbf
| poundal | 1.38255e-1 N
gf | gram_force/grams_force force_gram | gram force
| force_ton ton_force/tons_force | 2000 force_pound
| kip | 1000 lbf
atm | standard_atmosphere atmosphere | = atm
at | technical_atmosphere | kgf/cm2
cm_H2O cmH2O | | = cmH2O
| inch_H2O_39F/inches_H2O_39F | inch water_39F
| inch_H2O_60F/inches_H2O_60F | inch water_60F
ftH2O fth2o | foot_water/feet_water foot_H2O/feet_H2O footH2O/feetH2O | foot water
cm_Hg cmHg | | cm Hg
| millimeter_Hg_0C/millimeters_Hg_0C | mm mercury_0C
| inch_Hg_32F/inches_Hg_32F | inch mercury_32F
| inch_Hg_60F/inches_Hg_60F | inch mercury_60F
mm_Hg mm_hg mmHg mmhg | millimeter_Hg/millimeters_Hg | = mmHg
| torr | = torr
in_Hg inHg | inch_Hg/inches_Hg | = inHg
psi | | = psi
ksi | | = ksi
| barie barye | 0.1 N/m^2
B_SPL | | lg(re 20e-6 Pa)
| poise | = P
St | stokes | = St
| rhe | 10/(Pa.s)
| erg | = erg
| Btu | = Btu
| IT_Btu | 1055.05585262 J
| EC_therm | 1.05506e8 J
cal | thermochemical_calorie calorie | = cal
| IT_calorie | 4.1868 J
| TNT | 4.184 MJ/kg
| ton_TNT/tons_TNT | 4.184e9 J
thm | US_therm therm | 1.054804e8 J
| watthour | = Wh
bev | | 1e9 eV
VA | voltampere | = VA
| boiler_horsepower | 9.8095e3 W
hp | shaft_horsepower horsepower | = hp
| metric_horsepower | 7.35499e2 W
| electric_horsepower | 7.46e2 W
| water_horsepower | 7.46043e2 W
| UK_horsepower | 7.457e2 W
| refrigeration_ton ton_of_refrigeration/tons_of_refrigeration | 12000 Btu/hr
BW | | lg(re 1 W)
Bm | | lg(re 1 mW)
| clo | 1.55e-1 K.m^2/W
| abampere | 10 A
| gilbert | 7.957747e-1 A
| statampere | 3.33564e-10 A
| biot | 10 A
| abfarad | 1e9 F
| abhenry | 1e-9 H
| abmho | 1e9 S
| abohm | 1e-9 ohm
| abvolt | 1e-8 V
e | | 1.602176487e-19 C
| chemical_faraday | 9.64957e4 C
| physical_faraday | 9.65219e4 C
| C12_faraday faraday | 9.648531e4 C
| gamma | 1e-9 T
| gauss | = gauss
| maxwell | 1e-8 Wb
Oe | oersted | 7.957747e1 A/m
| statcoulomb | 3.33564e-10 C
| statfarad | 1.11265e-12 F
| stathenry | 8.987554e11 H
| statmho | 1.11265e-12 S
| statohm | 8.987554e11 ohm
| statvolt | 2.997925e2 V
| unit_pole | 1.256637e-7 Wb
BV | | lg(re 1 V)
Bv | | lg(re 0.775 V)
BµV | | lg(re 1e-6 V)
°R | degree_rankine/degrees_rankine degreeR/degreesR degree_R/degrees_R degR/degsR deg_R/degs_R | = degR
°F | fahrenheit degree_fahrenheit/degrees_fahrenheit degreeF/degreesF degree_F/degrees_F degF/degsF deg_F/degs_F | = degF
| footcandle | lm/ft2
| footlambert | 3.426259 cd/m^2
| lambert | (1e4/pi) cd/m^2
sb | stilb | 1e4 cd/m^2
ph | phot | 1e4 lm/m^2
nt | nit | 1 cd/m^2
| langley | 4.184e4 J/m^2
| blondel apostilb | cd/(pi m^2)
| kayser | 100/m
gp | geopotential dynamic | gravity
| work_year | 2056 hours
| work_month | work_year/12
PVU | potential_vorticity_unit | 1e-6 m^2 s^-1 K kg^-1
| count | = count
| bit | = bit
| octet byte | = B
DU | dobson | 446.2 micromoles/meter^2
| molecule molec nucleon nuc | 1/avogadro_constant
`
