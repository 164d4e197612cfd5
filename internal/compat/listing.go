// Package compat holds the project to what it has released. Its tests compare
// the exported API with a listing, and open files that earlier versions wrote.
package compat

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

const (
	updateVariable = "TBX_UPDATE_API"
	updateCommand  = updateVariable + "=1 go test -run OnlyGrow ./internal/compat ./cmd/tbx"
)

// CheckListing compares what is promised now with a file that has a line for
// each earlier promise. One that is gone is always an error. A new one is an
// error unless $TBX_UPDATE_API is set, and is then added to the file.
func CheckListing(name string, now []string) error {
	update := os.Getenv(updateVariable) != ""
	data, err := os.ReadFile(name)
	if err != nil && (!update || !errors.Is(err, fs.ErrNotExist)) {
		return err
	}
	listed := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	now = slices.Compact(slices.Sorted(slices.Values(now)))
	gone, added := without(listed, now), without(now, listed)
	switch {
	case len(gone) > 0:
		return fmt.Errorf("%s promises what is gone or has changed, which breaks its users:%s%s", name, marked("-", gone), marked("+", added))
	case len(added) == 0:
		return nil
	case update:
		return os.WriteFile(name, []byte(strings.Join(now, "\n")+"\n"), 0o666)
	}
	return fmt.Errorf("%s lacks these lines:%s\nTo promise them for good, run: %s", name, marked("+", added), updateCommand)
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func marked(mark string, lines []string) string {
	var out strings.Builder
	for _, line := range lines {
		out.WriteString("\n" + mark + " " + line)
	}
	return out.String()
}
