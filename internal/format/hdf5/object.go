package hdf5

import (
	"sync"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// object is a group, a dataset or a named type: an object header at an address.
type object struct {
	f      *File
	addr   uint64
	kind   store.Kind
	header *header.Header

	dataOnce sync.Once
	data     *dataset
	dataErr  error

	draft *draft // nil until the object is changed
}

// object returns the object at addr. In a file that can be changed, all
// callers get the same one, so that they see each other's changes.
func (f *File) object(addr uint64) (*object, error) {
	if f.editor == nil {
		return retry(f, func() (*object, error) { return f.readObject(addr) })
	}
	f.objectsMu.Lock()
	defer f.objectsMu.Unlock()
	if o := f.objects[addr]; o != nil {
		return o, nil
	}
	o, err := f.readObject(addr)
	if err == nil {
		f.objects[addr] = o
	}
	return o, err
}

func (f *File) readObject(addr uint64) (*object, error) {
	h, err := header.Read(f.r, addr)
	if err != nil {
		return nil, err
	}
	return f.objectOf(addr, h)
}

func (f *File) objectOf(addr uint64, h *header.Header) (*object, error) {
	o := &object{f: f, addr: addr, header: h}
	switch has := func(t header.Type) bool { return h.Find(t) != nil }; {
	case has(header.Datatype) && has(header.Dataspace):
		o.kind = store.Dataset
	case has(header.SymbolTable) || has(header.LinkInfo) || has(header.Link):
		o.kind = store.Group
	case has(header.Datatype):
		o.kind = store.Datatype
	default:
		return nil, errkind.Corruptf("object header at %#x describes no group, dataset or type", addr)
	}
	return o, nil
}

func (o *object) File() store.File { return o.f }
func (o *object) ID() uint64       { return o.addr }
func (o *object) Kind() store.Kind { return o.kind }

// message returns the content of the first message of a type, or nil.
func (o *object) message(t header.Type) ([]byte, error) {
	m := o.header.Find(t)
	if m == nil {
		return nil, nil
	}
	return o.f.content(*m)
}
