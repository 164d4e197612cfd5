// Package calibrated is the dialect of HDF4's calibration, also in a copy in another format. It
// uses CF's names for scale × (stored − offset), where CF means stored × scale + offset.
package calibrated

import (
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
)

const attrType = "calibrated_nt"

// Dialect implements [dialect.Dialect]. It must be asked before CF's.
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "HDF4", Decoding: []string{attrType}}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if d.Found[attrType] == nil || !d.HasNumbers() {
		return nil
	}
	return cf.DecodeNumbers(d, cf.Rules{Adjust: func(p *cf.Packing) {
		p.Zero, p.Offset = p.Offset, 0
		d.Use(attrType, "scale_factor_err", "add_offset_err")
	}})
}
