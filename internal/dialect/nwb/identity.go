package nwb

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	attrID        = "object_id"
	attrNamespace = "namespace"
)

// newID returns a random UUID.
func newID() store.NamedArray {
	var b [16]byte
	_, _ = rand.Read(b[:]) // it never fails
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return dialect.Scalar(attrID, fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:]))
}

// countIDs tells how many objects have each id. pynwb indexes a file by them.
func countIDs(root store.Node) map[string]int {
	counts := map[string]int{}
	for e := range store.Walk(root, nil, -1) {
		if e.Node != nil {
			counts[dialect.Text(e.Node, attrID)]++
		}
	}
	delete(counts, "")
	return counts
}

// renewIDs gives copied objects new ids where others of the file have theirs.
func renewIDs(copied store.Node) error {
	counts := countIDs(copied.File().Root())
	for e := range store.Walk(copied, nil, -1) {
		if e.Node == nil {
			continue
		}
		if id := dialect.Text(e.Node, attrID); counts[id] > 1 {
			counts[id]--
			if err := e.Node.SetAttrs([]store.NamedArray{newID()}); err != nil {
				return err
			}
		}
	}
	return nil
}

// textAfter returns a text attribute as it is after some changes. node is nil for a new object.
func textAfter(node store.Node, changes []store.NamedArray, name string) string {
	switch i := slices.IndexFunc(changes, func(c store.NamedArray) bool { return c.Name == name }); {
	case i >= 0 && changes[i].Value != nil:
		texts, _ := changes[i].Value.Data.([]string)
		return append(slices.Clip(texts), "")[0]
	case i >= 0 && changes[i].From != "":
		return dialect.Text(node, changes[i].From)
	case i < 0 && node != nil:
		return dialect.Text(node, name)
	}
	return ""
}

// adaptNew gives a new object an id of its own, and refuses a type that pynwb could not look up.
func adaptNew(root store.Node, n *store.NewNode) error {
	if id := textAfter(nil, n.Attrs, attrID); id != "" && countIDs(root)[id] > 0 {
		n.Attrs[slices.IndexFunc(n.Attrs, func(a store.NamedArray) bool { return a.Name == attrID })] = newID()
	}
	return refuseUnknown(root, kind{textAfter(nil, n.Attrs, attrNamespace), textAfter(nil, n.Attrs, attrType)})
}

// refuseIdentity fails for changes that give an object another's id, or a type that pynwb could not look up.
func refuseIdentity(node store.Node, changes []store.NamedArray) error {
	root := node.File().Root()
	if id := textAfter(node, changes, attrID); id != dialect.Text(node, attrID) && countIDs(root)[id] > 0 {
		return dialect.AttrError(attrID, errors.New("another object has that id, and pynwb would not read the file"))
	}
	if k := (kind{textAfter(node, changes, attrNamespace), textAfter(node, changes, attrType)}); k != kindOf(node) {
		return refuseUnknown(root, k)
	}
	return nil
}

// kind is a type of NWB with its namespace.
type kind struct{ namespace, name string }

func kindOf(node store.Node) kind {
	return kind{dialect.Text(node, attrNamespace), dialect.Text(node, attrType)}
}

// isUnknown reports the type of an extension that the file holds no schema of. pynwb brings the others with it.
func (k kind) isUnknown(root store.Node) bool {
	if k.name == "" || slices.Contains([]string{"", "core", "hdmf-common", "hdmf-experimental"}, k.namespace) {
		return false
	}
	_, err := store.Resolve(root, "specifications/"+k.namespace)
	return err != nil || readSchema(root)[k.name] == nil
}

func (k kind) whyUnknown() string {
	return fmt.Sprintf("has the type %s of the extension %s, and pynwb does not read a file without its schema in /specifications/%[2]s", k.name, k.namespace)
}

func refuseUnknown(root store.Node, k kind) error {
	if !k.isUnknown(root) {
		return nil
	}
	for e := range store.Walk(root, nil, -1) {
		if e.Node != nil && kindOf(e.Node) == k {
			return nil // its readers have the extension from elsewhere
		}
	}
	return errors.New("it " + k.whyUnknown())
}

// unknownKinds lists the objects whose type pynwb could not look up.
func unknownKinds(root store.Node, entries []store.Entry) (found []dialect.Fault) {
	unknown := map[kind]bool{}
	for _, e := range entries {
		k := kindOf(e.Node)
		if _, asked := unknown[k]; !asked {
			unknown[k] = k.isUnknown(root)
		}
		if unknown[k] {
			found = append(found, dialect.Fault{Key: fmt.Sprint("type ", k), At: e.Trail, Why: k.whyUnknown()})
		}
	}
	return found
}
