// Package slab cuts a selection along a grid of equal blocks, such as chunks,
// and copies elements between each block and the selection's flat buffer.
package slab

import (
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// run is n positions of one axis: at, at+step, … within a block, and out,
// out+1, … within the selection.
type run struct{ at, step, out, n int }

// segment is the part of an axis that falls into one block.
type segment struct {
	block int
	runs  []run
}

// Plan is a selection cut into pieces, one for each block that it touches.
type Plan struct {
	rank         int
	counts       []int // segments on each axis
	segments     []func(i int) segment
	blockStrides []int // in bytes
	outStrides   []int
	unit         int // bytes that always move together
}

// NewPlan cuts a selection that is not empty and lies within its array.
func NewPlan(sel store.Selection, block []int, elemSize int) *Plan {
	p := &Plan{rank: len(sel), unit: elemSize}
	// Trailing axes that are exactly one block act as one large element.
	n := len(sel)
	for ; n > 0; n-- {
		if a := sel[n-1]; a.List != nil || a.Start != 0 || a.Step != 1 || a.Count != block[n-1] {
			break
		}
		p.unit *= block[n-1]
	}
	p.blockStrides, p.outStrides = store.Strides(block[:n]), store.Strides(sel[:n].Shape())
	for axis, a := range sel[:n] {
		p.blockStrides[axis] *= p.unit
		p.outStrides[axis] *= p.unit
		cut := cutRange
		if a.List != nil {
			cut = cutList
		}
		count, segments := cut(a, block[axis])
		p.counts, p.segments = append(p.counts, count), append(p.segments, segments)
	}
	return p
}

// cutRange computes segments on request: there can be as many as elements.
func cutRange(a store.Axis, size int) (int, func(int) segment) {
	stride := max(a.Step, -a.Step)
	if stride >= size || a.Count == 1 {
		return a.Count, func(i int) segment {
			return segment{a.At(i) / size, []run{{a.At(i) % size, 1, i, 1}}}
		}
	}
	first, last := a.Start/size, a.At(a.Count-1)/size
	// before returns how many positions precede the i-th block visited.
	before := func(i int) int {
		distance := (first+i)*size - a.Start
		if a.Step < 0 {
			distance = a.Start - ((first-i+1)*size - 1)
		}
		return min(a.Count, (max(distance, 0)+stride-1)/stride)
	}
	return max(last-first, first-last) + 1, func(i int) segment {
		from, to := before(i), before(i+1)
		return segment{a.At(from) / size, []run{{a.At(from) % size, a.Step, from, to - from}}}
	}
}

func cutList(a store.Axis, size int) (int, func(int) segment) {
	var segments []segment
	byBlock := map[int]int{}
	for out, position := range a.List {
		i, known := byBlock[position/size]
		if !known {
			i, byBlock[position/size] = len(segments), len(segments)
			segments = append(segments, segment{block: position / size})
		}
		s := &segments[i]
		if n := len(s.runs) - 1; n >= 0 && s.runs[n].out+s.runs[n].n == out && a.List[out-1]+1 == position {
			s.runs[n].n++
		} else {
			s.runs = append(s.runs, run{position % size, 1, out, 1})
		}
	}
	return len(segments), func(i int) segment { return segments[i] }
}

// Len returns the number of pieces.
func (p *Plan) Len() int {
	n, _ := flat.Count(p.counts)
	return n
}

// Piece is the part of a selection that lies in one block. Different pieces
// cover different bytes of the buffer, so they can be copied concurrently.
type Piece struct {
	Block []int // position in the grid
	plan  *Plan
	runs  [][]run
}

// Piece returns the i-th piece.
func (p *Plan) Piece(i int) Piece {
	piece := Piece{Block: make([]int, p.rank), plan: p, runs: make([][]run, len(p.counts))}
	for axis := len(p.counts) - 1; axis >= 0; axis-- {
		s := p.segments[axis](i % p.counts[axis])
		piece.Block[axis], piece.runs[axis] = s.block, s.runs
		i /= p.counts[axis]
	}
	return piece
}

// Each calls move for every stretch of n bytes that lies at position at of
// the block and at position out of the buffer.
func (p Piece) Each(move func(at, out, n int)) {
	if len(p.runs) == 0 {
		move(0, 0, p.plan.unit)
		return
	}
	p.each(0, 0, 0, move)
}

func (p Piece) each(axis, at, out int, move func(at, out, n int)) {
	atStride, outStride := p.plan.blockStrides[axis], p.plan.outStrides[axis]
	innermost := axis == len(p.runs)-1
	for _, r := range p.runs[axis] {
		at, out := at+r.at*atStride, out+r.out*outStride
		if innermost && r.step == 1 {
			move(at, out, r.n*atStride)
			continue
		}
		for range r.n {
			if innermost {
				move(at, out, atStride)
			} else {
				p.each(axis+1, at, out, move)
			}
			at, out = at+r.step*atStride, out+outStride
		}
	}
}

// Bytes returns how much of the buffer the piece covers.
func (p Piece) Bytes() int {
	total := p.plan.unit
	for _, runs := range p.runs {
		n := 0
		for _, r := range runs {
			n += r.n
		}
		total *= n
	}
	return total
}

// Span returns the bytes of the block, from lo up to hi, that the piece needs.
func (p Piece) Span() (lo, hi int) {
	for axis, runs := range p.runs {
		first, last := runs[0].at, runs[0].at
		for _, r := range runs {
			end := r.at + (r.n-1)*r.step
			first, last = min(first, r.at, end), max(last, r.at, end)
		}
		lo, hi = lo+first*p.plan.blockStrides[axis], hi+last*p.plan.blockStrides[axis]
	}
	return lo, hi + p.plan.unit
}

// Straight reports whether the piece's Span is also one stretch of the
// buffer, and where that begins.
func (p Piece) Straight() (out int, ok bool) {
	for axis, runs := range p.runs {
		r := runs[0]
		if len(runs) > 1 || r.n > 1 && (r.step != 1 || axis < len(p.runs)-1) {
			return 0, false
		}
		out += r.out * p.plan.outStrides[axis]
	}
	return out, true
}

// Gather copies the piece into buf from part, the block's bytes from lo on.
func (p Piece) Gather(buf, part []byte, lo int) {
	p.Each(func(at, out, n int) { copy(buf[out:out+n], part[at-lo:]) })
}

// Scatter copies the piece from buf into its block.
func (p Piece) Scatter(block, buf []byte) {
	p.Each(func(at, out, n int) { copy(block[at:at+n], buf[out:]) })
}

// Fill sets the piece's elements in buf to value.
func (p Piece) Fill(buf, value []byte) {
	p.Each(func(_, out, n int) { Fill(buf[out:out+n], value) })
}

// Fill repeats value throughout buf. An empty value stands for zeros.
func Fill(buf, value []byte) {
	if len(value) == 0 {
		clear(buf)
		return
	}
	for n := copy(buf, value); n < len(buf); n *= 2 {
		copy(buf[n:], buf[:n])
	}
}

// Rows returns a block shape of at most about limit bytes whose blocks are
// each one stretch of a row-major array.
func Rows(shape []int, elemSize, limit int) []int {
	block := make([]int, len(shape))
	room := limit / elemSize
	for axis := len(shape) - 1; axis >= 0; axis-- {
		block[axis] = max(1, min(shape[axis], room))
		if room /= block[axis]; block[axis] < shape[axis] {
			room = 0
		}
	}
	return block
}
