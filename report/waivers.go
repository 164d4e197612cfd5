package report

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Waiver excuses the findings that match all of its patterns. In a pattern, *
// stands for any text without a slash, ** for any text and ? for one character.
// An empty pattern matches everything.
type Waiver struct {
	Rule string
	// Path is that of the object. "/raw/**" includes /raw itself.
	Path string
	// File matches a file's name, or its last parts.
	File   string
	Reason string
}

func (w Waiver) String() string {
	s := "rule " + text.Quote(w.Rule)
	if w.Path != "" {
		s += " at " + text.Quote(w.Path)
	}
	if w.File != "" {
		s += " in " + text.Quote(w.File)
	}
	return s
}

func (w Waiver) covers(file string, f Finding) bool {
	return (w.Path == "" || matches("/"+strings.Trim(w.Path, "/"), f.Path)) &&
		(w.Rule == "" || matches(strings.ReplaceAll(w.Rule, "*", "**"), f.Rule)) &&
		(w.File == "" || matches("/**"+rooted(w.File), rooted(file)))
}

func rooted(file string) string {
	return "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Clean(file)), "/")
}

// matches takes time in proportion to the product of the lengths, whatever the pattern.
func matches(pattern, name string) bool {
	name = text.Decode(name)
	// Most waivers are for another object, which their first letters tell.
	if i := strings.IndexAny(pattern, "*?"); i < 0 {
		return pattern == name
	} else if !strings.HasPrefix(name, strings.TrimSuffix(pattern[:i], "/")) {
		return false
	}
	s := []rune(name)
	reached := make([]bool, len(s)+1) // where the pattern so far can end
	reached[0] = true
	for p := []rune(pattern); len(p) > 0; {
		next, n := make([]bool, len(s)+1), 1
		switch rest := string(p); {
		case rest == "/**" || strings.HasPrefix(rest, "/**/"): // any number of whole parts
			open := false
			for i := range next {
				next[i], open = reached[i] || open, open || reached[i] && i < len(s) && s[i] == '/'
			}
			n = 3
		case p[0] == '*':
			deep := strings.HasPrefix(rest, "**")
			for i := range next {
				next[i] = reached[i] || i > 0 && next[i-1] && (deep || s[i-1] != '/')
			}
		default:
			for i, r := range s {
				next[i+1] = reached[i] && (r == p[0] || p[0] == '?' && r != '/')
			}
		}
		reached, p = next, p[n:]
	}
	return reached[len(s)]
}

// LoadWaivers reads a YAML or JSON file: a list of mappings with the keys rule,
// path, file and reason, alone or under the key waivers.
func LoadWaivers(name string) (waivers []Waiver, err error) {
	data, err := document.ReadFile(name)
	if err == nil {
		waivers, err = parseWaivers(data)
	}
	if err != nil {
		return nil, fmt.Errorf("waivers %s: %w", name, err)
	}
	return waivers, nil
}

func parseWaivers(data []byte) (waivers []Waiver, err error) {
	list, err := document.Parse(data)
	if err == nil && list.Kind == document.Mapping && len(list.Keys) > 0 {
		list, err = list.Items[0], list.CheckKeys("waivers")
	}
	if err != nil {
		return nil, err
	}
	if list.Kind != document.List && list.Any() != nil {
		return nil, list.Errorf("the waivers must be a list")
	}
	for _, n := range list.Items {
		var w Waiver
		if err := n.CheckKeys("rule", "path", "file", "reason"); err != nil {
			return nil, err
		}
		fields := map[string]*string{"rule": &w.Rule, "path": &w.Path, "file": &w.File, "reason": &w.Reason}
		for i, key := range n.Keys {
			// An empty pattern would excuse more than was meant.
			if n.Items[i].Value == nil || n.Items[i].Text == "" {
				return nil, n.Items[i].Errorf("%s must be one piece of text", key.Text)
			}
			*fields[key.Text] = n.Items[i].Text
		}
		if w.Rule == "" {
			return nil, n.Errorf(`a waiver needs a rule, or "*" for all`)
		}
		waivers = append(waivers, w)
	}
	return waivers, nil
}
