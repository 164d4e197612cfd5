package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

var reportFormats = map[string]func(report.Report, io.Writer) error{
	"text": report.Report.WriteText,
	"json": report.Report.WriteJSON,
}

// checker judges one file. The error is about what could not be read.
type checker func(context.Context, *tbx.File) ([]report.Finding, error)

type checkFlags struct {
	conventions conventionFlags
	layouts     []string
	format      string
}

func (a *app) checkCommand() *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check PATH...",
		Short: "Check files against a convention and a layout",
		Long: `Check files against a convention and a layout.

With neither, it checks that every object and attribute can be read.`,
		Example: "  tbx check runs/ --convention lab.yaml --layout pipe-flow.yaml",
		Args:    arguments(1, -1),
		RunE:    func(cmd *cobra.Command, paths []string) error { return a.check(cmd.Context(), flags, paths) },
	}
	flags.conventions.register(cmd.Flags())
	cmd.Flags().StringArrayVar(&flags.layouts, "layout", nil, "the layout in `FILE`; can be repeated")
	cmd.Flags().StringVar(&flags.format, "format", "text", "`FORMAT` of the report: text or json")
	return cmd
}

func (a *app) check(ctx context.Context, flags checkFlags, paths []string) error {
	write := reportFormats[flags.format]
	if write == nil {
		return fmt.Errorf("the format must be text or json, not %q", flags.format)
	}
	checkers, err := flags.load()
	if err != nil {
		return err
	}
	var r report.Report
	files := scan.Scan{Paths: paths, Options: a.openOptions(), Notice: a.notice}
	for file := range scan.Run(ctx, files, func(ctx context.Context, f *tbx.File) report.File {
		var findings []report.Finding
		var failures error
		for _, check := range checkers {
			found, err := check(ctx, f)
			findings, failures = append(findings, found...), errors.Join(failures, err)
		}
		return report.NewFile(f.Name(), findings, failures)
	}) {
		if file.Err != nil {
			file.Value = report.NewFile(file.File, file.Value.Findings, file.Err)
		}
		r.Files = append(r.Files, file.Value)
	}
	switch err := write(r, a.stdout); {
	case err != nil:
		return err
	case r.Count(report.Unreadable) > 0:
		return exitStatus(exitTrouble)
	case !r.Valid():
		return exitStatus(exitFound)
	}
	return nil
}

func (flags checkFlags) load() (checkers []checker, err error) {
	conventions, err := flags.conventions.load()
	if err != nil {
		return nil, err
	}
	for _, c := range conventions {
		checkers = append(checkers, func(_ context.Context, f *tbx.File) ([]report.Finding, error) { return c.Check(f) })
	}
	for _, name := range flags.layouts {
		l, err := layout.Load(name)
		if err != nil {
			return nil, err
		}
		checkers = append(checkers, func(ctx context.Context, f *tbx.File) ([]report.Finding, error) {
			result, err := l.Validate(ctx, f)
			return result.Findings, err
		})
	}
	if checkers == nil {
		checkers = append(checkers, func(_ context.Context, f *tbx.File) ([]report.Finding, error) {
			return nil, tbx.DumpJSON(io.Discard, f, -1)
		})
	}
	return checkers, nil
}
