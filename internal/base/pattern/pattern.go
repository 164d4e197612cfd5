// Package pattern matches the regular expressions of Python and MongoDB, which
// have look-around and back-references, under a time limit.
package pattern

import (
	"fmt"
	"regexp"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Timeout bounds one match.
const Timeout = time.Second

// Pattern is a compiled expression. It is safe for concurrent use.
type Pattern struct {
	source string
	full   *regexp2.Regexp
	// fast is nil unless Go's linear-time engine accepts the expression. The
	// two engines agree on printable ASCII.
	fast *regexp.Regexp
}

var pythonForms = lazy.Regexp(`(?s)\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?P<|\(\?P=\w+\)|\{,\d*\}`)

// fromPython respells what only Python knows. Escapes and classes are matched so as to be left alone.
func fromPython(source string) string {
	return pythonForms().ReplaceAllStringFunc(source, func(form string) string {
		switch {
		case form == "(?P<":
			return "(?<"
		case strings.HasPrefix(form, "(?P="):
			return `\k<` + form[len("(?P="):len(form)-1] + ">"
		case form[0] == '{':
			return "{0" + form[1:]
		}
		return form
	})
}

// Compile compiles an expression. With atStart it matches only at the start
// of a text, like Python's re.match.
func Compile(source string, atStart bool) (*Pattern, error) {
	expr := fromPython(source)
	full, err := regexp2.Compile(expr)
	if atStart && err == nil {
		expr = `\A(?:` + expr + ")"
		full, err = regexp2.Compile(expr)
	}
	if err != nil {
		return nil, err
	}
	full.MatchTimeout = Timeout
	p := &Pattern{source: source, full: full}
	if !strings.Contains(expr, "[:") { // a class of its own in Go only
		p.fast, _ = regexp.Compile(expr)
	}
	return p, nil
}

// Match reports whether the expression matches somewhere in s.
func (p *Pattern) Match(s string) (bool, error) {
	if p.fast != nil && !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r >= utf8.RuneSelf }) {
		return p.fast.MatchString(s), nil
	}
	matches, err := p.full.MatchString(text.Decode(s))
	if err != nil {
		return false, fmt.Errorf("%w: the pattern %s ran for more than %v", errkind.ErrLimit, text.Quote(p.source), Timeout)
	}
	return matches, nil
}
