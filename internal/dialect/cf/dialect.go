package cf

import (
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const attrCoords = "coordinates"

var limitAttrs = []string{"valid_min", "valid_max", "valid_range", "actual_range"}

// Dialect implements [dialect.Dialect].
type Dialect struct{ dialect.Silent }

// Words implements [dialect.Dialect].
func (Dialect) Words() dialect.Words {
	return dialect.Words{
		Name: "CF",
		Decoding: slices.Concat(TimeAttrs, limitAttrs, []string{
			labelled.ScaleAttr, "standard_name", "cell_methods", "month_lengths", "flag_values", "flag_masks", "flag_meanings",
		}),
		Books:     []string{attrDimID, attrDimIDs},
		UnitRules: labelled.UnitRules{Undecoded: []string{"scale_factor", "add_offset", attrFill, "missing_value"}, Limits: limitAttrs},
	}
}

// Scales implements [dialect.Dialect]. A coordinate variable with several dimensions,
// being a scale, can have none, so netCDF-4 lists the numbers of its dimensions.
func (Dialect) Scales(l *dialect.Labeller, axes [][]dialect.Scale) {
	if slices.ContainsFunc(axes, func(scales []dialect.Scale) bool { return scales == nil }) {
		numbered := Numbered(l.Dataset.Node, func() []store.Node { return l.Dataset.Home() })
		for i, s := range numbered {
			if len(numbered) == len(axes) && axes[i] == nil && s.Node != nil {
				axes[i] = []dialect.Scale{{Scale: s}}
			}
		}
	}
	for _, scales := range axes {
		for i, s := range scales {
			scales[i].Bare = IsBare(s.Node)
		}
	}
	lengthen(l, axes)
}

// Dimensions implements [dialect.Dialect].
func (Dialect) Dimensions(l *dialect.Labeller) { listCoords(l) }

// ListCoords notes in a variable's attributes the names of its coordinates, which have no spaces.
func ListCoords(attrs map[string]any, names []string) {
	if names != nil {
		attrs[attrCoords] = strings.Join(names, " ")
	}
}
