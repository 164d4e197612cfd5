package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

func (b *builder) parseYAML(data []byte) ([]*Node, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	var roots []*Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, SyntaxError(err, data)
		}
		n, err := b.fromYAML(document.Content[0], 0)
		if err != nil {
			return nil, err
		}
		if n.Kind != Scalar || n.Value != nil {
			roots = append(roots, n)
		}
	}
	if roots == nil {
		return nil, errors.New("it is empty")
	}
	return roots, nil
}

// SyntaxError gives the parser's complaint a place.
func SyntaxError(err error, data []byte) error {
	e, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return err
	}
	line, column, message := e.Mark.Line, e.Mark.Column, e.Message
	if e.Stage == yaml.ReaderStage { // it counts only bytes
		line, column = position(data, e.Mark.Index)
	}
	if start := e.ContextMark; e.ContextMsg != "" && start.Line > 0 && start != e.Mark {
		message += fmt.Sprintf(" %s that starts at line %d, column %d", e.ContextMsg, start.Line, start.Column)
	}
	return &Error{line, column, errors.New(message + invisibleCause(data))}
}

const foreignComment = "a comment of a kind that neither JSON nor YAML has"

func isComment(s string) bool { return strings.HasPrefix(s, "//") || strings.HasPrefix(s, "/*") }

// invisibleCause names what the parser's own message leaves people to guess.
func invisibleCause(data []byte) string {
	for i, line := range strings.Split(string(data), "\n") {
		switch start := strings.TrimLeft(line, " "); {
		case strings.HasPrefix(start, "\t"):
			return fmt.Sprintf("; line %d is indented with a tab, where YAML needs spaces", i+1)
		case strings.HasPrefix(start, "\u00a0") || strings.Contains(line, ":\u00a0"):
			return fmt.Sprintf("; line %d has a no-break space, where YAML needs an ordinary one", i+1)
		case isComment(start):
			return fmt.Sprintf("; line %d is %s", i+1, foreignComment)
		case strings.HasPrefix(start, "```"):
			return fmt.Sprintf("; line %d is a Markdown fence", i+1)
		}
	}
	return ""
}

// identifier matches digits that YAML takes for an octal number and people for text.
var identifier = lazy.Regexp(`^0[0-9]+$`)

func (b *builder) fromYAML(y *yaml.Node, depth int) (*Node, error) {
	n := &Node{Line: y.Line, Column: y.Column}
	if err := b.count(n, depth); err != nil {
		return nil, err
	}
	switch y.Kind {
	case yaml.AliasNode:
		return b.fromYAML(y.Alias, depth+1)
	case yaml.MappingNode:
		return n, b.fillMapping(n, y, depth)
	case yaml.SequenceNode:
		n.Kind = List
		for _, child := range y.Content {
			item, err := b.fromYAML(child, depth+1)
			if err != nil {
				return nil, err
			}
			n.Items = append(n.Items, item)
		}
		return n, nil
	}
	n.Text, n.Value = y.Value, y.Value
	switch tag := y.ShortTag(); {
	case tag == "!!str" || tag == "!!timestamp" || tag == "!!merge" || identifier().MatchString(y.Value):
	case tag == "!!null" || tag == "!!bool" || tag == "!!int" || tag == "!!float":
		if n.Value = nil; y.Decode(&n.Value) != nil {
			return nil, n.Errorf("%q is not of type %s", y.Value, tag)
		}
		if i, ok := n.Value.(int); ok {
			n.Value = int64(i)
		}
	default:
		return nil, n.Errorf("the tag %s is not supported", tag)
	}
	return n, nil
}

func (b *builder) fillMapping(n *Node, y *yaml.Node, depth int) error {
	n.Kind = Mapping
	var merged []*Node
	for i := 0; i+1 < len(y.Content); i += 2 {
		key, err := b.fromYAML(y.Content[i], depth+1)
		if err != nil {
			return err
		}
		value, err := b.fromYAML(y.Content[i+1], depth+1)
		switch isMerge := y.Content[i].ShortTag() == "!!merge"; {
		case err != nil:
			return err
		case key.Kind != Scalar:
			return key.Errorf("a key must be text")
		case y.Style&yaml.FlowStyle != 0 && y.Content[i].Style == 0 && isComment(key.Text) && strings.HasSuffix(key.Text, `"`):
			return key.Errorf("this is %s", foreignComment) // YAML takes it for the start of the next key
		case y.Style&yaml.FlowStyle != 0 && value.Kind == Scalar && value.Value == nil && value.Text == "":
			return key.Errorf("%q has no value; put a space after each colon, and quotes around text with commas", key.Text)
		case isMerge && value.Kind == List:
			merged = append(merged, value.Items...)
		case isMerge:
			merged = append(merged, value)
		default:
			n.Keys, n.Items = append(n.Keys, key), append(n.Items, value)
		}
	}
	if err := checkDuplicates(n); err != nil || merged == nil {
		return err
	}
	have := map[string]bool{}
	for _, key := range n.Keys {
		have[key.Text] = true
	}
	for _, other := range merged {
		if other.Kind != Mapping {
			return other.Errorf("only mappings can be merged")
		}
		for i, key := range other.Keys {
			if !have[key.Text] {
				n.Keys, n.Items, have[key.Text] = append(n.Keys, key), append(n.Items, other.Items[i]), true
			}
		}
	}
	return nil
}
