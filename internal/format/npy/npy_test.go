package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/durable"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func file(descr, order, shape string, size int) []byte {
	fields := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s}\n", descr, order, shape)
	head := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(fields)))
	return slices.Concat(head, []byte(fields), make([]byte, size))
}

func header(content []byte) (Header, error) {
	return ReadHeader(bytes.NewReader(content), int64(len(content)))
}

func TestBadFilesAreRefused(t *testing.T) {
	for _, c := range []struct {
		content []byte
		kind    error
		message string
	}{
		{nil, errkind.ErrCorrupt, "does not start"},
		{[]byte("version https://git-lfs.github.com/spec/v1\n"), errkind.ErrCorrupt, "Git LFS"},
		{[]byte(magic + "\x04\x00    "), errkind.ErrUnsupported, "version 4.0"},
		{file("'<f8'", "False", "(2,)", 16)[:30], errkind.ErrCorrupt, "within its header"},
		{file("'<f8'", "False", "(2,)", 15), errkind.ErrCorrupt, "cut short"},
		{file("'|O'", "False", "(2,)", 16), errkind.ErrUnsupported, "pickled"},
		{file("[('a', '<i4'), ('b', '|O')]", "False", "()", 16), errkind.ErrUnsupported, "pickled"},
		{file("'<f16'", "False", "()", 16), errkind.ErrUnsupported, "<f16"},
		{file("[('a', '<i4'), ('a', '<i4')]", "False", "()", 8), errkind.ErrCorrupt, "name of its own"},
		{file("'<f8'", "False", "(-1,)", 8), errkind.ErrCorrupt, "character"},
		{file("'<f8'", "False", "(1)", 8), errkind.ErrCorrupt, "tuple"},
		{file("'<f8'", "0", "()", 8), errkind.ErrCorrupt, "fortran_order"},
		{file("'<f8'", "False", "(2147483647, 2147483647, 2147483647)", 0), errkind.ErrLimit, "shape"},
		{file("__import__('os')", "False", "()", 8), errkind.ErrCorrupt, "character"},
	} {
		_, err := header(c.content)
		if WantError(t, err, c.message); !errors.Is(err, c.kind) {
			t.Errorf("%q: got %v, want kind %q", c.content, err, c.kind)
		}
	}
}

func TestEveryHalfSurvives(t *testing.T) {
	for bits := range 1 << 16 {
		f := float64(fromHalf(uint16(bits)))
		if back, ok := toHalf(f); !ok || int(back) != bits && !math.IsNaN(f) {
			t.Fatalf("%#x is %v, which gives %#x", bits, f, back)
		}
	}
	for f, want := range map[float64]uint16{1: 0x3c00, -2: 0xc000, 65519: 0x7bff, 2049: 0x6800, 2051: 0x6802, 0x1p-24: 1, 1e-30: 0} {
		if got, _ := toHalf(f); got != want {
			t.Errorf("%v gives %#x, want %#x", f, got, want)
		}
	}
	if _, ok := toHalf(65520); ok {
		t.Error("65520 does not overflow")
	}
}

// Each element holds its own position in the file, so a selection's values say where they came from.
func TestSelectionsFindTheirElements(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		shape := [][]int{{}, {7}, {4, 5}, {3, 4, 5}, {3, 70000}, {40, 50, 60}}[round%6]
		h := Must(NewHeader(Must(parseCode([]string{"<u4", ">u4"}[r.IntN(2)])), shape))
		h.Fortran = r.IntN(2) == 0
		disk := &durable.Memory{Bytes: append(h.Encode(), make([]byte, int(h.End())-h.Offset)...)}
		stored := func(i int) []byte { return disk.Bytes[h.Offset+4*i:] }
		for i := range flat.Span(shape) {
			h.Type.order().PutUint32(stored(i), uint32(i))
		}
		sel, strides := store.All(shape), store.Strides(shape)
		if h.Fortran {
			strides = reversed(store.Strides(reversed(shape)))
		}
		for axis, n := range shape {
			switch start, step := r.IntN(n), 1+r.IntN(3); r.IntN(4) {
			case 0:
				sel[axis] = store.Axis{Start: start, Step: step, Count: (n - start + step - 1) / step}
			case 1:
				sel[axis] = store.Axis{Start: start, Step: -step, Count: start/step + 1}
			case 2:
				sel[axis] = store.Positions(r.Perm(n)[:3])
			}
		}
		got := make([]uint32, flat.Span(sel.Shape()))
		Check(h.Read(t.Context(), disk, sel, got, 1<<30))
		raw, _, err := h.Type.Encode(slices.Repeat([]uint32{1}, len(got)))
		Check(err)
		for i, position := range got {
			want := 0
			for axis, at := range store.Unravel(i, sel.Shape()) {
				want += sel[axis].At(at) * strides[axis]
			}
			if h.Type.order().PutUint32(raw[4*i:], ^position); int(position) != want {
				t.Fatalf("round %d: element %d is %d, want %d", round, i, position, want)
			}
		}
		Check(h.WriteRaw(disk, sel, raw))
		changed := 0
		for i := range flat.Span(shape) {
			if value := h.Type.order().Uint32(stored(i)); value == ^uint32(i) {
				changed++
			} else if value != uint32(i) {
				t.Fatalf("round %d: position %d holds %d", round, i, value)
			}
		}
		if changed != len(got) {
			t.Fatalf("round %d: %d elements changed, want %d", round, changed, len(got))
		}
	}
}

// FuzzRead also demands that what is read can be written and read again.
func FuzzRead(f *testing.F) {
	for _, descr := range []string{
		"'<f8'", "'>i2'", "'|b1'", "'<f2'", "'>c8'", "'<U3'", "'|S4'", "'|V2'", "'<M8[ns]'",
		`[(('title', u'a\xe9'), '<i4'), ('', '|V4'), ("b'", [('c', '>U1', (2,))], (2L, 1))]`,
	} {
		f.Add(file(descr, "False", "(2, 3)", 200))
		f.Add(file(descr, "True", "()", 200))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		h, err := header(content)
		if err != nil {
			return
		}
		encoded := h.Encode()
		again, err := header(append(encoded, content[h.Offset:]...))
		if again.Offset = h.Offset; err != nil || !reflect.DeepEqual(h, again) {
			t.Fatalf("%q is read as %+v, %v", encoded, again, err)
		}
		n, _ := flat.Count(h.Shape)
		values := flat.MakeSlice(h.Type.Describe().Elem, n)
		if h.Read(t.Context(), bytes.NewReader(content), store.All(h.Shape), values, 1<<24) != nil {
			return
		}
		if _, used, err := h.Type.Encode(values); err != nil || used != h.Type {
			t.Fatalf("%v cannot be written again: %v", values, err)
		}
	})
}
