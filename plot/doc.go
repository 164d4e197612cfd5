// Package plot draws a [tbx.DataArray] as PNG or SVG: a line for one dimension,
// a colour map with a colour bar for two.
//
// It follows xarray. Axes are labelled "long name [units]", scalar coordinates
// make the title, the first of two dimensions runs upwards, and dimensions of
// length 1 do not count. Values that are not finite leave gaps.
//
// Up to four million values are read once. More are read twice, a block at a
// time, so memory does not grow with the array. Several goroutines may draw at
// the same time.
package plot
