package tbx

import (
	"fmt"
	"iter"

	"github.com/go-rdm/toolbox/internal/format/store"
)

// Kind says what a name in a file stands for.
type Kind string

// The kinds of object, and of link. A hard link is a further name of an object
// that a walk has already met.
const (
	KindGroup        Kind = "group"
	KindDataset      Kind = "dataset"
	KindDatatype     Kind = "datatype"
	KindHardLink     Kind = "hardlink"
	KindSoftLink     Kind = "softlink"
	KindExternalLink Kind = "externallink"
	KindUserLink     Kind = "userlink"
)

// Object is what a [*Group], a [*Dataset] and a [*Datatype] have in common.
// A [*File] serves as its root group.
type Object interface {
	// File returns the file through which the object was opened.
	File() *File
	// Path returns the absolute path by which the object was reached.
	Path() string
	// BaseName returns the last part of the path, which is empty for the root.
	BaseName() string
	Kind() Kind

	// Attr returns the value of an attribute, in the types listed at [Attrs].
	Attr(name string) (any, error)
	// LookupAttr is Attr for an attribute that may well be absent.
	LookupAttr(name string) (value any, found bool, err error)
	// HasAttr reports whether an attribute exists, without decoding it.
	HasAttr(name string) (bool, error)
	// Attrs returns all attributes. If some cannot be read, it returns the
	// others beside the error.
	Attrs() (Attrs, error)
	// AttrOrder returns the attributes' names in the order of their creation.
	// It fails with ErrNotFound if the file does not record that.
	AttrOrder() ([]string, error)
	// SetAttr adds or replaces an attribute.
	SetAttr(name string, value any) error
	// SetAttrs adds or replaces several attributes, all of them or none.
	SetAttrs(attrs Attrs) error
	// UpdateAttrs is SetAttrs, except that an attribute which is there keeps its
	// stored type if the value fits that. The numbers that mark a dataset's gaps
	// and limits (_FillValue, missing_value, valid_min, valid_max and valid_range)
	// take the type of the dataset, and are refused if it cannot hold them.
	UpdateAttrs(attrs Attrs) error
	// RenameAttr renames an attribute, which keeps its type and its annotations.
	RenameAttr(from, to string) error
	// DeleteAttr removes an attribute and its annotations.
	DeleteAttr(name string) error

	// RDF returns the object's annotations.
	RDF() (RDF, error)
	// Annotate adds to the object's annotations.
	Annotate(r RDF) error

	// Walk yields the object and all that lies below it: depth first, names in
	// byte order, each object once, soft and external links not followed.
	Walk() iter.Seq[Entry]
	// List is Walk for the object and its direct members only.
	List() iter.Seq[Entry]

	base() *object
}

// Datatype is a type that is stored under a name of its own.
type Datatype struct{ object }

type object struct {
	file  *File
	trail *store.Trail
	// node is right for good in a file that can be changed, and otherwise
	// until the file is refreshed; see current.
	node  store.Node
	epoch int
}

// newObject needs the file's lock.
func (f *File) newObject(trail *store.Trail, node store.Node) object {
	return object{f, trail, node, f.epoch}
}

// current returns the node that the object stands for now. It needs the file's lock.
func (o *object) current() (store.Node, error) {
	f := o.file
	if o.epoch == f.epoch {
		return o.node, nil
	}
	if node, found := f.refound.Load(o.trail); found {
		return node.(store.Node), nil
	}
	node, err := store.Resolve(f.backend.Root(), o.Path())
	if err != nil {
		return nil, err
	}
	if node.Kind() != o.node.Kind() {
		return nil, fmt.Errorf("the %s is %w: a %s has taken its place", o.Kind(), ErrNotFound, node.Kind())
	}
	f.refound.Store(o.trail, node)
	return node, nil
}

// public returns the object under the type of its kind.
func (o object) public() Object {
	switch o.node.Kind() {
	case store.Group:
		return &Group{o}
	case store.Dataset:
		return &Dataset{o}
	}
	return &Datatype{o}
}

func (o *object) base() *object { return o }

// File implements [Object].
func (o *object) File() *File { return o.file }

// Path implements [Object].
func (o *object) Path() string { return o.trail.String() }

// Kind implements [Object].
func (o *object) Kind() Kind { return Kind(o.node.Kind()) }

// BaseName implements [Object].
func (o *object) BaseName() string {
	if o.trail == nil {
		return ""
	}
	return o.trail.Name
}

func (o *object) fail(op string, err error) error { return pathError(op, o.file.name, o.trail, err) }

// read runs work beside other reads of the file.
func (o *object) read(work func(store.Node) error) error {
	return o.fail("read", o.file.locked(o.file.mu.RLocker(), func() error {
		node, err := o.current()
		if err != nil {
			return err
		}
		return work(node)
	}))
}

// write runs work with the file to itself.
func (o *object) write(op string, work func() error) error {
	return o.fail(op, o.file.locked(&o.file.mu, work))
}

// Entry is one name met by [Object.Walk].
type Entry struct {
	// Kind is empty for an object that cannot be read.
	Kind Kind
	// Object is nil for links, and for an object that cannot be read.
	Object Object
	// Depth is 0 for the object that the walk starts from.
	Depth int
	// Err says why the object, or some of a group's members, cannot be read.
	// The walk goes on.
	Err error

	trail, first *store.Trail
	link         store.Link
}

// Path returns the entry's absolute path.
func (e Entry) Path() string { return e.trail.String() }

// Target returns where a link leads. Only an external link has a file.
func (e Entry) Target() (file, path string) {
	if e.Kind == KindHardLink {
		return "", e.first.String()
	}
	return e.link.File, e.link.Target
}

// Walk implements [Object].
func (o *object) Walk() iter.Seq[Entry] { return o.walk(-1) }

// List implements [Object].
func (o *object) List() iter.Seq[Entry] { return o.walk(1) }

// walk holds the file's lock only between the entries, so that the loop's
// body is free to use the file.
func (o *object) walk(depth int) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		f := o.file
		lock := func() bool {
			f.mu.RLock()
			err := f.usable()
			if err != nil {
				f.mu.RUnlock()
				yield(Entry{trail: o.trail, Err: o.fail("read", err)})
			}
			return err == nil
		}
		if !lock() {
			return
		}
		// A refresh leaves what a walk has started on readable.
		f.walks.Add(1)
		defer f.walks.Add(-1)
		epoch := f.epoch
		start, err := o.current()
		if err != nil {
			f.mu.RUnlock()
			yield(Entry{trail: o.trail, Err: o.fail("read", err)})
			return
		}
		for e := range store.Walk(start, o.trail, depth) {
			entry := Entry{Depth: e.Depth, Err: pathError("read", f.name, e.Trail, e.Err), trail: e.Trail, first: e.First, link: e.Link}
			if e.Node != nil {
				entry.Kind, entry.Object = Kind(e.Node.Kind()), object{f, e.Trail, e.Node, epoch}.public()
			} else if e.Err == nil {
				entry.Kind = Kind(e.Link.Kind)
			}
			if f.mu.RUnlock(); !yield(entry) || !lock() {
				return
			}
		}
		f.mu.RUnlock()
	}
}
