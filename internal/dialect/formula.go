package dialect

import (
	"context"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// AddFormula adds a coordinate along one axis, whose labels are computed from their positions when they are read.
func (l *Labeller) AddFormula(name string, axis int, units string, label func(position int) float64) {
	values := nd.Array{Shape: []int{l.Info.Shape[axis]}, Elem: nd.Float64, Read: func(_ context.Context, sel store.Selection, dst any) error {
		out := dst.([]float64)
		for i := range out {
			out[i] = label(sel[0].At(i))
		}
		return nil
	}}
	l.AddVariable(labelled.Computed(name, []string{l.Dims[axis]}, values, labelled.Attrs{labelled.UnitsAttr: units}, l.Origin))
}

// AddVariable adds a coordinate, unless there is one of its name or another dimension has that.
func (l *Labeller) AddVariable(v labelled.Variable) {
	if l.Lookup(v.Name) == nil && (v.IsIndex() || !labelled.Subset([]string{v.Name}, l.Dims)) {
		l.Coords, l.taken[v.Name] = append(l.Coords, v), true
	}
}

// Notice tells the user of labels that were guessed or left out. It waits until
// the array is decoded, since a labeller holds the file's lock.
func (l *Labeller) Notice(message string) {
	l.Explain("%s", message)
	decoded, origin := l.Decoded, l.Origin
	l.Decoded = sync.OnceValues(func() (labelled.Content, error) {
		origin.Notice(message)
		return decoded()
	})
}
