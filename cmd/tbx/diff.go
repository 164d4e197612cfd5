package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) diffCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "diff A B",
		Short:   "Show how two files differ in content",
		Example: "  tbx diff run.h5 compact.h5",
		Args:    arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.withFile(args[0], func(first *tbx.File) error {
				return a.withFile(args[1], func(second *tbx.File) error { return a.diff(first, second) })
			})
		},
	}
}

func (a *app) diff(first, second *tbx.File) error {
	var status exitStatus
	for d, err := range tbx.Diff(first, second) {
		if err != nil {
			a.complain(err)
			status = exitTrouble
			continue
		}
		if _, err := fmt.Fprintln(a.stdout, text.Line(d.Path+": "+d.Message)); err != nil {
			return err
		}
		status = max(status, exitFound)
	}
	if status == 0 {
		return nil
	}
	return status
}
