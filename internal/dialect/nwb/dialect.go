package nwb

import (
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrConversion = "conversion"
	attrOffset     = "offset"
	attrUnit       = "unit"
	attrElements   = "elements"
)

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{Name: "NWB", Decoding: []string{attrConversion, attrOffset, attrUnit, attrElements}}
}

// isTyped also knows the name that HDMF has for the attribute outside NWB.
func isTyped(node store.Node) bool {
	return dialect.Has(node, attrType) || dialect.Has(node, "data_type") && dialect.Has(node, attrNamespace)
}

// isOwn reports whether a dataset is of NWB: by its file, or by its group if that was copied to another.
func isOwn(o dialect.Object) bool {
	if isTyped(o.Node) || dialect.Has(o.Root(), attrType) || dialect.Has(o.Root(), "nwb_version") {
		return true
	}
	group := o.Parent()
	return group != nil && isTyped(group.Node)
}

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) {
	if len(l.Dims) > 0 {
		labelSeries(l)
		labelColumn(l)
	}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(d *dialect.Decoder) error {
	if err := d.DecodeCategories(attrElements, func(o dialect.Object) bool { return isTyped(o.Node) }); err != nil {
		return err
	}
	return decodeQuantity(d)
}

// Present implements [dialect.Dialect].
func (Dialect) Present(o dialect.Object) (*labelled.Array, error) {
	if o.Node.Kind() == store.Group && isTable(o.Node) {
		return presentTable(o)
	}
	if table := tableOf(o); table != nil && indexOf(*table, o.Name()) != nil {
		return presentRagged(*table, o)
	}
	return nil, nil
}
