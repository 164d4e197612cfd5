package codec

import "math/bits"

// A Huffman code of deflate is decoded by looking its next bits up in a table.
// The few codes that are longer than its index go on in a second table.
const (
	maxCodeBits               = 15
	literalBits, distanceBits = 11, 8
	maxLiterals, maxDistances = 288, 32
)

// code is an entry of a table: from the bottom, its length in bits, the number
// of extra bits that follow, its kind, and its value.
type code uint32

const (
	isInvalid code = 1 << (12 + iota)
	isLink         // its value is where the second table starts
	isEnd
	isLiteral

	extraShift, valueShift = 8, 16
)

func (c code) length() uint { return uint(c & 63) }
func (c code) extra() uint  { return uint(c >> extraShift & 15) }
func (c code) value() int   { return int(c >> valueShift) }

// literalCode gives the meaning of a symbol for a literal or the length of a match.
func literalCode(symbol int) code {
	switch {
	case symbol < 256:
		return isLiteral | code(symbol)<<valueShift
	case symbol == 256:
		return isEnd
	case symbol < 285:
		return rangeCode(symbol-257, 2, 3)
	case symbol == 285:
		return 258 << valueShift
	}
	return isInvalid
}

func distanceCode(symbol int) code {
	if symbol >= 30 {
		return isInvalid
	}
	return rangeCode(symbol, 1, 1)
}

// rangeCode gives the i-th range of numbers from first on. The ranges double in
// size after every 1<<run of them, but for the first two such runs.
func rangeCode(i, run, first int) code {
	extra := max(i>>run-1, 0)
	return code(first+(i-extra<<run)<<extra)<<valueShift | code(extra)<<extraShift
}

func fixedLengths(lengths *[maxLiterals + maxDistances]uint8) {
	for symbol := range lengths {
		switch {
		case symbol >= maxLiterals:
			lengths[symbol] = 5
		case symbol < 144 || symbol >= 280:
			lengths[symbol] = 8
		case symbol < 256:
			lengths[symbol] = 9
		default:
			lengths[symbol] = 7
		}
	}
}

// buildTable reports whether the lengths make a code. As in zlib, it must use
// up all sequences of bits, unless it has at most one symbol, of one bit.
func buildTable(table []code, index uint, lengths []uint8, meaning func(symbol int) code) bool {
	var counts, next [maxCodeBits + 2]int
	for _, length := range lengths {
		counts[length]++
	}
	for length := 1; length <= maxCodeBits; length++ {
		next[length+1] = 2 * (next[length] + counts[length])
	}
	used := len(lengths) - counts[0]
	if next[maxCodeBits+1] != 2<<maxCodeBits && (used > 1 || used != counts[1]) {
		return false
	}
	free := 1 << index
	for i := range table[:free] {
		table[i] = isInvalid
	}
	for symbol, n := range lengths {
		if n == 0 {
			continue
		}
		length := uint(n)
		reversed, c := int(bits.Reverse16(uint16(next[length]))>>(16-length)), meaning(symbol)|code(length)
		next[length]++
		part := table[:1<<index]
		if length > index {
			link, size := &table[reversed&(1<<index-1)], 1<<(maxCodeBits-index)
			if *link&isLink == 0 {
				*link, free = isLink|code(free)<<valueShift, free+size
			}
			part, reversed, length = table[link.value():][:size], reversed>>index, length-index
		}
		for i := reversed; i < len(part); i += 1 << length {
			part[i] = c
		}
	}
	return true
}
