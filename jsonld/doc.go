// Package jsonld exports a file's metadata as linked data, and imports JSON-LD.
//
// The graph of a file has two parts. The structure (groups, datasets,
// attributes) is in the Allotrope HDF5 vocabulary. The context is the statements
// that the file's [tbx.RDF] annotations make. Both use the same terms and node
// IRIs as h5RDMtoolbox 2.8. [Export] writes the graph in several syntaxes, or
// sums the file up for catalogues as an RO-Crate or a schema.org Dataset.
//
// The same file always gives the same bytes. No network is used unless
// [RemoteContexts] allows it.
package jsonld
