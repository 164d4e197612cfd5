package main

import (
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func newRoot() *cobra.Command { return new(app).rootCommand() }

// exampleArgs returns the arguments of tbx in a line for a shell.
func exampleArgs(line string) (args []string) {
	_, line, _ = strings.Cut(line, "tbx ")
	for _, word := range regexp.MustCompile(`'[^']*'|[^ )]+`).FindAllString(line, -1) {
		if word == ">" || word == "|" || word == "#" {
			break
		}
		args = append(args, strings.Trim(word, "'"))
	}
	return args
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	eachCommand(newRoot(), func(c *cobra.Command) {
		var out strings.Builder
		status := run(t.Context(), append(strings.Fields(c.CommandPath())[1:], "--help"), &out, &out)
		if status != 0 || c.Short == "" || !strings.Contains(c.Example, c.CommandPath()+" ") || !strings.Contains(out.String(), "Examples:\n"+c.Example) {
			t.Errorf("%s --help ends with %d:\n%s", c.CommandPath(), status, &out)
		}
		for line := range strings.SplitSeq(c.Example, "\n") {
			shown, args, err := newRoot().Find(exampleArgs(line))
			if err == nil {
				err = shown.ParseFlags(args)
			}
			if err == nil {
				err = shown.ValidateArgs(shown.Flags().Args())
			}
			if err == nil {
				err = shown.ValidateFlagGroups()
			}
			if err != nil || !shown.Runnable() {
				t.Errorf("%s: %v", line, err)
			}
		}
	})
}

func TestFlagsAreAlike(t *testing.T) {
	types := map[string]string{}
	// Two take what they apply to in one command, and apply to everything in another.
	// A thing has any number of RDF types, and an attribute has one.
	twoForms := []string{"count", "text", "type"}
	eachCommand(newRoot(), func(c *cobra.Command) {
		c.LocalFlags().VisitAll(func(f *pflag.Flag) {
			kind := f.Value.Type()
			for problem, found := range map[string]bool{
				"is not in lower case with hyphens":     !regexp.MustCompile(`^[a-z]+(-[a-z]+)*$`).MatchString(f.Name),
				"has a short form other than -o":        (f.Shorthand != "") != (f.Name == "output"),
				"does not name its value in capitals":   (kind != "bool") != regexp.MustCompile("`[A-Z][^a-z`]*`").MatchString(f.Usage),
				"is wrong about being repeatable":       (kind == "stringArray") != strings.Contains(f.Usage, "can be repeated"),
				"splits its value at commas":            kind == "stringSlice",
				"has another type in another command":   types[f.Name] != "" && types[f.Name] != kind && !slices.Contains(twoForms, f.Name),
				"has a help text that reads as a title": f.Usage[0] >= 'A' && f.Usage[0] <= 'Z' || strings.HasSuffix(f.Usage, "."),
			} {
				if found {
					t.Errorf("%s --%s %s", c.CommandPath(), f.Name, problem)
				}
			}
			types[f.Name] = kind
		})
	})
}

// Help lists the choices of a flag after a colon.
func TestCompletionOffersTheChoicesThatHelpLists(t *testing.T) {
	lists := 0
	eachCommand(newRoot(), func(c *cobra.Command) {
		c.LocalFlags().VisitAll(func(f *pflag.Flag) {
			list := regexp.MustCompile(`: ([a-z, -]+ or [a-z-]+)$`).FindStringSubmatch(f.Usage)
			if list == nil {
				return
			}
			lists++
			var out, notices strings.Builder
			run(t.Context(), append(append([]string{"__complete"}, strings.Fields(c.CommandPath())[1:]...), "--"+f.Name, ""), &out, &notices)
			got, want := strings.Fields(out.String()), append(regexp.MustCompile(`, | or `).Split(list[1], -1), ":4")
			slices.Sort(got)
			if slices.Sort(want); !slices.Equal(got, want) {
				t.Errorf("%s --%s offers %q, want %q", c.CommandPath(), f.Name, got, want)
			}
		})
	})
	if lists < 8 {
		t.Errorf("only %d flags list their choices", lists)
	}
}

func TestVersion(t *testing.T) {
	built := func(version string) *debug.BuildInfo { return &debug.BuildInfo{Main: debug.Module{Version: version}} }
	for _, c := range [][2]string{
		{describeVersion("v1.2.3", built("v0.9.0")), "v1.2.3 (go"},
		{describeVersion("", built("v0.9.0")), "v0.9.0 (go"},
		{describeVersion("", built("(devel)")), "devel (go"},
		{describeVersion("", nil), "devel (go"},
	} {
		if !strings.HasPrefix(c[0], c[1]) {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
