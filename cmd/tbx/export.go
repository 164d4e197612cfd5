package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) exportCommand() *cobra.Command {
	var format, base string
	cmd := &cobra.Command{
		Use:     "export FILE",
		Short:   "Write a file's metadata as linked data",
		Example: "  tbx export run.h5 --base https://example.org/data/ > run.jsonld",
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if format != "jsonld" {
				return fmt.Errorf("the format must be jsonld, not %q", format)
			}
			return a.withFile(args[0], func(f *tbx.File) error { return jsonld.Export(a.stdout, f, jsonld.Base(base)) })
		},
	}
	cmd.Flags().StringVar(&format, "format", "jsonld", "`FORMAT` of the output: jsonld")
	cmd.Flags().StringVar(&base, "base", "", "name the nodes below this `IRI`, which ends in / or #, instead of leaving them blank")
	return cmd
}
