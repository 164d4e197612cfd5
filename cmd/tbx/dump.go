package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) dumpCommand() *cobra.Command {
	var asJSON, asHTML bool
	var maxData int
	cmd := &cobra.Command{
		Use:     "dump FILE [OBJECT]",
		Short:   "Show a file's tree with its attributes",
		Example: "  tbx dump run.h5\n  tbx dump run.h5 /flow --json --data 100\n  tbx dump run.h5 --html > run.html",
		Args:    arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if asJSON && asHTML {
				return errors.New("give --json or --html, not both")
			}
			if !cmd.Flags().Changed("data") {
				maxData = -1
			} else if !asJSON || maxData < 0 {
				return errors.New("--data goes with --json, and must not be negative")
			}
			return a.withFile(args[0], func(f *tbx.File) error {
				start, err := f.Object(append(args, "/")[1])
				if err != nil {
					return err
				}
				if asJSON {
					return tbx.DumpJSON(a.stdout, start, maxData)
				}
				if asHTML {
					return tbx.DumpHTML(a.stdout, start)
				}
				return tbx.Dump(a.stdout, start)
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write the stored content as JSON")
	cmd.Flags().IntVar(&maxData, "data", 0, "include the values of datasets with at most `N` elements")
	cmd.Flags().BoolVar(&asHTML, "html", false, "write one self-contained page with a collapsible tree")
	return cmd
}
