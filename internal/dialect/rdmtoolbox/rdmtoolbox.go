// Package rdmtoolbox is the dialect of h5RDMtoolbox.
package rdmtoolbox

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	// ScalarCoords lists the coordinates that are single values.
	ScalarCoords  = "COORDINATES"
	attrAncillary = "ANCILLARY_DATASETS"

	// TimeFormat marks a dataset of times, and holds a strftime pattern.
	TimeFormat = "time_format"
	// ISOFormat is the pattern that we write.
	ISOFormat = "%Y-%m-%dT%H:%M:%S.%f"

	// Those of a calibration each hold the path of a dataset with units.
	attrDataScale  = "DATA_SCALE"
	attrDataOffset = "DATA_OFFSET"
)

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{
		Name:      "h5RDMtoolbox",
		Decoding:  []string{attrDataScale, attrDataOffset, TimeFormat, "ISTIMEDS", labelled.UnitsAttr},
		UnitRules: labelled.UnitRules{Undecoded: []string{attrDataScale, attrDataOffset}},
	}
}

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) {
	l.Listed = append(dialect.List[string](l.Dataset.Node, ScalarCoords), l.Listed...)
}

// Coordinates implements [dialect.Dialect].
func (Dialect) Coordinates(l *dialect.Labeller) {
	var ancillary map[string]string
	if listed := dialect.Text(l.Dataset.Node, attrAncillary); listed != "" {
		_ = json.Unmarshal([]byte(listed), &ancillary) // anything else names none
	}
	for _, name := range slices.Sorted(maps.Keys(ancillary)) {
		if d := l.Dataset.Sibling(l.Dataset.Home(), ancillary[name]); d != nil {
			l.AddCoord(l.Unique(name), d, l.Dims...)
		}
	}
}

// Decode implements [dialect.Dialect].
func (Dialect) Decode(x *dialect.Decoder) error {
	if x.Use(ScalarCoords, attrAncillary); x.HasNumbers() {
		return calibrate(x)
	}
	if x.Type.Class == "string" {
		textTimes(x)
	}
	return nil
}

// textTimes reads h5RDMtoolbox's time datasets. Before version 1.4 it marked them with ISTIMEDS.
func textTimes(x *dialect.Decoder) {
	format := x.Text(TimeFormat)
	if n, _ := number.Of(x.Found["ISTIMEDS"]); format == "" && n.Float64() != 1 && x.Found["ISTIMEDS"] != true {
		return
	}
	if parse := calendar.Parser(format); parse != nil {
		x.Explain("the texts are times, by %s or ISTIMEDS", TimeFormat)
		x.Set(nd.Apply(labelled.TimeType, func(out []calendar.Time, in [][]string) (err error) {
			for i := 0; i < len(out) && err == nil; i++ {
				out[i], err = parse(in[0][i])
			}
			return err
		}, x.Values), TimeFormat, "ISTIMEDS", "TIMEFORMAT")
	}
}

// calibrate gives values × scale + offset, in the units of the product.
func calibrate(x *dialect.Decoder) error {
	if x.Found[attrDataScale] == nil && x.Found[attrDataOffset] == nil {
		return nil
	}
	scale, scaleUnits, errScale := constant(x, attrDataScale, 1)
	offset, offsetUnits, errOffset := constant(x, attrDataOffset, 0)
	units, err := labelled.ProductUnits(x.Text(labelled.UnitsAttr), scaleUnits, '*')
	if u, _ := labelled.ParseUnits(scaleUnits); u.HasOffset() && err != nil {
		units, err = labelled.ProductUnits(x.Text(labelled.UnitsAttr), u.Difference().String(), '*')
	}
	if to, _ := labelled.ParseUnits(offsetUnits); err == nil && offsetUnits != "" && offsetUnits != units {
		var factor, shift float64
		if to.HasOffset() { // the product is a difference on the offset's scale
			factor, _, err = labelled.Conversion(units, to.Difference().String())
			scale, units = scale*factor, offsetUnits
		} else {
			factor, shift, err = labelled.Conversion(offsetUnits, units)
			if offset *= factor; shift != 0 {
				err = fmt.Errorf("an offset in %q to values in %q is ambiguous", offsetUnits, units)
			}
		}
	}
	if err = cmp.Or(errScale, errOffset, err); err != nil {
		return fmt.Errorf("calibration: %w, so the values can only be read raw", err)
	}
	x.Explain("value × %v + %v, by the datasets in %s and %s", scale, offset, attrDataScale, attrDataOffset)
	x.Rescaled, x.Descending = true, x.Descending != (scale < 0)
	x.Set(nd.Each(x.Values, nd.Float64, func(v float64) float64 { return float64(v*scale) + offset }), attrDataScale, attrDataOffset)
	if units != "" || x.Found[labelled.UnitsAttr] != nil {
		x.Amend(func(attrs labelled.Attrs) { attrs[labelled.UnitsAttr] = units })
	}
	return nil
}

func constant(x *dialect.Decoder, attr string, otherwise float64) (value float64, units string, err error) {
	if x.Found[attr] == nil {
		return otherwise, "", nil
	}
	return x.Number(attr)
}

// CheckTimeFormat fails for a dataset whose times are spelled otherwise than we write them.
func CheckTimeFormat(dataset store.Node) error {
	if format := dialect.Text(dataset, TimeFormat); format != "" && format != ISOFormat && !strings.EqualFold(format, "iso") {
		return errkind.Unsupportedf("writing times in the format %q; give them as text", format)
	}
	return nil
}

// AsWritten returns times as they read once we have written them as text, and other values as they are.
func AsWritten(v labelled.Variable) labelled.Variable {
	c, err := v.Decoded()
	if err != nil || c.Elem != labelled.TimeType {
		return v
	}
	c.Array = nd.Apply(labelled.TimeType, func(out []calendar.Time, in [][]time.Time) error {
		for i, t := range in[0] {
			out[i] = calendar.Of(t.Truncate(time.Microsecond))
		}
		return nil
	}, labelled.ToGoTimes(c.Array))
	v.Decoded = c.Constant()
	return v
}
