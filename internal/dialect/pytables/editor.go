// Package pytables is the dialect of PyTables, in which pandas stores its frames.
package pytables

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Owns reports whether PyTables made a file.
func Owns(root store.Node) bool { return dialect.Has(root, "PYTABLES_FORMAT_VERSION") }

// DropLayout removes the attributes by which PyTables knows how a dataset is laid
// out and grows. They would be false of another dataset with the same values.
func DropLayout(attrs map[string]any) {
	if class, _ := attrs["CLASS"].(string); slices.Contains([]string{"ARRAY", "CARRAY", "EARRAY", "VLARRAY", "TABLE"}, class) {
		maps.DeleteFunc(attrs, func(name string, _ any) bool {
			return slices.Contains([]string{"CLASS", "VERSION", "EXTDIM", "NROWS", "FLAVOR", "PSEUDOATOM"}, name) || class == "TABLE" && strings.HasPrefix(name, "FIELD_")
		})
	}
}

// The indexes of a table's columns lie in a hidden group beside it, which has this before the table's name.
const indexPrefix = "_i_"

// Editor keeps tables and their indexes together.
type Editor struct {
	dialect.Editor
	written map[uint64]bool
}

// NewEditor wraps another editor.
func NewEditor(next dialect.Editor) *Editor { return &Editor{next, map[uint64]bool{}} }

// indexesOf returns the group with the indexes of a table, or nil.
func indexesOf(table store.Member) store.Node {
	group, err := store.Resolve(table.Group, "./"+indexPrefix+table.Name)
	if err != nil || dialect.Text(group, "CLASS") != "TINDEX" {
		return nil
	}
	return group
}

// WillWrite implements [dialect.Editor]. A query trusts an index that is not marked
// as dirty, and would miss the rows that change. PyTables rebuilds one that is.
func (e *Editor) WillWrite(dataset store.Node) error {
	if !e.written[dataset.ID()] {
		if err := markIndexes(dataset); err != nil {
			return err
		}
		e.written[dataset.ID()] = true
	}
	return e.Editor.WillWrite(dataset)
}

func markIndexes(table store.Node) error {
	if dialect.Text(table, "CLASS") != "TABLE" {
		return nil
	}
	above, at := dialect.Locate(table)
	if above == nil {
		return nil
	}
	indexes, marked := indexesOf(store.Member{Group: above[len(above)-1], Name: at.Name}), false
	if indexes == nil {
		return nil
	}
	for e := range store.Walk(indexes, nil, -1) {
		if e.Node == nil || dialect.Text(e.Node, "CLASS") != "INDEX" {
			continue
		}
		mark := dialect.Scalar("DIRTY", uint8(1))
		mark.Like, marked = store.LikeReplaced, true
		if err := e.Node.SetAttrs([]store.NamedArray{mark}); err != nil {
			return err
		}
	}
	if !marked {
		return nil
	}
	return table.File().Flush() // values are overwritten in place, so the mark must be there first
}

// Unlink implements [dialect.Editor]. The next table of that name would inherit indexes that stay.
func (e *Editor) Unlink(parent store.Node, name string) error {
	indexed := indexesOf(store.Member{Group: parent, Name: name}) != nil
	if err := e.Editor.Unlink(parent, name); err != nil || !indexed {
		return err
	}
	return e.Editor.Unlink(parent, indexPrefix+name)
}

// SuitValues implements [dialect.Editor]. PyTables reads only text of a fixed length, which is known once all values are.
func (e *Editor) SuitValues(n *store.NewNode) error {
	if texts, isText := n.Data.Data.([]string); isText && n.Data.Hints.Size == 0 && n.Data.Fill == nil && dialect.IsComplete(n.Data) {
		for _, text := range texts {
			n.Data.Hints.Size = max(n.Data.Hints.Size, len(text), 1)
		}
	}
	return nil
}

// Create implements [dialect.Editor]. Indexes move with their table.
func (e *Editor) Create(parent store.Node, chain []store.NewNode) (store.Node, error) {
	last := chain[len(chain)-1]
	if last.Data != nil {
		if err := e.SuitValues(&last); err != nil {
			return nil, err
		}
	}
	indexed := last.From != nil && indexesOf(*last.From) != nil
	if _, taken, err := parent.Link(indexPrefix + last.Name); indexed && len(chain) == 1 && (taken || err != nil) {
		return nil, cmp.Or(err, errors.New("its indexes cannot move with it: the name "+indexPrefix+last.Name+" is taken"))
	}
	node, err := e.Editor.Create(parent, chain)
	if err != nil || !indexed {
		return node, err
	}
	names := []string{"."}
	for _, group := range chain[:len(chain)-1] {
		names = append(names, group.Name)
	}
	if parent, err = store.Resolve(parent, strings.Join(names, "/")); err != nil {
		return nil, err
	}
	return e.Editor.Create(parent, []store.NewNode{{Name: indexPrefix + last.Name, From: &store.Member{Group: last.From.Group, Name: indexPrefix + last.From.Name}}})
}
