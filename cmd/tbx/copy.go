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
		Short: "Write a compact copy of a file, or convert it to another format",
		Long: `Write a compact copy of a file, or convert it to another format.

DST is an Exdir tree if it ends in .exdir, and otherwise an HDF5 file. It appears
only once it is finished. What it cannot hold is left out and listed, with exit status 2.`,
		Example: `  tbx copy run.h5 compact.h5
  tbx copy run.h5 run.exdir
  tbx copy old.hdf new.h5
  tbx copy classic.nc netcdf4.nc`,
		Args: arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			options := []tbx.Option{tbx.Notice(a.say)}
			if overwrite {
				options = append(options, tbx.Overwrite())
			}
			err := a.withFile(args[0], func(f *tbx.File) error {
				return a.interruptible(func() error { return f.SaveAs(args[1], options...) })
			})
			if errors.Is(err, tbx.ErrLeftOut) {
				err = errors.Join(err, fmt.Errorf("%s has been written without these", args[1]))
			} else if errors.Is(err, tbx.ErrExists) {
				err = fmt.Errorf("%w; --overwrite replaces it", err)
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&overwrite, "overwrite", false, "replace DST if it exists")
	return cmd
}
