// Package hdfeos is the dialect of NASA's HDF-EOS, on HDF4 and on HDF5, and of the products
// that use it. Texts in ODL describe the file: StructMetadata its swaths and grids, from which
// come the coordinates, and CoreMetadata the product, on which the calibration depends.
package hdfeos

import (
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/calibrated"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dialect implements [dialect.Dialect]. It must be asked before HDF4's and CF's.
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "HDF-EOS", Decoding: []string{attrRange}}
}

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) {
	if at := structureAt(l.Dataset.Trail); at != nil {
		label(l, at)
	}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	at := structureAt(d.Dataset.Trail)
	if !d.HasNumbers() || at == nil && d.Found[attrRange] == nil && d.Found[attrScale] == nil && d.Found[attrOffset] == nil {
		return nil
	}
	var decode func() error
	if err := d.Look(func(o dialect.Object) error {
		if p := productOf(o); p.family != unknown {
			decode = p.decoder(d, o)
		} else if isEOS5(at) {
			decode = auraDecoder(d, o.Node)
		}
		return nil
	}); err != nil || decode == nil {
		return err
	}
	return decode()
}

// Restate returns the changes to its attributes with which a copy of an HDF4 dataset
// has the same values for a reader that knows CF's rule alone, and what to tell the user.
func Restate(o dialect.Object) (changes []store.NamedArray, notice string) {
	if scale, offset := calibrated.Factors(o.Node); o.Node.Kind() != store.Dataset || scale <= 1 && offset == 0 {
		return nil, ""
	}
	choice, _ := calibrated.Choose(o.Node)
	if p := productOf(o); p.family != unknown {
		choice = p.choose(o.Node, o.Name())
	}
	return choice.Restate(o.Node)
}
