package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/chunk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/value"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// What a range has lost.
const (
	lostValues     = "values"
	lostFields     = "fields of values"
	lostReferences = "references"
)

var errDoubtful = errkind.Corruptf("something else claims their space too")

// valueRescue saves the values of one dataset.
type valueRescue struct {
	*rescue
	s       *survivor
	d, from *dataset
	fill    []byte // one element as the source stores it, or nothing for zeros
	lost    lostRanges
}

func (r *rescue) saveValues(o *object, s *survivor) error {
	d, from, err := r.c.copyType(o, s.object)
	if d == nil {
		return err
	}
	v := &valueRescue{rescue: r, s: s, d: d, from: from, lost: lostRanges{shape: from.space.Dims}}
	v.fill, _ = from.fillValue() // the survey has removed a damaged one
	fill, err := r.c.elements(d.typ, from.typ, slices.Clone(v.fill))
	if err != nil {
		r.lose(s.trail, "its fill value", err)
		s.fillErr, v.fill, fill = err, nil, nil
	}
	switch external := s.header.Find(header.ExternalFiles); {
	case d.layout.Class == message.Virtual:
		err = r.c.copyMappings(d, from)
	case d.layout.Class == message.Chunked:
		err = v.saveChunks()
	case external != nil:
		err = r.c.copyExternal(d, external.Data)
	case d.layout.Class == message.Compact:
		v.saveCompact()
	default:
		err = v.saveContiguous()
	}
	// The source may ask never to fill, and libhdf5 would then show any memory for what is lost.
	if s.lossy = v.lost.ranges != nil; s.lossy || from.typ.HasPointers() {
		d.header.Remove(header.OldFillValue)
		d.header.Set(header.Message{Type: header.FillValue, Flags: header.Constant, Data: message.EncodeFillValue(fill, d.layout.Class)})
	}
	for _, l := range v.lost.ranges {
		r.lose(s.trail, l.what+" "+l.String(), l.cause)
	}
	d.describe(value.Describe(d.typ))
	d.saveLayout()
	return err
}

// loseFlat lists a run of the dataset's elements.
func (v *valueRescue) loseFlat(first, end int, what string, cause error) {
	shape := v.from.space.Dims
	v.lost.addElements(make([]int, len(shape)), shape, first, end, what, cause)
}

type loseRun func(first, end int, what string, cause error)

// elements returns stored elements as the new file has them. What they point to
// may be lost, and they then get the fill value.
func (v *valueRescue) elements(raw []byte, lose loseRun) []byte {
	to, from := v.d.typ, v.from.typ
	if !from.HasPointers() {
		return raw
	}
	v.work += int64(len(raw) / from.Size)
	out, fill := make([]byte, len(raw)/from.Size*to.Size), make([]byte, from.Size)
	copy(fill, v.fill)
	for i := 0; i < len(raw)/from.Size && v.halted() == nil; i++ {
		nulled := v.c.nulled
		switch err := v.element(out[i*to.Size:], to, from, raw[i*from.Size:][:from.Size], fill); {
		case err != nil && from.Class == message.Compound:
			lose(i, i+1, lostFields, err)
		case err != nil:
			lose(i, i+1, lostValues, err)
		case v.c.nulled > nulled && v.linksLost:
			lose(i, i+1, lostReferences, errTargetLost)
		}
	}
	return out
}

// element saves a compound field by field, so that a lost text does not take the numbers beside it.
func (v *valueRescue) element(out []byte, to, from *message.Datatype, raw, fill []byte) (err error) {
	if from.Class == message.Compound && from.HasPointers() {
		for i, m := range from.Members {
			end := m.Offset + m.Type.Size
			err = cmp.Or(err, v.element(out[to.Members[i].Offset:], to.Members[i].Type, m.Type, raw[m.Offset:end], fill[m.Offset:end]))
		}
		return err
	}
	saved, err := v.c.elements(to, from, raw)
	if err != nil {
		saved, _ = v.c.elements(to, from, fill) // it has been copied before
	}
	copy(out, saved)
	return err
}

func (v *valueRescue) saveCompact() {
	d, count := v.d, v.d.space.Count()
	d.layout.Data = v.elements(slices.Clone(v.from.layout.Data[:count*v.from.typ.Size]), v.loseFlat)
	if d.layout.Size = len(d.layout.Data); d.layout.Size > header.MaxMessage-4 {
		d.layout = message.Layout{Class: message.Contiguous, Addr: d.f.w.Put(d.layout.Data), Size: d.layout.Size}
	}
}

