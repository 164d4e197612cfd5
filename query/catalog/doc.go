// Package catalog keeps an index of data files in one SQLite file.
//
// [OpenOrCreate] returns a [query.Index]. Its Refresh reads the files that are
// new or have changed, and its searches give the hits that a scan gave then.
//
// A catalog is in SQLite's write-ahead mode, so keep it on a local disk, in a
// folder that its readers can write to. It holds nothing that a refresh cannot
// make again. For an index that several machines share, see package mongodb.
package catalog
