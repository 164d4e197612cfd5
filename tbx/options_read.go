package tbx

import (
	"context"
	"log/slog"
	"net/http"

	"github.com/go-rdm/toolbox/internal/base/lru"
	"github.com/go-rdm/toolbox/internal/format/codec"
)

// AllowOutside follows links and data sources that lead out of the file's own
// folder. Give it only for files that you trust. It has no meaning for a reader or an
// image, which lead to no other file, and for an Exdir tree, which nothing leads out of.
func AllowOutside() Option {
	return newOption("AllowOutside", callsOnFile, func(s *settings) { s.anywhere = true })
}

// ByName has [Open] hold a local file by its name: it is open in the system only
// during a call that reads it, and so are the files that it leads to. An array can
// then be joined from more files than a process may have open. Such a File need
// not be closed; if it is, its arrays give [ErrClosed] as any do.
//
// The file must stay as it is. Once it has been changed, replaced or removed, reading
// fails with [ErrLocked], as does Open while libhdf5 writes it. It keeps no writer
// out, and has no [File.Refresh]. For a URL, all this but the kind of error holds anyway,
// as it does on a [Medium]. For a reader or an image it has no meaning.
func ByName() Option {
	return newOption("ByName", callOpen, func(s *settings) { s.byName = true })
}

// MaxValueBytes sets how much memory the values of one read may take. The
// default is 8 GiB. A small file can declare a dataset of any size.
func MaxValueBytes(n int) Option {
	return newOption("MaxValueBytes", callsOnFile, func(s *settings) { s.config.MaxValueBytes = n }).require(n > 0, "must be positive")
}

// Context ends all work on a file when ctx is done: walks, dumps, reads and
// requests to a server. Flush and Close still save what was written.
func Context(ctx context.Context) Option {
	return newOption("Context", callsOnFile, func(s *settings) { s.config.Context = ctx }).require(ctx != nil, "the context is nil")
}

// HTTPClient fetches a URL through client, which can add credentials. For any other
// name, and for a reader or an image, it has no meaning.
func HTTPClient(client *http.Client) Option {
	return newOption("HTTPClient", callOpen, func(s *settings) { s.client = client }).require(client != nil, "the client is nil")
}

// Trace logs each structure and each block of values that is read, at the
// debug level, and warns of missing sources of virtual datasets. In an Exdir tree
// it logs each read of one of its files.
func Trace(log *slog.Logger) Option {
	return newOption("Trace", callsOnFile, func(s *settings) { s.config.Log = log })
}

// PageBuffer sets how many bytes of the file's metadata are kept as stored, in
// pages of 16 KiB. The default is 4 MiB; with 0, each structure is read alone.
//
// A file that is open for changes has no page buffer. For an Exdir tree none of the three
// caches has a meaning: it keeps the metadata that it has parsed, and has no chunks.
func PageBuffer(bytes int64) Option {
	return cacheOption("PageBuffer", bytes, func(s *settings) { s.config.PageBuffer = lru.Size{Bytes: bytes} })
}

// MetadataCache sets how many bytes of decoded indexes and heaps are kept. The
// default is 32 MiB.
func MetadataCache(bytes int64) Option {
	return cacheOption("MetadataCache", bytes, func(s *settings) { s.config.MetadataCache = lru.Size{Bytes: bytes} })
}

// ChunkCache sets how many bytes of decompressed chunks are kept for reads that
// need another part of them. The default is 64 MiB.
//
// The caches of all open files share 108 MiB, as far as they have their default
// sizes. One that this option, [PageBuffer] or [MetadataCache] sizes is the file's own.
func ChunkCache(bytes int64) Option {
	return cacheOption("ChunkCache", bytes, func(s *settings) { s.config.ChunkCache = lru.Size{Bytes: bytes} })
}

func cacheOption(name string, bytes int64, set func(*settings)) Option {
	return newOption(name, callsOnFile, set).require(bytes >= 0, "the size is negative")
}

// Decoder reverses a filter on one chunk. It gets the filter's parameters from
// the file, and the size of a chunk with all filters reversed. It is called
// concurrently, and must not keep chunk.
type Decoder func(chunk []byte, params []uint32, size int) ([]byte, error)

// FilterDecoder supplies the decoder for a filter's registered ID. It takes the
// place of a built-in one. It has a meaning only for HDF5.
func FilterDecoder(id int, decode Decoder) Option {
	return newOption("FilterDecoder", callsOnFile, func(s *settings) {
		if s.config.Filters == nil {
			s.config.Filters = codec.Custom{}
		}
		s.config.Filters[id] = decode
	}).require(decode != nil, "the decoder is nil")
}
