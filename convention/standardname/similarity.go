package standardname

import (
	"math"
	"math/bits"
)

// minSimilarity lets two letters in a word of four be swapped.
const minSimilarity = 0.75

// A profile is a word prepared for comparison with many others. For each block
// of 64 bytes it has a bit set wherever a given byte stands, in either case.
type profile struct {
	length int
	blocks [][256]uint64
}

func newProfile(word string) profile {
	p := profile{len(word), make([][256]uint64, (len(word)+63)/64)}
	for i := range len(word) {
		c, block, bit := word[i], &p.blocks[i/64], uint64(1)<<(i%64)
		block[c] |= bit
		if lower := c | 0x20; 'a' <= lower && lower <= 'z' {
			block[c^0x20] |= bit
		}
	}
	return p
}

// similarity returns the share of both words that their longest common
// subsequence covers, or 0 if their lengths alone keep it below least.
func (p profile) similarity(other string, least float64) float64 {
	total := float64(p.length + len(other))
	if p.length == 0 || len(other) > maxName || 2*float64(min(p.length, len(other))) < least*total {
		return 0
	}
	// A row of the usual table is kept as bits, a zero wherever its value rises,
	// and one addition gives the next row.
	var carries [maxName]uint8
	common := 0
	for b := range p.blocks {
		block, row := &p.blocks[b], uint64(math.MaxUint64)
		for i := range len(other) {
			matched := row & block[other[i]]
			sum, carry := bits.Add64(row, matched, uint64(carries[i]))
			row, carries[i] = sum|(row&^matched), uint8(carry)
		}
		common += bits.OnesCount64(^row)
	}
	return 2 * float64(common) / total
}
