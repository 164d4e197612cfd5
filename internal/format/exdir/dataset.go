package exdir

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/npy"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// data describes data.npy. It does not change once it is made.
type data struct {
	npy.Header
	info store.Info
}

func describe(h npy.Header) *data {
	return &data{h, store.Info{Type: h.Type.Describe(), Shape: h.Shape, MaxShape: h.Shape, Layout: "contiguous"}}
}

func (n *node) dataset() (*data, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if err := n.exists(); err != nil || n.data != nil {
		return n.data, err
	}
	if n.Kind() != store.Dataset {
		return nil, errors.New("it is not a dataset")
	}
	err := n.withData(os.O_RDONLY, func(r file) error {
		h, err := n.f.readHeader(r)
		if err == nil {
			n.data = describe(h)
		}
		return err
	})
	return n.data, err
}

func (n *node) withData(flag int, work func(file) error) error {
	err := n.f.with(n.locate(dataFile), flag, work)
	if errors.Is(err, fs.ErrNotExist) {
		if err = n.stillThere(); err != nil {
			return err
		}
		err = errkind.Corruptf("it is missing")
	}
	return inFile(dataFile, err)
}

// readHeader tries again if a writer has changed the file meanwhile.
func (f *File) readHeader(r file) (npy.Header, error) {
	for attempt, seen := 1, r.info; ; attempt++ {
		h, err := npy.ReadHeader(r, seen.Size())
		if !errors.Is(err, errkind.ErrCorrupt) || attempt == 5 {
			return h, err
		}
		time.Sleep(time.Millisecond)
		now, statErr := r.Stat()
		if statErr != nil || now.Size() == seen.Size() && time.Since(now.ModTime()).Abs() > time.Second {
			return h, err
		}
		seen = now
		f.retries.Add(1)
	}
}

// header returns that of the open file, which another program may have replaced.
func (n *node) header(r file) (npy.Header, error) {
	if n.reshaped {
		return n.data.Header, nil
	}
	return n.f.readHeader(r)
}

func (n *node) Info() (*store.Info, error) {
	d, err := n.dataset()
	if err != nil {
		return nil, err
	}
	return &d.info, nil
}

// fill returns a stored element, or nil for zeros.
func (n *node) fill(t *npy.Type) ([]byte, error) {
	if n.meta.fill == nil {
		return nil, nil
	}
	raw, used, err := t.Encode([]any{n.meta.fill})
	if err != nil || used != t {
		return nil, inFile(metaFile, errkind.Corruptf("its %s does not suit the type of the values", fillKey))
	}
	return raw, nil
}

func (n *node) FillValue() (any, error) {
	d, err := n.dataset()
	if err != nil {
		return nil, err
	}
	raw, err := n.fill(d.Type)
	if err != nil {
		return nil, err
	}
	if raw == nil {
		if d.Type.Size > n.f.cfg.MaxValueBytes {
			return nil, errkind.Limitf("an element of %d bytes", d.Type.Size)
		}
		raw = make([]byte, d.Type.Size)
	}
	return decodeOne(d.Type, raw)
}

func decodeOne(t *npy.Type, raw []byte) (any, error) {
	one := flat.MakeSlice(t.Elem(), 1)
	err := t.Decode(one, raw)
	return reflect.ValueOf(one).Index(0).Interface(), err
}

func (n *node) checkPlugins() error {
	if n.meta.plugin != "" {
		return errkind.Unsupportedf("values that need the Python plugin %q", n.meta.plugin)
	}
	return nil
}

func (n *node) Read(ctx context.Context, sel store.Selection, dst any) error {
	d, err := n.dataset()
	if err == nil {
		err = n.checkPlugins()
	}
	if err != nil {
		return err
	}
	return n.withData(os.O_RDONLY, func(r file) error {
		h, err := n.header(r)
		switch {
		case err != nil:
			return err
		case h.Type.Describe().Name != d.info.Type.Name:
			return errReplaced
		case !sel.Within(h.Shape):
			return outsideShape(h.Shape)
		}
		return h.Read(ctx, r, sel, dst, n.f.cfg.MaxValueBytes)
	})
}

var errReplaced = errors.New("another program has replaced it")

func outsideShape(shape []int) error {
	return fmt.Errorf("the selection lies outside its present shape %s", text.Shape(shape))
}

func sameLayout(a, b npy.Header) bool {
	return a.Offset == b.Offset && a.Fortran == b.Fortran && slices.Equal(a.Shape, b.Shape) && reflect.DeepEqual(a.Type, b.Type)
}
