package convention

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/report"
)

// maxFiles bounds a convention with all that it extends.
const maxFiles = 32

type loader struct {
	options []Option
	open    []string // the files that extend the one being read
	files   int
}

// Load reads a convention from a YAML or JSON file, or with [Resolver] from a DOI or a URL.
// [LoadContext] is the form for downloads that can be cancelled.
func Load(name string, options ...Option) (*Convention, error) {
	return (&loader{options: options}).load(name, folder{})
}

// Parse is [Load] for the content of a file. The files that it names are
// relative to the current folder.
func Parse(data []byte, options ...Option) (*Convention, error) {
	c, err := (&loader{options: options}).parse(data, folder{path: "."})
	if err != nil {
		return nil, fmt.Errorf("convention: %w", err)
	}
	return c, nil
}

// load reads a file that is named from within a folder.
func (l *loader) load(name string, from folder) (c *Convention, err error) {
	var path string
	if iri.IsRemote(name) {
		path, err = l.download(name)
		name, from.fetched = medium.Redact(name), true
	} else if path, err = from.find(name); err == nil {
		name = path
	}
	var data []byte
	if err == nil {
		data, err = document.ReadFile(path)
	}
	if l.files++; slices.Contains(l.open, filepath.Clean(path)) {
		err = errors.New("it extends itself")
	} else if l.files > maxFiles {
		err = fmt.Errorf("more than %d files are extended", maxFiles)
	}
	if err == nil {
		l.open = append(l.open, filepath.Clean(path))
		c, err = l.parse(data, folder{filepath.Dir(path), from.fetched})
		l.open = l.open[:len(l.open)-1]
	}
	if err != nil {
		return nil, fmt.Errorf("convention %s: %w", name, err)
	}
	return c, nil
}

func (l *loader) parse(data []byte, folder folder) (*Convention, error) {
	root, err := document.Parse(data)
	if err != nil {
		return nil, err
	}
	name, err := checkHead(root)
	if err != nil {
		return nil, err
	}
	var parents []*Convention
	for _, n := range listed(root.Get("__extends__")) {
		if n.Text == "" {
			return nil, n.Errorf("__extends__ must be the name of a file, or a list of those")
		}
		parent, err := l.load(n.Text, folder)
		if err != nil {
			return nil, n.Errorf("%w", err)
		}
		parents = append(parents, parent)
	}
	f := file{derive(name, l.options, parents...), folder, map[string]bool{}}
	f.absorb(root.Any())
	for i, key := range root.Keys {
		if name, isType := strings.CutPrefix(key.Text, "$"); isType {
			f.types.definitions[name] = root.Items[i]
		}
	}
	for i, key := range root.Keys {
		if !strings.HasPrefix(key.Text, "$") && !strings.HasPrefix(key.Text, "__") {
			if err := f.addRule(key, root.Items[i]); err != nil {
				return nil, err
			}
		}
	}
	for i, key := range root.Keys {
		if n := root.Items[i]; strings.HasPrefix(key.Text, "$") && n.Get("target_method") != nil && n.Get("validator") != nil {
			return nil, key.Errorf("%s is a type because of its $, but has the keys of an attribute", key.Text)
		}
	}
	if err := f.checkRequirements(root); err != nil {
		return nil, err
	}
	return f.Convention, nil
}

var headKeys = []string{"__name__", "__contact__", "__institution__", "__decoders__", "__extends__"}

// checkHead returns the convention's name. Keys of the form __x__ that resemble
// none of ours are the author's own.
func checkHead(root *document.Node) (string, error) {
	for _, key := range root.Keys {
		if known := slices.Contains(headKeys, key.Text); !known && strings.HasPrefix(key.Text, "__") {
			word, words := strings.Trim(key.Text, "_"), []string{"name", "contact", "institution", "decoders", "extends"}
			if text.Suggest(word, words) != "" || slices.Contains(words, word) {
				return "", key.Errorf("unknown key %q%s", key.Text, text.Suggest(key.Text, headKeys))
			}
		}
	}
	for _, n := range listed(root.Get("__decoders__")) {
		if n.Text != "scale_and_offset" {
			return "", n.Errorf("decoder %q is not built in; the only one is scale_and_offset", n.Text)
		}
	}
	name, err := requiredText(root, "__name__")
	if err == nil && root.Get("__extends__") == nil {
		_, err = requiredText(root, "__contact__")
	}
	return name, err
}

