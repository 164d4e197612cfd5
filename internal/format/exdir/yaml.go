package exdir

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lazy"
)

const maxYAML = 16 << 20

// entry is a key of a file's mapping with its value. They are kept as they were
// spelled, so that writing them again cannot change what any program reads.
// For that reason package document, which interprets, does not serve.
type entry struct {
	key, value *yaml.Node
	text       []byte // of both, once it has been needed
}

func (e *entry) Name() string { return e.key.Value }

func (e *entry) encode() (_ []byte, err error) {
	if e.text == nil {
		e.text, err = yaml.Dump(&yaml.Node{Kind: yaml.MappingNode, Content: []*yaml.Node{e.key, e.value}}, yaml.WithIndent(2), yaml.WithLineWidth(-1))
	}
	return e.text, err
}

var versionDirective = lazy.Regexp(`^\x{feff}?(?:\s*#.*\n)*\s*%YAML[ \t]+1\.([12])`)

// margins is the comments above and below a file's mapping, which belong to no entry.
type margins struct{ head, foot string }

func (m margins) around(content []byte) []byte {
	if m.head != "" {
		content = slices.Concat([]byte(m.head+"\n\n"), content)
	}
	if m.foot != "" {
		content = append(content, "\n"+m.foot+"\n"...)
	}
	return content
}

func parseMapping(content []byte) ([]*entry, error) { return new(margins).parse(content) }

func (m *margins) parse(content []byte) ([]*entry, error) {
	// The parser takes only version 1.1, which differs in nothing but what resolve decides.
	if at := versionDirective().FindSubmatchIndex(content); at != nil {
		if content[at[2]] == '1' {
			return nil, errkind.Unsupportedf("YAML 1.1, where Exdir has 1.2")
		}
		content = slices.Concat(content[:at[2]], []byte("1"), content[at[3]:])
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	if err := decoder.Decode(&first); errors.Is(err, io.EOF) {
		if comments := strings.Trim(string(content), "\ufeff \r\n"); utf8.ValidString(comments) && strings.HasPrefix(comments, "#") {
			m.head = comments
		}
		return nil, nil
	} else if err != nil {
		return nil, errkind.Corruptf("%v", document.SyntaxError(err, content))
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) {
		return nil, errkind.Corruptf("more follows its first document")
	}
	x := expander{nodes: len(content) + document.MaxNodes, bytes: 2 * maxYAML}
	root, err := x.expand(first.Content[0], 0)
	if err != nil {
		return nil, err
	}
	m.head, m.foot = strings.TrimSpace(first.HeadComment+"\n"+root.HeadComment), strings.TrimSpace(root.FootComment+"\n"+first.FootComment)
	switch {
	case root.ShortTag() == "!!null":
		return nil, nil
	case root.Kind != yaml.MappingNode:
		return nil, errkind.Corruptf("it does not hold names with values")
	}
	var entries []*entry
	for pair := range slices.Chunk(root.Content, 2) {
		entries = append(entries, &entry{key: pair[0], value: pair[1]})
	}
	return entries, nil
}

// expander resolves aliases and merges, so that each entry stands alone. Its
// fields are what the result may still take.
type expander struct{ nodes, bytes int }

func (x *expander) expand(y *yaml.Node, depth int) (*yaml.Node, error) {
	if x.nodes, x.bytes = x.nodes-1, x.bytes-len(y.Value); x.nodes < 0 || x.bytes < 0 || depth > document.MaxDepth {
		return nil, errkind.Limitf("line %d: values nested more than %d deep, or repeated too often", y.Line, document.MaxDepth)
	}
	if y.Kind == yaml.AliasNode {
		return x.expand(y.Alias, depth+1)
	}
	n := *y
	n.Anchor, n.Content = "", make([]*yaml.Node, len(y.Content))
	if n.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0 || strings.Contains(n.Value, "\n") {
		n.Style = n.Style&yaml.TaggedStyle | yaml.DoubleQuotedStyle
	} else if n.Kind == yaml.ScalarNode && n.Style == 0 && n.Value == "" {
		n.Value = "null"
	}
	for i, child := range y.Content {
		var err error
		if n.Content[i], err = x.expand(child, depth+1); err != nil {
			return nil, err
		}
		if needsBlock(n.Content[i]) {
			n.Style &^= yaml.FlowStyle
		}
	}
	if n.Kind == yaml.MappingNode {
		return &n, merge(&n)
	}
	return &n, nil
}

// needsBlock reports whether a node holds a plain scalar with a colon. Between
// brackets that would be written in quotes, and a time would become text for Python.
func needsBlock(n *yaml.Node) bool {
	if n.Kind == yaml.ScalarNode {
		return n.Style == 0 && strings.Contains(n.Value, ":")
	}
	return n.Style&yaml.FlowStyle == 0 && len(n.Content) > 0
}

// merge also refuses a key that is given twice, as one of its values would be lost.
func merge(n *yaml.Node) error {
	var own, others []*yaml.Node
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		switch key, value := pair[0], pair[1]; {
		case key.ShortTag() == "!!merge" && value.Kind == yaml.SequenceNode:
			others = append(others, value.Content...)
		case key.ShortTag() == "!!merge":
			others = append(others, value)
		case key.Kind != yaml.ScalarNode:
			return errkind.Unsupportedf("line %d: a key that is a list or a mapping", key.Line)
		case seen[key.Value]:
			return errkind.Corruptf("line %d: key %q is there twice", key.Line, key.Value)
		default:
			own, seen[key.Value] = append(own, pair...), true
		}
	}
	for _, other := range others {
		if other.Kind != yaml.MappingNode {
			return errkind.Corruptf("line %d: only mappings can be merged", other.Line)
		}
		for pair := range slices.Chunk(other.Content, 2) {
			if !seen[pair[0].Value] {
				own, seen[pair[0].Value] = append(own, pair...), true
			}
		}
	}
	n.Content = own
	return nil
}

