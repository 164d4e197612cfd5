package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) layoutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "layout infer",
		Short: "Write a starter layout for tbx check",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return usageError(cmd.Commands()[0])
		},
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "infer PATH...",
		Short: "Write a starter layout that some good files pass",
		Long: `Write a starter layout that some good files pass, as YAML.

What all the files share is required, and what only some have is optional.
Numbered siblings share a specification. Sizes and values that vary are left
free, so several files give a better layout than one. If a file cannot be read,
no layout is written.`,
		Example: "  tbx layout infer good-runs/ > layout.yaml\n  tbx check new-runs/ --layout layout.yaml",
		Args:    arguments(1, -1),
		RunE:    func(cmd *cobra.Command, paths []string) error { return a.inferLayout(cmd.Context(), paths) },
	})
	cmd.Example = cmd.Commands()[0].Example
	return cmd
}

func (a *app) inferLayout(ctx context.Context, paths []string) error {
	type read struct {
		outline *layout.Outline
		err     error
	}
	var outlines []*layout.Outline
	var failures []error
	files := scan.Scan{Paths: paths, Options: a.openOptions(), Notice: a.notice}
	for file := range scan.Run(ctx, files, func(ctx context.Context, f *tbx.File) read {
		outline, err := layout.NewOutline(ctx, f)
		return read{outline, err}
	}) {
		outlines, failures = append(outlines, file.Value.outline), append(failures, cmp.Or(file.Err, file.Value.err))
	}
	if err := errors.Join(failures...); err != nil {
		return err
	}
	data, err := layout.Infer(outlines...)
	if err == nil {
		_, err = a.stdout.Write(data)
	}
	return err
}
