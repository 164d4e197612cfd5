package netcdf

import (
	"fmt"
	"math"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// widths is all that the three versions differ in: the bytes of a NON_NEG and of an OFFSET.
type widths struct{ count, offset int }

// widthsOf is zero for a magic number that is not ours.
func widthsOf(magic []byte) widths {
	switch string(magic) {
	case "CDF\x01":
		return widths{4, 4}
	case "CDF\x02":
		return widths{4, 8}
	case "CDF\x05":
		return widths{8, 8}
	}
	return widths{}
}

// The tags of the lists.
const (
	tagDimensions = 0x0a
	tagVariables  = 0x0b
	tagAttributes = 0x0c
)

// header is: magic numrecs dim_list gatt_list var_list.
type header struct {
	widths
	size      int
	records   int
	streaming bool // the size of the file tells the number of records
	dims      []dimension
	attrs     []attribute
	vars      []*variable
}

// dimension is: name dim_length.
type dimension struct {
	name      string
	length    int
	unlimited bool // it is stored with length 0, and layOut gives it the number of records
}

// variable is: name nelems [dimid …] vatt_list nc_type vsize begin.
type variable struct {
	name  string
	dims  []int
	attrs []attribute
	typ   *dataType
	placement
}

func decodeHeader(r *pagecache.Reader) (*header, error) {
	c := &cursor{r: r}
	if c.widths = widthsOf(c.take(4)); c.widths == (widths{}) {
		c.fail(errkind.ErrFormat)
		return nil, c.err
	}
	h := &header{widths: c.widths}
	switch records := c.uint(c.count); {
	case records == math.MaxUint64>>(64-8*c.count):
		h.streaming = true
	case records > math.MaxInt:
		c.corruptf("the number of records is %d", records)
	default:
		h.records = int(records)
	}
	hasUnlimited := false
	c.list("dimension", tagDimensions, func(name string) {
		length := c.number("the length", c.count)
		if length == 0 && hasUnlimited {
			c.corruptf("it is a second unlimited one")
		}
		h.dims, hasUnlimited = append(h.dims, dimension{name, length, length == 0}), hasUnlimited || length == 0
	})
	h.attrs = c.attributes()
	c.list("variable", tagVariables, func(name string) { h.vars = append(h.vars, c.variable(name, h.dims)) })
	h.size = c.pos
	return h, c.err
}

// list reads a tag and a count, and then for each entry its name, and the rest by decode.
func (c *cursor) list(what string, tag uint64, decode func(name string)) {
	found, n := c.uint(4), c.number("the number of "+what+"s", c.count)
	switch {
	case found != tag && (found != 0 || n != 0):
		c.corruptf("the list of %ss has the tag %#x", what, found)
	case n > c.left()/(2*c.count):
		c.corruptf("the file is too short for %d %ss", n, what)
	case n > maxEntries-c.entries:
		c.fail(errkind.Limitf("more than %d dimensions, variables and attributes", maxEntries))
	}
	c.entries += n
	for i := 0; i < n && c.err == nil; i++ {
		length := c.number("the length of a name", c.count)
		if length > maxNameBytes {
			c.corruptf("%s %d has a name of %d bytes", what, i, length)
		}
		name := string(text.UntilNUL(c.padded(length))) // some writers count a NUL at the end
		if c.err != nil {
			return
		}
		if decode(name); c.err != nil {
			c.err = fmt.Errorf("%s %s: %w", what, text.Quote(name), c.err)
		}
	}
}

// attributes reads entries of the form: name nc_type nelems [values …].
func (c *cursor) attributes() (attrs []attribute) {
	c.list("attribute", tagAttributes, func(name string) {
		typ := c.dataType()
		size, _ := flat.Mul(c.number("the number of values", c.count), typ.Size) // too many for the file, if it overflows
		attrs = append(attrs, attribute{name: name, typ: typ, raw: c.padded(size)})
	})
	return attrs
}

// dataType takes the types of CDF-5 in every version, since some writers put them there.
func (c *cursor) dataType() *dataType {
	code := c.uint(4)
	if code == 0 || code >= uint64(len(dataTypes)) {
		c.corruptf("there is no type %d", code)
		code = ncChar
	}
	return &dataTypes[code]
}

func (c *cursor) variable(name string, dims []dimension) *variable {
	v := &variable{name: name}
	rank := c.number("the number of dimensions", c.count)
	if rank > errkind.MaxRank {
		c.fail(errkind.Limitf("%d dimensions, and at most %d are allowed", rank, errkind.MaxRank))
	}
	for axis := 0; axis < rank && c.err == nil; axis++ {
		id := c.number("the number of a dimension", c.count)
		if id >= len(dims) {
			c.corruptf("there is no dimension %d", id)
		} else if axis > 0 && dims[id].unlimited {
			c.corruptf("the unlimited dimension is not its first")
		}
		v.dims = append(v.dims, id)
	}
	v.attrs, v.typ = c.attributes(), c.dataType()
	c.take(c.count) // vsize is redundant, and too narrow for a large variable
	v.begin = int64(c.number("the offset of its values", c.offset))
	return v
}
