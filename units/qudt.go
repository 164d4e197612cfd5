package units

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// qudtUnits pairs units with their names in the QUDT vocabulary.
const qudtUnits = `
1 UNITLESS  count NUM  % PERCENT  permille PPTH  ppm PPM  ppb PPB  pixel PIXEL  dB DeciB  dBm DeciB-MilliW  Np NP
m M  km KiloM  dm DeciM  cm CentiM  mm MilliM  um MicroM  micron MicroM  nm NanoM  pm PicoM  Å ANGSTROM
in IN  ft FT  yd YD  mi MI  nmi MI_N  au AU  ly LY  pc PARSEC  1/m PER-M  1/cm PER-CentiM
m2 M2  km2 KiloM2  cm2 CentiM2  mm2 MilliM2  ha HA  1/m2 PER-M2
m3 M3  cm3 CentiM3  cc CentiM3  mm3 MilliM3  L L  mL MilliL  uL MicroL  gal GAL_US  1/m3 PER-M3
kg KiloGM  g GM  mg MilliGM  ug MicroGM  t TONNE  lb LB  oz OZ  Da Da
s SEC  ms MilliSEC  us MicroSEC  ns NanoSEC  ps PicoSEC  min MIN  h HR  d DAY  week WK  yr YR
Hz HZ  kHz KiloHZ  MHz MegaHZ  GHz GigaHZ  1/s PER-SEC  1/min PER-MIN  1/h PER-HR  Bq BQ  Ci Ci  Gy GRAY  Sv SV
rad RAD  mrad MilliRAD  deg DEG  arcmin ARCMIN  arcsec ARCSEC  turn REV  sr SR
rad/s RAD-PER-SEC  deg/s DEG-PER-SEC  rpm REV-PER-MIN  turn/min REV-PER-MIN  rps REV-PER-SEC  turn/s REV-PER-SEC
K K  degC DEG_C  degF DEG_F  degR DEG_R  K/m K-PER-M  K/s K-PER-SEC  1/K PER-K
m/s M-PER-SEC  cm/s CentiM-PER-SEC  mm/s MilliM-PER-SEC  km/s KiloM-PER-SEC  km/h KiloM-PER-HR  kph KiloM-PER-HR
mi/h MI-PER-HR  mph MI-PER-HR  ft/s FT-PER-SEC  knot KN  mm/h MilliM-PER-HR  mm/d MilliM-PER-DAY  m/s2 M-PER-SEC2
m2/s M2-PER-SEC  m2/s2 M2-PER-SEC2  m3/s M3-PER-SEC  m3/h M3-PER-HR  L/s L-PER-SEC  L/min L-PER-MIN
kg/m3 KiloGM-PER-M3  g/cm3 GM-PER-CentiM3  g/L GM-PER-L  mg/L MilliGM-PER-L  kg/m2 KiloGM-PER-M2
kg/s KiloGM-PER-SEC  kg/h KiloGM-PER-HR  kg/m2/s KiloGM-PER-M2-SEC  g/kg GM-PER-KiloGM  g/mol GM-PER-MOL
N N  kN KiloN  mN MilliN  lbf LB_F  N*m N-M  N/m N-PER-M  N/m2 N-PER-M2
Pa PA  hPa HectoPA  kPa KiloPA  MPa MegaPA  GPa GigaPA  bar BAR  mbar MilliBAR  dbar DeciBAR  atm ATM  torr TORR
psi PSI  mmHg MilliM_HG  Pa*s PA-SEC  mPa*s MilliPA-SEC  P POISE  cP CentiPOISE  Pa/s PA-PER-SEC  Pa/m PA-PER-M
J J  kJ KiloJ  MJ MegaJ  eV EV  keV KiloEV  MeV MegaEV  GeV GigaEV  cal CAL_TH  Wh W-HR  W*h W-HR  kWh KiloW-HR  kW*h KiloW-HR
J/K J-PER-K  J/kg J-PER-KiloGM  J/kg/K J-PER-KiloGM-K  J/mol J-PER-MOL  J/m2 J-PER-M2
W W  mW MilliW  kW KiloW  MW MegaW  W/m2 W-PER-M2  W/m/K W-PER-M-K  W/m2/K W-PER-M2-K  W/m2/sr W-PER-M2-SR
A A  mA MilliA  uA MicroA  V V  mV MilliV  uV MicroV  kV KiloV  V/m V-PER-M  C C  Ah A-HR
ohm OHM  kohm KiloOHM  Mohm MegaOHM  S S  S/m S-PER-M  F FARAD  uF MicroFARAD  pF PicoFARAD  H H  Wb WB  T T  mT MilliT
mol MOL  mmol MilliMOL  mol/L MOL-PER-L  M MOL-PER-L  mol/m3 MOL-PER-M3  mol/kg MOL-PER-KiloGM  kat KAT
cd CD  lm LM  lx LUX  bit BIT  B BYTE
`

var qudtNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(qudtUnits), 2) {
		names[Unit{text: pair[0]}.key()] = pair[1]
	}
	return names
})

// key is the same for all spellings of a unit, but not for other units of the
// same size.
func (u Unit) key() string {
	terms := u.terms()
	slices.SortFunc(terms, func(a, b term) int { return cmp.Compare(a.name, b.name) })
	return format(terms)
}

// QUDT returns the IRI of a common unit in the QUDT vocabulary, however it is
// spelled. Units that only have the same size, as Hz and Bq do, are told apart.
func (u Unit) QUDT() (iri string, ok bool) {
	name, ok := qudtNames()[u.key()]
	if !ok || !u.valid || u.meaning().origin != "" {
		return "", false
	}
	return "http://qudt.org/vocab/unit/" + name, true
}
