package hdf4

import "fmt"

// tag says what an element holds. The comments give the specification's names,
// without their prefix DFTAG_.
type tag uint16

const (
	tagNull       tag = 1   // NULL: an unused descriptor
	tagRLE        tag = 11  // RLE
	tagIMCOMP     tag = 12  // IMC
	tagOldJPEG    tag = 13  // JPEG; 14 and 15 are two more kinds
	tagGreyJPEG   tag = 16  // GREYJPEG5
	tagLinked     tag = 20  // LINKED: a block, or a table of blocks
	tagVersion    tag = 30  // VERSION
	tagCompressed tag = 40  // COMPRESSED
	tagChunk      tag = 61  // CHUNK
	tagFileLabel  tag = 100 // FID
	tagFileText   tag = 101 // FD
	tagLabel      tag = 104 // DIL
	tagText       tag = 105 // DIA
	tagNumberType tag = 106 // NT
	tagFree       tag = 108 // FREE

	tagImageDims8 tag = 200 // ID8
	tagPalette8   tag = 201 // IP8
	tagImage8     tag = 202 // RI8
	tagImage8RLE  tag = 203 // CI8
	tagImage8IMC  tag = 204 // II8

	tagImageDims   tag = 300 // ID
	tagPalette     tag = 301 // LUT
	tagImage       tag = 302 // RI
	tagPackedImage tag = 303 // CI
	tagImageGroup  tag = 306 // RIG
	tagPaletteDims tag = 307 // LD

	tagOldDataGroup tag = 700 // SDG
	tagDataDims     tag = 701 // SDD
	tagData         tag = 702 // SD
	tagScales       tag = 703 // SDS
	tagDataLabels   tag = 704 // SDL
	tagDataUnits    tag = 705 // SDU
	tagDataFormats  tag = 706 // SDF
	tagDataRange    tag = 707 // SDM
	tagCoordSystem  tag = 708 // SDC
	tagTransposed   tag = 709 // SDT
	tagDataLink     tag = 710 // SDLNK: ties an SDG to its NDG
	tagDataGroup    tag = 720 // NDG
	tagCalibration  tag = 731 // CAL
	tagFill         tag = 732 // FV
	tagRagged       tag = 781 // SDRAG

	tagVdata   tag = 1962 // VH
	tagRecords tag = 1963 // VS
	tagVgroup  tag = 1965 // VG
)

// base strips the bit that marks a special element, one whose descriptor points
// at a header in place of the content. In users' tags the bit means nothing.
func (t tag) base() tag {
	const special, users = 0x4000, 0x8000
	if t&users != 0 {
		return t
	}
	return t &^ special
}

// isSupport reports whether such elements only store or describe others.
func (t tag) isSupport() bool {
	switch t {
	case tagLinked, tagCompressed, tagChunk, tagNumberType, tagImageDims8, tagImageDims, tagPaletteDims, tagDataDims, tagDataLink:
		return true
	}
	return false
}

// key identifies an element. Its tag is a base tag, and the zero key is none.
type key struct {
	tag tag
	ref uint16
}

func (k key) String() string { return fmt.Sprintf("tag %d ref %d", k.tag, k.ref) }

// firstOf returns the first of the keys that has one of the tags.
func firstOf(keys []key, tags ...tag) key {
	for _, k := range keys {
		for _, t := range tags {
			if k.tag == t {
				return k
			}
		}
	}
	return key{}
}
