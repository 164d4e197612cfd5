package labelled

import (
	"context"
	"fmt"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Origin is the dataset that a variable comes from.
type Origin interface {
	// Read runs work under the lock of the dataset's file, on the node that it stands for now.
	Read(work func(store.Node) error) error
	// Fail names the file and the dataset in an error.
	Fail(op string, err error) error
	// Context is that of calls which take none.
	Context() context.Context
	MaxValueBytes() int
	// Attrs returns those for which hide is false.
	Attrs(hide func(name string) bool) (Attrs, error)
	// Loaded applies the transformers that give native types. They come before all decoding.
	Loaded(Content) (Content, error)
	// LoadedAs applies the transformer that gives a type of the caller's own, if there is one.
	LoadedAs(c Content, want reflect.Type) (Content, error)
}

// Source is a dataset's values, or one field of them.
type Source struct {
	Origin Origin
	Attrs  func() (Attrs, error)
	Info   *store.Info
	Type   *store.Type // the dataset's, or that of the field
	field  []int       // leads to a field of a compound

	wholeText bool
}

// WholeText returns the source as [store.ReadWhole] reads it.
func (f *Source) WholeText() *Source {
	whole := *f
	whole.wholeText = true
	return &whole
}

// Content returns the values as they are stored.
func (f *Source) Content() Content {
	values := nd.Array{Shape: f.Info.Shape, Elem: f.Type.Elem, Read: f.read, Varied: f.varied}
	if len(f.Info.Chunks) == len(f.Info.Shape) {
		for _, size := range f.Info.Chunks {
			values.Grid.Chunks = append(values.Grid.Chunks, nd.Chunking{Size: max(size, 1)})
		}
	}
	if len(f.Info.Filters) > 0 {
		values = nd.Encoded(values)
	}
	return Content{Array: values, Attrs: f.Attrs, File: f}
}

// varied lists what is stored. It counts first, so that a dense dataset takes no memory.
func (f *Source) varied(ctx context.Context, most int) (boxes []flat.Block, ok bool) {
	whole := store.WholeBlock(f.Info.Shape)
	err := f.Origin.Read(func(node store.Node) error {
		if info, err := node.Info(); err != nil || !store.All(f.Info.Shape).Within(info.Shape) {
			return err
		}
		if err := store.EachStored(ctx, node, func(b flat.Block) bool {
			most -= store.Volume(b)
			return most >= 0
		}); err != nil || most < 0 {
			return err
		}
		ok = true
		return store.EachStored(ctx, node, func(b flat.Block) bool {
			if b, some := store.Overlap(b, whole); some {
				boxes = append(boxes, b)
			}
			return true
		})
	})
	if err != nil {
		return nil, false
	}
	return boxes, ok
}

// read also takes a []store.Column. It ends early when either ctx or the file's context does.
func (f *Source) read(ctx context.Context, sel store.Selection, dst any) error {
	if _, isColumns := dst.([]store.Column); f.field != nil && !isColumns {
		dst = []store.Column{{Field: f.field, Data: dst}}
	}
	ctx, stop := parallel.Within(ctx, f.Origin.Context())
	defer stop()
	return f.Origin.Read(func(node store.Node) error {
		if info, err := node.Info(); err == nil && info != f.Info && info.Type.Name != f.Info.Type.Name {
			return fmt.Errorf("it has been replaced by a dataset of type %s; select again", info.Type.Name)
		}
		if f.wholeText {
			return store.ReadWhole(ctx, node, sel, dst)
		}
		return node.Read(ctx, sel, dst)
	})
}
