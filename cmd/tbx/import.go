package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) importCommand() *cobra.Command {
	var rules conventionFlags
	var group string
	cmd := &cobra.Command{
		Use:     "import SOURCE FILE",
		Short:   "Add a CSV table to a file, as one dataset per column",
		Long:    "Add a CSV table to a file, as one dataset per column. FILE is created if it does not exist.",
		Example: "  tbx import probes.csv run.h5 --group /probes",
		Args:    arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			source, err := os.Open(args[0])
			if err != nil {
				return err
			}
			t, err := table.ReadCSV(source)
			if err = errors.Join(err, source.Close()); err != nil {
				return fmt.Errorf("read %s: %w", args[0], err)
			}
			return a.withEdit(args[1], rules, true, func(f *tbx.File) error { return t.Write(f.Root(), group) })
		},
	}
	cmd.Flags().StringVar(&group, "group", "/", "the `GROUP` to put the datasets in")
	rules.register(cmd.Flags())
	return cmd
}
