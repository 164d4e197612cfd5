package convention

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/document"
	"github.com/go-rdm/toolbox/internal/iri"
	"github.com/go-rdm/toolbox/internal/text"
)

// Option adjusts how a convention is loaded.
type Option struct{ apply func(*loader) }

// WithValidator supplies the validator that a file calls $name. It takes the
// place of a built-in one of that name.
func WithValidator(name string, v Validator) Option {
	return Option{func(l *loader) { l.custom[strings.TrimPrefix(name, "$")] = v }}
}

// SkipValidator accepts every value where a file asks for $name. The attribute
// is still required if the file says so.
func SkipValidator(name string) Option {
	return WithValidator(name, func(value any) (any, error) { return value, nil })
}

type loader struct {
	folder string
	custom map[string]Validator
	// definitions are the file's own types. One is nil in types while it is being built.
	definitions map[string]*document.Node
	types       map[string]Validator
}

// Load reads a convention from a YAML or JSON file.
func Load(name string, options ...Option) (*Convention, error) {
	data, err := document.ReadFile(name)
	var c *Convention
	if err == nil {
		c, err = parse(data, filepath.Dir(name), options)
	}
	if err != nil {
		return nil, fmt.Errorf("convention %s: %w", name, err)
	}
	return c, nil
}

// Parse is [Load] for the content of a file.
func Parse(data []byte, options ...Option) (*Convention, error) {
	c, err := parse(data, ".", options)
	if err != nil {
		return nil, fmt.Errorf("convention: %w", err)
	}
	return c, nil
}

func parse(data []byte, folder string, options []Option) (*Convention, error) {
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	c := &Convention{}
	if c.name, err = requiredText(root, "__name__"); err != nil {
		return nil, err
	}
	if _, err = requiredText(root, "__contact__"); err != nil {
		return nil, err
	}
	l := &loader{folder: folder, custom: map[string]Validator{}, definitions: map[string]*document.Node{}, types: map[string]Validator{}}
	for _, o := range options {
		if o.apply != nil {
			o.apply(l)
		}
	}
	for i, key := range root.Keys {
		if name, isType := strings.CutPrefix(key.Text, "$"); isType {
			l.definitions[name] = root.Items[i]
		}
	}
	for i, key := range root.Keys {
		if strings.HasPrefix(key.Text, "$") || strings.HasPrefix(key.Text, "__") {
			continue
		}
		if err := l.addRule(c, key, root.Items[i]); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// optionalText returns the value of a key that must be one piece of text if it is there.
func optionalText(n *document.Node, key string) (string, error) {
	value := n.Get(key)
	if value != nil && value.Kind != document.Scalar {
		return "", value.Errorf("%s must be one piece of text", key)
	}
	if value == nil || value.Value == nil {
		return "", nil
	}
	return strings.TrimSpace(value.Text), nil
}

func requiredText(n *document.Node, key string) (string, error) {
	s, err := optionalText(n, key)
	if err == nil && s == "" {
		err = n.Errorf("%s is missing", key)
	}
	return s, err
}

var ruleKeys = []string{
	"target_method", "validator", "description", "default_value", "alternative_standard_attribute",
	"requirements", "rdf_predicate", "frdf_predicate", "position", "type_hint", "return_type",
}

func (l *loader) addRule(c *Convention, key, n *document.Node) error {
	// A slip of indentation leaves a rule's key at the top level, and the rule
	// weaker than it was meant to be.
	if n.Kind != document.Mapping {
		if slices.Contains(ruleKeys, key.Text) && key.Text != "description" {
			return key.Errorf("%s must be indented under an attribute", key.Text)
		}
		return nil
	}
	if err := n.CheckKeys(ruleKeys...); err != nil {
		return err
	}
	// What follows a dash only keeps apart the keys for different targets.
	name, _, _ := strings.Cut(key.Text, "-")
	r := &rule{name: name}
	var method, validator string
	var err error
	read := func(into *string, get func(*document.Node, string) (string, error), key string) {
		if err == nil {
			*into, err = get(n, key)
		}
	}
	read(&method, requiredText, "target_method")
	read(&validator, requiredText, "validator")
	read(&r.description, requiredText, "description")
	read(&r.alternative, optionalText, "alternative_standard_attribute")
	read(&r.predicate, optionalIRI, "rdf_predicate")
	read(&r.filePredicate, optionalIRI, "frdf_predicate")
	t := target(slices.Index(targetMethods[:], method))
	switch {
	case err != nil:
		return err
	case name == "":
		return key.Errorf("the attribute has no name")
	case t < 0:
		return n.Get("target_method").Errorf("target_method must be one of %s%s", strings.Join(targetMethods[:], ", "), text.Suggest(method, targetMethods[:]))
	case r.filePredicate != "" && t != onFile:
		return n.Get("frdf_predicate").Errorf("frdf_predicate goes only with target_method __init__")
	case slices.ContainsFunc(c.rules[t], func(other *rule) bool { return other.name == name }):
		return key.Errorf("attribute %q is defined twice for %s", name, method)
	}
	if r.validate, err = l.validator(n.Get("validator"), validator, 0); err != nil {
		return err
	}
	c.rules[t] = append(c.rules[t], r)
	return l.setDefault(r, n.Get("default_value"))
}

func optionalIRI(n *document.Node, key string) (string, error) {
	s, err := optionalText(n, key)
	if s == "" {
		return "", err
	}
	if s, err = iri.Parse(s); err != nil {
		return "", n.Get(key).Errorf("%w", err)
	}
	return s, nil
}

func (l *loader) setDefault(r *rule, n *document.Node) (err error) {
	if n == nil || n.Any() == nil {
		return nil
	}
	value := n.Any()
	switch word := strings.ToUpper(n.Text); {
	case word == "$EMPTY" || word == "$OBLIGATORY":
		r.required = true
		return nil
	case word == "$NONE" || word == "$OPTIONAL" || word == "NONE":
		return nil
	case strings.HasPrefix(word, "$"):
		err = errors.New("the keywords are $EMPTY for required and $NONE for optional")
	case strings.HasPrefix(n.Text, "relpath(") && strings.HasSuffix(n.Text, ")"):
		value, err = filepath.Abs(filepath.Join(l.folder, n.Text[len("relpath("):len(n.Text)-1]))
	}
	if err == nil {
		r.fallback, err = r.validate(value)
	}
	if err != nil {
		return n.Errorf("default_value: %w", err)
	}
	return nil
}
