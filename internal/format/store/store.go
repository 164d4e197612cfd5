// Package store is the boundary between package tbx and the file formats: a
// format implements File and Node, and everything above sees only those.
package store

import (
	"context"
	"io"
	"io/fs"
	"reflect"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/lru"
)

// File is an open container. Reads may run concurrently; the caller keeps
// writes apart from each other and from reads.
type File interface {
	// Format is the name of its line in package format.
	Format() string
	Root() Node
	Info() (FileInfo, error)
	UserBlock() ([]byte, error)
	Stats() Stats
	// Flush makes every change so far durable.
	Flush() error
	// Finish is the last Flush, and Abandon takes its place to give up what no
	// Flush covers. Only Close may follow either.
	Finish() error
	Abandon() error
	// Refresh takes in what another writer has flushed. Nodes from before are
	// of no use afterwards, unless keepOld is set.
	Refresh(keepOld bool) error
	// Close releases the file without flushing it.
	Close() error
}

// Follower is a File that can be read while its writer goes on.
type Follower interface {
	// Live reports whether the file is marked as having such a writer.
	Live() bool
}

// Spiller is a File whose writes can wait in buffers.
type Spiller interface {
	// Spill stores them, though not durably. It counts as a write. Until the
	// next one, a copy of the file as it is stored counts as a read.
	Spill() error
}

// FileInfo describes a file. Package tbx documents the fields.
type FileInfo struct {
	Format                     string
	Size, UserBlock, FreeSpace int64
	Superblock, RootHeader     int
	OffsetSize, LengthSize     int
}

// Stats counts the reading of a file.
type Stats struct {
	Pages, Metadata, Chunks   lru.Stats
	Reads, BytesRead, Retries int64
}

// Kind says what a Node is.
type Kind string

// The kinds of node.
const (
	Group    Kind = "group"
	Dataset  Kind = "dataset"
	Datatype Kind = "datatype"
)

// Node is a group, a dataset or a named type. It has no name: links have.
type Node interface {
	File() File
	// ID is the same for all hard links to the node, and unique in its file.
	ID() uint64
	Kind() Kind

	// Attrs lists the attributes in byte order of their names.
	Attrs() ([]Attr, error)
	// Attr finds one attribute and returns nil if there is none.
	Attr(name string) (Attr, error)

	// Links lists a group's links in byte order of their names. When part of
	// the group is damaged it returns the readable ones beside the error.
	Links() ([]Link, error)
	Link(name string) (link Link, found bool, err error)
	// CreationOrder lists the names of the links, or else of the attributes, in
	// the order in which they were made. It fails if that was not recorded.
	CreationOrder(ofLinks bool) ([]string, error)
	// Open returns the target of a hard link, or the root of the file that an
	// external link names.
	Open(Link) (Node, error)

	Info() (*Info, error)
	// FillValue returns the element that stands where none was written.
	FillValue() (any, error)
	// Read fills dst, a slice of Info.Type.Elem as long as the selection.
	// For a compound, dst can also be a []Column.
	Read(ctx context.Context, sel Selection, dst any) error
	// Axes describes each axis of a dataset. The dataset's own path lets
	// scales beside it be named without a search of the whole file.
	Axes(path *Trail) ([]AxisInfo, error)

	// SetAttrs applies all the changes or none.
	SetAttrs(changes []NamedArray) error
	// Create adds a chain of new nodes below a group, each inside the one
	// before, and returns the last if it is an object. It adds all or none.
	Create(chain []NewNode) (Node, error)
	// Unlink removes a link, and with the last hard link its target.
	Unlink(name string) error

	// Write stores a slice with an element for each one selected.
	Write(sel Selection, data any) error
	// Append adds rows to the first axis, and stores a slice in them.
	Append(rows int, data any) error
	Resize(shape []int) error
	MakeScale(name string) error
	// SetScale attaches or detaches a scale of the same file.
	SetScale(axis int, scale Node, attached bool) error
}

