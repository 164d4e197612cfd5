package nwb

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Owns reports whether a file is NWB 2.
func Owns(root store.Node) bool { return dialect.Text(root, attrType) == "NWBFile" }

// Editor edits an NWB file so that pynwb goes on reading it.
type Editor struct {
	dialect.Editor
	schema func() schema
}

// NewEditor wraps another editor.
func NewEditor(next dialect.Editor, root store.Node) *Editor {
	return &Editor{next, sync.OnceValue(func() schema { return readSchema(root) })}
}

var errRequired = errors.New("the file's NWB schema requires it, and pynwb would not read the file without it")

// SetAttrs implements [dialect.Editor].
func (e *Editor) SetAttrs(node store.Node, changes []store.NamedArray) error {
	if err := refuseIdentity(node, changes); err != nil {
		return err
	}
	specs := e.schema().specsOf(node)
	for i := range changes {
		if err := e.adapt(node, &changes[i], named(specs, attributesOf, changes[i].Name)); err != nil {
			return dialect.AttrError(changes[i].Name, err)
		}
	}
	return e.Editor.SetAttrs(node, changes)
}

func (e *Editor) adapt(node store.Node, c *store.NamedArray, specs []*spec) error {
	old, exists := dialect.Stored(node, c.Name)
	switch {
	case exists && slices.Contains([]string{attrType, attrNamespace, ".specloc", "nwb_version"}, c.Name):
		if c.Value == nil || !reflect.DeepEqual(old.Data, c.Value.Data) {
			return errors.New("pynwb knows by it what the object is")
		}
		return nil
	case c.From != "" && specs != nil:
		renamed, _ := dialect.Stored(node, c.From)
		*c = store.NamedArray{Name: c.Name, Value: &renamed}
	case c.Value == nil && specs != nil && specs[0].isRequired():
		return errRequired
	case c.Value == nil:
		return nil
	}
	if specs != nil {
		return suit(node, c, specs)
	}
	if exists && len(e.schema()) == 0 && dialect.IsFloat(dialect.Elem(old)) && !dialect.IsFloat(dialect.Elem(*c.Value)) {
		dialect.KeepType(node, c) // the old value is all that tells what the schema wants
	}
	return nil
}

// suit gives a value the kind of type that the schema asks for. pynwb checks no more than the kind.
func suit(node store.Node, c *store.NamedArray, specs []*spec) error {
	if len(c.Value.Shape) > 0 && !slices.ContainsFunc(specs, func(s *spec) bool { return s.Shape != nil || s.Dims != nil }) {
		return errors.New("the file's NWB schema asks for a single value")
	}
	i := slices.IndexFunc(specs, func(s *spec) bool { return s.Type != nil })
	if i < 0 {
		return nil
	}
	elem, isNumber := dialect.Elem(*c.Value), dialect.IsNumber(dialect.Elem(*c.Value))
	name, isNamed := specs[i].Type.(string)
	var suits bool
	var want reflect.Type
	switch {
	case !isNamed: // a reference, or a compound
		name, suits = "a reference", elem == reflect.TypeFor[flat.Ref]() || elem.Kind() == reflect.Struct
	case strings.HasPrefix(name, "float") || name == "double":
		suits, want = dialect.IsFloat(elem), reflect.TypeFor[float64]()
	case strings.Contains(name, "int") || name == "long" || name == "short":
		suits, want = isNumber && !dialect.IsFloat(elem), reflect.TypeFor[int64]()
	case name == "numeric":
		suits = isNumber
	case name == "bool":
		suits = elem.Kind() == reflect.Bool
	default:
		suits = elem.Kind() == reflect.String
	}
	if suits {
		return nil
	}
	if want != nil {
		if data, err := govalue.Fit(c.Value.Data, want); err == nil {
			dialect.Replace(c, data)
			dialect.KeepType(node, c)
			return nil
		}
	}
	return fmt.Errorf("the file's NWB schema asks for %s, and pynwb would not read another type", name)
}

// refuseLoss fails for a member that must be there under its name.
func (e *Editor) refuseLoss(m store.Member) error {
	specs := named(e.schema().specsOf(m.Group), (*spec).members, m.Name)
	if specs != nil && specs[0].isRequired() {
		return errRequired
	}
	// The schema cannot say these two.
	if slices.Contains(dialect.List[string](m.Group, "colnames"), strings.TrimSuffix(m.Name, "_index")) {
		return errors.New("it is a column that its table lists in colnames, and pynwb would not read the table without it")
	}
	if other := map[string]string{"timestamps": "starting_time", "starting_time": "timestamps"}[m.Name]; other != "" && specs != nil {
		if _, found, _ := m.Group.Link(other); !found {
			return errors.New("pynwb does not read a series that has neither timestamps nor starting_time")
		}
	}
	return nil
}

// Unlink implements [dialect.Editor].
func (e *Editor) Unlink(parent store.Node, name string) error {
	if err := cmp.Or(e.refuseLoss(store.Member{Group: parent, Name: name}), dialect.Judge(faults).RefuseUnlink(parent, name)); err != nil {
		return err
	}
	return e.Editor.Unlink(parent, name)
}

// Create implements [dialect.Editor].
func (e *Editor) Create(parent store.Node, chain []store.NewNode) (store.Node, error) {
	if chain[len(chain)-1].SameAs != nil {
		return nil, errors.New("pynwb knows an object by one name, and loses it under a second; make a soft link")
	}
	err := dialect.Judge(faults).RefuseLink(parent, chain)
	if from := chain[len(chain)-1].From; from != nil {
		err = cmp.Or(e.refuseLoss(*from), err)
	}
	for i := 0; i < len(chain) && err == nil; i++ {
		err = adaptNew(parent.File().Root(), &chain[i])
	}
	if err = cmp.Or(err, refuseUntyped(parent, chain)); err != nil {
		return nil, err
	}
	return e.Editor.Create(parent, chain)
}

// refuseUntyped keeps objects that have no NWB type out of /scratch. Elsewhere pynwb passes over them.
func refuseUntyped(parent store.Node, chain []store.NewNode) error {
	root := parent.File().Root()
	if parent.ID() == root.ID() && chain[0].Name == "scratch" && len(chain) > 1 {
		chain = chain[1:]
	} else if link, _, _ := root.Link("scratch"); link.Kind != store.HardLink || link.ID != parent.ID() {
		return nil
	}
	n := chain[0]
	existing := cmp.Or(n.CopyOf, n.SameAs)
	if n.From != nil {
		existing, _ = store.Resolve(n.From.Group, "./"+n.From.Name)
	}
	if n.Link != nil || existing != nil && dialect.Has(existing, attrType) || slices.ContainsFunc(n.Attrs, func(a store.NamedArray) bool { return a.Name == attrType }) {
		return nil
	}
	return errors.New("pynwb reads a file only if all in /scratch has an NWB type; /analysis takes any object")
}

// Adopt implements [dialect.Editor].
func (e *Editor) Adopt(copied store.Node) error {
	err := dialect.Judge(faults).RefuseCopy(copied)
	if above, at := dialect.Locate(copied); err == nil && above != nil {
		err = refuseUntyped(above[len(above)-1], []store.NewNode{{Name: at.Name, CopyOf: copied}})
	}
	if err != nil {
		return err
	}
	return cmp.Or(renewIDs(copied), e.Editor.Adopt(copied))
}
