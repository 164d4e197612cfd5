package tbx

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/dialect/pytables"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// SaveArray makes a dataset of an array, with its attributes and the options of
// [Group.CreateDataset]. Large arrays of numbers are written piece by piece.
//
// Each coordinate becomes a dataset beside it. One that is already there must be
// equal, and is shared. If the call fails, all that it made is removed.
//
// Times are saved as CF counts them if they were read so, or if the file is
// netCDF, and otherwise as text. Beside a writer of a file that the array has yet
// to read, it does as [File.SaveAs] does.
func (g *Group) SaveArray(path string, a *DataArray, options ...Option) (*Dataset, error) {
	names := store.Split(path)
	if a == nil || len(names) == 0 {
		return nil, g.failAt("save", path, errors.New("it needs an array and a name"))
	}
	s := &saver{group: g.start(path).public().(*Group), folder: strings.Join(names[:len(names)-1], "/"), scales: map[string]*Dataset{}}
	var d *Dataset
	err := g.file.copyFrom(a.files, func() (err error) {
		d, err = s.save(names[len(names)-1], a, options)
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

func (s *saver) save(name string, a *DataArray, options []Option) (*Dataset, error) {
	target := path.Join(s.folder, name)
	if a.isIndex() && name == a.name && a.coord(name) != nil {
		return s.create(target, a.variable, append(slices.Clone(options), AsScale()))
	}
	if _, err := s.group.Object(target); err == nil {
		return nil, s.group.failAt("save", target, ErrExists)
	}
	for _, other := range slices.Concat(a.Coords(), a.dims) {
		if other == name || other == "." || other == ".." || strings.Contains(other, "/") {
			return nil, s.group.failAt("save", target, fmt.Errorf("%q cannot be the name of a dataset beside it; rename that dimension or coordinate", other))
		}
	}
	if err := s.saveScales(a); err != nil {
		return nil, err
	}
	var listed, scalars []string
	var further []variable
	for _, c := range a.coords {
		switch spaced := strings.ContainsFunc(c.name, unicode.IsSpace); {
		case c.isIndex():
			continue
		case !spaced:
			listed = append(listed, c.name)
		case len(c.dims) == 1: // CF's list cannot hold the name
			further = append(further, c)
			continue
		case len(c.dims) > 1:
			return nil, s.group.failAt("save", target, fmt.Errorf("the name of coordinate %q must have no spaces", c.name))
		}
		if len(c.dims) == 0 {
			scalars = append(scalars, c.name)
		}
		if _, err := s.require(c, s.scalesOf(c)); err != nil {
			return nil, err
		}
	}
	d, err := s.create(target, a.variable, append([]Option{s.scalesOf(a.variable), s.labelAttrs(a, listed, scalars)}, options...))
	for i := 0; i < len(further) && err == nil; i++ {
		var scale *Dataset
		if scale, err = s.require(further[i], AsScale()); err == nil {
			err = d.AttachScale(slices.Index(a.dims, further[i].dims[0]), scale)
		}
	}
	return d, err
}

func (s *saver) labelAttrs(a *DataArray, listed, scalars []string) Attrs {
	attrs := Attrs{}
	if listed != nil {
		attrs[attrCFCoords] = strings.Join(listed, " ")
	}
	if scalars != nil {
		attrs[attrScalarCoords] = scalars
	}
	for i, dim := range a.dims {
		if len(s.scales) == 0 && dim != fmt.Sprint("dim_", i) {
			attrs[attrAxisLabels] = a.dims
		}
	}
	return attrs
}

// saveScales gives all dimensions a scale or none, which is what xarray can open.
// One without a coordinate gets its positions, marked so that they are not taken for labels.
func (s *saver) saveScales(a *DataArray) (err error) {
	if !slices.ContainsFunc(a.coords, func(c variable) bool { return len(c.dims) > 0 }) {
		return nil
	}
	for i, dim := range a.dims {
		if c := a.coord(dim); c != nil {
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
		if name, _ := AttrAs[string](d, "NAME"); strings.HasPrefix(name, placeholderName) {
			return d, nil
		}
	} else if above := s.group.inherited(path.Join(s.folder, dim)); above != nil {
		name, _ := AttrAs[string](above, "NAME")
		if info, _ := above.Info(); strings.HasPrefix(name, placeholderName) && slices.Equal(info.Shape, []int{length}) {
			return above, nil
		}
	}
	d, err := s.create(path.Join(s.folder, dim), positions(dim, length, nil), nil)
	if err != nil {
		return nil, err
	}
	return d, d.write("make a scale of", func() error { return d.editor().MakeScale(d.node, cf.BareName(length)) })
}

func (s *saver) scalesOf(v variable) Option {
	scales := make([]*Dataset, len(v.dims))
	for i, dim := range v.dims {
		scales[i] = s.scales[dim]
	}
	return Scales(scales...)
}

// require returns the dataset of a coordinate.
func (s *saver) require(c variable, option Option) (*Dataset, error) {
	target := path.Join(s.folder, c.name)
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
func (d *Dataset) holds(c variable) error {
	existing, err := d.storedView()
	if err != nil {
		return err
	}
	if len(existing.dims) == len(c.dims) {
		existing.dims = c.dims
	}
	how, err := existing.differs(c)
	if how != "" { // a raw array has its coordinates as they are stored
		if rawHow, rawErr := existing.raw().differs(c); rawHow != "" || rawErr != nil {
			err = d.fail("save a coordinate to", fmt.Errorf("another %w: %s", ErrExists, how))
		}
	}
	return err
}

// counted returns times as numbers where their source or the file has them so:
// the stored ones if the variable still knows those. Other values stay as they are.
func (s *saver) counted(v variable) (variable, error) {
	values, attrs, err := v.valuesAndAttrs()
	if err != nil || values.Elem != timeType {
		return v, err
	}
	if stored, storedAttrs, err := v.raw().valuesAndAttrs(); err == nil && flat.IsNumber(stored.Elem) && cf.CountsTime(storedAttrs) && v.origin != nil && transformers(v.origin.file.plugins) == nil {
		for _, name := range slices.Concat(cf.TimeAttrs, limitAttrs) {
			if value, has := storedAttrs[name]; has {
				attrs[name] = value
			}
		}
		return computed(v.name, v.dims, stored, attrs, v.origin), nil
	}
	var wanted bool
	if v.origin != nil {
		source, _ := v.origin.loadedAttrs(func(name string) bool { return !slices.Contains(cf.TimeAttrs, name) })
		wanted = cf.CountsTime(source)
	}
	if !wanted && !s.group.file.isNetCDF() {
		return v, nil
	}
	array, err := v.load(v.context())
	if err != nil {
		return v, err
	}
	counts, added, err := cf.CountTimes(array.Data.([]time.Time))
	maps.DeleteFunc(attrs, func(name string, _ any) bool { return slices.Contains(limitAttrs, name) })
	maps.Copy(attrs, added)
	return computed(v.name, v.dims, nd.Memory(array.Shape, counts), attrs, v.origin), v.fail("save", err)
}

func (s *saver) create(target string, v variable, options []Option) (*Dataset, error) {
	const pieceSize = 1 << 21
	v, err := s.counted(v)
	if err != nil {
		return nil, err
	}
	values, attrs, err := v.valuesAndAttrs()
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
	if options = append([]Option{attrs}, options...); !piecewise {
		array, err := v.load(v.context())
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
	ctx, meter := progress.Start(v.context(), "saving", int64(values.Size()))
	defer meter.Done()
	for box := range nd.Rows(values, pieceSize) {
		piece, err := values.Part(ctx, box)
		if err = v.fail("read", err); err == nil {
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
