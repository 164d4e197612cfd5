package calibrated

import (
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	// attrRestated says in words what a copy has restated. It ends in guessMark if the rule was a guess.
	attrRestated = "hdf4_calibration"
	guessMark    = " That rule is a guess."
	// keptPrefix starts the names under which a copy keeps the attributes of its source.
	keptPrefix = "hdf4_"
)

// IsRestated reports whether a dataset is a copy whose calibration has been restated.
func IsRestated(dataset store.Node) bool { return dialect.Has(dataset, attrRestated) }

// Restate returns the changes to its attributes with which a copy of a dataset means the same by CF's
// rule, and a notice if they rest on a guess. There are none if every reader gets the copy right as it is.
func (c Choice) Restate(dataset store.Node) (changes []store.NamedArray, notice string) {
	scale, offset := Factors(dataset)
	if c.Rule != Divides && (offset == 0 || c.Rule == Adds && !dialect.Has(dataset, attrType)) || IsRestated(dataset) {
		return nil, ""
	}
	if c.Rule == Divides {
		scale = 1 / scale
	}
	if c.Rule != Adds && offset != 0 {
		offset *= -scale
	}
	if math.IsNaN(scale+offset) || math.IsInf(scale+offset, 0) {
		return nil, ""
	}
	restated, isNarrow := map[string]float64{}, true
	for _, name := range attrs {
		given, found := dialect.Stored(dataset, name)
		if !found {
			continue
		}
		if dialect.Has(dataset, keptPrefix+name) {
			return nil, fmt.Sprintf("its calibration is not restated for CF's rule, since it has an attribute %s%s", keptPrefix, name)
		}
		changes = append(changes, store.NamedArray{Name: keptPrefix + name, Value: &given})
		if value, isFactor := map[string]float64{attrScale: scale, attrOffset: offset}[name]; !isFactor {
			changes = append(changes, store.NamedArray{Name: name})
		} else if _, isOne := dialect.Float(dataset, name); isOne {
			restated[name], isNarrow = value, isNarrow && dialect.Elem(given) == nd.Float32
		} else {
			return nil, "" // no reader can decode it
		}
	}
	for _, name := range []string{attrScale, attrOffset} {
		if value, found := restated[name]; found {
			array := flat.Array{Shape: []int{}, Data: []float64{value}}
			if isNarrow { // the type of the factors is that of the decoded values
				array.Data = []float32{float32(value)}
			}
			changes = append(changes, store.NamedArray{Name: name, Value: &array})
		}
	}
	note := fmt.Sprintf("Restated for CF's rule. The source's attributes, whose names start with %s here, meant %v, %s.", keptPrefix, c.Rule, c.Reason)
	if c.IsGuess {
		note, notice = note+guessMark, c.doubt()
	}
	return append(changes, dialect.Scalar(attrRestated, note)), notice
}
