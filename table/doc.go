// Package table brings tables, image stacks and YAML descriptions into a file,
// and takes arrays out as tables.
//
// [Open] recognises a source by its content and reads it; [Read] and
// [FromRecords] do that for a table in a stream or in a data frame. A table as
// people save it gives the same result as a clean one. What is ambiguous is an
// error that names the setting in [Options] that settles it, and what is passed
// over goes to [Options.Notice]. Writing a source either succeeds or leaves the
// file's content as it was.
//
// [WriteCSV], [WriteXLSX], [WriteParquet] and [Records] give an array in long
// form: a row for each value, with a column for each dimension, then one for
// each other coordinate, then the value.
//
// A table is held in memory while it is imported. Images and exports are streamed.
package table
