package hdf4

import (
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// nBit keeps one field of bits of each value, packed with the highest bit first.
type nBit struct {
	size           int // bytes in a value
	top, width     int // the field's highest bit, and how many it has
	signed, padOne bool
}

// decodeNBit reads "number type:4 extend the sign:2 pad with ones:2 top:4 width:4".
func decodeNBit(c *cursor) coder {
	t := newNumberType(c.count()&0xff, 0)
	b := nBit{size: t.Size, signed: c.u16() != 0, padOne: c.u16() != 0, top: c.count(), width: c.count()}
	if t.refusal == nil && (b.width == 0 || b.top >= 8*b.size || b.width > b.top+1) {
		c.corruptf("n-bit: %d bits down from bit %d do not fit a %s", b.width, b.top, t.Name)
	}
	return coder{filters: []store.Filter{{ID: codec.NBit, Name: "nbit"}}, refusal: t.refusal, fetch: b.fetch}
}

func (b nBit) fetch(src *element, dst []byte, at int) error {
	first, end := at/b.size, (at+len(dst)-1)/b.size+1
	bit := int64(first) * int64(b.width)
	packed := make([]byte, (int64(end)*int64(b.width)+7)/8-bit/8)
	if err := src.readAt(packed, int(bit/8)); err != nil {
		return err
	}
	bit %= 8
	for i := first; i < end; i++ {
		var field uint64
		for left := b.width; left > 0; {
			free := 8 - int(bit%8)
			n := min(left, free)
			field = field<<n | uint64(packed[bit/8])>>(free-n)&(1<<n-1)
			left, bit = left-n, bit+int64(n)
		}
		value := b.expand(field)
		for j := range b.size {
			if to := i*b.size + j - at; to >= 0 && to < len(dst) {
				dst[to] = byte(value >> (8 * (b.size - 1 - j)))
			}
		}
	}
	return nil
}

func (b nBit) expand(field uint64) uint64 {
	low := b.top + 1 - b.width
	value := field << low
	if b.padOne {
		value |= 1<<low - 1
	}
	if negative := field>>(b.width-1) == 1; b.signed && negative || !b.signed && b.padOne {
		value |= ^uint64(0) << (b.top + 1)
	}
	return value
}
