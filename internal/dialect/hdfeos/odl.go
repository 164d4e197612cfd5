package hdfeos

import (
	"math"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// The limits of ODL. The largest products have some hundred kilobytes, and nest five deep.
const (
	maxTextBytes = 8 << 20
	maxDepth     = 32
	maxItems     = 1 << 19 // blocks, statements and the items of their lists
)

// block is a GROUP or an OBJECT of the Object Description Language:
//
//	GROUP = NAME
//	  KEY = word | "text" | (item, item, …)
//	END_GROUP = NAME
//
// A nil block is empty.
type block struct {
	name       string
	statements []statement
	blocks     []*block
}

// statement has the items of nested lists in one.
type statement struct {
	key   string
	items []string
}

// parseODL returns what comes before a fault beside the error.
func parseODL(text string) (*block, error) {
	root := &block{}
	if len(text) > maxTextBytes {
		return root, errkind.Limitf("it has more than %d bytes", maxTextBytes)
	}
	s, open := scanner{text: text}, []*block{root}
	for s.err == nil {
		key, kind := s.next()
		if kind == atEnd || kind == isWord && strings.EqualFold(key, "END") {
			if len(open) > 1 {
				s.fail("it ends within " + strconv.Quote(open[len(open)-1].name))
			}
			break
		}
		if kind != isWord {
			s.fail("a name is missing")
		}
		var items []string
		hasValue := s.accept('=')
		if hasValue {
			items = s.value()
		}
		switch inner := open[len(open)-1]; {
		case s.err != nil:
		case strings.EqualFold(key, "END_GROUP") || strings.EqualFold(key, "END_OBJECT"):
			if len(open) == 1 {
				s.fail(key + " ends nothing")
			}
			open = open[:len(open)-1]
		case !hasValue:
			s.fail("a value is missing")
		case !strings.EqualFold(key, "GROUP") && !strings.EqualFold(key, "OBJECT"):
			inner.statements = append(inner.statements, statement{key, items})
		case len(open) > maxDepth:
			s.err = errkind.Limitf("it nests more than %d deep", maxDepth)
		default:
			b := &block{name: strings.Join(items, ",")}
			inner.blocks, open = append(inner.blocks, b), append(open, b)
		}
	}
	return root, s.err
}

// A token's kind is one of these, or the punctuation that it is.
const (
	atEnd  = 0
	isWord = 'a'
	isText = '"'
)

const (
	blanks      = " \t\r\n\f\x00;"
	punctuation = "=,(){}"
)

// scanner keeps its first error, and gives no tokens after it.
type scanner struct {
	text       string
	pos, items int
	err        error
}

func (s *scanner) fail(why string) {
	if s.err == nil {
		s.err = errkind.Corruptf("line %d: %s", 1+strings.Count(s.text[:s.pos], "\n"), why)
	}
}

// skip passes blanks and comments.
func (s *scanner) skip() {
	for s.pos < len(s.text) && s.err == nil {
		switch rest := s.text[s.pos:]; {
		case strings.IndexByte(blanks, rest[0]) >= 0:
			s.pos++
		case strings.HasPrefix(rest, "/*"):
			s.pos += 2
			s.through("*/")
		default:
			return
		}
	}
}

// through returns the text before a closing mark, and passes both.
func (s *scanner) through(mark string) string {
	inside, _, closed := strings.Cut(s.text[s.pos:], mark)
	if !closed {
		s.fail("the closing " + mark + " is missing")
		return ""
	}
	s.pos += len(inside) + len(mark)
	return inside
}

func (s *scanner) accept(mark byte) bool {
	if s.skip(); s.err != nil || s.pos == len(s.text) || s.text[s.pos] != mark {
		return false
	}
	s.pos++
	return true
}

func (s *scanner) next() (token string, kind byte) {
	if s.items++; s.items > 2*maxItems && s.err == nil { // an item takes two tokens at least
		s.err = errkind.Limitf("it has more than %d items", maxItems)
	}
	if s.skip(); s.err != nil || s.pos == len(s.text) {
		return "", atEnd
	}
	start, first := s.pos, s.text[s.pos]
	switch s.pos++; {
	case first == '"' || first == '\'':
		return s.through(string(first)), isText
	case strings.IndexByte(punctuation, first) >= 0:
		return "", first
	}
	for s.pos < len(s.text) && strings.IndexByte(blanks+punctuation, s.text[s.pos]) < 0 {
		s.pos++
	}
	return s.text[start:s.pos], isWord
}

func (s *scanner) value() (items []string) {
	for depth := 0; s.err == nil; {
		switch token, kind := s.next(); {
		case kind == isWord || kind == isText:
			if items = append(items, token); s.accept('<') { // its units
				s.through(">")
			}
		case kind == '(' || kind == '{':
			depth++
		case (kind == ')' || kind == '}') && depth > 0:
			depth--
		case kind != ',' || depth == 0:
			s.fail("a value is incomplete")
		}
		if depth == 0 {
			break
		}
	}
	return items
}

// child returns a block within this one by its name, in either case.
func (b *block) child(name string) *block {
	for _, c := range b.children() {
		if strings.EqualFold(c.name, name) {
			return c
		}
	}
	return nil
}

func (b *block) children() []*block {
	if b == nil {
		return nil
	}
	return b.blocks
}

func (b *block) list(key string) []string {
	for i := 0; b != nil && i < len(b.statements); i++ {
		if strings.EqualFold(b.statements[i].key, key) {
			return b.statements[i].items
		}
	}
	return nil
}

func (b *block) text(key string) string { return strings.Join(b.list(key), ",") }

// numbers is nil unless every item is a finite number.
func (b *block) numbers(key string) (list []float64) {
	for _, item := range b.list(key) {
		n, err := strconv.ParseFloat(item, 64)
		if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
			return nil
		}
		list = append(list, n)
	}
	return list
}

// whole returns a value that fits the library's integers.
func (b *block) whole(key string) (int, bool) {
	n, err := strconv.ParseInt(b.text(key), 10, 32)
	return int(n), err == nil
}
