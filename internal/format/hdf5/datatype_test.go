package hdf5

import (
	"reflect"
	"testing"

	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

// FuzzDatatype decodes any elements as any datatype, against a real file's heap.
func FuzzDatatype(f *testing.F) {
	src := Must(medium.Local{Path: Root("tbx/testdata/types.h5")}.Open())
	defer func() { Check(src.Close()) }()
	cfg := DefaultConfig()
	cfg.MaxValueBytes = 1 << 20
	file := Must(Open(src, cfg))
	for e := range store.Walk(file.root, nil, -1) {
		if e.Node.Kind() == store.Dataset {
			d := Must(e.Node.(*object).dataset())
			raw := make([]byte, d.space.Count()*d.typ.Size)
			if len(raw) > 0 {
				Check(d.readRaw(f.Context(), store.All(d.space.Dims), raw))
			}
			f.Add(Must(d.message(header.Datatype)), raw)
		}
	}
	f.Fuzz(func(t *testing.T, encoded, raw []byte) {
		typ, err := message.DecodeDatatype(encoded)
		if err != nil {
			return
		}
		values, err := file.decoder().Slice(typ, raw, len(raw)/typ.Size)
		if described := value.Describe(typ); err == nil && reflect.TypeOf(values).Elem() != described.Elem {
			t.Errorf("%s decodes to %T", described.Name, values)
		}
	})
}
