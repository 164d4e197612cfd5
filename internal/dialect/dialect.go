// Package dialect is the boundary between package tbx and the communities that
// give meaning to names and attributes. Each has a package below this one, which
// reads through package store and knows no format. A [Dialect] says how objects are
// read, and an [Editor] what a change must keep true. Package known lists them.
package dialect

import (
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Dialect is one community's way to read objects. It is asked about every dataset,
// and leaves alone those that are not its own. Embed [Silent] for what it has no say in.
type Dialect interface {
	Words() Words
	// Scales amends the dimension scales of a dataset, one list for each axis.
	Scales(l *Labeller, axes [][]Scale)
	// Dimensions names axes that have no scale, and Coordinates runs once all are named.
	Dimensions(l *Labeller)
	Coordinates(l *Labeller)
	// Decode turns stored values into those that were meant.
	Decode(d *Decoder) error
	// Present returns the array or the table that a group stands for, or a dataset if that
	// is not [Object.Labelled]. It returns nil for an object that is just what it is.
	Present(o Object) (*labelled.Array, error)
}

// Words are a dialect's name and attributes.
type Words struct {
	// Name starts each line that explains what the dialect has done.
	Name string
	// Decoding are those that Decode is given.
	Decoding []string
	// Books say what dimensions and coordinates already show, and no array has them.
	Books []string
	labelled.UnitRules
}

// Silent is a dialect that says nothing.
type Silent struct{}

// Words implements [Dialect].
func (Silent) Words() Words { return Words{} }

// Scales implements [Dialect].
func (Silent) Scales(*Labeller, [][]Scale) {}

// Dimensions implements [Dialect].
func (Silent) Dimensions(*Labeller) {}

// Coordinates implements [Dialect].
func (Silent) Coordinates(*Labeller) {}

// Decode implements [Dialect].
func (Silent) Decode(*Decoder) error { return nil }

// Present implements [Dialect].
func (Silent) Present(Object) (*labelled.Array, error) { return nil, nil }

// Set is dialects in the order in which they are asked.
type Set struct {
	all   []Dialect
	names []string
	words Words
}

// NewSet joins dialects.
func NewSet(all ...Dialect) *Set {
	l := &Set{all: all, words: Words{Books: []string{"DIMENSION_LIST", "REFERENCE_LIST", AxisLabels}}}
	for _, d := range all {
		own, w := d.Words(), &l.words
		l.names = append(l.names, own.Name)
		w.Decoding, w.Books = append(w.Decoding, own.Decoding...), append(w.Books, own.Books...)
		w.Undecoded, w.Limits = append(w.Undecoded, own.Undecoded...), append(w.Limits, own.Limits...)
	}
	return l
}

// UnitRules returns those of all the dialects.
func (l *Set) UnitRules() labelled.UnitRules { return l.words.UnitRules }

// AxisLabels is HDF5's attribute for the names of axes.
const AxisLabels = "DIMENSION_LABELS"

// IsScale reports whether a node is one of HDF5's dimension scales.
func IsScale(node store.Node) bool { return Text(node, "CLASS") == "DIMENSION_SCALE" }
