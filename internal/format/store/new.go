package store

import "github.com/go-rdm/toolbox/internal/base/flat"

// NamedArray is an attribute to write. With From it is that attribute under a
// new name, and otherwise a nil Value deletes it.
type NamedArray struct {
	Name  string
	Value *flat.Array
	Hints flat.Hints
	From  string
	Like  Like
}

// Like names a stored type that an attribute is to have, if the format has stored
// types and that one holds the value exactly.
type Like uint8

// The types to choose from.
const (
	LikeValue    Like = iota // the one that goes with the value's Go type
	LikeReplaced             // that of the attribute which it replaces
	LikeDataset              // that of the dataset which bears it
)

// Refiller is a Node whose fill value can change.
type Refiller interface {
	// SetFillValue takes a slice of one element.
	SetFillValue(value any) error
}

// Enum is an integer type with named values.
type Enum interface{ EnumValues() map[string]int64 }

// NewNode describes a group to create, unless one of the last fields is set.
type NewNode struct {
	Name  string
	Attrs []NamedArray

	Data   *NewData // a dataset
	Link   *Link    // a soft or an external link
	SameAs Node     // a hard link
	CopyOf Node
	From   *Member // a link that moves here
	Raw    bool    // a raw folder, in a format whose nodes are RawHolders
}

// Member is a name in a group.
type Member struct {
	Group Node
	Name  string
}

// NewData describes a dataset to create. If Data is empty it gives only the type.
type NewData struct {
	flat.Array
	Hints    flat.Hints
	Fill     any   // a slice of one element, or nil
	MaxShape []int // nil: the shape is fixed
	Chunks   []int // nil: chunks only where needed, of a default shape
	Filters  []Filter
	Virtual  []Mapping
	IsScale  bool
	Scales   []Node // one for each leading axis, nil for none
}

// Mapping is one part of a virtual dataset. A nil selection is everything.
type Mapping struct {
	File, Dataset string
	From, To      Selection
}
