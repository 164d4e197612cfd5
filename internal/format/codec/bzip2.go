package codec

import (
	"bytes"
	"cmp"
	"compress/bzip2"
	"hash/crc32"
	"math/bits"
	"slices"
)

func unBzip2(dst, src []byte, _ []uint32, limit int) ([]byte, error) {
	return readAll(dst, bzip2.NewReader(bytes.NewReader(src)), len(src), limit)
}

// compressBzip2 takes the size of a block in units of 100 kB. It gives each block
// one Huffman code, where the format allows six.
func compressBzip2(dst, src []byte, params []uint32) ([]byte, error) {
	const blockMark, endMark = 0x314159265359, 0x177245385090
	level := 9
	if len(params) > 0 {
		level = int(min(max(params[0], 1), 9))
	}
	out := bitWriter{data: append(dst, 'B', 'Z', 'h', byte('0'+level))}
	var total uint32
	for len(src) > 0 {
		block, taken := shortenRuns(src, level*100_000-20)
		sum := bzip2Sum(src[:taken])
		total, src = bits.RotateLeft32(total, 1)^sum, src[taken:]
		last, origin := burrowsWheeler(block)
		out.bits(blockMark, 48)
		out.bits(uint64(sum), 32)
		out.bits(uint64(origin), 1+24) // after the flag of an obsolete feature
		putHuffman(&out, moveToFront(last, putAlphabet(&out, last)))
	}
	out.bits(endMark, 48)
	out.bits(uint64(total), 32)
	return out.bytes(), nil
}

// bzip2Sum is CRC-32 with the bits in the other order.
func bzip2Sum(p []byte) uint32 {
	sum := ^uint32(0)
	for _, b := range p {
		sum = crc32.IEEETable[byte(sum)^bits.Reverse8(b)] ^ sum>>8
	}
	return bits.Reverse32(^sum)
}

// shortenRuns follows four equal bytes by the number of further ones, until the block is full.
func shortenRuns(src []byte, full int) (block []byte, taken int) {
	for taken < len(src) && len(block) < full {
		run := 1
		for run < min(255, len(src)-taken) && src[taken+run] == src[taken] {
			run++
		}
		if block = append(block, src[taken:taken+min(run, 4)]...); run >= 4 {
			block = append(block, byte(run-4))
		}
		taken += run
	}
	return block, taken
}

// burrowsWheeler sorts a block's rotations by ever longer prefixes. It returns
// their last bytes, and the place of the block itself among them.
func burrowsWheeler(block []byte) (last []byte, origin int) {
	n := int32(len(block))
	wrap := func(i int32) int32 {
		if i >= n {
			return i - n
		}
		return i
	}
	order, rank, spare, starts := make([]int32, n), make([]int32, n), make([]int32, n), make([]int32, max(n, 256)+1)
	for i, b := range block {
		order[i], rank[i] = int32(i), int32(b)
	}
	for known := int32(0); known < n; known = max(1, 2*known) {
		clear(starts)
		for i, at := range order { // they are in the order of their second halves
			spare[i] = wrap(at + n - known)
			starts[rank[i]+1]++
		}
		for i := 1; i < len(starts); i++ {
			starts[i] += starts[i-1]
		}
		for _, at := range spare {
			order[starts[rank[at]]] = at
			starts[rank[at]]++
		}
		spare[order[0]] = 0
		for i, at := range order[1:] {
			before := order[i]
			if spare[at] = spare[before]; rank[at] != rank[before] || rank[wrap(at+known)] != rank[wrap(before+known)] {
				spare[at]++
			}
		}
		if rank, spare = spare, rank; rank[order[n-1]] == n-1 {
			break
		}
	}
	last = make([]byte, n)
	for i, at := range order {
		last[i] = block[wrap(at+n-1)]
	}
	return last, slices.Index(order, 0)
}

// putAlphabet writes which bytes occur, in rows of 16, and returns them.
func putAlphabet(out *bitWriter, block []byte) (alphabet []byte) {
	var rows [16]uint64
	for _, b := range block {
		rows[b/16] |= 0x8000 >> (b % 16)
	}
	for _, row := range rows {
		out.bits(min(row, 1), 1)
	}
	for b := range 256 {
		if b%16 == 0 && rows[b/16] != 0 {
			out.bits(rows[b/16], 16)
		}
		if rows[b/16]&(0x8000>>(b%16)) != 0 {
			alphabet = append(alphabet, byte(b))
		}
	}
	return alphabet
}

// moveToFront gives each byte's place among the recent ones, plus one. Symbols 0
// and 1 are the digits of a run of the first place. The greatest symbol is the end.
func moveToFront(block, recent []byte) (symbols []uint16) {
	run := 0
	endRun := func() {
		for ; run > 0; run = (run - 1) / 2 {
			symbols = append(symbols, uint16((run-1)%2))
		}
	}
	for _, b := range block {
		place := bytes.IndexByte(recent, b)
		if place == 0 {
			run++
			continue
		}
		endRun()
		copy(recent[1:], recent[:place])
		recent[0], symbols = b, append(symbols, uint16(place+1))
	}
	endRun()
	return append(symbols, uint16(len(recent)+1))
}

func putHuffman(out *bitWriter, symbols []uint16) {
	const fewestTables, groupLen, longest = 2, 50, 17
	counts := make([]int, symbols[len(symbols)-1]+1)
	for _, s := range symbols {
		counts[s]++
	}
	lengths := huffmanLengths(counts)
	for ; slices.Max(lengths) > longest; lengths = huffmanLengths(counts) {
		for s := range counts {
			counts[s] /= 2
		}
	}
	groups := (len(symbols) + groupLen - 1) / groupLen
	out.bits(fewestTables, 3)
	out.bits(uint64(groups), 15)
	for range groups {
		out.bits(0, 1) // it uses the first table
	}
	for range fewestTables {
		at := lengths[0]
		out.bits(uint64(at), 5)
		for _, length := range lengths {
			for ; at < length; at++ {
				out.bits(0b10, 2)
			}
			for ; at > length; at-- {
				out.bits(0b11, 2)
			}
			out.bits(0, 1)
		}
	}
	codes, next := make([]uint64, len(lengths)), uint64(0)
	for length := 1; length <= longest; length, next = length+1, 2*next {
		for s := range lengths {
			if lengths[s] == length {
				codes[s], next = next, next+1
			}
		}
	}
	for _, s := range symbols {
		out.bits(codes[s], lengths[s])
	}
}

// huffmanLengths gives every symbol a code, also one that does not occur.
func huffmanLengths(counts []int) []int {
	type tree struct {
		weight int
		leaves []int
	}
	lengths, trees := make([]int, len(counts)), make([]tree, len(counts))
	for s, n := range counts {
		trees[s] = tree{max(n, 1), []int{s}}
	}
	lighter := func(a, b tree) int { return cmp.Compare(a.weight, b.weight) }
	slices.SortStableFunc(trees, lighter)
	for len(trees) > 1 {
		joined := tree{trees[0].weight + trees[1].weight, slices.Concat(trees[0].leaves, trees[1].leaves)}
		for _, s := range joined.leaves {
			lengths[s]++
		}
		at, _ := slices.BinarySearchFunc(trees[2:], joined, lighter)
		trees = slices.Insert(trees[2:], at, joined)
	}
	return lengths
}
