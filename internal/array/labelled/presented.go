package labelled

import (
	"cmp"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Presented is what an array has if a dialect has made it of other objects, or given it
// another shape. Selections keep it, and what is computed has none.
type Presented struct {
	// Columns are the fields of a table. Each has the table's dimensions first, and can have more.
	Columns []Variable
	// AsStored is what [Array.Raw] gives, already raw, if that has other dimensions than the array.
	AsStored *Variable
	// Apart is set if no selection applies to AsStored, whatever its dimensions are called.
	Apart bool
	// Notes say where the array and its labels come from, each as "dialect: how".
	Notes []string

	ragged *ragged
	// lists has the values of the columns that are ragged.
	lists map[string]*Array
	// readable names the columns that can be decoded.
	readable func() []string
}

func (p Presented) each(change func(Variable) Variable) Presented {
	p.Columns = slices.Clone(p.Columns)
	for i, c := range p.Columns {
		p.Columns[i] = change(c)
	}
	if p.AsStored != nil && !p.Apart {
		p.AsStored = new(change(*p.AsStored))
	}
	if p.ragged != nil {
		p.ragged = new(*p.ragged)
		p.ragged.along = change(p.ragged.along)
	}
	return p
}

// Recoded returns the variable with one more step from its stored values to those that are meant.
func (v Variable) Recoded(step func(Content) (Content, error)) Variable {
	before := v
	v.Decoded = sync.OnceValues(func() (Content, error) {
		c, err := before.Decoded()
		if err == nil {
			c, err = step(c)
		}
		return c, before.Fail("read", err)
	})
	return v
}

// Become returns other values in the place of these, with the step that explains them,
// and without the attributes that the step has used.
func (c Content) Become(values nd.Array, step string, used ...string) Content {
	return Content{Array: values, Steps: append(slices.Clip(c.Steps), step), Attrs: func() (Attrs, error) {
		attrs, err := c.Attrs()
		for _, name := range used {
			delete(attrs, name)
		}
		return attrs, err
	}}
}

// Assembled returns an array that a dialect has made of several objects.
func Assembled(name string, dims []string, c Content, origin Origin) *Array {
	v := Variable{Name: name, Dims: dims, View: nd.Whole(c.Shape), Stored: c.Constant(), Decoded: c.Constant(), Origin: origin}
	return &Array{Variable: v, Lost: map[string]error{}, Numbered: map[string]string{}, Sources: []Origin{origin}}
}

// Explain is documented in package tbx.
func (a *Array) Explain() ([]string, error) {
	if _, err := a.Attrs(); err != nil { // as in a file that has been closed
		return nil, err
	}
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
