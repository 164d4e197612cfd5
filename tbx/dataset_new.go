package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect/rdmtoolbox"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// newData checks the value of a new dataset against its options.
func (s *settings) newData(f *File, value any) (*store.NewData, error) {
	array, err := s.newArray(value)
	if err != nil {
		return nil, err
	}
	data := &store.NewData{Array: array, Hints: s.hints, IsScale: s.isScale, Filters: s.filters()}
	data.Hints.Size = cmp.Or(s.hints.Size, hintsFor(array, s.fixedText).Size)
	if s.fill != nil {
		data.Fill = []any{s.fill}
	}
	if _, isTime := array.Data.([]time.Time); isTime {
		s.attrs[rdmtoolbox.TimeFormat] = rdmtoolbox.ISOFormat
		s.rdf = append(s.rdf, RDF{Types: []string{"schema:DateTime"}})
	}
	if declared, _ := value.(Declared); declared.parts != nil {
		if data.Filters != nil || s.chunks != nil || s.maxShape != nil || s.unlimited != nil {
			return nil, errors.New("a virtual dataset has no chunks or filters, and cannot grow")
		}
		if data.Virtual, err = mappings(declared); err != nil {
			return nil, err
		}
	}
	return data, cmp.Or(s.setExtent(data), s.setScales(f, data))
}

func (s *settings) newArray(value any) (flat.Array, error) {
	if declared, ok := value.(Declared); ok {
		if declared.elem == nil || s.shape != nil || slices.ContainsFunc(declared.shape, func(n int) bool { return n < 0 }) {
			return flat.Array{}, errors.New("a declared dataset takes its shape, of no negative size, from Blank or Virtual")
		}
		return declared.array(), nil
	}
	var options govalue.Options
	for t := reflect.TypeOf(value); s.wholeArrays && t != nil && (t.Kind() == reflect.Slice || t.Kind() == reflect.Array); t = t.Elem() {
		if t.Kind() == reflect.Array || options.Depth > 0 {
			options.Depth++
		}
	}
	array, err := govalue.ToArray(value, options)
	if err != nil || s.shape == nil {
		return array, err
	}
	if n, _ := flat.Count(s.shape); n != array.Len() {
		return array, fmt.Errorf("shape %s does not hold the %s given; Blank declares a dataset without values", text.Shape(s.shape), text.Count(array.Len(), "value"))
	}
	array.Shape = s.shape
	return array, nil
}

func (s *settings) filters() (pipeline []store.Filter) {
	if s.shuffle {
		pipeline = append(pipeline, store.Filter{ID: codec.Shuffle})
	}
	if s.compressor != nil {
		pipeline = append(pipeline, *s.compressor)
	}
	if s.checksum {
		pipeline = append(pipeline, store.Filter{ID: codec.Fletcher32})
	}
	return pipeline
}

// setExtent settles how far the dataset can grow, and its chunks.
func (s *settings) setExtent(data *store.NewData) error {
	shape := data.Shape
	if len(shape) > errkind.MaxRank {
		return errkind.Limitf("more than %d dimensions", errkind.MaxRank)
	}
	for _, given := range [][]int{s.chunks, s.maxShape} {
		if given != nil && len(given) != len(shape) {
			return fmt.Errorf("the sizes %s do not suit a dataset of shape %s", text.Shape(given), text.Shape(shape))
		}
	}
	limits := slices.Clone(shape)
	copy(limits, s.maxShape)
	for _, axis := range s.unlimited {
		if axis < 0 || axis >= len(shape) {
			return fmt.Errorf("a dataset of shape %s has no axis %d", text.Shape(shape), axis)
		}
		limits[axis] = store.Unlimited
	}
	data.Chunks = slices.Clone(s.chunks)
	for axis, limit := range limits {
		if limit != store.Unlimited && limit < shape[axis] {
			return fmt.Errorf("shape %s is above the largest, %s", text.Shape(shape), text.Shape(limits))
		}
		if limit > 0 && data.Chunks != nil {
			data.Chunks[axis] = min(data.Chunks[axis], limit)
		}
	}
	if s.maxShape != nil || s.unlimited != nil {
		if data.MaxShape = limits; slices.Contains(limits, 0) {
			return fmt.Errorf("shape %s has an axis that must stay empty, so it cannot grow", text.Shape(limits))
		}
	}
	return nil
}

func (s *settings) setScales(f *File, data *store.NewData) error {
	switch shape := data.Shape; {
	case len(s.scales) > len(shape):
		return fmt.Errorf("%s for a dataset of shape %s", text.Count(len(s.scales), "scale"), text.Shape(shape))
	case s.isScale && len(shape) != 1:
		return fmt.Errorf("a scale must have one dimension, not shape %s", text.Shape(shape))
	case s.isScale && len(s.scales) > 0:
		return errors.New("a scale cannot have scales of its own")
	case s.isScale && (s.attrs["CLASS"] != nil || s.attrs["NAME"] != nil):
		return errors.New("the attributes CLASS and NAME are reserved on a scale")
	}
	data.Scales = make([]store.Node, len(s.scales))
	for axis, scale := range s.scales {
		if scale == nil {
			continue
		}
		if err := scale.checkSuits(f, data.Shape, axis); err != nil {
			return err
		}
		data.Scales[axis] = scale.node
	}
	return nil
}

// checkSuits reports why a dataset cannot be the scale of an axis.
func (d *Dataset) checkSuits(f *File, shape []int, axis int) error {
	if d.node.File() != f.backend {
		return fmt.Errorf("scale %s is in another file", d.Path())
	}
	info, err := d.info()
	if err == nil && !slices.Equal(info.Shape, shape[axis:axis+1]) {
		err = fmt.Errorf("scale %s has shape %s, but axis %d has length %d", d.Path(), text.Shape(info.Shape), axis, shape[axis])
	}
	return err
}

func mappings(d Declared) ([]store.Mapping, error) {
	all := make([]store.Mapping, len(d.parts))
	for i, p := range d.parts {
		m := store.Mapping{File: cmp.Or(p.File, "."), Dataset: p.Dataset, From: spans(p.From), To: spans(p.To)}
		to, _ := flat.Count(d.shape)
		if m.To != nil {
			to, _ = flat.Count(m.To.Shape())
		}
		from, _ := flat.Count(m.From.Shape())
		switch {
		case cmp.Or(govalue.CheckName(m.File), govalue.CheckName(m.Dataset)) != nil:
			return nil, fmt.Errorf("part %d needs the name of a dataset", i)
		case len(m.From) > errkind.MaxRank || slices.ContainsFunc(slices.Concat(p.From, p.To), func(s Span) bool { return s.Start < 0 || s.Count <= 0 || s.Step < 0 }):
			return nil, fmt.Errorf("part %d has a span that is empty or negative", i)
		case m.To != nil && !m.To.Within(d.shape):
			return nil, fmt.Errorf("part %d does not lie within the shape %s", i, text.Shape(d.shape))
		case m.From != nil && from != to:
			return nil, fmt.Errorf("part %d maps %d elements to %d", i, from, to)
		}
		all[i] = m
	}
	return all, nil
}

func spans(list []Span) (sel store.Selection) {
	for _, s := range list {
		sel = append(sel, store.Axis{Start: s.Start, Count: s.Count, Step: max(s.Step, 1)})
	}
	return sel
}
