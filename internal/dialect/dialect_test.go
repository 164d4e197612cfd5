package dialect_test

import (
	"context"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// logger is a dialect that uses all of the interface: a group with the attribute
// columns is a table, whose columns lie along "row" and have a gain in a dataset.
type logger struct{ dialect.Silent }

func (logger) Words() dialect.Words { return dialect.Words{Name: "logger", Decoding: []string{"gain"}} }

func (logger) Dimensions(l *dialect.Labeller) {
	l.Dims[0], l.Listed = l.Unique("row"), []string{"row"}
}

func (logger) Decode(d *dialect.Decoder) error {
	if d.Found["gain"] == nil {
		return nil
	}
	gain, _, err := d.Number("gain")
	d.Set(nd.Each(d.Values, nd.Float64, func(v float64) float64 { return v * gain }), "gain")
	d.Explain("stored × %v", gain)
	return err
}

func (logger) Present(group dialect.Object) (*labelled.Array, error) {
	var first *labelled.Array
	var columns []labelled.Variable
	for _, name := range dialect.List[string](group.Node, "columns") {
		first = Must(group.Member(name).Array())
		columns = append(columns, first.Variable)
	}
	if first == nil {
		return nil, nil
	}
	table := labelled.Table(group.Name(), "row", first.Size(), columns, group.Attrs, group.Origin)
	table.Coords = first.Coords
	return table, nil
}

// plainFile is a host, and with a node an origin, that has no lock and no plugins.
type plainFile struct {
	store.File
	node store.Node
}

func (f plainFile) Origin(_ *store.Trail, node store.Node) labelled.Origin {
	return plainFile{f.File, node}
}
func (f plainFile) Read(work func(store.Node) error) error            { return work(f.node) }
func (plainFile) Fail(_ string, err error) error                      { return err }
func (plainFile) Memo() *sync.Map                                     { return nil }
func (plainFile) Notice(string)                                       {}
func (plainFile) Context() context.Context                            { return context.Background() }
func (plainFile) MaxValueBytes() int                                  { return errkind.MaxValueBytes }
func (plainFile) Loaded(c labelled.Content) (labelled.Content, error) { return c, nil }

func (plainFile) LoadedAs(c labelled.Content, _ reflect.Type) (labelled.Content, error) {
	return c, nil
}

func (f plainFile) Attrs(hide func(string) bool) (labelled.Attrs, error) {
	attrs := labelled.Attrs{}
	for _, attr := range Must(f.node.Attrs()) {
		if !hide(attr.Name()) {
			attrs[attr.Name()] = Must(attr.Value()).Nested()
		}
	}
	return attrs, nil
}

func TestADialectPresentsAGroupAsATable(t *testing.T) {
	f := plainFile{File: Must(hdf5.Create(&durable.Memory{}, medium.Nowhere{}, hdf5.DefaultConfig(), nil))}
	group := Must(f.Root().Create([]store.NewNode{{Name: "log", Attrs: []store.NamedArray{dialect.Scalar("columns", "volts")}}}))
	add := func(name string, values []float64, attrs ...store.NamedArray) {
		Must(group.Create([]store.NewNode{{Name: name, Attrs: attrs, Data: &store.NewData{Array: flat.Array{Shape: []int{len(values)}, Data: values}}}}))
	}
	add("row", []float64{7, 8})
	add("factor", []float64{0.5})
	add("volts", []float64{2, 6}, dialect.Scalar("gain", "factor"))

	set, root := dialect.NewSet(dialect.Silent{}, logger{}), (*store.Trail)(nil)
	if array := Must(set.Object(f, root, f.Root(), f.Origin(root, f.Root())).Array()); array != nil {
		t.Errorf("the root is presented as an array of shape %v", array.Shape())
	}
	row := Must(Must(set.Object(f, root.Child("log"), group, f.Origin(nil, group)).Array()).Sel(labelled.Label("row", 8)))
	if got := Must(labelled.Values[map[string]any](row)); !reflect.DeepEqual(got, []map[string]any{{"volts": 3.0}}) {
		t.Errorf("row 8 is %v", got)
	}
	volts := Must(row.Field("volts"))
	if got := Must(labelled.Values[float64](volts)); !slices.Equal(got, []float64{3}) || len(Must(volts.Attrs())) > 0 {
		t.Errorf("row 8 of the column is %v, with %v", got, Must(volts.Attrs()))
	}
	if got := Must(volts.Explain()); !slices.Equal(got, []string{"volts: logger: stored × 0.5"}) {
		t.Errorf("it is explained as %q", got)
	}
}
