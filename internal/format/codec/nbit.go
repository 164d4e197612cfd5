package codec

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
)

// The n-bit filter stores only the significant bits of each number. Its
// parameters are their count, whether there is nothing to do, the number of
// elements, and a description of the datatype in these classes.
const (
	nbitNumber   = 1
	nbitArray    = 2
	nbitCompound = 3
	nbitVerbatim = 4
)

// nbitType is a number or verbatim bytes, or else parts, which an array repeats.
type nbitType struct {
	at, size          int // within the parent
	precision, offset int
	bigEndian         bool
	parts             []nbitType
	isArray           bool
}

type nbitParams struct {
	rest []uint32
	bad  bool
}

func (p *nbitParams) next() (v int) {
	if p.bad = p.bad || len(p.rest) == 0 || p.rest[0] > 1<<27; !p.bad {
		v, p.rest = int(p.rest[0]), p.rest[1:]
	}
	return v
}

func (p *nbitParams) parseType(depth int) nbitType {
	class := p.next()
	t := nbitType{size: p.next()}
	if p.bad = p.bad || t.size == 0 || depth > errkind.MaxNesting; p.bad {
		return t
	}
	switch class {
	case nbitNumber:
		t.bigEndian, t.precision, t.offset = p.next() == 1, p.next(), p.next()
		p.bad = p.bad || t.precision == 0 || t.precision+t.offset > 8*t.size
	case nbitVerbatim:
		t.bigEndian, t.precision = true, 8*t.size
	case nbitArray:
		t.parts, t.isArray = []nbitType{p.parseType(depth + 1)}, true
	case nbitCompound:
		for n := p.next(); n > 0 && !p.bad; n-- {
			at := p.next()
			t.parts = append(t.parts, p.parseType(depth+1))
			t.parts[len(t.parts)-1].at = at
		}
		p.bad = p.bad || t.parts == nil
	default:
		p.bad = true
	}
	for _, part := range t.parts {
		p.bad = p.bad || part.at+part.size > t.size
	}
	return t
}

func (t *nbitType) decode(out []byte, in *bitReader) {
	for i := range t.parts {
		part := &t.parts[i]
		part.decode(out[part.at:], in)
		for at := part.size; t.isArray && at+part.size <= t.size && !in.short; at += part.size {
			part.decode(out[at:], in)
		}
	}
	// One step for each byte that the bits touch, from the most significant down.
	for top := t.offset + t.precision; top > t.offset && !in.short; {
		low := max((top-1)&^7, t.offset)
		i := low / 8
		if t.bigEndian {
			i = t.size - 1 - i
		}
		out[i], top = byte(in.bits(top-low)<<(low%8)), low
	}
}

func (t *nbitType) encode(out *bitWriter, in []byte) {
	for i := range t.parts {
		part := &t.parts[i]
		part.encode(out, in[part.at:])
		for at := part.size; t.isArray && at+part.size <= t.size; at += part.size {
			part.encode(out, in[at:])
		}
	}
	for top := t.offset + t.precision; top > t.offset; {
		low := max((top-1)&^7, t.offset)
		i := low / 8
		if t.bigEndian {
			i = t.size - 1 - i
		}
		out.bits(uint64(in[i]>>(low%8)), top-low)
		top = low
	}
}

func packNBit(dst, src []byte, params []uint32) ([]byte, error) {
	if len(params) < 3 {
		return nil, errParams
	}
	if params[1] != 0 {
		return append(dst, src...), nil
	}
	p := nbitParams{rest: params[3:]}
	t := p.parseType(0)
	if size, _ := flat.Mul(int(params[2]), t.size); p.bad || size != len(src) {
		return nil, errParams
	}
	out := bitWriter{data: dst}
	for element := range slices.Chunk(src, t.size) {
		t.encode(&out, element)
	}
	out.bits(0, 1) // libhdf5 ends with the byte that it would have filled next
	return out.bytes(), nil
}

func unNBit(dst, src []byte, params []uint32, limit int) ([]byte, error) {
	if len(params) < 3 {
		return nil, errParams
	}
	if params[1] != 0 {
		return append(dst, src...), nil
	}
	p := nbitParams{rest: params[3:]}
	t := p.parseType(0)
	if p.bad {
		return nil, errParams
	}
	if size, _ := flat.Mul(int(params[2]), t.size); size > limit {
		return nil, errTooLong
	}
	in := bitReader{data: src}
	for range params[2] {
		dst = append(dst, make([]byte, t.size)...)
		if t.decode(dst[len(dst)-t.size:], &in); in.short {
			return nil, errStream
		}
	}
	return dst, nil
}
