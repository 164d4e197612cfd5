package table

import (
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/tbx"
)

type describedDataset struct {
	data    any
	options []tbx.Option
	scales  []*document.Node // by axis
}

// attrKeys are the attributes that h5RDMtoolbox's conventions let stand beside data.
var attrKeys = []string{"units", "standard_name", "long_name", "comment"}

func (e *entry) readDataset(node *document.Node) (err error) {
	if err := node.CheckKeys(append([]string{"type", "name", "data", "shape", "dtype", "attrs", "overwrite", "chunks", "maxshape",
		"compression", "compression_opts", "shuffle", "make_scale", "attach_scale", "attach_scales"}, attrKeys...)...); err != nil {
		return err
	}
	e.dataset = &describedDataset{}
	for i, key := range node.Keys {
		switch value := node.Items[i]; {
		case key.Text == "attrs":
			err = e.addAttrs(value)
		case slices.Contains(attrKeys, key.Text):
			err = e.addAttr(key, value)
		case value.Kind != document.Scalar || value.Value != nil:
			err = e.dataset.set(key.Text, value, node)
		}
		if err != nil {
			return err
		}
	}
	shape, err := sizes(node.Get("shape"), false)
	if err != nil {
		return err
	}
	switch data, dtype := node.Get("data"), node.Get("dtype"); {
	case data != nil:
		e.dataset.data, err = literal(data, dtype, shape)
	case shape != nil:
		e.dataset.data, err = blank(dtype, shape)
	default:
		err = e.key.Errorf("dataset %q needs data or a shape", e.key.Text)
	}
	return err
}

// set takes in a key that says how a dataset is stored or labelled.
func (d *describedDataset) set(key string, value, dataset *document.Node) (err error) {
	var option tbx.Option
	var dims []int
	on := true
	switch key {
	case "attach_scale", "attach_scales":
		d.scales = itemsOf(value)
	case "make_scale":
		on, err = truth(value)
		option = tbx.AsScale()
	case "shuffle":
		on, err = truth(value)
		option = tbx.Shuffle()
	case "chunks":
		dims, err = sizes(value, false)
		option = tbx.Chunks(dims...)
	case "maxshape":
		dims, err = sizes(value, true)
		option = tbx.MaxShape(dims...)
	case "compression":
		option, err = compression(value, dataset.Get("compression_opts"))
	}
	if on && option != nil {
		d.options = append(d.options, option)
	}
	return err
}

func compression(method, level *document.Node) (tbx.Option, error) {
	switch {
	case method.Text == "lzf":
		return tbx.LZF(), nil
	case method.Text != "gzip":
		return nil, method.Errorf("compression is gzip or lzf, and not %q", method.Text)
	case level == nil:
		return tbx.Deflate(4), nil
	}
	n, ok := level.Value.(int64)
	if !ok || n < 1 || n > 9 {
		return nil, level.Errorf("compression_opts is a level from 1 to 9, and not %q", level.Text)
	}
	return tbx.Deflate(int(n)), nil
}

// itemsOf takes a single value for a list of one.
func itemsOf(n *document.Node) []*document.Node {
	if n.Kind == document.List {
		return n.Items
	}
	return []*document.Node{n}
}

// sizes reads a shape, which is nil if absent. Where it may be open, null gives -1.
func sizes(n *document.Node, open bool) ([]int, error) {
	if n == nil {
		return nil, nil
	}
	shape := []int{}
	for _, item := range itemsOf(n) {
		size, ok := item.Value.(int64)
		if open && item.Kind == document.Scalar && item.Value == nil {
			size = -1
		} else if !ok || size < 0 {
			return nil, item.Errorf("%q is not a size; a shape is written like [3, 4]", item.Text)
		}
		shape = append(shape, int(size))
	}
	return shape, nil
}

// attachScales looks for each scale beside the dataset, or with a leading slash
// from the group imported into.
func (e *entry) attachScales(tx *transaction, group string) error {
	if e.dataset == nil || e.dataset.scales == nil {
		return nil
	}
	name := path.Join(group, e.path)
	d, err := tx.g.Dataset(name)
	if err != nil {
		return err
	}
	for axis, n := range e.dataset.scales {
		if n.Kind == document.Scalar && n.Value == nil {
			continue
		}
		from := path.Dir(name)
		if strings.HasPrefix(n.Text, "/") {
			from = path.Clean(group)
		}
		scale, err := tx.g.Dataset(path.Join(from, n.Text))
		if err != nil {
			return n.Errorf("%w", err)
		}
		if class, _, err := scale.LookupAttr("CLASS"); err != nil || class != "DIMENSION_SCALE" {
			return n.Errorf("%s is no scale; make_scale: true makes it one", scale.Path())
		}
		if err := d.AttachScale(axis, scale); err != nil {
			return n.Errorf("%w", err)
		}
		tx.undo = append(tx.undo, func() error { return d.DetachScale(axis, scale) })
	}
	return nil
}
