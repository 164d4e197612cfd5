package layout

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// block is a specification as it stands in a file: a mapping with a key on each line.
type block struct {
	comment string
	members jsonout.Object
}

// writeYAML writes a block whose first line starts with first, and the others with indent.
func writeYAML(b *strings.Builder, members jsonout.Object, first, indent string) {
	for _, m := range members {
		b.WriteString(first + m.Name + ":")
		first = indent
		list, isList := m.Value.([]block)
		if !isList {
			writeValue(b, m.Value, indent+"  ")
			continue
		}
		b.WriteString("\n")
		for _, item := range list {
			for line := range strings.Lines(item.comment) {
				b.WriteString(indent + "  # " + commentText(line) + "\n")
			}
			writeYAML(b, item.members, indent+"  - ", indent+"    ")
		}
	}
}

// writeValue ends a line with a value, or gives the keys of a long mapping a line each.
func writeValue(b *strings.Builder, value any, indent string) {
	line := flow(value)
	m, isMap := value.(map[string]any)
	if !isMap || len(m) == 0 || len(indent)+len(line) <= 100 {
		b.WriteString(" " + line + "\n")
		return
	}
	b.WriteString("\n")
	for _, key := range orderedKeys(m) {
		b.WriteString(indent + keyText(key, "\n"+indent))
		writeValue(b, m[key], indent+"  ")
	}
}

// orderedKeys puts an object's name first, then its other properties, then attributes.
func orderedKeys(m map[string]any) []string {
	rank := func(key string) int {
		switch {
		case key == "$name" || key == "$basename":
			return 0
		case strings.HasPrefix(key, "$"):
			return 1
		}
		return 2
	}
	return slices.SortedFunc(maps.Keys(m), func(a, b string) int { return cmp.Or(rank(a)-rank(b), strings.Compare(a, b)) })
}

// keyText returns a key with its colon. YAML needs a long one to be marked.
func keyText(key, gap string) string {
	s := scalarText(key)
	if len(s) > 1000 {
		return "? " + s + gap + ":"
	}
	return s + ":"
}

// flow returns a plain value as one line of YAML.
func flow(value any) string {
	var items []string
	switch v := value.(type) {
	case nil:
		return "null"
	case string:
		return scalarText(v)
	case float64:
		return floatText(v)
	case []any:
		for _, item := range v {
			items = append(items, flow(item))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case map[string]any:
		for _, key := range orderedKeys(v) {
			items = append(items, keyText(key, " ")+" "+flow(v[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return fmt.Sprint(value)
}

func floatText(f float64) string {
	switch {
	case math.IsNaN(f):
		return ".nan"
	case math.IsInf(f, 1):
		return ".inf"
	case math.IsInf(f, -1):
		return "-.inf"
	}
	return text.Float(f, 64)
}

// bare matches text that needs no quotes, unless it is a keyword to some version of YAML.
var (
	bare    = lazy.Regexp(`^[\pL_/$][\pL0-9_/$.*^()+-]*( [\pL0-9_/$.*^()+-]+)*$`)
	keyword = lazy.Regexp(`^(?i:y|n|yes|no|on|off|true|false|null|_.*[0-9].*)$`)
)

func scalarText(s string) string {
	switch {
	case bare().MatchString(s) && !keyword().MatchString(s):
		return s
	case strings.ContainsAny(s, `\"`) && !strings.ContainsFunc(s, unprintable):
		return "'" + strings.ReplaceAll(s, "'", "''") + "'"
	}
	return strconv.Quote(s) // for UTF-8, Go's escapes are a subset of YAML's
}

func unprintable(r rune) bool { return !strconv.IsPrint(r) }

// commentText leaves out what could end a comment or drive a terminal.
func commentText(line string) string {
	return strings.Join(strings.FieldsFunc(line, unprintable), " ")
}
