package index

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/schema"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// A token is a key and one value that lies anywhere within it. It is short
// UTF-8 without NUL, and tokens sort bytewise as their values do. Long text is
// cut and numbers are rounded, which can only add candidates.
const (
	maxRunes     = 80
	maxLeaves    = 64   // of one key
	maxTokens    = 5000 // of one record
	afterAll     = "\U0010ffff\U0010ffff"
	anyValue     = "*" // stands for values that are too many to list
	anythingElse = "*" // is the only token of a record with too many
)

// Range is the tokens from Lo to Hi, both included.
type Range struct{ Lo, Hi string }

// Plan is a condition on the tokens of a record. Exactly one field is set.
// The nil Plan always holds.
type Plan struct {
	// Ranges holds if a token lies in any of them.
	Ranges   []Range
	All, Any []*Plan
}

const maxBranches = 100

// And leaves out plans beyond a number that every store can take.
func And(plans ...*Plan) *Plan {
	plans = slices.DeleteFunc(slices.Clone(plans), func(p *Plan) bool { return p == nil })
	for size(plans) > maxBranches {
		plans = plans[:len(plans)/2]
	}
	switch len(plans) {
	case 0:
		return nil
	case 1:
		return plans[0]
	}
	return &Plan{All: plans}
}

// Or gives up beyond a number of plans that every store can take.
func Or(plans ...*Plan) *Plan {
	if len(plans) == 0 || slices.Contains(plans, nil) {
		return nil
	}
	merged, others := &Plan{}, []*Plan(nil)
	for _, p := range plans {
		if merged.Ranges = append(merged.Ranges, p.Ranges...); p.Ranges == nil {
			others = append(others, p)
		}
	}
	slices.SortFunc(merged.Ranges, func(a, b Range) int { return strings.Compare(a.Lo+"\x00"+a.Hi, b.Lo+"\x00"+b.Hi) })
	if merged.Ranges = slices.Compact(merged.Ranges); merged.Ranges != nil {
		others = append(others, merged)
	}
	switch {
	case size(others) > 4*maxBranches:
		return nil
	case len(others) == 1:
		return others[0]
	}
	return &Plan{Any: others}
}

func size(plans []*Plan) (n int) {
	for _, p := range plans {
		n += len(p.Ranges) + size(p.All) + size(p.Any)
	}
	return n
}

func short(s string) string {
	s, _, _ = strings.Cut(text.Decode(s), "\x00")
	runes := 0
	for i := range s {
		if runes++; runes > maxRunes {
			return s[:i]
		}
	}
	return s
}

func prefix(key string) string { return short(key) + "\x01" }

// leaf spells a number, a text or a bool, starting with a letter for its kind.
func leaf(value any) (string, bool) {
	if n, ok := number.Of(value); ok {
		bits := math.Float64bits(n.Float64())
		if n.IsNaN() {
			return "N", true
		} else if n.Float64() < 0 {
			return fmt.Sprintf("n%016x", ^bits), true
		}
		return fmt.Sprintf("n%016x", bits|1<<63), true
	}
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.String:
		return "s" + short(v.String()), true
	case reflect.Bool:
		return fmt.Sprint("b", v.Bool()), true
	}
	return "", false
}

func between(key, lo, hi string) *Plan {
	p := prefix(key)
	return &Plan{Ranges: []Range{{p + lo, p + hi}, {p + anyValue, p + anyValue}, {anythingElse, anythingElse}}}
}

// Has holds where a key is present.
func Has(key string) *Plan { return between(key, "", "~") }

// Compares holds where a key has a value that is equal to the given one, or
// with orLess or orMore also one of its kind on that side.
func Compares(key string, value any, orLess, orMore bool) *Plan {
	s, ok := leaf(value)
	if !ok {
		return Has(key)
	}
	lo, hi := s, s
	if orLess {
		lo = s[:1]
	}
	if orMore {
		hi = string(s[0] + 1)
	}
	return between(key, lo, hi)
}

// StartsWith holds where a key has a text with a prefix.
func StartsWith(key, start string) *Plan {
	return between(key, "s"+short(start), "s"+short(start)+strings.Repeat(afterAll, maxRunes/2))
}

// JSON returns the object or the list that a text holds, or else the value itself.
func JSON(value any) any {
	if s, _ := value.(string); s != "" && (s[0] == '{' || s[0] == '[') {
		if decoded, err := schema.Decode(text.Decode(s)); err == nil {
			return exactNumbers(decoded)
		}
	}
	return value
}

func exactNumbers(value any) any {
	switch value := value.(type) {
	case []any:
		for i := range value {
			value[i] = exactNumbers(value[i])
		}
	case map[string]any:
		for name := range value {
			value[name] = exactNumbers(value[name])
		}
	case fmt.Stringer: // a json.Number
		n, _ := number.Parse(value.String())
		if i, whole := n.Int64(); whole && !strings.ContainsAny(value.String(), ".eE") {
			return i
		} else if u, whole := n.Uint64(); whole && !strings.ContainsAny(value.String(), ".eE") {
			return u
		}
		return n.Float64()
	}
	return value
}

// leaves adds those of a value until there are too many.
func leaves(list []string, value any) []string {
	if s, ok := leaf(value); ok {
		list, value = append(list, s), JSON(value)
	}
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice || v.Kind() == reflect.Map {
		for _, item := range v.Seq2() {
			if list = leaves(list, item.Interface()); len(list) > maxLeaves {
				break
			}
		}
	}
	return list
}

// Tokens returns what a Plan is applied to.
func (r *Record) Tokens() (tokens []string) {
	for _, values := range []map[string]any{r.Attrs, r.Properties} {
		for key, value := range values {
			list := leaves(nil, value)
			if len(list) > maxLeaves {
				list = []string{anyValue}
			} else if list == nil {
				list = []string{""}
			}
			for _, s := range list {
				tokens = append(tokens, prefix(key)+s)
			}
		}
	}
	for _, key := range r.Omitted {
		tokens = append(tokens, prefix(key)+anyValue)
	}
	if len(tokens) > maxTokens || r.Incomplete {
		return []string{anythingElse}
	}
	slices.Sort(tokens)
	return slices.Compact(tokens)
}
