package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) rescueCommand() *cobra.Command {
	var overwrite bool
	cmd := &cobra.Command{
		Use:   "rescue SRC DST",
		Short: "Save what is left of a damaged HDF5 file",
		Long: `Save what is left of a damaged HDF5 file: one that is cut short, has lost its superblock
or its writer, or has bad chunks or broken groups. SRC is never changed.

Lost values become the fill value, and objects whose links are lost go under /lost+found.
Each loss is listed by object and range, with exit status 2. Bytes that were overwritten
where there is no checksum, as in uncompressed numbers, cannot be told from values.`,
		Example: `  tbx rescue run.h5 saved.h5
  tbx rescue run.h5 saved.h5 --overwrite`,
		Args: arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			options := a.openOptions()
			if overwrite {
				options = append(options, tbx.Overwrite())
			}
			err := a.interruptible(func() error { return tbx.Rescue(args[0], args[1], options...) })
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
