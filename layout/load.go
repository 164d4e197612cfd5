package layout

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/schema"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

//go:embed layout.schema.json
var schemaText string

var fileSchema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	return jsonschema.CompileString("tbx:///layout.schema.json", schemaText)
})

// Option adjusts how a layout is loaded. A [Func] is one.
type Option interface{ apply(*settings) }

type settings struct{ funcs []Func }

func (f Func) apply(s *settings) { s.funcs = append(s.funcs, f) }

func settle(options []Option) (s settings) {
	for _, o := range options {
		if o != nil {
			o.apply(&s)
		}
	}
	return s
}

// Load reads a layout from a YAML or JSON file. The file layout.schema.json
// beside this package describes the format. The file can refer by name to each
// [Func] among the options.
func Load(name string, options ...Option) (*Layout, error) {
	data, err := document.ReadFile(name)
	var l *Layout
	if err == nil {
		l, err = parse(data, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)), settle(options).funcs)
	}
	if err != nil {
		return nil, fmt.Errorf("layout %s: %w", name, err)
	}
	return l, nil
}

// Parse is [Load] for the content of a file.
func Parse(data []byte, options ...Option) (*Layout, error) {
	l, err := parse(data, "layout", settle(options).funcs)
	if err != nil {
		return nil, fmt.Errorf("layout: %w", err)
	}
	return l, nil
}

func parse(data []byte, defaultName string, funcs []Func) (*Layout, error) {
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	if err := validateSchema(root); err != nil {
		return nil, err
	}
	specs, err := decodeSpecs(root.Get("specs"), funcs)
	if err != nil {
		return nil, err
	}
	return build(cmp.Or(textOf(root, "name"), defaultName), textOf(root, "description"), specs)
}

// validateSchema reports the first mistake in the file, with its line.
func validateSchema(root *document.Node) error {
	s, err := fileSchema()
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
	"alternatives": {"kind", "find", "func", "recursive"},
	"n":            {"$eq", "$gt", "$gte", "$lt", "$lte"},
}

var specKeys = []string{
	"id", "description", "kind", "find", "func", "recursive", "rebase", "alternatives", "n", "schema", "sizes", "severity", "each",
}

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
		return n.Errorf("version %s of the layout format needs a newer tbx", text.Line(n.Text))
	}
	return n.Errorf("%s: %s", cmp.Or(key, "the layout"), text.Line(f.Message))
}

func textOf(n *document.Node, key string) string {
	if value := n.Get(key); value != nil {
		return value.Text
	}
	return ""
}

func itemsOf(n *document.Node) []*document.Node {
	if n == nil {
		return nil
	}
	return n.Items
}

// decodeSpecs converts a list that has passed the schema.
func decodeSpecs(list *document.Node, funcs []Func) (specs []Spec, err error) {
	for _, n := range itemsOf(list) {
		spec, err := decodeSpec(n, funcs)
		if err != nil {
			return nil, err
		}
		specs = append(specs, spec)
	}
	return specs, nil
}

func decodeSpec(n *document.Node, funcs []Func) (Spec, error) {
	own, err := decodeSearch(n, funcs)
	if err != nil {
		return Spec{}, err
	}
	spec := Spec{
		ID: textOf(n, "id"), Description: textOf(n, "description"), Kind: own.Kind, Find: own.Find, Func: own.Func, Shallow: own.Shallow,
		Rebase: strings.EqualFold(textOf(n, "rebase"), "true"), N: decodeCount(n.Get("n")), Severity: report.Severity(textOf(n, "severity")),
	}
	if err := spec.N.check(); err != nil {
		return Spec{}, n.Get("n").Errorf("%w", err)
	}
	for _, item := range itemsOf(n.Get("alternatives")) {
		alternative, err := decodeSearch(item, funcs)
		if err != nil {
			return Spec{}, err
		}
		spec.Alternatives = append(spec.Alternatives, alternative)
	}
	if definition := n.Get("schema"); definition != nil {
		spec.Schema = definition.Any().(map[string]any)
		if _, err := schema.Compile(spec.Schema); err != nil {
			return Spec{}, definition.Errorf("%w", err)
		}
	}
	if sizes := n.Get("sizes"); sizes != nil {
		if spec.Sizes, err = checkSizes(sizes.Any().([]any), spec.Kind); err != nil {
			return Spec{}, sizes.Errorf("%w", err)
		}
	}
	spec.Each, err = decodeSpecs(n.Get("each"), funcs)
	return spec, err
}

func decodeSearch(n *document.Node, funcs []Func) (Search, error) {
	s := Search{Kind: tbx.Kind(textOf(n, "kind")), Shallow: strings.EqualFold(textOf(n, "recursive"), "false")}
	if find := n.Get("find"); find != nil {
		s.Find = find.Any().(map[string]any)
	}
	if name := n.Get("func"); name != nil {
		var names []string
		for _, f := range funcs {
			names = append(names, f.Name)
		}
		i := slices.Index(names, name.Text)
		if i < 0 {
			return s, name.Errorf("unknown function %q%s; a Go program supplies it to layout.Load", name.Text, text.Suggest(name.Text, names))
		}
		s.Func = funcs[i]
	}
	if _, err := s.compile(); err != nil {
		return s, n.Errorf("%w", err)
	}
	return s, nil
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
