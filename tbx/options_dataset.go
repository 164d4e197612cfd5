package tbx

import (
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/codec"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// datasetSettings are the options of a new dataset.
type datasetSettings struct {
	shape, maxShape, chunks []int
	unlimited               []int
	shuffle, checksum       bool
	compressor              *store.Filter
	fill                    any
	fixedText, wholeArrays  bool
	hints                   flat.Hints
	isScale                 bool
	scales                  []*Dataset
}

func datasetOption(name string, set func(s *settings)) option {
	return newOption(name, callDataset, set)
}

// Shape gives a new dataset or array a shape other than that of its Go value, which
// must have as many elements, in row-major order.
func Shape(dims ...int) Option {
	return newOption("Shape", callDataset|callArray, func(s *settings) { s.shape = append([]int{}, dims...) }).
		require(len(dims) == 0 || slices.Min(dims) >= 0, "a size is negative")
}

// Unlimited lets a new dataset grow without bound along some axes.
func Unlimited(axes ...int) Option {
	return datasetOption("Unlimited", func(s *settings) { s.unlimited = append(s.unlimited, axes...) }).
		require(len(axes) > 0, "needs an axis, such as 0")
}

// MaxShape lets a new dataset grow up to a shape, in which -1 is unlimited.
func MaxShape(dims ...int) Option {
	return datasetOption("MaxShape", func(s *settings) { s.maxShape = slices.Clone(dims) }).
		require(len(dims) > 0 && slices.Min(dims) >= store.Unlimited, "needs sizes from -1 up")
}

// Chunks stores a new dataset in blocks of the given shape. Without it, one
// that is compressed gets chunks of at most 1 MiB, and one that grows of about 64 KiB.
//
// In an Exdir tree, where any dataset can grow and is stored plainly, it has no meaning.
// Nor have [Unlimited], [MaxShape], [Shuffle], [Fletcher32] and the compressors.
func Chunks(dims ...int) Option {
	return datasetOption("Chunks", func(s *settings) { s.chunks = slices.Clone(dims) }).
		require(len(dims) > 0 && slices.Min(dims) > 0, "needs positive sizes")
}

// Shuffle reorders a new dataset's bytes so that they compress better.
func Shuffle() Option { return datasetOption("Shuffle", func(s *settings) { s.shuffle = true }) }

// Fletcher32 stores a checksum with each chunk of a new dataset.
func Fletcher32() Option { return datasetOption("Fletcher32", func(s *settings) { s.checksum = true }) }

func compression(name string, id int, params ...uint32) option {
	return datasetOption(name, func(s *settings) { s.compressor = &store.Filter{ID: id, Params: params} })
}

// Deflate compresses a new dataset, at a level from 1 (fast) to 9 (small).
// Every HDF5 program reads it. Of several compressors, the last one given counts.
func Deflate(level int) Option {
	return compression("Deflate", codec.Deflate, uint32(level)).require(level >= 1 && level <= 9, "the level must be from 1 to 9")
}

// LZF compresses a new dataset fast and lightly. h5py reads it as it comes.
func LZF() Option { return compression("LZF", codec.LZF) }

// Zstd compresses a new dataset with Zstandard, at a level from 1 to 22. h5py
// needs hdf5plugin to read it.
func Zstd(level int) Option {
	return compression("Zstd", codec.Zstandard, uint32(level)).require(level >= 1 && level <= 22, "the level must be from 1 to 22")
}

// FillValue sets what the elements of a new dataset hold until they are written.
func FillValue(value any) Option {
	return datasetOption("FillValue", func(s *settings) { s.fill = value }).require(value != nil, "the value is nil")
}

// FixedStrings stores a new dataset's text with room for size bytes of UTF-8,
// or with 0 for its longest item. Longer text is refused, never cut.
// For numbers it has no meaning.
func FixedStrings(size int) Option {
	return datasetOption("FixedStrings", func(s *settings) { s.fixedText, s.hints.Size = true, size }).require(size >= 0, "the size is negative")
}

// Float16 stores a new dataset's floats in half precision, rounded to the nearest.
// For other values it has no meaning.
func Float16() Option { return datasetOption("Float16", func(s *settings) { s.hints.Float16 = true }) }

// ArrayElements makes the Go arrays in a new dataset's value elements of an
// array type. Without it, a [][3]float64 has two axes. For a value without
// arrays it has no meaning.
func ArrayElements() Option {
	return datasetOption("ArrayElements", func(s *settings) { s.wholeArrays = true })
}

// AsScale makes a new one-dimensional dataset a dimension scale, which can
// label the axes of others.
func AsScale() Option { return datasetOption("AsScale", func(s *settings) { s.isScale = true }) }

// Scales attaches a scale to each axis of a new dataset, in order. An axis
// with nil, or past the last scale, has none.
func Scales(scales ...*Dataset) Option {
	return datasetOption("Scales", func(s *settings) { s.scales = slices.Clone(scales) })
}
