package hdf4

import (
	"context"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// chunked is an element that is an array of equal chunks. A Vdata lists those
// that were written.
type chunked struct {
	f            *File
	key, table   key
	shape, chunk []int
	unit         int // bytes in a value, or in a pixel
	fill         []byte
}

// openChunked reads the header:
//
//	header length:4 version:1 flags:4 values:4 values in a chunk:4 unit:4
//	table:4 unused:4 rank:4 { flags:4 length:4 chunk length:4 }… fill length:4 fill
//
// If the flags say so, "kind:2 length:4" and a coder follow. Each chunk repeats it.
func (f *File) openChunked(e *element, c *cursor) {
	g := &chunked{f: f, key: e.key}
	c.take(5)
	flags := c.i32()
	c.take(8)
	g.unit, g.table = c.count(), c.key()
	c.take(4)
	rank := c.count()
	if rank == 0 || rank > errkind.MaxRank || g.unit == 0 {
		c.corruptf("has chunks of rank %d with %d bytes in a value", rank, g.unit)
		return
	}
	for range rank {
		c.take(4)
		g.shape, g.chunk = append(g.shape, c.count()), append(g.chunk, c.count())
	}
	g.fill = c.take(c.count())
	if flags&0xff == specialCompressed {
		c.take(6)
		e.filters = decodeCoder(c).filters
	}
	var fits bool
	e.size, fits = byteCount(g.shape, g.unit)
	if size, _ := byteCount(g.chunk, g.unit); !fits || size == 0 || size > errkind.MaxChunkBytes {
		c.corruptf("has shape %v in chunks of %v", g.shape, g.chunk)
	} else if len(g.fill) > 0 && g.unit%len(g.fill) != 0 {
		c.corruptf("has a fill value of %d bytes for values of %d", len(g.fill), g.unit)
	}
	e.grid, e.fetch = g, g.fetch
}

// readTable returns the chunks by their row-major place in the grid. A record
// is "{ position:4 }… tag:2 ref:2".
func (g *chunked) readTable() (map[int]key, int, error) {
	v, err := decodeVdata(g.f.stored(g.table))
	if err != nil || v.records == 0 {
		return nil, 0, err
	}
	records, err := g.f.elementUpTo(v.data, specialExternal)
	if err != nil {
		return nil, 0, err
	}
	c := &cursor{of: v.data}
	if c.rest, c.err = g.f.readAll(records); v.byField || v.recordSize != 4*len(g.shape)+4 {
		c.corruptf("is not a table of chunks of rank %d", len(g.shape))
	}
	table, position := map[int]key{}, make([]int, len(g.shape))
	for i := 0; i < v.records && c.holds(1, v.recordSize); i++ {
		for axis := range position {
			if position[axis] = c.count(); position[axis] >= g.across(axis) {
				c.corruptf("lists a chunk outside the array")
			}
		}
		table[g.place(position)] = c.key()
	}
	return table, 32 * len(table), c.err
}

// across returns the number of chunks along an axis.
func (g *chunked) across(axis int) int { return (g.shape[axis]-1)/g.chunk[axis] + 1 }

func (g *chunked) place(position []int) (n int) {
	for axis, p := range position {
		n = n*g.across(axis) + p
	}
	return n
}

// read fills buf with a selection, from the chunks that it touches.
func (g *chunked) read(ctx context.Context, sel store.Selection, buf []byte) error {
	table, err := cached(g.f, g.key, g.readTable)
	if err != nil {
		return fmt.Errorf("table of chunks: %w", err)
	}
	plan := slab.NewPlan(sel, g.chunk, g.unit)
	return g.f.r.Each(ctx, plan.Len(), func(i int) error {
		piece := plan.Piece(i)
		k, written := table[g.place(piece.Block)]
		if !written || k.tag == tagNull {
			piece.Fill(buf, g.fill)
			return nil
		}
		e, err := g.f.elementUpTo(k, specialCompressed)
		if err == nil {
			err = gather(e, 0, piece, buf)
		}
		if err != nil {
			return fmt.Errorf("chunk %v: %w", piece.Block, err)
		}
		return nil
	})
}

// fetch reads the array as a run of bytes. Images need this: the library chunks
// their rows of pixels as if the array had width and height exchanged.
func (g *chunked) fetch(dst []byte, at int) error {
	row, _ := byteCount(g.shape[1:], g.unit)
	first, end := at/row, (at+len(dst)-1)/row+1
	if err := g.f.afford("a row of chunks", 1, row); err != nil {
		return err
	}
	sel, rows := store.All(g.shape), make([]byte, (end-first)*row)
	sel[0] = store.Range(first, end-first)
	err := g.read(context.Background(), sel, rows)
	copy(dst, rows[at-first*row:])
	return err
}