// read fills buf with whole elements from addr on. Those that cannot be read get the
// fill value. A disk fails by sectors, so after a failure it tries those singly.
func (v *valueRescue) read(buf []byte, addr uint64, lose loseRun) {
	const sector = 4096
	r, size := v.f.r, v.from.typ.Size
	there := min(uint64(len(buf)), r.End()-min(addr, r.End()))
	have := int(there) / size * size
	v.work += int64(have)
	if have > 0 && r.ReadInto("values", addr, buf[:have]) != nil {
		for at, step := 0, max(sector/size, 1)*size; at < have && v.halted() == nil; at += step {
			part := buf[at:min(at+step, have)]
			if err := r.ReadInto("values", addr+uint64(at), part); err != nil {
				slab.Fill(part, v.fill)
				lose(at/size, (at+len(part))/size, lostValues, err)
			}
		}
	}
	if have < len(buf) {
		slab.Fill(buf[have:], v.fill)
		lose(have/size, len(buf)/size, lostValues, v.errPastEnd())
	}
}

func (v *valueRescue) errPastEnd() error {
	return errkind.Corruptf("they lie past the end of the file at %#x", v.f.r.End())
}

func (v *valueRescue) saveContiguous() error {
	d, from, w := v.d, v.from, v.d.f.w
	count, addr := from.space.Count(), from.layout.Addr
	size := count * from.typ.Size
	d.layout.Addr, d.layout.Size = disk.Undefined, count*d.typ.Size
	var lost error
	switch {
	case size == 0:
		return nil
	case addr == disk.Undefined && v.s.gap != nil: // which may have named files that hold them
		lost = v.s.gap.Err
	case addr == disk.Undefined:
		lost = v.s.fillErr
	case addr == 0 || from.layout.Size >= 0 && from.layout.Size < size:
		lost = errkind.Corruptf("%d bytes at %#x are stored for %d elements of %d bytes", from.layout.Size, addr, count, from.typ.Size)
	case v.s.orphan && v.doubtful.Overlaps(disk.Extent{Addr: addr, Size: size}):
		lost = errDoubtful
	case !v.f.r.Holds(addr, from.typ.Size):
		lost = v.errPastEnd()
	case !v.f.r.Holds(addr, size):
		return v.saveStart()
	}
	if lost != nil {
		v.loseFlat(0, count, lostValues, lost)
	}
	if lost != nil || addr == disk.Undefined {
		return nil //nolint:nilerr // a loss is listed, and does not end the rescue
	}
	d.layout.Addr = w.AllocAligned(d.layout.Size)
	return streamed(size, from.typ.Size, func(block []byte, offset int) error {
		start := offset / from.typ.Size
		lose := func(first, end int, what string, cause error) { v.loseFlat(start+first, start+end, what, cause) }
		v.read(block, addr+uint64(offset), lose)
		w.Write(d.layout.Addr+uint64(start*d.typ.Size), v.elements(block, lose))
		return v.halted()
	})
}

// saveStart saves contiguous values in which the file ends. They become chunks
// of whole rows, so that the part that is lost takes neither time nor space.
func (v *valueRescue) saveStart() error {
	const chunkBytes = 1 << 20
	d, from, shape := v.d, v.from, v.from.space.Dims
	d.layout, d.pipeline = message.Layout{Class: message.Chunked, Chunk: slab.Rows(shape, from.typ.Size, chunkBytes)}, nil
	d.header.Remove(header.Pipeline)
	if err := v.c.startChunks(d, from); err != nil {
		return err
	}
	plan, strides := slab.NewPlan(store.All(shape), d.layout.Chunk, from.typ.Size), store.Strides(shape)
	inChunk, _ := flat.Count(d.layout.Chunk)
	buf, start := make([]byte, inChunk*from.typ.Size), 0
	for i := 0; i < plan.Len() && v.f.r.Holds(from.layout.Addr+uint64(start*from.typ.Size), from.typ.Size); i++ {
		piece := plan.Piece(i)
		start = 0
		for axis, p := range piece.Block {
			start += p * d.layout.Chunk[axis] * strides[axis]
		}
		lose := func(first, end int, what string, cause error) { v.loseFlat(start+first, start+end, what, cause) }
		slab.Fill(buf, v.fill)
		v.read(buf[:piece.Bytes()], from.layout.Addr+uint64(start*from.typ.Size), lose)
		v.put(slices.Clone(piece.Block), v.elements(buf, lose), 0)
		if start += piece.Bytes() / from.typ.Size; v.halted() != nil {
			return v.halted()
		}
	}
	v.loseFlat(start, from.space.Count(), lostValues, v.errPastEnd())
	return nil
}