// listed returns the items of a list, or a single value as a list of one.
func listed(n *document.Node) []*document.Node {
	switch {
	case n == nil || n.Kind == document.Scalar && n.Value == nil:
		return nil
	case n.Kind == document.List:
		return n.Items
	}
	return []*document.Node{n}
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

// file is a convention while it is being read.
type file struct {
	*Convention
	folder  folder
	defined map[string]bool // by target and name
}

var ruleKeys = []string{
	"target_method", "validator", "description", "default_value", "alternative_standard_attribute",
	"requirements", "rdf_predicate", "frdf_predicate", "severity", "position", "type_hint", "return_type",
}

func (f file) addRule(key, n *document.Node) error {
	// A slip of indentation leaves a rule's key at the top level, and the rule
	// weaker than it was meant to be.
	if n.Kind != document.Mapping {
		if slices.Contains(ruleKeys, key.Text) && key.Text != "description" {
			return key.Errorf("%s must be indented under an attribute", key.Text)
		}
		if strings.HasPrefix(n.Text, "$") || slices.ContainsFunc(n.Items, func(item *document.Node) bool { return item.Get("target_method") != nil }) {
			return n.Errorf("attribute %q must be a mapping with target_method, validator and description", key.Text)
		}
		return nil
	}
	var r Rule
	var method, severity string
	// What follows a dash only keeps apart the keys for different targets.
	r.Name, _, _ = strings.Cut(key.Text, "-")
	err := n.CheckKeys(ruleKeys...)
	read := func(into *string, get func(*document.Node, string) (string, error), key string) {
		if err == nil {
			*into, err = get(n, key)
		}
	}
	read(&method, requiredText, "target_method")
	if v := n.Get("validator"); v == nil || v.Kind != document.Mapping {
		read(&r.Type, requiredText, "validator")
	} else if err == nil {
		r.Validator, err = f.schema(v)
	}
	read(&r.Description, requiredText, "description")
	read(&r.Alternative, optionalText, "alternative_standard_attribute")
	read(&r.Predicate, optionalText, "rdf_predicate")
	read(&r.FilePredicate, optionalText, "frdf_predicate")
	read(&severity, optionalText, "severity")
	r.Target, r.Severity = Target(slices.Index(targetMethods[:], method)), report.Severity(severity)
	switch {
	case err != nil:
		return err
	case r.Target < 0:
		return n.Get("target_method").Errorf("target_method must be one of %s%s", strings.Join(targetMethods[:], ", "), text.Suggest(method, targetMethods[:]))
	case f.defined[method+r.Name]:
		return key.Errorf("attribute %q is defined twice for %s", r.Name, method)
	}
	f.defined[method+r.Name] = true
	if err := f.setDefault(&r, n.Get("default_value")); err != nil {
		return n.Get("default_value").Errorf("default_value: %w", err)
	}
	if err := f.add(r, n); err != nil {
		return err
	}
	// The table that a default names is part of the convention.
	if r.Default != nil && r.Name == attrTable {
		f.absorb(slices.Sorted(maps.Keys(f.types.tables.own)))
	}
	return nil
}

// schema reads {schema: …}, which holds a JSON Schema or the name of its file.
func (f file) schema(n *document.Node) (Validator, error) {
	definition := n.Get("schema")
	if err := n.CheckKeys("schema"); err != nil || definition == nil {
		return nil, n.Errorf("a validator is one piece of text such as $regex(PATTERN), or {schema: …} with a JSON Schema")
	}
	var err error
	if name, isName := definition.Value.(string); isName {
		var data []byte
		var path string
		if path, err = f.folder.find(name); err == nil {
			data, err = document.ReadFile(path)
		}
		if err == nil {
			definition, err = document.Parse(data)
		}
		if err != nil {
			return nil, n.Get("schema").Errorf("%s: %w", name, err)
		}
		f.absorb(definition.Any())
	}
	v, err := Schema(definition.Any())
	if err != nil {
		return nil, n.Get("schema").Errorf("%w", err)
	}
	return v, nil
}

func (f file) setDefault(r *Rule, n *document.Node) (err error) {
	if n == nil {
		return nil
	}
	switch word := strings.ToUpper(n.Text); {
	case word == "$EMPTY" || word == "$OBLIGATORY":
		r.Required = true
	case word == "$NONE" || word == "$OPTIONAL" || word == "NONE":
	case strings.HasPrefix(word, "$"):
		err = errors.New("the keywords are $EMPTY for required and $NONE for optional")
	case strings.HasPrefix(n.Text, "relpath(") && strings.HasSuffix(n.Text, ")"):
		r.Default, err = f.absolute(n.Text[len("relpath(") : len(n.Text)-1])
	case f.folder.fetched && strings.Contains(r.Type, attrTable) && n.Kind == document.Scalar && n.Value != nil &&
		!iri.IsRemote(n.Text) && !strings.HasPrefix(n.Text, "{"):
		r.Default, err = f.absolute(n.Text)
	default:
		r.Default = n.Any()
	}
	return err
}

func (f file) absolute(name string) (string, error) {
	path, err := f.folder.find(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// checkRequirements makes sure that the attributes which a rule builds on are defined.
func (f file) checkRequirements(root *document.Node) error {
	var names []string
	for _, r := range slices.Concat(f.rules[:]...) {
		names = append(names, r.Name)
	}
	for i, rule := range root.Items {
		for _, n := range listed(rule.Get("requirements")) {
			if !strings.HasPrefix(root.Keys[i].Text, "$") && !slices.Contains(names, n.Text) {
				return n.Errorf("the requirement %q is not an attribute of the convention%s", n.Text, text.Suggest(n.Text, names))
			}
		}
	}
	return nil
}
