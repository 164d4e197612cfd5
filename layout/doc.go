// Package layout checks that a file has the expected structure.
//
// A [Layout] is a tree of queries, each a [Spec] with the number of hits that it
// must have. It is built in Go with [New], read from a file with [Load], or
// drafted from good files with [Infer]. [Layout.Validate] gives the findings for
// one file, which package report judges and prints.
//
// A layout file can have 4 MiB, and its schemas can refer to nothing outside it.
// A layout judges finished files; to refuse a change as it is made, use package
// convention.
package layout
