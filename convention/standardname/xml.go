package standardname

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// element is an XML element and the place where it starts.
type element struct {
	tag, id      string
	content      []byte
	children     []*element
	line, column int
}

func (e *element) text() string { return strings.TrimSpace(string(e.content)) }

func (e *element) errorf(format string, args ...any) error {
	return &document.Error{Line: e.line, Column: e.column, Err: fmt.Errorf(format, args...)}
}

// parseXML returns the root element. A marked text had a byte-order mark and is
// UTF-8 by now, whatever it declares.
func parseXML(data []byte, marked bool) (*element, error) {
	d := xml.NewDecoder(bytes.NewReader(data))
	d.CharsetReader = func(label string, r io.Reader) (io.Reader, error) {
		// Real UTF-16 could not have been read as far as its declaration.
		if marked || strings.HasPrefix(strings.ToLower(label), "utf") {
			return r, nil
		}
		encoding, err := htmlindex.Get(label)
		if err != nil {
			return nil, errors.New("unknown encoding; save the file as UTF-8")
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	top := &element{}
	open := []*element{top}
	for count := 0; ; {
		here := element{}
		here.line, here.column = d.InputPos()
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return onlyChild(top)
		} else if err != nil {
			return nil, syntaxError(d, err)
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			if count++; count > document.MaxNodes || len(open) > document.MaxDepth {
				return nil, here.errorf("%w: more than %d elements, or nested more than %d deep", errkind.ErrLimit, document.MaxNodes, document.MaxDepth)
			}
			e := &element{tag: token.Name.Local, id: idOf(token), line: here.line, column: here.column}
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.content = append(parent.content, token...)
		case xml.Directive:
			if bytes.Contains(token, []byte("<!ENTITY")) {
				return nil, here.errorf("entity declarations are not supported")
			}
		}
	}
}

func idOf(start xml.StartElement) string {
	for _, attr := range start.Attr {
		if attr.Name.Local == "id" {
			return strings.TrimSpace(attr.Value)
		}
	}
	return ""
}

func onlyChild(top *element) (*element, error) {
	switch len(top.children) {
	case 0:
		return nil, errors.New("it has no XML element")
	case 1:
		return top.children[0], nil
	}
	return nil, top.children[1].errorf("a second root element starts here; there must be only one")
}

func syntaxError(d *xml.Decoder, err error) error {
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	if message == "invalid UTF-8" {
		message += "; save the file as UTF-8, or declare its encoding"
	}
	line, column := d.InputPos()
	return &document.Error{Line: line, Column: column, Err: fmt.Errorf("%.200s", message)}
}

func (t *Table) readXML(data []byte, marked bool) error {
	root, err := parseXML(data, marked)
	if err != nil {
		return err
	}
	t.name = root.tag
	var aliases []*element
	for _, e := range root.children {
		switch e.tag {
		case "entry":
			if err := t.readXMLEntry(e); err != nil {
				return err
			}
		case "alias":
			aliases = append(aliases, e)
		case "name":
			t.name = e.text()
		case "version", "version_number":
			t.version = e.text()
		case "institution", "contact", "last_modified", "first_published", "conventions":
			t.metadata[e.tag] = e.text()
		}
	}
	if len(t.entries) == 0 {
		return root.errorf("not a standard name table: <%.80s> has no <entry>", root.tag)
	}
	for _, e := range aliases {
		if err := t.readXMLAlias(e); err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) readXMLEntry(e *element) error {
	if err := checkSpelling(e.id, false); err != nil {
		return e.errorf("the id %w", err)
	}
	entry, hasUnits := Entry{Name: e.id}, false
	for _, field := range e.children {
		switch field.tag {
		case "canonical_units", "units":
			entry.Units, hasUnits = field.text(), true
		case "description":
			entry.Description = field.text()
		}
	}
	if !hasUnits {
		return e.errorf("%q has no <canonical_units>", e.id)
	}
	// CF has published tables that repeat an entry.
	if first, twice := t.entries[e.id]; twice && first.Units != entry.Units {
		return e.errorf("%q is already in the table, with the units %.80q", e.id, first.Units)
	}
	t.entries[e.id] = entry
	return nil
}

func (t *Table) readXMLAlias(e *element) error {
	if err := checkSpelling(e.id, false); err != nil {
		return e.errorf("the id %w", err)
	}
	for _, target := range e.children {
		if target.tag != "entry_id" {
			continue
		}
		name := target.text()
		if _, ok := t.entries[name]; !ok {
			return target.errorf("the alias %q stands for %.200q, which is not an entry", e.id, name)
		}
		t.aliases[e.id] = append(t.aliases[e.id], name)
	}
	if t.aliases[e.id] == nil {
		return e.errorf("the alias %q has no <entry_id>", e.id)
	}
	return nil
}
