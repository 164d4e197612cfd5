package tbx

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/known"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// origin is an object as arrays and dialects see it: a [labelled.Origin].
type origin object

func (o *origin) Read(work func(store.Node) error) error { return (*object)(o).read(work) }
func (o *origin) Fail(op string, err error) error        { return (*object)(o).fail(op, err) }
func (o *origin) Context() context.Context               { return o.file.ctx }
func (o *origin) MaxValueBytes() int                     { return o.file.maxValueBytes }

func (o *origin) Notice(message string) {
	if o.file.notice != nil {
		o.file.notice(o.Fail("read", errors.New(message)).Error())
	}
}

func (o *origin) Attrs(hide func(name string) bool) (labelled.Attrs, error) {
	return (*object)(o).loadedAttrs(hide)
}

func (o *origin) Loaded(c labelled.Content) (labelled.Content, error) {
	for _, t := range slices.Backward(transformers(o.file.plugins)) {
		next, err := t.loadData(o.trail.String(), c)
		if err != nil {
			return c, o.Fail("read", err)
		}
		if isNative(next.Elem) {
			c = next
		}
	}
	return c, nil
}

func (o *origin) LoadedAs(c labelled.Content, want reflect.Type) (labelled.Content, error) {
	if isNative(want) {
		return c, nil
	}
	for _, t := range slices.Backward(transformers(o.file.plugins)) {
		next, err := t.loadData(o.trail.String(), c)
		if err != nil && !errkind.IsLocated(err) {
			err = o.Fail("read", err)
		}
		if err != nil || next.Elem == want {
			return next, err
		}
	}
	return c, nil
}

// filesOf returns the files from which an array has yet to read.
func filesOf(a *labelled.Array) (files []*File) {
	for _, o := range a.Sources {
		files = append(files, o.(*origin).file)
	}
	return files
}

// host is a file as a [dialect.Host].
type host File

func (h *host) Root() store.Node { return h.backend.Root() }

func (h *host) Memo() *sync.Map {
	if _, isWritable := h.closer.(publisher); isWritable {
		return nil
	}
	return &h.memo
}

func (h *host) Origin(at *store.Trail, node store.Node) labelled.Origin {
	return new(origin((*File)(h).newObject(at, node)))
}

// subject returns the object, which stands for node now, as the dialects see it.
func (o *object) subject(node store.Node) dialect.Object {
	return known.Dialects.Object((*host)(o.file), o.trail, node, (*origin)(o))
}

// labelledAttrs returns the attributes that dimensions and coordinates do not already express.
func (o *object) labelledAttrs() (Attrs, error) { return o.subject(o.node).Attrs() }

// view returns the object as its dialect presents it, with the labels of every dialect.
func (o *object) view() (*labelled.Array, error) { return o.label(dialect.Object.Array) }

// storedView returns the dataset with its dimension scales and dimension labels only.
func (d *Dataset) storedView() (*labelled.Array, error) { return d.label(dialect.Object.Scaled) }

func (o *object) label(find func(dialect.Object) (*labelled.Array, error)) (a *labelled.Array, err error) {
	err = o.read(func(node store.Node) error {
		a, err = find(o.subject(node))
		return err
	})
	return a, err
}
