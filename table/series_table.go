package table

import (
	"errors"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// tableSeries expands a group that stands for a table. Its columns keep their own names.
func tableSeries(table *tbx.DataArray) (parts []series, err error) {
	for _, name := range table.Fields() {
		column, err := table.Field(name)
		if err != nil {
			return nil, err
		}
		more, err := series{name: name, fields: []string{name}}.expand(table)
		if errors.Is(err, tbx.ErrUnsupported) || err == nil && !slices.Equal(column.Dims(), table.Dims()) {
			spelled := series{name: text.Decode(name), typ: "string", spelled: name}
			if len(more) == 1 {
				spelled.units = more[0].units
			}
			more, err = []series{spelled}, nil
		}
		if err != nil {
			return nil, err
		}
		parts = append(parts, more...)
	}
	return parts, nil
}

// spell returns a reference as its path, and any other cell as JSON.
func (s series) spell(records func() (any, error)) (texts []string, err error) {
	rows, err := records()
	if err != nil {
		return nil, err
	}
	for _, row := range rows.([]map[string]any) {
		if ref, isRef := row[s.spelled].(flat.Ref); isRef && ref.Region == nil && ref.File == "" && ref.Attr == "" {
			texts = append(texts, ref.Path)
		} else {
			texts = append(texts, jsonout.String(row[s.spelled]))
		}
	}
	return texts, nil
}
