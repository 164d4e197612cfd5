package tbx

import (
	"cmp"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Plugin sees every change to a file before it is made. See [Use].
type Plugin interface {
	// Prepare may adjust the change, or refuse it with an error. It may read
	// the file. With several goroutines writing, it is called concurrently.
	Prepare(c *Change) error
}

// Change is an object about to be created, or attributes about to be set or
// deleted. A plugin may alter Attrs, RDF and FileRDF.
type Change struct {
	// File is nil while the file itself is being created.
	File *File
	// Object is the object that changes, or nil if it is new.
	Object Object
	Kind   Kind
	// Path is "/" for the file itself.
	Path string
	// Implied marks a new group that is made only because a path leads through it.
	Implied bool
	// Copied marks a new object that is a true copy, and takes no alterations.
	Copied bool
	// Shape is that of a new dataset.
	Shape []int
	// FixedText marks a new dataset of text of fixed length, or of times.
	FixedText bool

	// Attrs is the attributes to set. It is never nil. Those that store the
	// annotations, such as RDF_TYPE, are among them, but can only be judged.
	Attrs Attrs
	// Delete names the attributes to remove.
	Delete []string
	// RDF is annotations to add to the object, and FileRDF to the file, which
	// only a change of the root can do.
	RDF, FileRDF []RDF

	// renamedTo is set if the one attribute to delete lives on under this name.
	// Plugins see its value in Attrs, but it stays as it is stored.
	renamedTo string
	// keepsTypes is set by UpdateAttrs.
	keepsTypes bool
}

func runPlugins(plugins []Plugin, c *Change) error {
	if len(plugins) > 0 && len(c.RDF)+len(c.FileRDF) > 0 {
		defer c.previewAnnotations()()
	}
	for _, p := range plugins {
		if err := p.Prepare(c); err != nil {
			return err
		}
	}
	return nil
}

// previewAnnotations lets plugins judge the attributes that will store the
// annotations, and returns what takes them out again. Mistakes are left to encode.
func (c *Change) previewAnnotations() (undo func()) {
	view := attrView{set: maps.Clone(c.Attrs)}
	preview := func(node store.Node) error {
		view.node = node
		return view.annotate(&Change{Kind: c.Kind, Path: c.Path, RDF: c.RDF, FileRDF: c.FileRDF})
	}
	if c.Object == nil {
		_ = preview(nil)
	} else {
		_ = c.Object.base().read(preview)
	}
	maps.DeleteFunc(view.set, func(name string, _ any) bool { _, given := c.Attrs[name]; return given })
	maps.Copy(c.Attrs, view.set)
	return func() {
		for name := range view.set {
			delete(c.Attrs, name)
		}
	}
}

// prepareNew returns the attributes to store on a new object.
func prepareNew(plugins []Plugin, c *Change) ([]store.NamedArray, error) {
	if err := runPlugins(plugins, c); err != nil {
		return nil, err
	}
	return c.encode(nil)
}

// change applies a change to the attributes of an existing object.
func (o *object) change(op string, c *Change) error {
	c.File, c.Object, c.Kind, c.Path = o.file, o.public(), o.Kind(), o.Path()
	if o.node.ID() == o.file.node.ID() && o.node.File() == o.file.backend {
		c.Path = "/" // however the root was reached
	}
	if err := runPlugins(o.file.plugins, c); err != nil {
		return o.fail(op, err)
	}
	return o.write(op, func() error {
		attrs, err := c.encode(o.node)
		if err == nil && c.keepsTypes {
			err = keepTypes(o.node, attrs)
		}
		if err != nil {
			return err
		}
		return o.storeAttrs(attrs)
	})
}

// encode returns what to write to node, which is nil for a new object.
func (c *Change) encode(node store.Node) ([]store.NamedArray, error) {
	view := attrView{node: node, set: c.Attrs}
	for _, name := range c.Delete {
		if has, err := view.has(name); err != nil {
			return nil, err
		} else if !has {
			return nil, attrError(name, ErrNotFound)
		}
		if err := checkAttrName(name); err != nil {
			return nil, attrError(name, err)
		}
	}
	if c.renamedTo != "" {
		if taken, err := (&attrView{node: node}).has(c.renamedTo); taken || err != nil {
			return nil, attrError(c.renamedTo, cmp.Or(err, ErrExists))
		}
	}
	if node != nil && c.renamedTo == "" {
		if err := view.dropStale(sortedKeys(c.Attrs)); err != nil {
			return nil, err
		}
	}
	if err := view.annotate(c); err != nil {
		return nil, err
	}
	var renamed []store.NamedArray
	if c.renamedTo != "" {
		if err := checkAttrName(c.renamedTo); err != nil {
			return nil, attrError(c.renamedTo, err)
		}
		delete(view.set, c.renamedTo)
		renamed = []store.NamedArray{{Name: c.renamedTo, From: c.Delete[0]}}
	}
	if node == nil { // nothing is stored yet, so to delete is to leave out
		for _, name := range c.Delete {
			delete(view.set, name)
		}
		return encodeAttrs(view.set)
	}
	encoded, err := encodeAttrs(view.set)
	encoded = append(encoded, renamed...)
	for _, name := range append(view.removed, c.Delete...) {
		encoded = append(encoded, store.NamedArray{Name: name})
	}
	return encoded, err
}

// attrView is an object's attributes as they will be after a change.
type attrView struct {
	node    store.Node
	set     Attrs
	removed []string
}

func (v *attrView) has(name string) (bool, error) {
	if _, ok := v.set[name]; ok || v.node == nil || slices.Contains(v.removed, name) {
		return ok, nil
	}
	attr, err := v.node.Attr(name)
	return attr != nil, err
}

// get returns nil for an attribute that is absent.
func (v *attrView) get(name string) (any, error) {
	if value, ok := v.set[name]; ok || v.node == nil || slices.Contains(v.removed, name) {
		return value, nil
	}
	value, _, err := attrOf(v.node, name)
	return value, err
}
