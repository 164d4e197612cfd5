package layout

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/number"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

//go:embed layout.schema.json
var schemaText string

var schema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	return jsonschema.CompileString("tbx:///layout.schema.json", schemaText)
})

// Load reads a layout from a YAML or JSON file. The file layout.schema.json
// beside this package describes the format.
func Load(name string) (*Layout, error) {
	data, err := document.ReadFile(name)
	var l *Layout
	if err == nil {
		l, err = parse(data, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)))
	}
	if err != nil {
		return nil, fmt.Errorf("layout %s: %w", name, err)
	}
	return l, nil
}

// Parse is [Load] for the content of a file.
func Parse(data []byte) (*Layout, error) {
	l, err := parse(data, "layout")
	if err != nil {
		return nil, fmt.Errorf("layout: %w", err)
	}
	return l, nil
}

func parse(data []byte, defaultName string) (*Layout, error) {
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	if err := validateSchema(root); err != nil {
		return nil, err
	}
	specs, err := decodeSpecs(root.Get("specs"))
	if err != nil {
		return nil, err
	}
	return New(cmp.Or(textOf(root, "name"), defaultName), specs...)
}

// validateSchema reports the first mistake in the file, with its line.
func validateSchema(root *document.Node) error {
	s, err := schema()
	if err != nil {
		return err
	}
	failure, invalid := errors.AsType[*jsonschema.ValidationError](s.Validate(root.Any()))
	if !invalid {
		return nil
	}
	var first *document.Error
	var visit func(f *jsonschema.ValidationError)
	visit = func(f *jsonschema.ValidationError) {
		for _, cause := range f.Causes {
			visit(cause)
		}
		if len(f.Causes) > 0 {
			return
		}
		e, _ := errors.AsType[*document.Error](explain(root, f))
		if first == nil || cmp.Or(e.Line-first.Line, e.Column-first.Column, strings.Compare(first.Error(), e.Error())) < 0 {
			first = e
		}
	}
	visit(failure)
	return first
}

// knownKeys repeats the schema's, by the key that leads to each mapping, for suggestions.
var knownKeys = map[string][]string{
	"":      {"$schema", "version", "name", "description", "specs"},
	"specs": specKeys, "each": specKeys,
	"n": {"$eq", "$gt", "$gte", "$lt", "$lte"},
}

var specKeys = []string{"id", "description", "kind", "find", "recursive", "n", "severity", "each"}

func explain(n *document.Node, f *jsonschema.ValidationError) error {
	key := ""
	for _, step := range strings.Split(f.InstanceLocation, "/")[1:] {
		if i, err := strconv.Atoi(step); err == nil && n.Kind == document.List {
			n = n.Items[i]
		} else if next := n.Get(step); next != nil {
			n, key = next, step
		}
	}
	// A mistyped key also makes a required one seem to be missing.
	if known := knownKeys[key]; known != nil {
		if err := n.CheckKeys(known...); err != nil {
			return err
		}
	}
	if key == "version" {
		return n.Errorf("version %s of the layout format needs a newer tbx", n.Text)
	}
	return n.Errorf("%s: %s", cmp.Or(key, "the layout"), f.Message)
}

func textOf(n *document.Node, key string) string {
	if value := n.Get(key); value != nil {
		return value.Text
	}
	return ""
}

// decodeSpecs converts a list that has passed the schema.
func decodeSpecs(list *document.Node) (specs []Spec, err error) {
	if list == nil {
		return nil, nil
	}
	for _, n := range list.Items {
		spec := Spec{
			ID: textOf(n, "id"), Description: textOf(n, "description"), Kind: tbx.Kind(textOf(n, "kind")),
			Find: n.Get("find").Any().(map[string]any), Shallow: strings.EqualFold(textOf(n, "recursive"), "false"),
			N: decodeCount(n.Get("n")), Severity: report.Severity(textOf(n, "severity")),
		}
		if _, err := spec.compile(); err != nil {
			return nil, n.Errorf("%w", err)
		}
		if spec.Each, err = decodeSpecs(n.Get("each")); err != nil {
			return nil, err
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

func decodeCount(n *document.Node) Count {
	count := func(n *document.Node) int {
		value, _ := number.Of(n.Value)
		return int(min(value.Float64(), math.MaxInt32-1))
	}
	if n == nil {
		return Count{}
	}
	if n.Kind == document.Scalar {
		return Exactly(count(n))
	}
	c := AtLeast(0)
	for i, key := range n.Keys {
		switch k := count(n.Items[i]); key.Text {
		case "$eq":
			c.least, c.most = max(c.least, k), min(c.most, k)
		case "$gt":
			c.least = max(c.least, k+1)
		case "$gte":
			c.least = max(c.least, k)
		case "$lt":
			c.most = min(c.most, k-1)
		case "$lte":
			c.most = min(c.most, k)
		}
	}
	return c
}
