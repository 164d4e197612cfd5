package exdir

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/npy"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const blockBytes = 4 << 20

// newValues is a new dataset's values, checked and encoded.
type newValues struct {
	header    npy.Header
	raw, fill []byte
}

func encodeNew(d *store.NewData) (v newValues, err error) {
	switch {
	case d.Virtual != nil:
		return v, errkind.Unsupportedf("virtual datasets, which Exdir does not have")
	case d.Shape == nil:
		return v, errkind.Unsupportedf("null dataspaces, which Exdir does not have")
	}
	t, err := npy.TypeOf(reflect.TypeOf(d.Data).Elem(), d.Hints)
	if err == nil {
		v.raw, t, err = t.Encode(d.Data)
	}
	if err != nil {
		return v, err
	}
	if narrow := t; d.Fill != nil {
		if v.fill, t, err = t.Encode(d.Fill); err != nil {
			return v, fmt.Errorf("the fill value: %w", err)
		}
		if v.raw = t.Widen(narrow, v.raw); len(bytes.Trim(v.fill, "\x00")) == 0 {
			v.fill = nil
		}
	}
	v.header, err = npy.NewHeader(t, slices.Clone(d.Shape))
	return v, err
}

// metaText adds the fill value to exdir.yaml, for when the dataset grows.
func (v newValues) metaText() ([]byte, error) {
	if v.fill == nil {
		return metaText(kindDataset), nil
	}
	value, err := decodeOne(v.header.Type, v.fill)
	if err != nil {
		return nil, err
	}
	e, err := newEntry(fillKey, value)
	if err != nil {
		return nil, fmt.Errorf("the fill value: %w", err)
	}
	fill, err := e.encode()
	return append(metaText(kindDataset), fill...), err
}

// writeData makes a .npy file, and lets more add to it.
func (f *File) writeData(name string, v newValues, more func(file) error) error {
	return f.with(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, func(w file) error {
		_, err := w.Write(v.header.Encode())
		if err == nil {
			err = f.extend(w, int64(v.header.Offset), v.header.End(), v.raw, v.fill)
		}
		if err == nil && more != nil {
			err = more(w)
		}
		return err
	})
}

// extend writes from a file's end up to a new one: raw, or else the fill value.
func (f *File) extend(w file, from, to int64, raw, fill []byte) (err error) {
	if len(raw) == 0 && fill == nil {
		return w.Truncate(to)
	}
	if len(raw) == 0 {
		raw = make([]byte, min(to-from, int64(max(blockBytes/len(fill), 1)*len(fill))))
		slab.Fill(raw, fill)
	}
	for ; from < to && err == nil; from += int64(len(raw)) {
		if err = f.cfg.Context.Err(); err == nil {
			_, err = w.WriteAt(raw[:min(int64(len(raw)), to-from)], from)
		}
	}
	return err
}

func (n *node) writableData() (*data, error) {
	if err := cmp.Or(n.writable(), n.checkPlugins()); err != nil {
		return nil, err
	}
	return n.dataset()
}

// change runs work on data.npy, if that is still the file that we know.
func (n *node) change(work func(file) error) error {
	return n.withData(os.O_RDWR, func(w file) error {
		h, err := n.header(w)
		if err != nil {
			return err
		}
		if !sameLayout(h, n.data.Header) {
			return errReplaced
		}
		return work(w)
	})
}

func (n *node) Write(sel store.Selection, values any) error {
	d, err := n.writableData()
	if err != nil {
		return err
	}
	if !sel.Within(d.Shape) {
		return outsideShape(d.Shape)
	}
	raw, t, err := d.Type.Encode(values)
	if err != nil || len(raw) == 0 {
		return err
	}
	if t != d.Type {
		return n.rewrite(t, d.Shape, sel, raw)
	}
	return n.change(func(w file) error {
		n.written = true
		n.touch()
		return n.f.commit(func() error { return d.WriteRaw(w, sel, raw) })
	})
}

func (n *node) Append(rows int, values any) error {
	d, err := n.writableData()
	if err != nil || rows == 0 {
		return err
	}
	raw, t, err := d.Type.Encode(values)
	if err != nil {
		return err
	}
	shape := slices.Clone(d.Shape)
	shape[0] += rows
	return n.reshape(t, shape, raw)
}

func (n *node) Resize(shape []int) error {
	d, err := n.writableData()
	if err != nil || slices.Equal(shape, d.Shape) {
		return err
	}
	if len(shape) != len(d.Shape) || slices.Min(shape) < 0 {
		return fmt.Errorf("a dataset of shape %s cannot have shape %s", text.Shape(d.Shape), text.Shape(shape))
	}
	return n.reshape(d.Type, slices.Clone(shape), nil)
}

