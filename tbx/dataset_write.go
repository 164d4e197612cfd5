package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/rdmtoolbox"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Write replaces the values that the indexers pick, or all. data has the shape
// of what is picked or is flat, and is stored as it is, without packing. A value
// that the dataset's type cannot hold exactly is an error.
func (d *Dataset) Write(data any, indexers ...Indexer) error {
	selected, err := wrap(d.label(dialect.Object.Writable))
	if err == nil {
		selected, err = selected.Isel(indexers...)
	}
	if err == nil {
		data, err = d.storeMore("write", data)
	}
	if err != nil {
		return err
	}
	return d.write("write", func() error {
		a := selected.core
		stored, _ := a.Stored()
		array, err := d.elements(stored.File.Info, data)
		if err != nil {
			return err
		}
		if array.Len() != a.Size() || len(array.Shape) > 1 && !slices.Equal(squeeze(array.Shape), squeeze(a.Shape())) {
			return fmt.Errorf("values of shape %s do not fit a selection of shape %s", text.Shape(array.Shape), text.Shape(a.Shape()))
		}
		if err := d.editor().WillWrite(d.node); err != nil {
			return err
		}
		return d.node.Write(a.View.Positions, array.Data)
	})
}

func squeeze(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// elements flattens values for an existing dataset.
func (d *Dataset) elements(info *store.Info, data any) (flat.Array, error) {
	array, err := govalue.ToArray(data, govalue.Options{Depth: info.Type.Depth})
	if _, isTime := array.Data.([]time.Time); isTime {
		err = cmp.Or(rdmtoolbox.CheckTimeFormat(d.node), err)
	}
	return array, err
}

// Append adds a whole number of rows to the first axis, which must have room to
// grow. They can be nested or flat. Scales do not grow with it.
func (d *Dataset) Append(rows any) error {
	rows, err := d.storeMore("append to", rows)
	if err != nil {
		return err
	}
	due := false
	if err := d.write("append to", func() error {
		info, err := store.BriefInfo(d.node)
		if err != nil {
			return err
		}
		if len(info.Shape) == 0 {
			return errors.New("it has no axis")
		}
		array, err := d.elements(info, rows)
		if err != nil {
			return err
		}
		row := info.Shape[1:]
		size, _ := flat.Count(row)
		nested := len(array.Shape) > 1 && array.Len() > 0
		if size == 0 || array.Len()%size != 0 || nested && !slices.Equal(array.Shape[1:], row) && !slices.Equal(array.Shape, row) {
			return fmt.Errorf("values of shape %s are not whole rows of shape %s", text.Shape(array.Shape), text.Shape(row))
		}
		if err := d.editor().WillWrite(d.node); err != nil {
			return err
		}
		if err = d.node.Append(array.Len()/size, array.Data); err == nil {
			d.file.appended += array.Len() / size
			due = d.file.flushEvery > 0 && d.file.appended >= d.file.flushEvery
		}
		return err
	}); err != nil || !due {
		return err
	}
	return d.file.Flush()
}

// Resize changes the shape, within the largest that the dataset was created
// with. New elements have the fill value, and those cut off are gone.
func (d *Dataset) Resize(shape ...int) error {
	return d.write("resize", func() error {
		if err := d.editor().WillWrite(d.node); err != nil {
			return err
		}
		return d.node.Resize(shape)
	})
}

// MakeScale turns a one-dimensional dataset into a dimension scale.
func (d *Dataset) MakeScale() error {
	return d.write("make a scale of", func() error {
		info, err := d.node.Info()
		if err != nil {
			return err
		}
		if len(info.Shape) != 1 {
			return fmt.Errorf("a scale must have one dimension, not shape %s", text.Shape(info.Shape))
		}
		return d.editor().MakeScale(d.node, d.BaseName())
	})
}

// AttachScale adds a scale to an axis, after those that it has.
func (d *Dataset) AttachScale(axis int, scale *Dataset) error {
	return d.setScale("attach a scale to", axis, scale, true)
}

// DetachScale removes a scale from an axis.
func (d *Dataset) DetachScale(axis int, scale *Dataset) error {
	return d.setScale("detach a scale from", axis, scale, false)
}

func (d *Dataset) setScale(op string, axis int, scale *Dataset, attached bool) error {
	info, err := d.info()
	switch {
	case err != nil:
		return err
	case axis < 0 || axis >= len(info.Shape):
		err = fmt.Errorf("a dataset of shape %s has no axis %d", text.Shape(info.Shape), axis)
	case scale == nil || scale.node.File() != d.node.File():
		err = errors.New("the scale is nil or in another file")
	case attached:
		err = scale.checkSuits(d.file, info.Shape, axis)
	}
	if err != nil {
		return d.fail(op, err)
	}
	return d.write(op, func() error {
		use := dialect.ScaleUse{Dataset: d.node, Axis: axis, Scale: scale.node}
		if attached {
			return d.editor().Attach([]dialect.ScaleUse{use})
		}
		return d.editor().Detach(use)
	})
}
