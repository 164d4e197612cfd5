package table

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/tbx"
)

// description is groups, datasets and attributes, in the YAML that
// h5RDMtoolbox's create_from_yaml reads.
type description struct {
	file    string
	entries []*entry // each group before its members
}

// entry is a group or a dataset of a description.
type entry struct {
	path      string // from the group imported into
	key       *document.Node
	attrs     tbx.Attrs
	order     []string // of attrs
	overwrite bool
	dataset   *describedDataset // nil for a group
}

func describe(root *document.Node, file string) (*description, error) {
	first := root
	if root.Kind == document.List && len(root.Items) > 0 {
		first = root.Items[0]
	}
	switch {
	case first.Kind == document.Mapping && slices.ContainsFunc(first.Keys, func(key *document.Node) bool {
		return slices.Contains([]string{"@context", "@graph", "@id"}, key.Text)
	}):
		return nil, ErrLinkedData
	case root.Kind != document.Mapping:
		return nil, root.Errorf("a description must map names to attributes, groups and datasets")
	}
	d := &description{file: file}
	return d, d.addGroup(&entry{path: ".", key: root, attrs: tbx.Attrs{}}, root)
}

func (d *description) addGroup(e *entry, node *document.Node) error {
	d.entries = append(d.entries, e)
	for i, key := range node.Keys {
		var err error
		switch value := node.Items[i]; {
		case key.Text == "attrs":
			err = e.addAttrs(value)
		case value.Kind == document.Mapping:
			err = d.addMember(e.path, key, value)
		case e.path != "." && slices.Contains([]string{"type", "name", "overwrite", "update_attrs"}, key.Text):
		default:
			err = e.addAttr(key, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *description) addMember(parent string, key, node *document.Node) (err error) {
	scalar := func(key string) *document.Node {
		if n := node.Get(key); n != nil && n.Kind != document.Mapping {
			return n
		}
		return nil
	}
	name := key
	if n := scalar("name"); n != nil {
		name = n
	}
	if strings.Trim(name.Text, "/. ") == "" || slices.Contains(strings.Split(name.Text, "/"), "..") {
		return name.Errorf("%q cannot name a group or a dataset", name.Text)
	}
	e := &entry{path: path.Join(parent, name.Text), key: key, attrs: tbx.Attrs{}}
	if e.overwrite, err = truth(scalar("overwrite")); err != nil {
		return err
	}
	isDataset := scalar("data") != nil || scalar("shape") != nil
	if kind := scalar("type"); kind != nil {
		if isDataset = strings.EqualFold(kind.Text, "dataset"); !isDataset && !strings.EqualFold(kind.Text, "group") {
			return kind.Errorf("type is dataset or group, and not %q; an attribute of that name goes under attrs", kind.Text)
		}
	}
	if !isDataset {
		return d.addGroup(e, node)
	}
	d.entries = append(d.entries, e)
	return e.readDataset(node)
}

// truth reads a flag, also in the spellings of YAML 1.1. An absent one is false.
func truth(n *document.Node) (bool, error) {
	if n == nil {
		return false, nil
	}
	switch strings.ToLower(n.Text) {
	case "true", "yes", "on":
		return true, nil
	case "false", "no", "off":
		return false, nil
	}
	return false, n.Errorf("%q is neither true nor false", n.Text)
}

func (e *entry) addAttrs(node *document.Node) error {
	if node.Kind != document.Mapping && (node.Kind == document.List || node.Value != nil) {
		return node.Errorf("attrs must map names to values")
	}
	for i, key := range node.Keys {
		if err := e.addAttr(key, node.Items[i]); err != nil {
			return err
		}
	}
	return nil
}

func (e *entry) addAttr(key, node *document.Node) (err error) {
	if _, twice := e.attrs[key.Text]; twice {
		return key.Errorf("attribute %q is given twice", key.Text)
	}
	e.order = append(e.order, key.Text)
	switch {
	case node.Kind == document.Mapping:
		e.attrs[key.Text] = node.Any()
	case node.Kind == document.Scalar && node.Value == nil:
		err = key.Errorf(`%q has no value; "" is empty text and {} an empty group`, key.Text)
	case key.Text == "units" && node.Kind == document.Scalar:
		e.attrs[key.Text] = node.Text
	default:
		e.attrs[key.Text], err = literal(node, nil, nil)
	}
	return err
}

// Write implements [Source].
func (d *description) Write(ctx context.Context, g *tbx.Group, group string, options ...tbx.Option) error {
	ctx, meter := progress.Start(ctx, "writing", int64(len(d.entries)))
	defer meter.Done()
	return atomically(ctx, g, func(tx *transaction) error {
		for _, e := range d.entries {
			if err := e.create(tx, group, options); err != nil {
				return d.failAt(e, err)
			}
			meter.Add(1)
		}
		// A scale may be described after the dataset that it labels.
		for _, e := range d.entries {
			if err := e.attachScales(tx, group); err != nil {
				return d.failAt(e, err)
			}
		}
		return nil
	})
}

func (d *description) failAt(e *entry, err error) error {
	if _, placed := errors.AsType[*document.Error](err); !placed {
		err = e.key.Errorf("%w", err)
	}
	return fmt.Errorf("%s: %w", d.file, err)
}

func (e *entry) create(tx *transaction, group string, options []tbx.Option) (err error) {
	name := path.Join(group, e.path)
	if e.overwrite {
		if err := tx.setAside(name); err != nil {
			return err
		}
	}
	if e.dataset == nil {
		return tx.requireGroup(name, e.attrs, e.order)
	}
	_, err = tx.createDataset(name, e.dataset.data, slices.Concat(e.dataset.options, options, []tbx.Option{e.attrs}))
	return err
}
