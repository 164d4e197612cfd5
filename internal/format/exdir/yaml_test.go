package exdir

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func spelled(entries []*entry) (all []string) {
	for _, e := range entries {
		value, err := e.Value()
		if err != nil {
			all = append(all, e.Name()+" fails")
		} else {
			all = append(all, fmt.Sprintf("%s %T %s", e.Name(), value.Nested(), text.Value(value.Nested())))
		}
	}
	return all
}

var documents = map[string]string{
	"a: 012\nb: 0o17\nc: 1e3\nd: yes\ne: 2020-01-02\nf:\ng: '1'":     `a int64 12; b int64 15; c float64 1000.0; d string "yes"; e string "2020-01-02"; f <nil> null; g string "1"`,
	"a: &x [1, 2.5]\nb: *x\nc: [[1], []]\nd: [1, a]":                 `a []float64 [1.0, 2.5]; b []float64 [1.0, 2.5]; c []interface {} [[1], []]; d []interface {} [1, "a"]`,
	"a: &m {x: 1}\nb: {<<: *m, y: }\n":                               `a map[string]interface {} {x: 1}; b map[string]interface {} {x: 1, y: null}`,
	"\ufeff# head\r\n\r\na: >\r\n  x\r\n  y\r\nb: !!binary aGk=\r\n": `a string "x y\n"; b string "hi"`,
	"%YAML 1.2\n---\na: !!python/object:x {}\nb: !!float 1\n...\n":   `a fails; b float64 1.0`,
	"a: [1, 18446744073709551615]\nb: [true, 1]":                     `a []uint64 [1, 18446744073709551615]; b []interface {} [true, 1]`,
	"a: [12:30, {b: c:d}] # x\nb: {c: [1:2] # y\n}":                  `a []interface {} ["12:30", {b: "c:d"}]; b map[string]interface {} {c: ["1:2"]}`,
	"# nothing\n": "",
}

func TestYAMLIsReadAsPythonDoes(t *testing.T) {
	for content, want := range documents {
		if got := strings.Join(spelled(Must(parseMapping([]byte(content)))), "; "); got != want {
			t.Errorf("%q\n got %s\nwant %s", content, got, want)
		}
	}
	bomb := "k0: &k0 [x, x]\n"
	for i := range 40 {
		bomb += fmt.Sprintf("k%d: &k%[1]d [*k%d, *k%[2]d]\n", i+1, i)
	}
	for content, kind := range map[string]error{
		"a: 1\na: 2": errkind.ErrCorrupt, "- 1": errkind.ErrCorrupt, "a: 1\n---\nb: 2": errkind.ErrCorrupt, "a: [": errkind.ErrCorrupt, bomb: errkind.ErrLimit,
		"%YAML 1.1\n---\na: yes": errkind.ErrUnsupported,
	} {
		if _, err := parseMapping([]byte(content)); !errors.Is(err, kind) {
			t.Errorf("%.20q: got %v, want %q", content, err, kind)
		}
	}
}

func TestFloatsKeepAPoint(t *testing.T) {
	for f, want := range map[float64]string{1: "1.0", 1e21: "1.0e+21", 1.5e-7: "1.5e-07", math.Inf(-1): "-.inf"} {
		if got := spellFloat(f); got != want || resolve(got) != f {
			t.Errorf("%v is spelled %s", f, got)
		}
	}
}

// FuzzAttributes demands that writing a file again keeps every value.
func FuzzAttributes(f *testing.F) {
	for content := range documents {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		var comments margins
		entries, err := comments.parse(content)
		if err != nil {
			return
		}
		var written []byte
		for _, e := range entries {
			text, err := e.encode()
			if err != nil {
				return // which refuses the change
			}
			written = append(written, text...)
		}
		again, err := parseMapping(comments.around(written))
		if err != nil || fmt.Sprint(spelled(again)) != fmt.Sprint(spelled(entries)) {
			t.Fatalf("%q\nis written as %q: %v\n%q\n%q", content, written, err, spelled(entries), spelled(again))
		}
	})
}

func TestChangesKeepCommentsAndTimes(t *testing.T) {
	const file = "# licence\n\n# gain\na: 1 # volts\nb: # why\n- 2\n\n# end\n"
	two, list := &flat.Array{Shape: []int{}, Data: []int{2}}, &flat.Array{Shape: []int{1}, Data: []int{3}}
	for _, c := range []struct {
		content string
		changes []store.NamedArray
		want    string
	}{
		{file, []store.NamedArray{{Name: "a", Value: two}, {Name: "b", Value: two}}, "# licence\n\n# gain\na: 2 # volts\nb: 2 # why\n\n# end\n"},
		{file, []store.NamedArray{{Name: "a", Value: list}}, "# licence\n\n# gain\na: # volts\n- 3\nb: # why\n- 2\n\n# end\n"},
		{file, []store.NamedArray{{Name: "c", From: "a"}, {Name: "a"}}, "# licence\n\nb: # why\n- 2\n# gain\nc: 1 # volts\n\n# end\n"},
		{file, []store.NamedArray{{Name: "a"}, {Name: "b"}}, "# licence\n\n{}\n\n# end\n"},
		{"# licence\n\n{}\n", []store.NamedArray{{Name: "a", Value: two}}, "# licence\n\na: 2\n"},
		{"t: {at: [2020-01-01T10:00:00]}\n", nil, "t:\n  at:\n  - 2020-01-01T10:00:00\n"},
		{"# alone\n", []store.NamedArray{{Name: "a", Value: two}}, "# alone\n\na: 2\n"},
	} {
		a := newAttributes()
		for _, e := range Must(a.parse([]byte(c.content))) {
			a.byName[e.Name()], a.order = e, append(a.order, e.Name())
		}
		Check(a.apply(c.changes))
		if got := string(Must(a.text())); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
