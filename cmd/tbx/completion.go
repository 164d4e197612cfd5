package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) completionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "completion bash|zsh|fish|powershell",
		Short: "Write a script that completes commands in a shell",
		Long: `Write a script that completes commands in a shell.

It completes commands, flags and their values, and the objects, attributes and
dimensions in a file. bash needs the package bash-completion, and zsh compinit.`,
		Example: `  source <(tbx completion bash)    # in ~/.bashrc
  source <(tbx completion zsh)     # in ~/.zshrc
  tbx completion fish > ~/.config/fish/completions/tbx.fish
  tbx completion powershell | Out-String | Invoke-Expression`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch root := cmd.Root(); args[0] {
			case "bash":
				return root.GenBashCompletionV2(a.stdout, true)
			case "zsh":
				return root.GenZshCompletion(a.stdout)
			case "fish":
				return root.GenFishCompletion(a.stdout, true)
			case "powershell":
				return root.GenPowerShellCompletionWithDesc(a.stdout)
			}
			return fmt.Errorf("the shell must be bash, zsh, fish or powershell, not %q", args[0])
		},
	}
}

// addCompletions tells cobra what each argument and each flag's value can be.
// It is called only when a shell asks.
func addCompletions(root *cobra.Command) {
	anyObject := objects(tbx.KindGroup, tbx.KindDataset, tbx.KindDatatype)
	// The last of a list stands for all further arguments. A command that is absent takes only files.
	args := map[string][]cobra.CompletionFunc{
		"tbx annotate":   {files, anyObject, attributes(""), nothing},
		"tbx attr":       {nothing},
		"tbx attr rm":    {files, anyObject, attributes("")},
		"tbx attr set":   {files, anyObject, attributes("=")},
		"tbx completion": {oneOf("bash", "zsh", "fish", "powershell"), nothing},
		"tbx copy":       {files, files, nothing},
		"tbx diff":       {files, files, nothing},
		"tbx dump":       {files, anyObject, nothing},
		"tbx export":     {files, nothing},
		"tbx fetch":      {nothing},
		"tbx find":       {nothing, files},
		"tbx layout":     {nothing},
		"tbx sel":        {files, arrays, coordinates},
	}
	// A key is a flag, after its command if it differs between them. One that is absent takes free text.
	values := map[string]cobra.CompletionFunc{
		"convention": files, "layout": files, "waivers": files, "standard-names": files, "mappings": files, "metadata": files, "db": files,
		"check format":  oneOf(slices.Sorted(maps.Keys(reportFormats))...),
		"export format": oneOf("jsonld", "framed", "turtle", "nquads", "ro-crate", "schema-org"),
		"sel output":    files,
		"fetch output":  cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		"date-order":    oneOf("dmy", "mdy", "ymd"),
		"decimal":       oneOf("point", "comma"),
		"delimiter":     oneOf("comma", "semicolon", "tab", "space"),
		"fail-on":       oneOf("error", "warning", "info"),
		"graph":         oneOf("structure", "context", "both"),
		"kind":          oneOf("dataset", "group"),
		"group":         importGroups,
		"isel":          dimensions("="),
		"field":         fields,
	}
	for _, r := range reductions {
		values[r.flag] = dimensions("")
	}
	eachCommand(root, func(c *cobra.Command) {
		if list := args[c.CommandPath()]; list != nil {
			c.ValidArgsFunction = func(c *cobra.Command, given []string, typed string) ([]string, cobra.ShellCompDirective) {
				return list[min(len(given), len(list)-1)](c, given, typed)
			}
		}
		c.LocalFlags().VisitAll(func(f *pflag.Flag) {
			for _, complete := range []cobra.CompletionFunc{values[c.Name()+" "+f.Name], values[f.Name], nothing} {
				if complete != nil && f.NoOptDefVal == "" {
					_ = c.RegisterFlagCompletionFunc(f.Name, complete) // it fails only for a flag that is unknown or has one
					return
				}
			}
		})
	})
}

func eachCommand(c *cobra.Command, visit func(*cobra.Command)) {
	visit(c)
	for _, sub := range c.Commands() {
		eachCommand(sub, visit)
	}
}

func files(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveDefault
}

func nothing(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return nil, cobra.ShellCompDirectiveNoFileComp
}

func oneOf(choices ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		return slices.DeleteFunc(slices.Clone(choices), func(c string) bool { return !strings.HasPrefix(c, typed) }), cobra.ShellCompDirectiveNoFileComp
	}
}
