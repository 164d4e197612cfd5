package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/compat"
)

var (
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w),|   ) (--[\w-]+)( \S+)?  +(.*)$`)
	flagDefault = regexp.MustCompile(`\(default (["\[\d-].*|true)\)$`)
)

// promises lists a command, its flags and its subcommands, as its help and its completion show them.
func promises(t *testing.T, command ...string) []string {
	output := func(args ...string) string {
		var stdout, stderr strings.Builder
		if status := run(t.Context(), args, &stdout, &stderr); status != 0 {
			t.Fatalf("tbx %q exits with %d: %s", args, status, &stderr)
		}
		return stdout.String()
	}
	name, help := strings.Join(append([]string{"tbx"}, command...), " "), output(append(command, "--help")...)
	lines := []string{name}
	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, match := range flagLine.FindAllStringSubmatch(flags, -1) {
		short, flag, value, usage := match[1], name+" "+match[2], match[3], match[4]
		if value != "" {
			lines = append(lines, flag+" VALUE")
		} else {
			lines = append(lines, flag)
		}
		if short != "" {
			lines = append(lines, flag+" is also "+short)
		}
		if preset := flagDefault.FindStringSubmatch(usage); preset != nil {
			lines = append(lines, flag+" defaults to "+preset[1])
		}
	}
	if strings.Contains(help, "\n  "+name+" [command]\n") {
		for line := range strings.Lines(output(append(append([]string{"__complete"}, command...), "")...)) {
			if sub, _, isCommand := strings.Cut(line, "\t"); isCommand && !strings.HasPrefix(sub, "-") {
				lines = append(lines, promises(t, append(strings.Fields(name)[1:], sub)...)...)
			}
		}
	}
	return lines
}

func TestCommandsAndFlagsMayOnlyGrow(t *testing.T) {
	if err := compat.CheckListing("../../internal/compat/testdata/flags.txt", promises(t)); err != nil {
		t.Error(err)
	}
}
