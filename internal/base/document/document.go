// Package document reads the YAML and JSON that people write, into a tree that
// remembers where each value stood.
package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Limits on one document.
const (
	MaxBytes = 4 << 20
	MaxDepth = 100
	MaxNodes = 500_000 // with aliases expanded
)

// Kind is the shape of a Node.
type Kind int

// The kinds of node.
const (
	Scalar Kind = iota
	List
	Mapping
)

// Node is a value in a document.
type Node struct {
	Kind         Kind
	Line, Column int
	// Value of a Scalar is nil, a bool, an int64, a uint64, a float64 or a string.
	Value any
	// Text of a Scalar is as it was written, without quotes.
	Text  string
	Items []*Node // of a List, and the values of a Mapping
	Keys  []*Node // of a Mapping
}

// Error is a mistake at a place in a document.
type Error struct {
	Line, Column int
	Err          error
}

func (e *Error) Error() string { return fmt.Sprintf("line %d, column %d: %v", e.Line, e.Column, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an error about the node.
func (n *Node) Errorf(format string, args ...any) error {
	return &Error{n.Line, n.Column, fmt.Errorf(format, args...)}
}

// Get returns the value of a key of a Mapping, or nil.
func (n *Node) Get(key string) *Node {
	for i, k := range n.Keys {
		if k.Text == key {
			return n.Items[i]
		}
	}
	return nil
}

// CheckKeys fails on the first key that is not a known one.
func (n *Node) CheckKeys(known ...string) error {
	for _, key := range n.Keys {
		if !slices.Contains(known, key.Text) {
			return key.Errorf("unknown key %q%s", key.Text, text.Suggest(key.Text, known))
		}
	}
	return nil
}

// Any returns the node as scalars, []any and map[string]any.
func (n *Node) Any() any {
	switch n.Kind {
	case List:
		list := make([]any, len(n.Items))
		for i, item := range n.Items {
			list[i] = item.Any()
		}
		return list
	case Mapping:
		m := make(map[string]any, len(n.Keys))
		for i, key := range n.Keys {
			m[key.Text] = n.Items[i].Any()
		}
		return m
	}
	return n.Value
}

// ReadFile returns a file's bytes, or one more than MaxBytes of them.
func ReadFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, errkind.Cause(err)
	}
	data, err := io.ReadAll(io.LimitReader(f, MaxBytes+1))
	return data, errors.Join(errkind.Cause(err), f.Close())
}

// Parse reads one document, in UTF-8 or, with a byte-order mark, in UTF-16.
func Parse(data []byte) (*Node, error) {
	documents, err := ParseAll(data, MaxBytes)
	if err != nil {
		return nil, err
	}
	if len(documents) > 1 {
		return nil, documents[1].Errorf("a second document starts here; there must be only one")
	}
	return documents[0], nil
}

// ParseAll is Parse for one or more documents of maxBytes in all. They share
// MaxNodes, and empty ones are left out.
func ParseAll(data []byte, maxBytes int) ([]*Node, error) {
	if len(data) > maxBytes {
		return nil, errkind.Limitf("more than %d MiB", maxBytes>>20)
	}
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	for i, r := range string(data) {
		if r == 0 || r == utf8.RuneError && !bytes.HasPrefix(data[i:], []byte(string(r))) {
			line, column := position(data, i)
			return nil, &Error{line, column, errors.New("this is not UTF-8 text; save the file as UTF-8")}
		}
	}
	b := &builder{}
	if json.Valid(data) { // YAML parsers refuse some of JSON's escapes
		root, err := b.parseJSON(data)
		return []*Node{root}, err
	}
	return b.parseYAML(data)
}

// position returns the line and column of a byte, both from 1.
func position(data []byte, offset int) (line, column int) {
	before := data[:min(offset, len(data))]
	return bytes.Count(before, []byte("\n")) + 1, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]) + 1
}

type builder struct{ nodes int }

func (b *builder) count(n *Node, depth int) error {
	if b.nodes++; b.nodes > MaxNodes || depth > MaxDepth {
		return n.Errorf("%w: more than %d values, or nested more than %d deep", errkind.ErrLimit, MaxNodes, MaxDepth)
	}
	return nil
}

// checkDuplicates refuses a key that is given twice: one of its values would be lost.
func checkDuplicates(n *Node) error {
	seen := make(map[string]int, len(n.Keys))
	for _, key := range n.Keys {
		if line, twice := seen[key.Text]; twice {
			return key.Errorf("key %q is already on line %d", key.Text, line)
		}
		seen[key.Text] = key.Line
	}
	return nil
}
