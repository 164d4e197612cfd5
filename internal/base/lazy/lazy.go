// Package lazy puts off what would otherwise cost every start of a program.
package lazy

import (
	"regexp"
	"sync"
)

// Regexp compiles a fixed pattern when it is first needed.
func Regexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
