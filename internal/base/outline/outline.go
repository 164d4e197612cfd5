// Package outline describes objects for people. The dumps and the page of
// tbx serve all show what it holds, so that they agree.
package outline

import (
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Node is one name in a file. Its texts are fit to show, but for Path.
type Node struct {
	// Path is as stored, and may not be UTF-8.
	Path string `json:"-"`
	Name string `json:"name"`
	// Kind is a tbx.Kind.
	Kind   string `json:"kind"`
	Target string `json:"target,omitempty"`

	// Type, Sizes and Value are of a dataset: "float64", "(time: 3)", and for a scalar "1.5".
	Type  string `json:"type,omitempty"`
	Sizes string `json:"sizes,omitempty"`
	Value string `json:"value,omitempty"`
	Units string `json:"units,omitempty"`
	// IsScale marks a dataset that labels its own dimension.
	IsScale bool `json:"isScale,omitempty"`

	Notes  []Note   `json:"notes,omitempty"`
	Attrs  []Attr   `json:"attrs,omitempty"`
	Errors []string `json:"errors,omitempty"`
	// LacksAttrs is set if the last of the errors concerns the attributes.
	LacksAttrs bool `json:"-"`
}

// Attr is an attribute with its annotations.
type Attr struct {
	Name string `json:"name"`
	// Stored is the value, of which Text is the spelling.
	Stored any `json:"-"`
	Text
	Notes []Note `json:"notes,omitempty"`
}

// Note is an annotation, such as the role "type" with an IRI.
type Note struct {
	Role string `json:"role"`
	Text
}

// Text is a value as a page shows it.
type Text struct {
	Text string `json:"text"`
	// Link is set if the value is an http(s) IRI. Nothing else may become a link.
	Link string `json:"link,omitempty"`
	// IsLiteral marks what was not stored as text, such as a number or a list.
	IsLiteral bool `json:"isLiteral,omitempty"`
}

// Spell returns a value for a page: text without quotes and with its line
// breaks, and all else as the text dump has it.
func Spell(value any) Text {
	const longest = 4000
	s, isText := value.(string)
	if !isText || s == "" {
		return Text{Text: text.Cut(text.Value(value), longest), IsLiteral: true}
	}
	lines := strings.Split(strings.ReplaceAll(text.Cut(text.Decode(s), longest), "\r\n", "\n"), "\n")
	for i, line := range lines {
		lines[i] = text.Line(line)
	}
	t := Text{Text: strings.Join(lines, "\n")}
	if t.Text == s && iri.IsWeb(s) {
		t.Link = s
	}
	return t
}

// Package tbx, which imports this one, sets these. They keep out of its API.
var (
	// Of describes a tbx.Object.
	Of func(object any) Node
	// Members returns the names in a *tbx.Group in byte order, and a function
	// that describes the member at a position. It opens no other.
	Members func(group any) (names []string, member func(i int) Node, err error)
)