func (v *valueRescue) put(position []int, data []byte, mask uint32) {
	v.d.edits.moved[keyOf(position)] = movedChunk{chunk.Chunk{Position: position, Entry: v.d.putChunk(data, mask)}, true}
}

func (v *valueRescue) saveChunks() error {
	const batch = 256
	from := v.from
	if err := v.c.startChunks(v.d, from); err != nil {
		return err
	}
	found, grid := v.surveyChunks(v.s), from.across()
	origin, strides, next := make([]int, len(grid)), store.Strides(grid), 0
	// Where the index is damaged, a chunk that was never written cannot be told from one that is lost.
	skipTo := func(n int) {
		if cause := cmp.Or(found.err, v.s.fillErr); cause != nil {
			v.lost.add(origin, from.layout.Chunk, grid, next, n, lostValues, cause)
		}
		next = n + 1
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	for chunks := range slices.Chunk(found.chunks, batch) {
		faults := make([]error, len(chunks))
		err := parallel.Each(v.f.cfg.Context, len(chunks), func(i int) error {
			faults[i] = v.check(chunks[i].Entry)
			return nil
		})
		for i := 0; i < len(chunks) && err == nil; i++ {
			n := 0
			for axis, p := range chunks[i].Position {
				n += p * strides[axis]
			}
			if skipTo(n); faults[i] == nil {
				faults[i] = v.saveChunk(chunks[i], scratch)
			}
			if faults[i] != nil {
				v.lost.add(origin, from.layout.Chunk, grid, n, n+1, lostValues, faults[i])
			}
			if v.f.r.Holds(chunks[i].Addr, chunks[i].Size) {
				v.work += int64(chunks[i].Size)
			}
			err = v.halted()
		}
		if err != nil {
			return err
		}
	}
	count, _ := flat.Count(grid)
	skipTo(count)
	return nil
}

// check finds what speaks against a chunk. One whose filter we lack is taken as it is.
func (v *valueRescue) check(e chunk.Entry) error {
	switch from := v.from; {
	case v.s.orphan && v.doubtful.Overlaps(e.Extent()):
		return errDoubtful
	case from.isPlain(e) && !v.f.r.Holds(e.Addr, from.typ.Size):
		return v.errPastEnd()
	case from.isPlain(e) || from.typ.HasPointers(): // saveChunk decodes it
		return nil
	}
	scratch := codec.NewScratch()
	defer scratch.Release()
	if _, err := v.from.decodeChunk(scratch, e); !errors.Is(err, errkind.ErrUnsupported) {
		return err
	}
	return nil
}

func (v *valueRescue) saveChunk(c chunk.Chunk, scratch *codec.Scratch) (err error) {
	d, from := v.d, v.from
	origin := slices.Clone(c.Position)
	for axis, size := range from.layout.Chunk {
		origin[axis] *= size
	}
	lose := func(first, end int, what string, cause error) {
		v.lost.addElements(origin, from.layout.Chunk, first, end, what, cause)
	}
	var data []byte
	mask := c.Mask
	switch plain := from.isPlain(c.Entry); {
	case plain && from.grid().Bytes() > v.f.maxChunkBytes():
		return errkind.Limitf("chunks of %d bytes, more than %d", from.grid().Bytes(), v.f.maxChunkBytes())
	case plain:
		data = make([]byte, from.grid().Bytes())
		v.read(data, c.Addr, lose)
		if data = v.elements(data, lose); from.layout.RawEdges || from.typ.HasPointers() {
			data, mask, err = scratch.Encode(d.pipeline, data)
		}
	case from.typ.HasPointers():
		if data, err = from.decodeChunk(scratch, c.Entry); err == nil {
			data, mask, err = scratch.Encode(d.pipeline, v.elements(data, lose))
		}
	default:
		data, mask, err = v.c.chunk(d, from, c.Entry, scratch)
	}
	if err != nil {
		return fmt.Errorf("chunk %v: %w", c.Position, err)
	}
	v.put(c.Position, data, mask)
	return nil
}
