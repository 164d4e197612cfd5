package cf

import (
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// claim is what a file says of itself. Attributes that name their effect, such as _FillValue,
// apply in any file. What CF or netCDF only imply holds where the file claims to be theirs.
type claim struct{ netCDF, conventions bool }

func (c claim) any() bool { return c.netCDF || c.conventions }

func claimAt(root store.Node) claim {
	listed := strings.ToUpper(dialect.Text(root, "Conventions") + " " + dialect.Text(root, "conventions"))
	classic, is := root.File().(interface{ IsNetCDF() bool })
	return claim{
		netCDF:      is && classic.IsNetCDF() || dialect.Has(root, "_NCProperties") || isClassic(root),
		conventions: strings.Contains(listed, "CF-") || strings.Contains(listed, "COARDS"),
	}
}

// claimOf looks at the root, the dataset and its scales alone, so that a file of many datasets costs no more.
func claimOf(o dialect.Object) claim {
	c := dialect.Remember(o, "claim", o.Root(), func() (claim, bool) {
		_, err := o.Root().Attrs()
		return claimAt(o.Root()), err == nil
	})
	if c.netCDF = c.netCDF || dialect.Has(o.Node, attrDimID) || dialect.Has(o.Node, attrDimIDs); c.netCDF {
		return c
	}
	// Before version 4.4.1, netCDF-C left its mark only on some dimensions, and in the fill value.
	var scales []store.Scale
	if dialect.Has(o.Node, "DIMENSION_LIST") {
		axes, _ := o.Node.Axes(o.Trail) // the labeller tells of damage
		for _, axis := range axes {
			scales = append(scales, axis.Scales...)
		}
	}
	if c.netCDF = slices.ContainsFunc(scales, func(s store.Scale) bool { return dialect.Has(s.Node, attrDimID) }); c.netCDF {
		return c
	}
	hinted := c.conventions || slices.ContainsFunc(scales, func(s store.Scale) bool { return IsBare(s.Node) })
	if hinted || scales != nil || isScale(o.Node) {
		fill, _ := o.Node.FillValue() // one that cannot be read is no mark
		own, isNumber := number.Of(fill)
		if isNumber && (hinted || dialect.IsFloat(reflect.TypeOf(fill))) {
			usual, has := number.Of(defaultFills[reflect.TypeOf(fill).Kind()])
			c.netCDF = has && number.Equal(own, usual)
		}
	}
	return c
}

// defaultFills are what netCDF gives for a value that was never written.
var defaultFills = map[reflect.Kind]any{
	reflect.Int8: int8(-127), reflect.Uint8: uint8(255), reflect.Int16: int16(-32767), reflect.Uint16: uint16(65535),
	reflect.Int32: int32(-2147483647), reflect.Uint32: uint32(4294967295),
	reflect.Int64: int64(-9223372036854775806), reflect.Uint64: uint64(18446744073709551614),
	reflect.Float32: float32(9.9692099683868690e+36), reflect.Float64: 9.9692099683868690e+36,
}
