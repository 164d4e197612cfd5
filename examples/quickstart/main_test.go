package main

import (
	"os"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestTellsTheStoryTwice(t *testing.T) {
	folder, stdout := t.TempDir(), os.Stdout
	defer func() { os.Stdout = stdout }()
	for range 2 {
		os.Stdout = Must(os.CreateTemp(t.TempDir(), "out"))
		tell(folder)
		Check(os.Stdout.Close())
		rest := string(Must(os.ReadFile(os.Stdout.Name())))
		for _, want := range []string{
			`missing attribute "data_type"`, "vel is 0.7855 m/s, at time 0.7854 s", "/time in s", "/vel in m/s",
			"Units everywhere: true", "FAILED", "pressure added: true", "foaf:Person: true", folder,
		} {
			var found bool
			if _, rest, found = strings.Cut(rest, want); !found {
				t.Fatalf("%q is not printed, or not in its place", want)
			}
		}
	}
}
