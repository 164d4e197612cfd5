package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

func (a *app) fetchCommand() *cobra.Command {
	var server serverFlags
	var folder string
	cmd := &cobra.Command{
		Use:   "fetch DOI [NAME...]",
		Short: "Download the files of a Zenodo record",
		Long: `Download the files of a Zenodo record into the cache, and print their paths.

The record is a DOI, an id or a URL. With NAMEs, only those files are fetched.
A file appears only once its size and MD5 are right.`,
		Example: "  tbx fetch 10.5281/zenodo.1234567 run.h5 -o data",
		Args:    arguments(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.client(server)
			if err != nil {
				return err
			}
			return a.resumable(func() (err error) {
				var paths []string
				if folder == "" {
					paths, err = c.Fetch(cmd.Context(), args[0], args[1:]...)
				} else {
					paths, err = c.Download(cmd.Context(), args[0], folder, args[1:]...)
				}
				for _, path := range paths {
					if _, failure := fmt.Fprintln(a.stdout, path); failure != nil {
						return errors.Join(err, failure)
					}
				}
				return err
			})
		},
	}
	server.register(cmd.Flags())
	cmd.Flags().BoolVar(&server.offline, "offline", false, "use only the cache")
	cmd.Flags().StringVarP(&folder, "output", "o", "", "put the files into `FOLDER` instead of the cache")
	return cmd
}