// reshape adds rows, which may be given, in place where it can. They lie past
// the end that the file's header tells of, until a flush changes that.
func (n *node) reshape(t *npy.Type, shape []int, rows []byte) error {
	old, next := n.data.Header, n.data.Header
	next.Type, next.Shape = t, shape
	if err := next.CheckSize(); err != nil {
		return err
	}
	grown := false
	err := n.change(func(w file) error {
		if t != old.Type || old.Fortran && len(shape) > 1 || shape[0] < old.Shape[0] || !slices.Equal(shape[1:], old.Shape[1:]) {
			return nil
		}
		patch, _, err := headerPatch(w, next)
		if patch == nil {
			return err
		}
		var fill []byte
		if rows == nil {
			if fill, err = n.fill(t); err != nil {
				return err
			}
		}
		grown = true
		return n.grow(w, next, rows, fill)
	})
	if grown || err != nil {
		return err
	}
	added := store.All(shape)
	if added[0] = store.Range(old.Shape[0], shape[0]-old.Shape[0]); rows == nil {
		added = nil
	}
	return n.rewrite(t, shape, added, rows)
}

func (n *node) grow(w file, next npy.Header, rows, fill []byte) (err error) {
	end := n.data.End()
	if w.info.Size() > end { // a crash has left rows there
		err = w.Truncate(end)
	}
	if err == nil {
		err = n.f.extend(w, end, next.End(), rows, fill)
	}
	if err != nil {
		return errors.Join(err, w.Truncate(end))
	}
	if n.flushedEnd == 0 && !n.ownsData() {
		n.flushedEnd = end
	}
	n.data, n.reshaped, n.written = describe(next), true, true
	n.touch()
	return nil
}

// headerPatch returns what to write, and where, to give a file a header. It
// returns nil unless that lies within one sector, which a power cut cannot tear.
func headerPatch(r file, h npy.Header) (patch []byte, at int64, err error) {
	const sector = 512
	next, old := h.Encode(), make([]byte, h.Offset)
	if _, err := r.ReadAt(old, 0); err != nil || len(next) != len(old) {
		return nil, 0, err
	}
	patch = next[:0]
	for i := 0; i < len(next); i += sector {
		if end := min(i+sector, len(next)); !bytes.Equal(next[i:end], old[i:end]) {
			if len(patch) > 0 {
				return nil, 0, nil
			}
			patch, at = next[i:end], int64(i)
		}
	}
	return patch, at, nil
}

// rewrite copies the values to a new file in C order, which takes the old one's
// place at the next flush, and stores raw in a selection of it.
func (n *node) rewrite(t *npy.Type, shape []int, sel store.Selection, raw []byte) error {
	next, err := npy.NewHeader(t, shape)
	if err != nil {
		return err
	}
	fill, err := n.fill(t)
	if err != nil {
		return err
	}
	err = n.stage(dataFile, func(name string) error {
		return n.change(func(r file) error {
			return n.f.writeData(name, newValues{header: next, fill: fill}, func(w file) error {
				err := n.f.copyValues(w, next, r, n.data.Header)
				if err == nil && raw != nil {
					err = next.WriteRaw(w, sel, raw)
				}
				return err
			})
		})
	})
	if err == nil {
		n.data, n.reshaped = describe(next), false
	}
	return err
}

// copyValues copies the elements that two shapes have in common.
func (f *File) copyValues(w file, to npy.Header, r file, from npy.Header) error {
	common := make([]int, len(to.Shape))
	for axis := range common {
		common[axis] = min(to.Shape[axis], from.Shape[axis])
	}
	block, grid := slab.Rows(common, to.Type.Size, blockBytes), make([]int, len(common))
	for axis := range grid {
		grid[axis] = (common[axis] + block[axis] - 1) / block[axis]
	}
	blocks, _ := flat.Count(grid)
	for i := range blocks {
		sel := make(store.Selection, len(grid))
		for axis, at := range store.Unravel(i, grid) {
			sel[axis] = store.Range(at*block[axis], min(block[axis], common[axis]-at*block[axis]))
		}
		count, _ := flat.Count(sel.Shape())
		raw := make([]byte, count*from.Type.Size)
		if err := from.ReadRaw(f.cfg.Context, r, sel, raw); err != nil {
			return err
		}
		if err := to.WriteRaw(w, sel, to.Type.Widen(from.Type, raw)); err != nil {
			return err
		}
	}
	return nil
}

// ownsData reports whether no one else sees the values yet.
func (n *node) ownsData() bool { return n.isNew() || n.files[dataFile] != "" }

func (n *node) saveShape() error {
	err := n.withData(os.O_RDWR, func(w file) error {
		patch, at, err := headerPatch(w, n.data.Header)
		if patch == nil {
			return cmp.Or(err, errReplaced)
		}
		_, err = w.WriteAt(patch, at)
		return err
	})
	n.reshaped = err != nil
	return err
}

// dropRows cuts off what was appended to the flushed file.
func (n *node) dropRows() error {
	return inFile(dataFile, n.f.with(path.Join(n.folder(), dataFile), os.O_WRONLY, func(w file) error {
		return w.Truncate(min(n.flushedEnd, w.info.Size()))
	}))
}
