package hdfeos

import (
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/calibrated"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// product is a kind of file whose calibration is known.
type product struct {
	// name is that by which it was told: a short name, or the name of a swath or grid.
	name string
	family
}

// family is the products that share a rule. The HDF Group's OPeNDAP handler for HDF4 records which do.
type family int

const (
	unknown family = iota
	// temperature has CF's rule.
	temperature
	// multiplied has HDF4's rule, whatever the scale.
	multiplied
	// divided has a divisor, but for the collections and fields that give its reciprocal.
	divided
	// other has HDF4's rule, and no field is known to have a scale above 1.
	other
)

// families has MODIS' products by the part of their short name after MOD, MYD or MCD.
var families = map[string]family{
	"11": temperature, "21": temperature,
	"02": multiplied, "03": multiplied, "04": multiplied, "05": multiplied, "06": multiplied,
	"07": multiplied, "08": multiplied, "35": multiplied, "ATML2": multiplied, "16": multiplied,
	"09": divided, "13": divided,
	"10": other, "12": other, "14": other, "15": other, "17": other, "29": other, "43": other,
}

// byStructure tells the family from a part of the name of a MODIS swath or grid. The first that matches counts.
var byStructure = []struct {
	part string
	family
}{
	{"_LST", temperature}, {"_L1B", multiplied}, {"_GEO", multiplied},
	{"_VI", divided}, {"_2D", divided}, {"_REFLECTANCE", divided}, {"MODIS SWATH TYPE L2", divided},
	{"_BRDF", other}, {"_SNOW", other}, {"_SEA_ICE", other}, {"_SEAICE", other},
}

var modisName = lazy.Regexp(`(?:^|_)M[OYC]D(\d\d|ATML2)`)

func familyOf(name string) family {
	if m := modisName().FindStringSubmatch(strings.ToUpper(name)); m != nil {
		return families[m[1]]
	}
	return unknown
}

func familyOfStructure(name string) family {
	switch name = strings.ToUpper(name); {
	case name == "ATML2":
		return multiplied
	case name == "VIP_CMG_GRID" || name == "MOD_CMG":
		return divided
	case familyOf(name) != unknown || !strings.HasPrefix(name, "MOD_") && !strings.HasPrefix(name, "MODIS"):
		return familyOf(name)
	}
	for _, known := range byStructure {
		if strings.Contains(name, known.part) {
			return known.family
		}
	}
	return unknown
}

// productOf asks the short name first, and then the swath or grid that the dataset is in.
func productOf(o dialect.Object) product {
	if calibrated.IsPlainCF(o.Root()) { // a converter has restated it, and may have left the metadata
		return product{}
	}
	core, _ := metadata(o, "CoreMetadata") // the name can come before a fault
	name := core.child("INVENTORYMETADATA").child("COLLECTIONDESCRIPTIONCLASS").child("SHORTNAME").text("VALUE")
	if f := familyOf(name); f != unknown {
		return product{name, f}
	}
	if at := structureAt(o.Trail); at != nil && familyOfStructure(at.Name) != unknown {
		return product{at.Name, familyOfStructure(at.Name)}
	}
	if strings.Contains(dialect.Text(o.Root(), "FileInfo"), "BlueprintFilename=TRMM.") {
		return product{"TRMM", divided}
	}
	return product{}
}

// choose returns the rule of one of the product's fields.
func (p product) choose(field store.Node, name string) calibrated.Choice {
	if calibrated.IsRestated(field) {
		choice, _ := calibrated.Choose(field)
		return choice
	}
	choice := calibrated.Choice{Rule: calibrated.Subtracts, Reason: "as in " + p.name}
	switch scale, _ := calibrated.Factors(field); {
	case p.family == temperature:
		choice.Rule = calibrated.Adds
	case scale <= 1 || p.family == multiplied:
	case p.family == other:
		choice.Reason, choice.IsGuess = "as in the fields of "+p.name+" whose scale is not above 1", true
	case !slices.Contains(strings.Split(name, "_"), "Range"): // MOD09's distance to the sensor counts steps of 25 m
		choice.Rule = calibrated.Divides
	}
	return choice
}