// decode returns scalars, []any and map[string]any.
func decode(n *yaml.Node) (_ any, err error) {
	tag := ""
	if n.Style&yaml.TaggedStyle != 0 {
		tag = n.ShortTag()
	}
	switch {
	case n.Kind == yaml.SequenceNode && (tag == "" || tag == "!!seq"):
		items := make([]any, len(n.Content))
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = decode(n.Content[i])
		}
		return items, err
	case n.Kind == yaml.MappingNode && (tag == "" || tag == "!!map"):
		fields := make(map[string]any, len(n.Content)/2)
		for i := 0; i < len(n.Content) && err == nil; i += 2 {
			fields[n.Content[i].Value], err = decode(n.Content[i+1])
		}
		return fields, err
	case n.Kind != yaml.ScalarNode:
	case tag == "!!binary":
		if raw, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(n.Value), "")); err == nil {
			return string(raw), nil
		}
	case tag == "!!str" || tag == "!!timestamp" || tag == "" && n.Style != 0:
		return n.Value, nil
	case tag == "!!float":
		if f, err := strconv.ParseFloat(n.Value, 64); err == nil {
			return f, nil
		}
		fallthrough
	case tag == "" || tag == "!!int" || tag == "!!bool" || tag == "!!null":
		return resolve(n.Value), nil
	}
	return nil, errkind.Unsupportedf("line %d: a value with the YAML tag %s", n.Line, tag)
}

var (
	integerForm = lazy.Regexp(`^[-+]?(?:[0-9][0-9_]*|0x[0-9a-fA-F_]+|0o[0-7_]+|0b[01_]+)$`)
	floatForm   = lazy.Regexp(`^[-+]?(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?$`)
)

// resolve reads a plain scalar by YAML 1.2, as the Python package does: 012 is twelve.
func resolve(s string) any {
	switch s {
	case "", "~", "null", "Null", "NULL":
		return nil
	case "true", "True", "TRUE":
		return true
	case "false", "False", "FALSE":
		return false
	case ".inf", ".Inf", ".INF", "+.inf", "+.Inf", "+.INF":
		return math.Inf(1)
	case "-.inf", "-.Inf", "-.INF":
		return math.Inf(-1)
	case ".nan", ".NaN", ".NAN":
		return math.NaN()
	}
	const longestInteger = 4300 // Python's own limit
	digits := strings.ReplaceAll(s, "_", "")
	if !integerForm().MatchString(s) {
		if !floatForm().MatchString(s) {
			return s
		}
		f, _ := strconv.ParseFloat(digits, 64) // out of range is infinite
		return f
	}
	base := 10
	if strings.ContainsAny(s, "xob") {
		base = 0
	}
	if i, err := strconv.ParseInt(digits, base, 64); err == nil {
		return i
	}
	if len(digits) > longestInteger {
		return s
	}
	if wide, ok := new(big.Int).SetString(digits, base); ok && wide.IsUint64() {
		return wide.Uint64()
	} else if ok {
		return wide
	}
	return s
}
