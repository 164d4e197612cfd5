package hdfeos

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const sample = `/* a comment */ GROUP = Outer
	object=Inner
		Text = "two (lines),
= one"
		List = ("a", 'b', (1.5, -2e3))  Size=12 <m>
		None = ()
	END_OBJECT
END_GROUP = Outer
END
what follows " is padding`

func TestODLIsTakenApart(t *testing.T) {
	b := Must(parseODL(sample)).child("OUTER").child("Inner")
	size, _ := b.whole("size")
	if b.text("Text") != "two (lines),\n= one" || !slices.Equal(b.list("List"), []string{"a", "b", "1.5", "-2e3"}) || size != 12 || b.list("None") != nil {
		t.Errorf("it is %+v", b)
	}
	if b.numbers("List") != nil || b.child("none").child("none").list("none") != nil {
		t.Error("what is not there has a value")
	}
}

func TestBadODLIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"GROUP=A\nX=1": `line 2: it ends within "A"`, "END_GROUP": "ends nothing", "X=(1,": "incomplete", "X=)": "incomplete",
		`X="a`: "closing", "/*/": "closing", "X\nY=1": "a value is missing", "=1": "a name is missing",
	} {
		_, err := parseODL(text)
		WantError(t, err, want)
	}
	for _, text := range []string{strings.Repeat("GROUP=A\n", 99), "X=" + strings.Repeat("(", 3*maxItems), strings.Repeat(" ", maxTextBytes+1)} {
		if _, err := parseODL(text); !errors.Is(err, errkind.ErrLimit) {
			t.Errorf("%.20q: %v", text, err)
		}
	}
}

func FuzzODL(f *testing.F) {
	f.Add(sample)
	f.Add("GROUP=A\nXDim=72\nCorner=(0.0,7e7)\nEND_GROUP=A\n")
	var depth func(b *block) int
	depth = func(b *block) (deepest int) {
		for _, s := range b.statements {
			b.numbers(s.key)
		}
		for _, c := range b.blocks {
			deepest = max(deepest, 1+depth(c))
		}
		return deepest
	}
	f.Fuzz(func(t *testing.T, text string) {
		root, err := parseODL(text)
		if depth(root) > maxDepth || err != nil && !errors.Is(err, errkind.ErrCorrupt) && !errors.Is(err, errkind.ErrLimit) {
			t.Errorf("depth %d, error %v", depth(root), err)
		}
	})
}
