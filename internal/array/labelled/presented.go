package labelled

import (
	"cmp"
	"context"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Presented is what an array has if a dialect has made it of other objects, or given it
// another shape. Selections keep it, and what is computed has none.
type Presented struct {
	// Columns are the fields of a table. Each has the table's dimensions first, and can have more.
	Columns []Variable
	// AsStored is what [Array.Raw] gives, if that has other dimensions than the array.
	AsStored *Variable
	// Notes say where the array and its labels come from, each as "dialect: how".
	Notes []string
}

func (p Presented) each(change func(Variable) Variable) Presented {
	p.Columns = slices.Clone(p.Columns)
	for i, c := range p.Columns {
		p.Columns[i] = change(c)
	}
	if p.AsStored != nil {
		p.AsStored = new(change(*p.AsStored))
	}
	return p
}

// Table returns columns as an array of compounds along one dimension, which is the first of each.
func Table(name, dim string, rows int, columns []Variable, attrs func() (Attrs, error), origin Origin) *Array {
	form := func(pick func(Variable) Variable) func() (Content, error) {
		return Content{Attrs: attrs, Array: nd.Array{
			Shape: []int{rows}, Elem: reflect.TypeFor[map[string]any](),
			Read: func(ctx context.Context, sel store.Selection, dst any) error {
				records := dst.([]map[string]any)
				for i := range records {
					records[i] = make(map[string]any, len(columns))
				}
				for _, c := range columns {
					cells, err := pick(c).Narrow(dim, sel[0], false).Fetch(ctx)
					if err != nil {
						return err
					}
					cells.Data = timesAsText(cells.Data)
					list := reflect.ValueOf(cells.Nested())
					for i := range records {
						records[i][c.Name] = list.Index(i).Interface()
					}
				}
				return nil
			},
		}}.Constant()
	}
	whole := Variable{Name: name, Dims: []string{dim}, View: nd.Whole([]int{rows}), Stored: form(Variable.Raw), Decoded: form(func(v Variable) Variable { return v }), Origin: origin}
	return &Array{Variable: whole, Presented: Presented{Columns: columns}, Lost: map[string]error{}, Sources: []Origin{origin}}
}

// Explain is documented in package tbx.
func (a *Array) Explain() ([]string, error) {
	var lines []string
	tell := func(name string, steps []string) {
		for _, step := range steps {
			lines = append(lines, text.Line(cmp.Or(name, "/")+": "+step))
		}
	}
	tell(a.Name, a.Notes)
	c, err := a.Decoded()
	tell(a.Name, c.Steps)
	for _, v := range slices.Concat(a.Columns, a.Coords) {
		if c, err := v.Decoded(); err != nil {
			tell(v.Name, []string{err.Error()})
		} else if v.Name != a.Name {
			tell(v.Name, c.Steps)
		}
	}
	return lines, err
}
