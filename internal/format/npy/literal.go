package npy

import (
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// tuple is Python's. Its lists are []any, and its dictionaries map[string]any.
type tuple []any

// parser reads the Python literals that a header is made of, and keeps its first error.
type parser struct {
	text string
	at   int
	err  error
}

func parseLiteral(text string) (any, error) {
	p := &parser{text: text}
	value := p.value(0)
	if p.skipSpace(); p.at < len(p.text) {
		p.fail("the end")
	}
	return value, p.err
}

func (p *parser) fail(expected string) {
	if p.err == nil {
		p.err = errkind.Corruptf("the header needs %s at character %d", expected, p.at+1)
	}
	p.at = len(p.text)
}

func (p *parser) skipSpace() {
	p.at = len(p.text) - len(strings.TrimLeft(p.text[p.at:], " \t\r\n"))
}

func (p *parser) accept(token string) bool {
	p.skipSpace()
	found := strings.HasPrefix(p.text[p.at:], token)
	if found {
		p.at += len(token)
	}
	return found
}

func (p *parser) value(depth int) any {
	switch {
	case depth > 2*errkind.MaxNesting:
		p.fail("less nesting")
		return nil
	case p.accept("True"):
		return true
	case p.accept("False"):
		return false
	case p.accept("'") || p.accept("u'"):
		return p.quoted('\'')
	case p.accept(`"`) || p.accept(`u"`):
		return p.quoted('"')
	case p.accept("{"):
		return p.dictionary(depth)
	case p.accept("["):
		list := []any{}
		p.items("]", func() { list = append(list, p.value(depth+1)) })
		return list
	case p.accept("("):
		list := tuple{}
		if comma := p.items(")", func() { list = append(list, p.value(depth+1)) }); len(list) == 1 && !comma {
			return list[0]
		}
		return list
	}
	rest := p.text[p.at:]
	digits := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
	n, err := strconv.Atoi(digits)
	if err != nil {
		p.fail("text, a size, a list or a boolean")
		return nil
	}
	p.at += len(digits)
	p.accept("L") // of Python 2
	return n
}

// items reads up to a closing bracket, and reports whether a comma came last.
func (p *parser) items(end string, item func()) (comma bool) {
	for first := true; p.err == nil && !p.accept(end); first = false {
		if !first && !comma {
			p.fail("a comma or " + end)
		}
		item()
		comma = p.accept(",")
	}
	return comma
}

func (p *parser) dictionary(depth int) map[string]any {
	fields := map[string]any{}
	p.items("}", func() {
		key, isText := p.value(depth + 1).(string)
		if _, twice := fields[key]; !isText || twice || !p.accept(":") {
			p.fail("a new key and a colon")
		}
		fields[key] = p.value(depth + 1)
	})
	return fields
}

func (p *parser) quoted(quote byte) string {
	var s strings.Builder
	rest := p.text[p.at:]
	for rest == "" || rest[0] != quote {
		r, _, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil {
			p.fail("valid text and a closing quote")
			return ""
		}
		s.WriteRune(r)
		rest = tail
	}
	p.at = len(p.text) - len(rest) + 1
	return s.String()
}

// quote spells text in ASCII, with the escapes that Go and Python share.
func quote(s string) string {
	quoted := strconv.QuoteToASCII(s)
	if strings.ContainsAny(s, `'"`) {
		return quoted
	}
	return "'" + quoted[1:len(quoted)-1] + "'"
}

func spellShape(shape []int) string {
	sizes := make([]string, len(shape))
	for i, n := range shape {
		sizes[i] = strconv.Itoa(n)
	}
	if len(shape) == 1 {
		sizes[0] += ","
	}
	return "(" + strings.Join(sizes, ", ") + ")"
}

func parseShape(value any) ([]int, error) {
	sizes, ok := value.(tuple)
	shape := make([]int, len(sizes))
	for i := 0; i < len(sizes) && ok; i++ {
		shape[i], ok = sizes[i].(int)
	}
	switch {
	case !ok:
		return nil, errkind.Corruptf("a shape is not a tuple of sizes")
	case len(shape) > errkind.MaxRank:
		return nil, errkind.Limitf("more than %d dimensions", errkind.MaxRank)
	}
	return shape, nil
}
