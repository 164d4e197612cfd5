package outline

import (
	"bufio"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// Tree prints nodes as indented text.
type Tree struct{ out *bufio.Writer }

// NewTree starts a tree.
func NewTree(w io.Writer) *Tree { return &Tree{bufio.NewWriter(w)} }

// Plain returns a text as it is, for the notes of a [Tree].
func Plain(value any) Text {
	s, _ := value.(string)
	return Text{Text: s}
}

// Add prints a node below the last that has a smaller depth. At depth 0 it shows the whole path.
func (t *Tree) Add(n Node, depth int) {
	head := n.Name
	if depth == 0 {
		head = text.Line(n.Path)
	}
	switch {
	case n.Kind == "group":
		head = strings.TrimSuffix(head, "/") + "/"
	case n.Kind == "datatype" || n.Kind == "userlink":
		head += "  (" + n.Kind + ")"
	case n.Kind == "hardlink":
		head += " " + n.Target
	case n.Target != "":
		head += " ->" + strings.TrimPrefix(n.Target, "→")
	}
	for _, part := range [][2]string{{"  ", n.Type}, {" ", n.Sizes}, {" = ", n.Value}} {
		if part[1] != "" {
			head += part[0] + part[1]
		}
	}
	t.line(depth, head)
	early := len(n.Errors)
	if n.LacksAttrs {
		early--
	}
	t.errors(depth+1, n.Errors[:early])
	t.notes(depth+1, n.Notes)
	for _, a := range n.Attrs {
		t.line(depth+1, "@"+a.Name+" = "+text.Short(a.Stored))
		t.notes(depth+2, a.Notes)
	}
	t.errors(depth+1, n.Errors[early:])
}

func (t *Tree) line(depth int, s string) {
	const deepest = 100                                                            // indentation beyond it tells nothing
	_, _ = t.out.WriteString(strings.Repeat("  ", min(depth, deepest)) + s + "\n") // Close reports failures
}

func (t *Tree) errors(depth int, messages []string) {
	for _, message := range messages {
		t.line(depth, "! "+message)
	}
}

func (t *Tree) notes(depth int, notes []Note) {
	for _, note := range notes {
		t.line(depth, "["+note.Role+"] "+text.Line(note.Text.Text))
	}
}

// Close writes what is left.
func (t *Tree) Close() error { return t.out.Flush() }
