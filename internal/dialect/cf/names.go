package cf

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// checkName refuses a name that netCDF-C would not give, and so cannot copy.
func checkName(name string) error {
	const longest = 256
	var rule string
	switch first, _ := utf8.DecodeRuneInString(name); {
	case !utf8.ValidString(name):
		rule = "be UTF-8"
	case len(name) > longest:
		rule = fmt.Sprintf("have at most %d bytes", longest)
	case first < utf8.RuneSelf && first != '_' && !unicode.IsLetter(first) && !unicode.IsDigit(first):
		rule = "start with a letter, a digit or _"
	case strings.HasSuffix(name, " "):
		rule = "not end in a space"
	case strings.ContainsFunc(name, func(r rune) bool { return r == '/' || r < ' ' || r == 0x7f }):
		rule = "have no / and no control character"
	default:
		return nil
	}
	return fmt.Errorf("netCDF forbids the name %q: a name must %s", name, rule)
}

// checkNames is checkName for a copy and all in it. Create has seen the copy's own name, unless it came from another format.
func checkNames(copied store.Node) error {
	_, at := dialect.Locate(copied)
	for e := range store.Walk(copied, at, -1) {
		var names []string
		if e.Trail != nil {
			names = append(names, e.Trail.Name)
		}
		if e.Node != nil {
			attrs, _ := e.Node.Attrs() // the copy has told of what cannot be read
			for _, attr := range attrs {
				names = append(names, attr.Name())
			}
		}
		for _, name := range names {
			if err := checkName(name); err != nil {
				return fmt.Errorf("%s: %w", e.Trail, err)
			}
		}
	}
	return nil
}
