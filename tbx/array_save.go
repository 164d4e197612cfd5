package tbx

import (
	"errors"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/dialect/pytables"
	"github.com/go-rdm/toolbox/internal/dialect/rdmtoolbox"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// SaveArray makes a dataset of an array, with its attributes and the options of
// [Group.CreateDataset]. Large arrays of numbers are written piece by piece.
//
// Each coordinate becomes a dataset beside it. One that is already there must be
// equal, and is shared. If the call fails, all that it made is removed.
//
// Times are saved as CF counts them if they were read so, or if the file is
// netCDF, and otherwise as text, to the microsecond. Beside a writer of a file
// that the array has yet to read, it does as [File.SaveAs] does.
func (g *Group) SaveArray(path string, a *DataArray, options ...Option) (*Dataset, error) {
	names := store.Split(path)
	if a == nil || len(names) == 0 {
		return nil, g.failAt("save", path, errors.New("it needs an array and a name"))
	}
	s := &saver{group: g.start(path).public().(*Group), folder: strings.Join(names[:len(names)-1], "/"), scales: map[string]*Dataset{}}
	var d *Dataset
	err := g.file.copyFrom(filesOf(a.core), func() (err error) {
		d, err = s.save(names[len(names)-1], a.core, options)
		return err
	})
	if err == nil {
		return d, nil
	}
	return nil, s.group.undo(s.made, err)
}

type saver struct {
	group  *Group
	folder string
	scales map[string]*Dataset // by dimension
	made   []string
}

func (s *saver) save(name string, a *labelled.Array, options []Option) (*Dataset, error) {
	target := path.Join(s.folder, name)
	if a.IsIndex() && name == a.Name && a.Lookup(name) != nil {
		return s.create(target, a.Variable, append(slices.Clone(options), AsScale()))
	}
	if _, err := s.group.Object(target); err == nil {
		return nil, s.group.failAt("save", target, ErrExists)
	}
	for _, other := range slices.Concat(a.CoordNames(), a.Dims) {
		if other == name || other == "." || other == ".." || strings.Contains(other, "/") {
			return nil, s.group.failAt("save", target, fmt.Errorf("%q cannot be the name of a dataset beside it; rename that dimension or coordinate", other))
		}
	}
	if err := s.saveScales(a); err != nil {
		return nil, err
	}
	var listed, scalars []string
	var further []labelled.Variable
	for _, c := range a.Coords {
		switch spaced := strings.ContainsFunc(c.Name, unicode.IsSpace); {
		case c.IsIndex():
			continue
		case !spaced:
			listed = append(listed, c.Name)
		case len(c.Dims) == 1: // CF's list cannot hold the name
			further = append(further, c)
			continue
		case len(c.Dims) > 1:
			return nil, s.group.failAt("save", target, fmt.Errorf("the name of coordinate %q must have no spaces", c.Name))
		}
		if len(c.Dims) == 0 {
			scalars = append(scalars, c.Name)
		}
		if _, err := s.require(c, s.scalesOf(c)); err != nil {
			return nil, err
		}
	}
	d, err := s.create(target, a.Variable, append([]Option{s.scalesOf(a.Variable), s.labelAttrs(a, listed, scalars)}, options...))
	for i := 0; i < len(further) && err == nil; i++ {
		var scale *Dataset
		if scale, err = s.require(further[i], AsScale()); err == nil {
			err = d.AttachScale(slices.Index(a.Dims, further[i].Dims[0]), scale)
		}
	}
	return d, err
}

func (s *saver) labelAttrs(a *labelled.Array, listed, scalars []string) Attrs {
	attrs := Attrs{}
	cf.ListCoords(attrs, listed)
	if scalars != nil {
		attrs[rdmtoolbox.ScalarCoords] = scalars
	}
	for i, dim := range a.Dims {
		if len(s.scales) == 0 && dim != fmt.Sprint("dim_", i) {
			attrs[dialect.AxisLabels] = a.Dims
		}
	}
	return attrs
}

// saveScales gives all dimensions a scale or none, which is what xarray can open.
// One without a coordinate gets its positions, marked so that they are not taken for labels.
func (s *saver) saveScales(a *labelled.Array) (err error) {
	if !slices.ContainsFunc(a.Coords, func(c labelled.Variable) bool { return len(c.Dims) > 0 }) {
		return nil
	}
	for i, dim := range a.Dims {
		if c := a.Lookup(dim); c != nil {
			s.scales[dim], err = s.require(*c, AsScale())
		} else {
			s.scales[dim], err = s.placeholder(dim, a.Shape()[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *saver) placeholder(dim string, length int) (*Dataset, error) {
	if d, err := s.group.Dataset(path.Join(s.folder, dim)); err == nil {
		if d.isBare() {
			return d, nil
		}
	} else if above := s.group.inherited(path.Join(s.folder, dim)); above != nil {
		if info, _ := above.Info(); above.isBare() && slices.Equal(info.Shape, []int{length}) {
			return above, nil
		}
	}
	d, err := s.create(path.Join(s.folder, dim), labelled.Positions(dim, length, nil), nil)
	if err != nil {
		return nil, err
	}
	return d, d.write("make a scale of", func() error { return d.editor().MakeScale(d.node, cf.BareName(length)) })
}

func (s *saver) scalesOf(v labelled.Variable) Option {
	scales := make([]*Dataset, len(v.Dims))
	for i, dim := range v.Dims {
		scales[i] = s.scales[dim]
	}
	return Scales(scales...)
}

// require returns the dataset of a coordinate.
func (s *saver) require(c labelled.Variable, option Option) (*Dataset, error) {
	target := path.Join(s.folder, c.Name)
	d, err := s.group.Dataset(target)
	if errors.Is(err, ErrNotFound) {
		if above := s.group.inherited(target); above != nil && above.holds(c) == nil {
			return above, nil
		}
		return s.create(target, c, []Option{option})
	}
	if err != nil {
		return nil, err
	}
	return d, d.holds(c)
}

// holds reports why a dataset is not a coordinate.
func (d *Dataset) holds(c labelled.Variable) error {
	existing, err := d.storedView()
	if err != nil {
		return err
	}
	if len(existing.Dims) == len(c.Dims) {
		existing.Dims = c.Dims
	}
	if stored, _ := existing.Stored(); stored.Elem.Kind() == reflect.String && !c.IsCounted() {
		c = rdmtoolbox.AsWritten(c)
	}
	how, err := existing.Differs(c)
	if how != "" { // a raw array has its coordinates as they are stored
		if rawHow, rawErr := existing.Variable.Raw().Differs(c); rawHow != "" || rawErr != nil {
			err = d.fail("save a coordinate to", fmt.Errorf("another %w: %s", ErrExists, how))
		}
	}
	return err
}

func (s *saver) create(target string, v labelled.Variable, options []Option) (*Dataset, error) {
	const pieceSize = 1 << 21
	from, isStored := v.Origin.(*origin)
	v, err := cf.Counted(v, s.group.file.isNetCDF(), !isStored || transformers(from.file.plugins) != nil)
	if err != nil {
		return nil, err
	}
	v = v.WithGoTimes()
	values, attrs, err := v.ValuesAndAttrs()
	if err != nil {
		return nil, err
	}
	pytables.DropLayout(attrs)
	for name, value := range attrs {
		if value == nil {
			attrs[name] = Null[float64]()
		}
	}
	var data any = Declared{elem: values.Elem, shape: values.Shape}
	piecewise := flat.IsNumber(values.Elem) && values.Size() > pieceSize
	if options = append([]Option{Attrs(attrs)}, options...); !piecewise {
		array, err := v.Fetch(v.Context())
		if err != nil {
			return nil, err
		}
		data, options = array.Data, append(options, Shape(array.Shape...))
	}
	first := s.group.firstMissing(target)
	d, err := s.group.CreateDataset(target, data, options...)
	if err != nil {
		return nil, err
	}
	if s.made = append(s.made, first); !piecewise {
		return d, nil
	}
	ctx, meter := progress.Start(v.Context(), "saving", int64(values.Size()))
	defer meter.Done()
	for box := range nd.Rows(values, pieceSize) {
		piece, err := values.Part(ctx, box)
		if err = v.Fail("read", err); err == nil {
			piece, err = d.storeMore("write", piece)
		}
		if err == nil {
			err = d.write("write", func() error { return d.node.Write(box, piece) })
		}
		if err != nil {
			return nil, err
		}
		meter.Add(int64(flat.Array{Data: piece}.Len()))
	}
	return d, nil
}

// isBare reports whether a dataset only stands for a dimension.
func (d *Dataset) isBare() (is bool) {
	_ = d.read(func(node store.Node) error { // what cannot be read is not
		is = cf.IsBare(node)
		return nil
	})
	return is
}
