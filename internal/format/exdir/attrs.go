package exdir

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// attributes is the content of attributes.yaml.
type attributes struct {
	byName map[string]*entry
	order  []string // as in the file; it can still have names that were deleted
	size   int      // of the text, once measured
	margins
}

func newAttributes() *attributes { return &attributes{byName: map[string]*entry{}} }

func (n *node) attributes() (*attributes, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if err := n.exists(); err != nil || n.attrs != nil {
		return n.attrs, err
	}
	content, err := n.readOptional(attrsFile)
	if err != nil {
		return nil, err
	}
	a := newAttributes()
	entries, err := a.parse(content)
	if err != nil {
		return nil, inFile(attrsFile, err)
	}
	n.attrs = a
	for _, e := range entries {
		n.attrs.byName[e.Name()], n.attrs.order = e, append(n.attrs.order, e.Name())
	}
	return n.attrs, nil
}

func (n *node) Attrs() ([]store.Attr, error) {
	a, err := n.attributes()
	if err != nil {
		return nil, err
	}
	list := make([]store.Attr, 0, len(a.byName))
	for _, name := range slices.Sorted(maps.Keys(a.byName)) {
		list = append(list, a.byName[name])
	}
	return list, nil
}

func (n *node) Attr(name string) (store.Attr, error) {
	a, err := n.attributes()
	if err != nil || a.byName[name] == nil {
		return nil, err
	}
	return a.byName[name], nil
}

// Value gives a rectangular list of one type as an array, and any other as []any.
func (e *entry) Value() (flat.Array, error) {
	value, err := decode(e.value)
	if value == nil || err != nil {
		return flat.Array{Data: []float64{}}, err
	}
	array, err := govalue.ToArray(value, govalue.Options{})
	items, isList := value.([]any)
	if err == nil && len(array.Shape) <= errkind.MaxRank && reflect.TypeOf(array.Data).Elem().Kind() != reflect.Pointer {
		return array, nil
	} else if !isList {
		return flat.Array{Shape: []int{}, Data: []any{value}}, nil
	}
	unsigned := make([]uint64, len(items))
	if !slices.ContainsFunc(items, isNoInteger) && govalue.Slice(unsigned, items) == nil {
		return flat.Array{Shape: []int{len(items)}, Data: unsigned}, nil
	}
	return flat.Array{Shape: []int{len(items)}, Data: items}, nil
}

func isNoInteger(item any) bool {
	return !reflect.ValueOf(item).CanInt() && !reflect.ValueOf(item).CanUint()
}

func (n *node) SetAttrs(changes []store.NamedArray) error {
	if err := n.writable(); err != nil {
		return err
	}
	a, err := n.attributes()
	if err == nil {
		err = a.apply(changes)
	}
	if err == nil && len(changes) > 0 {
		n.attrsChanged = true
		n.touch()
	}
	return err
}

// apply makes all the changes or none.
func (a *attributes) apply(changes []store.NamedArray) error {
	if a.size == 0 {
		text, err := a.encode()
		if a.size = len(text); err != nil {
			return err
		}
	}
	entries, size := map[string]*entry{}, a.size
	for _, c := range changes {
		e, err := a.entryFor(c)
		if err == nil && e != nil {
			_, err = e.encode()
		}
		if err != nil {
			return fmt.Errorf("attribute %q: %w", c.Name, err)
		}
		entries[c.Name] = e
	}
	for name, e := range entries {
		size += len(cmp.Or(e, &entry{}).text) - len(cmp.Or(a.byName[name], &entry{}).text)
	}
	if size > maxYAML {
		return errkind.Limitf("attributes of more than %d MiB on one object", maxYAML>>20)
	}
	for _, c := range changes {
		if e := entries[c.Name]; e == nil {
			delete(a.byName, c.Name)
		} else if old := a.byName[c.Name]; old == nil {
			a.byName[c.Name], a.order = e, append(a.order, c.Name)
		} else {
			a.byName[c.Name] = e
		}
	}
	a.size = size
	return nil
}

// entryFor returns nil for a deletion.
func (a *attributes) entryFor(c store.NamedArray) (*entry, error) {
	switch {
	case c.From != "" && a.byName[c.From] == nil:
		return nil, fmt.Errorf("%q %w", c.From, errkind.ErrNotFound)
	case c.From != "":
		key, err := keyNode(c.Name)
		if err == nil {
			copyComments(key, a.byName[c.From].key)
		}
		return &entry{key: key, value: a.byName[c.From].value}, err
	case c.Value == nil:
		return nil, nil
	}
	value := c.Hints.Given
	// h5RDMtoolbox's annotations are JSON text in every format.
	if value == nil || strings.HasPrefix(c.Name, "RDF_") {
		value = c.Value.Nested()
		if c.Value.Shape == nil && reflect.TypeOf(c.Value.Data) == reflect.TypeFor[[]string]() {
			value = "" // as such an attribute is read
		}
	}
	e, err := newEntry(c.Name, value)
	if old := a.byName[c.Name]; old != nil && err == nil {
		copyComments(e.key, old.key)
		// The comment on the key's line follows a value that fits there, and else the key.
		e.key.LineComment = ""
		if line := cmp.Or(old.key.LineComment, old.value.LineComment); len(e.value.Content) == 0 {
			e.value.LineComment = line
		} else {
			e.key.LineComment = line
		}
	}
	return e, err
}

func copyComments(to, from *yaml.Node) {
	to.HeadComment, to.LineComment, to.FootComment = from.HeadComment, from.LineComment, from.FootComment
}

func (a *attributes) encode() ([]byte, error) {
	var content []byte
	written := make(map[string]bool, len(a.byName))
	for _, name := range a.order {
		if e := a.byName[name]; e != nil && !written[name] {
			text, err := e.encode()
			if err != nil {
				return nil, fmt.Errorf("attribute %q: %w", name, err)
			}
			content, written[name] = append(content, text...), true
		}
	}
	return a.around(content), nil
}

// text returns the content of the file, which Python cannot read if it is empty.
func (a *attributes) text() ([]byte, error) {
	if len(a.byName) == 0 {
		return a.around([]byte("{}\n")), nil
	}
	return a.encode()
}
