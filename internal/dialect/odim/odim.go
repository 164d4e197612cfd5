// Package odim is the dialect of ODIM_H5, EUMETNET's model for the data of weather radars. Values lie
// in /datasetN/dataM/data. The groups what, where and how on each level describe all that is below it.
package odim

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dialect implements [dialect.Dialect]. It must be asked before CF's.
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words { return dialect.Words{Name: "ODIM"} }

// isNumbered reports whether a name is a word and a number, as data1 is.
func isNumbered(name, word string) bool {
	digits, has := strings.CutPrefix(name, word)
	return has && digits != "" && strings.Trim(digits, "0123456789") == ""
}

// isField reports whether ODIM has values or their quality at a path.
func isField(at *store.Trail) bool {
	return at != nil && at.Name == "data" && at.Parent != nil && (isNumbered(at.Parent.Name, "data") || isNumbered(at.Parent.Name, "quality"))
}

// version returns one such as "2.2", and false for a file that does not claim to be ODIM.
func version(root store.Node) (string, bool) {
	if _, given, claims := strings.Cut(dialect.Text(root, "Conventions"), "ODIM_H5"); claims {
		return strings.ReplaceAll(strings.TrimPrefix(given, "/V"), "_", "."), true
	}
	if what, err := store.Resolve(root, "what"); err == nil {
		return strings.CutPrefix(dialect.Text(what, "version"), "H5rad ")
	}
	return "", false
}

// usesMetres reports whether a version has the SI units that came with 2.4.
func usesMetres(version string) bool { return version >= "2.4" }

// inherited is the groups of one name above a field, from the nearest, whose attributes count first.
type inherited []described

type described struct {
	store.Node
	at *store.Trail
}

func inherit(o dialect.Object, name string) (groups inherited) {
	for above := o.Trail; above != nil; above = above.Parent {
		at := above.Parent.Child(name)
		if found := o.Lineage(at.String()); found != nil {
			groups = append(groups, described{found[len(found)-1], at})
		}
	}
	return groups
}

// holder returns the nearest group that has an attribute.
func (groups inherited) holder(attr string) (described, bool) {
	for _, g := range groups {
		if dialect.Has(g, attr) {
			return g, true
		}
	}
	return described{}, false
}

func (groups inherited) numbers(attr string) []float64 {
	if g, found := groups.holder(attr); found {
		return dialect.Floats(g, attr)
	}
	return nil
}

func (groups inherited) number(attr string) (float64, bool) {
	list := groups.numbers(attr)
	return append(list, 0)[0], len(list) == 1
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if !isField(d.Dataset.Trail) || !d.HasNumbers() {
		return nil
	}
	return d.Look(func(o dialect.Object) error {
		version, isODIM := version(o.Root())
		if !isODIM {
			return nil
		}
		what := inherit(o, "what")
		if at := o.Trail.Parent; isNumbered(at.Name, "quality") { // another quantity than that which it rates
			if what = what[:min(len(what), 1)]; len(what) == 1 && what[0].at.Parent != at {
				what = nil
			}
		}
		var quantity string
		if g, found := what.holder("quantity"); found {
			quantity = dialect.Text(g, "quantity")
		}
		err := unpack(d, o.Node, what, quantity)
		if units := unitsOf(quantity, version); units != "" && !dialect.Has(o.Node, labelled.UnitsAttr) {
			d.Explain("the quantity %s is in %s", quantity, units)
			d.Amend(func(attrs labelled.Attrs) { attrs[labelled.UnitsAttr] = units })
		}
		return err
	})
}

func unpack(d *dialect.Decoder, field store.Node, what inherited, quantity string) error {
	rule, from := dialect.Linear{Scale: 1}, ""
	for _, attr := range []string{"gain", "offset", "nodata", "undetect"} {
		g, found := what.holder(attr)
		if !found {
			continue
		}
		value, isNumber := dialect.Float(g, attr)
		switch {
		case !isNumber:
			return fmt.Errorf("%s: %w", g.at, dialect.AttrError(attr, errors.New("is not one number, so the values can only be read raw")))
		case attr == "gain":
			rule.Scale, from = value, "gain in "+g.at.String()
		case attr == "offset":
			rule.Offset, from = value, strings.TrimPrefix(from+" and offset in "+g.at.String(), " and ")
		case attr == "undetect" && isPrecipitation(quantity):
			rule.Codes = append(rule.Codes, dialect.Code{Stored: value})
			d.Explain("%v is no precipitation, and so 0, by undetect in %s", value, g.at)
		default:
			rule.Codes = append(rule.Codes, dialect.Code{Stored: value, Value: math.NaN()})
			d.Explain("%v is missing, by %s in %s", value, attr, g.at)
		}
	}
	isScaled, elem := rule.Scale != 1 || rule.Offset != 0, nd.Inexact(d.Values.Elem)
	if !isScaled && rule.Codes == nil {
		return nil
	}
	if isScaled {
		d.Explain("value = stored × %v + (%v), by %s", rule.Scale, rule.Offset, from)
		d.Use("scale_factor", "add_offset", "valid_range", "valid_min", "valid_max") // a writer's repetition for readers of CF
		d.Rescaled, d.Descending, elem = true, rule.Scale < 0, nd.Float64
	}
	if rule.Scale == 0 {
		d.Notice("its gain is 0, which makes all values the same; the stored ones can be read raw")
	}
	if fill, has := dialect.Float(field, "_FillValue"); has {
		rule.Codes = append(rule.Codes, dialect.Code{Stored: fill, Value: math.NaN()})
	}
	d.Set(rule.Of(d.Values, elem), "_FillValue")
	return nil
}
