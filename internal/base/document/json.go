package document

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

type jsonReader struct {
	*builder
	*json.Decoder
	data                 []byte
	offset, line, column int
}

func (b *builder) parseJSON(data []byte) (*Node, error) {
	r := &jsonReader{builder: b, Decoder: json.NewDecoder(bytes.NewReader(data)), data: data, line: 1, column: 1}
	r.UseNumber()
	return r.value(0)
}

// advance moves the line and column to the start of the next token.
func (r *jsonReader) advance() {
	for ; r.offset < int(r.InputOffset()) || strings.IndexByte(" \t\r\n,:", r.data[r.offset]) >= 0; r.offset++ {
		if r.column++; r.data[r.offset] == '\n' {
			r.line, r.column = r.line+1, 1
		}
	}
}

func (r *jsonReader) value(depth int) (*Node, error) {
	r.advance()
	n := &Node{Line: r.line, Column: r.column}
	if err := r.count(n, depth); err != nil {
		return nil, err
	}
	token, err := r.Token()
	if err != nil {
		return nil, err
	}
	n.Value, n.Text = token, fmt.Sprint(token)
	switch token := token.(type) {
	case json.Number:
		if n.Value, err = token.Int64(); err != nil {
			if n.Value, err = strconv.ParseUint(n.Text, 10, 64); err != nil {
				n.Value, err = token.Float64()
			}
		}
		if err != nil {
			return nil, n.Errorf("the number %s is too large", n.Text)
		}
	case json.Delim:
		if n.Kind, n.Value, n.Text = List, nil, ""; token == '{' {
			n.Kind = Mapping
		}
		return n, r.fill(n, depth)
	}
	return n, nil
}

func (r *jsonReader) fill(n *Node, depth int) error {
	for r.More() {
		item, err := r.value(depth + 1)
		if err != nil {
			return err
		}
		if n.Kind == Mapping && len(n.Keys) == len(n.Items) {
			n.Keys = append(n.Keys, item)
		} else {
			n.Items = append(n.Items, item)
		}
	}
	if _, err := r.Token(); err != nil {
		return err
	}
	return checkDuplicates(n)
}
