// Package calibrated is the dialect of HDF4's calibration, also in a copy in another format. It
// uses CF's names for scale × (stored − offset), where CF means stored × scale + offset, and some
// products (stored − offset) / scale. Package hdfeos knows which products mean what.
package calibrated

import (
	"fmt"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrScale  = "scale_factor"
	attrOffset = "add_offset"
	attrType   = "calibrated_nt"
)

// attrs are all that HDF4 writes for a calibration.
var attrs = []string{attrScale, attrOffset, attrType, "scale_factor_err", "add_offset_err"}

// Rule is one meaning of scale_factor and add_offset.
type Rule int

// The rules: CF's, HDF4's, and that of products whose scale is a divisor.
const (
	Adds Rule = iota
	Subtracts
	Divides
)

// String is ASCII, since a copy stores it.
func (r Rule) String() string {
	return [...]string{"stored * scale_factor + add_offset", "scale_factor * (stored - add_offset)", "(stored - add_offset) / scale_factor"}[r]
}

// Choice is the rule of one dataset.
type Choice struct {
	Rule Rule
	// Reason completes "the rule is this, …".
	Reason string
	// IsGuess is set if another rule could be meant, and would give other values.
	IsGuess bool
}

// Factors returns a dataset's scale and offset, which are 1 and 0 unless it has them.
func Factors(dataset store.Node) (scale, offset float64) {
	scale, found := dialect.Float(dataset, attrScale)
	if !found {
		scale = 1
	}
	offset, _ = dialect.Float(dataset, attrOffset)
	return scale, offset
}

// IsPlainCF reports whether the root's file claims CF's conventions, and was never HDF4.
func IsPlainCF(root store.Node) bool { return claimsCF(root) && !wasHDF4(root) }

func claimsCF(root store.Node) bool {
	return strings.Contains(dialect.Text(root, "Conventions"), "CF-")
}
func wasHDF4(root store.Node) bool { return dialect.Has(root, "hdf4_library") }

// Choose returns the rule of a dataset whose product is not known, and false if it is none of HDF4's.
func Choose(dataset store.Node) (Choice, bool) {
	scale, offset := Factors(dataset)
	// A scale below 1 is never a divisor.
	differ := offset != 0 || scale > 1
	switch root := dataset.File().Root(); {
	case IsRestated(dataset):
		return Choice{Adds, "as restated from HDF4 (" + attrRestated + ")", strings.HasSuffix(dialect.Text(dataset, attrRestated), guessMark)}, true
	case dialect.Has(dataset, attrType):
		return Choice{Subtracts, "as HDF4 has it where there is " + attrType, differ}, true
	case differ && wasHDF4(root) && !claimsCF(root):
		return Choice{Adds, "as CF has it, since there is no " + attrType, true}, true
	}
	return Choice{}, false
}

// Apply decodes by the rule. With ranges, values outside the valid range are missing.
func (c Choice) Apply(d *dialect.Decoder, ranges bool) error {
	if d.Found[attrScale] != nil || d.Found[attrOffset] != nil {
		d.Explain("the rule is %v, %s", c.Rule, c.Reason)
		if c.IsGuess {
			d.Notice("%s", c.doubt())
		}
	}
	d.Use(attrRestated, attrType, "scale_factor_err", "add_offset_err")
	for _, name := range attrs {
		d.Use(keptPrefix + name)
	}
	return cf.DecodeNumbers(d, cf.Rules{Ranges: ranges, Adjust: func(p *cf.Packing) {
		if p.Scale == 0 {
			d.Notice("its %s is 0, which makes all values the same; the stored ones can be read raw", attrScale)
		}
		if c.Rule != Adds {
			p.Zero, p.Offset = p.Offset, 0
		}
		if c.Rule == Divides {
			p.Scale = 1 / p.Scale
		}
	}})
}

func (c Choice) doubt() string {
	return fmt.Sprintf("taken to mean %v, %s; HDF4 products differ in this rule, and the rule of this one is not known", c.Rule, c.Reason)
}

// Dialect implements [dialect.Dialect]. It must be asked before CF's.
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "HDF4", Decoding: []string{attrType}}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if d.Found[attrType] == nil && d.Found[attrScale] == nil && d.Found[attrOffset] == nil || !d.HasNumbers() {
		return nil
	}
	var choice Choice
	var isOurs bool
	if err := d.Look(func(o dialect.Object) error {
		choice, isOurs = Choose(o.Node)
		return nil
	}); err != nil || !isOurs {
		return err
	}
	return choice.Apply(d, false)
}
