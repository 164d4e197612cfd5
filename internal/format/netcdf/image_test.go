package netcdf_test

import (
	"encoding/binary"
	"slices"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// image lays a file out as the specification does, and shares no code with the reader.
type image struct {
	version byte
	records int64
	dims    []dim
	attrs   []attr
	vars    []variable
}

type dim struct {
	name   string
	length int64
}

type attr struct {
	name  string
	value any // a string or a slice of numbers
}

type variable struct {
	name   string
	dims   []int
	values any // of all records
	attrs  []attr
}

// encode returns the nc_type, the size of one value and the bytes of all.
func encode(values any) (code, size int, raw []byte) {
	if s, isText := values.(string); isText {
		return 2, 1, []byte(s)
	}
	switch values.(type) {
	case []int8:
		code, size = 1, 1
	case []int16:
		code, size = 3, 2
	case []int32:
		code, size = 4, 4
	case []float32:
		code, size = 5, 4
	case []float64:
		code, size = 6, 8
	case []uint64:
		code, size = 11, 8
	}
	return code, size, Must(binary.Append(nil, binary.BigEndian, values))
}

func pad(b []byte) []byte { return append(slices.Clone(b), make([]byte, -len(b)&3)...) }

func (m image) isRecord(v variable) bool { return len(v.dims) > 0 && m.dims[v.dims[0]].length == 0 }

func (m image) slabSize(v variable) int {
	_, size, _ := encode(v.values)
	for _, id := range v.dims {
		size *= int(max(m.dims[id].length, 1))
	}
	return size
}

func (m image) header(begins []int) []byte {
	b := []byte{'C', 'D', 'F', m.version}
	put := func(wide bool, n int64) {
		if wide {
			b = binary.BigEndian.AppendUint64(b, uint64(n))
		} else {
			b = binary.BigEndian.AppendUint32(b, uint32(n))
		}
	}
	count := func(n int) { put(m.version == 5, int64(n)) }
	name := func(s string) { count(len(s)); b = append(b, pad([]byte(s))...) }
	list := func(tag, n int) { put(false, int64(tag*min(n, 1))); count(n) }
	attrs := func(attrs []attr) {
		list(12, len(attrs))
		for _, a := range attrs {
			code, size, raw := encode(a.value)
			name(a.name)
			put(false, int64(code))
			count(len(raw) / size)
			b = append(b, pad(raw)...)
		}
	}
	put(m.version == 5, m.records)
	list(10, len(m.dims))
	for _, d := range m.dims {
		name(d.name)
		put(m.version == 5, d.length)
	}
	attrs(m.attrs)
	list(11, len(m.vars))
	for i, v := range m.vars {
		name(v.name)
		count(len(v.dims))
		for _, id := range v.dims {
			count(id)
		}
		attrs(v.attrs)
		code, _, _ := encode(v.values)
		put(false, int64(code))
		count((m.slabSize(v) + 3) &^ 3)
		put(m.version > 1, int64(begins[i]))
	}
	return b
}

func (m image) bytes() []byte {
	begins := make([]int, len(m.vars))
	start := len(m.header(begins))
	var data []byte
	var recorded []int
	for i, v := range m.vars {
		if _, _, raw := encode(v.values); m.isRecord(v) {
			recorded = append(recorded, i)
		} else {
			begins[i], data = start+len(data), append(data, pad(raw)...)
		}
	}
	rest, sizes := map[int][]byte{}, map[int]int{}
	for _, i := range recorded {
		_, _, rest[i] = encode(m.vars[i].values)
		sizes[i] = m.slabSize(m.vars[i])
	}
	for first := true; len(recorded) > 0 && len(rest[recorded[0]]) > 0; first = false {
		for _, i := range recorded {
			if first {
				begins[i] = start + len(data)
			}
			slab := rest[i][:sizes[i]]
			if rest[i] = rest[i][len(slab):]; len(recorded) > 1 {
				slab = pad(slab)
			}
			data = append(data, slab...)
		}
	}
	return append(m.header(begins), data...)
}
