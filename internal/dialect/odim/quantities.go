package odim

import (
	"slices"
	"strings"
)

// quantities lists, by their units, those for which the standard fixes them.
var quantities = map[string]string{
	"dBZ":     "DBZH DBZV TH TV DBZH_dev DBZV_dev dbz dbz_dev HI",
	"dB":      "ZDR UZDR LDR ULDR PIA CCORH CCORV SNRHC SNRHX SNRVC SNRVX USNRHC USNRVC",
	"dBm":     "PSPH PSPV UPSPH UPSPV",
	"m/s":     "VRAD VRADH VRADV UVRADH UVRADV VRADDH VRADDV WRAD WRADH WRADV UWRADH UWRADV UWND VWND w w_dev ff ff_dev",
	"deg":     "PHIDP UPHIDP dd ad ad_dev",
	"deg/km":  "KDP UKDP",
	"mm/h":    "RATE URATE",
	"mm":      "ACRR",
	"kg/m^2":  "VIL",
	"1/s":     "div div_dev def def_dev",
	"percent": "HP",
	"1":       "RHOHV URHOHV rhohv rhohv_dev SQI SQIH SQIV USQIH USQIV CPA POR POH POSH QIND",
}

// earlyQuantities are those whose units are only certain before the change to metres.
var earlyQuantities = map[string]string{"HGHT": "km", "MESH": "cm"}

func unitsOf(quantity, version string) string {
	for units, names := range quantities {
		if slices.Contains(strings.Fields(names), quantity) {
			return units
		}
	}
	if usesMetres(version) {
		return ""
	}
	return earlyQuantities[quantity]
}

// isPrecipitation reports whether a quantity is 0 where the radar has detected nothing. A
// reflectivity is then below an unknown threshold, and a velocity is not known at all.
func isPrecipitation(quantity string) bool {
	return quantity == "RATE" || quantity == "URATE" || quantity == "ACRR"
}
