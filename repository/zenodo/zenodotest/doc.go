// Package zenodotest runs a stateful fake of Zenodo's InvenioRDM API on loopback.
//
// It has drafts, files, publishing, edits, versions, communities and search,
// all in memory, and mints DOIs with the test prefix 10.5072. It follows Zenodo's
// documentation, source and bug reports, and was not compared with the live
// service. Each of Zenodo's known traps is a [Fault] that can be switched.
//
// It lacks the legacy deposit API, other formats than JSON, zip archives, and
// all of the query syntax but words, FIELD:"PHRASE" and OR.
package zenodotest
