package hdf5

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// datatype is a type in all its forms. Objects share it, so it never changes.
type datatype struct {
	*message.Datatype
	encoded   []byte
	describe  sync.Once
	described store.Type
}

func (t *datatype) description() store.Type {
	t.describe.Do(func() { t.described = value.Describe(t.Datatype) })
	return t.described
}

// recentTypes spares decoding the few types that nearly all objects of a file have.
type recentTypes struct {
	slots [8]atomic.Pointer[datatype]
	next  atomic.Uint32
}

func (r *recentTypes) decode(data []byte) (*datatype, error) {
	for i := range r.slots {
		if t := r.slots[i].Load(); t == nil {
			break
		} else if bytes.Equal(t.encoded, data) {
			return t, nil
		}
	}
	decoded, err := message.DecodeDatatype(data)
	if err != nil {
		return nil, err
	}
	t := &datatype{Datatype: decoded, encoded: data}
	r.slots[(r.next.Add(1)-1)%uint32(len(r.slots))].Store(t)
	return t, nil
}

// chosenType is the type that a writer has chosen for a Go type.
type chosenType struct {
	elem    reflect.Type
	size    int
	float16 bool
	// open is set if it has an enumeration, whose Go type may give other values each time.
	open bool
	*datatype
}

// typeFor chooses the datatype for the elements of a slice.
func (f *File) typeFor(data any, hints flat.Hints) (*datatype, error) {
	const remembered = 16
	elem := reflect.TypeOf(data).Elem()
	for _, c := range f.chosen {
		if c.elem == elem && c.size == hints.Size && c.float16 == hints.Float16 && !c.open {
			return c.datatype, nil
		}
	}
	chosen, err := value.TypeOf(f.w.Sizes, elem, hints)
	if err != nil {
		return nil, err
	}
	t := &datatype{Datatype: chosen, encoded: chosen.Encode()}
	if len(t.encoded) > header.MaxMessage || t.Size > math.MaxInt32 {
		return nil, errkind.Limitf("a datatype whose description has more than 64 KiB, or whose elements have more than 2 GiB")
	}
	for _, c := range f.chosen {
		if c.open && bytes.Equal(c.encoded, t.encoded) {
			return c.datatype, nil
		}
	}
	if len(f.chosen) == remembered {
		f.chosen = f.chosen[:0]
	}
	f.chosen = append(f.chosen, chosenType{elem, hints.Size, hints.Float16, elem.Kind() != reflect.Bool && hasEnum(chosen), t})
	return t, nil
}

func hasEnum(t *message.Datatype) bool {
	return t != nil && (t.Class == message.Enum || hasEnum(t.Base) || slices.ContainsFunc(t.Members, func(m message.Member) bool { return hasEnum(m.Type) }))
}