// RawHolder is a Node of a format that keeps arbitrary files beside its objects.
type RawHolder interface {
	// RawFiles lists those that belong to the node, by slash-separated paths from it.
	RawFiles() ([]string, error)
	// IsRaw tells a raw folder from a group.
	IsRaw() bool
	OpenRaw(name string) (fs.File, error)
	// WriteRaw adds or replaces a file of a raw folder or of a dataset.
	WriteRaw(name string, content io.Reader) error
}

// BriefInfo returns a node's Info for use until the node next changes. Some
// formats are then spared a copy of it for each row that is appended.
func BriefInfo(n Node) (*Info, error) {
	if brief, ok := n.(interface{ BriefInfo() (*Info, error) }); ok {
		return brief.BriefInfo()
	}
	return n.Info()
}

// Attr is an attribute whose value is decoded on request.
type Attr interface {
	Name() string
	Value() (flat.Array, error)
}

// TypedAttr is an Attr of a format whose stored types can say more than Go's.
type TypedAttr interface {
	// LeafTypes lists the types that the value is made of.
	LeafTypes() ([]Type, error)
}

// LinkKind says how a link names its target.
type LinkKind string

// The kinds of link. The meaning of a user-defined link is known only to the
// program that wrote it.
const (
	HardLink     LinkKind = "hardlink"
	SoftLink     LinkKind = "softlink"
	ExternalLink LinkKind = "externallink"
	UserLink     LinkKind = "userlink"
)

// Link is a name in a group.
type Link struct {
	Name   string
	Kind   LinkKind
	ID     uint64 // of the target of a hard link
	File   string // of an external link
	Target string // of a soft or an external link
}

// Type describes the elements of a dataset.
type Type struct {
	Name      string // "float64", "string", "compound{…}"
	Class     string
	Size      int // bytes per stored element
	BigEndian bool
	Variable  bool
	Fields    []Field
	Enum      map[string]any
	Depth     int          // levels of Go lists within one element
	Elem      reflect.Type // what an element decodes to
}

// Field is a part of a compound.
type Field struct {
	Name string
	Type Type
}

// Column receives one field of a compound. Field is its index, and for a field
// within a field the next index; Data is a slice of its Type.Elem.
type Column struct {
	Field []int
	Data  any
}

// Unlimited marks an axis that can grow without bound.
const Unlimited = -1

// Info describes a dataset. Shape is nil for a null dataspace and empty for a scalar.
type Info struct {
	Type     Type
	Shape    []int
	MaxShape []int
	Layout   string
	Chunks   []int
	Filters  []Filter
}

// Filter is one stage of the encoding of a dataset's chunks.
type Filter struct {
	ID     int
	Name   string
	Params []uint32
}

// AxisInfo is what a file says about one axis of a dataset.
type AxisInfo struct {
	Label  string
	Scales []Scale
}

// Scale is a dataset that labels an axis of another.
type Scale struct {
	Path string
	Node Node
	// Stale is set if the dataset does not know that it labels any: it has lost its marks, or taken the place of a deleted scale.
	Stale bool
}

// NumPyUnits returns the CF units of a type such as datetime64[ms]. It returns
// nothing for other types, and for steps without a fixed length.
func NumPyUnits(typeName string) string {
	step, isDate := strings.CutPrefix(typeName, "datetime64")
	unit := map[string]string{
		"[D]": "days", "[h]": "hours", "[m]": "minutes", "[s]": "seconds", "[ms]": "milliseconds", "[us]": "microseconds", "[ns]": "nanoseconds",
	}[step]
	if !isDate || unit == "" {
		return ""
	}
	return unit + " since 1970-01-01"
}

// UnmarkScale removes the attributes that make a dataset a scale, if it is one.
func UnmarkScale(attrs map[string]any) {
	if attrs["CLASS"] == "DIMENSION_SCALE" {
		delete(attrs, "CLASS")
		delete(attrs, "NAME")
	}
}
