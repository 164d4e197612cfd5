package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) copyCommand() *cobra.Command {
	var overwrite bool
	cmd := &cobra.Command{
		Use:   "copy SRC DST",
		Short: "Write a compact copy of a file",
		Long: `Write a compact copy of a file, in the HDF5 1.10 format.

Chunks are copied as they are stored. DST appears only once it is whole.`,
		Example: "  tbx copy run.h5 compact.h5",
		Args:    arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			var options []tbx.Option
			if overwrite {
				options = append(options, tbx.Overwrite())
			}
			err := a.withFile(args[0], func(f *tbx.File) error { return f.SaveAs(args[1], options...) })
			if errors.Is(err, tbx.ErrExists) {
				err = fmt.Errorf("%w; --overwrite replaces it", err)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&overwrite, "overwrite", false, "replace DST if it exists")
	return cmd
}
