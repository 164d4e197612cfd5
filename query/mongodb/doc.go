// Package mongodb keeps an index of data files in a MongoDB collection, which
// several hosts can share. It also searches collections that h5RDMtoolbox filled.
//
// [Open] returns a [query.Index]. Each host refreshes its own files and can
// search those of all, with the hits that a scan gave at the last refresh.
//
// A condition on data opens the file, which only a machine of the same [Host]
// can do. A server that cannot be reached is an error after five seconds.
package mongodb
