package units

import (
	"strings"
	"testing"
)

func TestQUDTKnowsAnySpellingButNotEqualSizes(t *testing.T) {
	for want, spellings := range map[string]string{
		"M-PER-SEC": "m/s, m s-1, meter per second, s⁻¹·m", "KiloGM-PER-M3": "kg.m-3, kilograms/metre**3",
		"MicroM": "µm, um, micrometer, micron", "DEG_C": "°C, degree_Celsius", "UNITLESS": ", 1, dimensionless",
		"HZ": "Hz, hertz", "BQ": "Bq", "PER-SEC": "1/s, s-1", "J": "J, joules", "N-M": "N m, m*N", "GRAY": "Gy", "SV": "Sv",
		"": "delta_degC, m**7, 2 m, kg m2 s-2",
	} {
		for s := range strings.SplitSeq(spellings, ", ") {
			iri, ok := unit(s).QUDT()
			if strings.TrimPrefix(iri, "http://qudt.org/vocab/unit/") != want || ok != (want != "") {
				t.Errorf("%q has the IRI %q, want %q", s, iri, want)
			}
		}
	}
	if iri, ok := (Unit{}).QUDT(); ok {
		t.Errorf("the zero Unit has the IRI %q", iri)
	}
}
