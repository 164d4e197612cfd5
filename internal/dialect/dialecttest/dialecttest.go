// Package dialecttest has what the tests of dialects share.
package dialecttest

import (
	"math"
	"slices"
	"strings"
	"testing"
)

// WantNumbers fails unless two lists agree to six digits. NaN equals NaN.
func WantNumbers(t testing.TB, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool {
		return math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 1e-6*math.Abs(b)+1e-9
	}) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Notices collects those of a file.
type Notices []string

// Add takes one.
func (n *Notices) Add(message string) { *n = append(*n, message) }

// Want fails unless there is one notice, which has a text, or for the empty text, none. It forgets them.
func (n *Notices) Want(t testing.TB, what, part string) {
	t.Helper()
	if len(*n) != min(len(part), 1) || !strings.Contains(strings.Join(*n, ""), part) {
		t.Errorf("%s: the notices are %q, want %q", what, *n, part)
	}
	*n = nil
}
