package document

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestSpellingsOfOneDocumentAgree(t *testing.T) {
	const yaml = "id: 007\nday: 2024-01-02\nbig: 18446744073709551615\nlist: [1, 2.5, true, null, \"µ/😀\"]\n"
	want := map[string]any{"id": "007", "day": "2024-01-02", "big": uint64(1<<64 - 1), "list": []any{int64(1), 2.5, true, nil, "µ/😀"}}
	for name, text := range map[string]string{
		"plain":  yaml,
		"BOM":    "\ufeff" + yaml,
		"CRLF":   strings.ReplaceAll(yaml, "\n", "\r\n"),
		"marked": "---\n" + yaml + "---\n",
		"merged": "<<: {id: 007, day: old}\n" + strings.TrimPrefix(yaml, "id: 007\n"),
		"UTF-16": Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(yaml)),
		"JSON":   "{\n\t" + `"id":"007","day":"2024-01-02","big":18446744073709551615,"list":[1,2.5,true,null,"\u00b5\/\ud83d\ude00"]}`,
	} {
		if got := Must(Parse([]byte(text))).Any(); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %#v", name, got)
		}
	}
}

func TestBadDocumentsAreRefused(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 20; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 8))
	}
	for text, want := range map[string]string{
		"a:\n\tb: 1":                "line 2 is indented with a tab",
		"a:\u00a01\nb: 2":           "line 1 has a no-break space",
		"# nothing":                 "empty",
		"a: 1\nb: \xb0C":            "line 2, column 4: this is not UTF-8",
		"a: b: c":                   "line 1, column 5: mapping values are not allowed",
		"a: 1\nb: [1, 2\nc: 3":      "line 3, column 2: did not find expected ',' or ']' while parsing a flow sequence that starts at line 2, column 4",
		"a: 1\nb: 'x":               "starts at line 2, column 4",
		"a:\n  - 1\n b: 2":          "line 3, column 2: ",
		"a: 1\nb: *x":               "line 2, column 4: unknown anchor",
		"a: 1\nµ: x\x01":            "line 2, column 5: control characters",
		"{\"a\": 1\n \"b\": 2}":     "line 2, column 5: ",
		"a: 1\na: 2":                `line 2, column 1: key "a" is already on line 1`,
		"{\"a\": 1,\n \"a\": 2}":    `line 2, column 2: key "a" is already on line 1`,
		"a: 1\n---\nb: 2":           "second document",
		"{units:Pa}":                "space after each colon",
		"a: !!python/name:os.open ": "not supported",
		"a: &a [*a]":                "limit",
		bomb:                        "limit",
		strings.Repeat("[", 200) + strings.Repeat("]", 200): "limit",
		strings.Repeat(" ", MaxBytes+1):                     "limit",
	} {
		_, err := Parse([]byte(text))
		WantError(t, err, want)
	}
}
