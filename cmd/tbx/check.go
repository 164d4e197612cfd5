package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

var reportFormats = map[string]func(report.Report, io.Writer) error{
	"text":   report.Report.WriteText,
	"json":   report.Report.WriteJSON,
	"junit":  report.Report.WriteJUnit,
	"sarif":  report.Report.WriteSARIF,
	"github": report.Report.WriteGitHub,
}

// checker judges one file, and can write a summary. The error is about what could not be read.
type checker func(ctx context.Context, f *tbx.File, summary io.Writer) ([]report.Finding, error)

func checkAll(ctx context.Context, checkers []checker, f *tbx.File, summary io.Writer) (findings []report.Finding, failures error) {
	for _, check := range checkers {
		found, err := check(ctx, f, summary)
		findings, failures = append(findings, found...), errors.Join(failures, err)
	}
	return findings, failures
}

type outcome struct {
	findings []report.Finding
	failures error
	summary  bytes.Buffer
}

type checkFlags struct {
	conventions      conventionFlags
	layouts, waivers []string
	format, failOn   string
	summary, deep    bool
}

func (a *app) checkCommand() *cobra.Command {
	var flags checkFlags
	cmd := &cobra.Command{
		Use:   "check PATH...",
		Short: "Check files against a convention and a layout",
		Long: `Check files against a convention and a layout.

With neither, it checks that every object and attribute can be read. A file in a
folder whose format tbx knows and cannot read, such as GRIB, is skipped with a warning.

--deep also reads every value, and names each object with a damaged chunk, a
missing virtual source or raw file, a broken link, or a dangling scale or reference.`,
		Example: "  tbx check runs/ --convention lab.yaml --layout pipe-flow.yaml\n  tbx check archive/ --deep",
		Args:    arguments(1, -1),
		RunE:    func(cmd *cobra.Command, paths []string) error { return a.check(cmd.Context(), flags, paths) },
	}
	flags.registerRules(cmd.Flags())
	cmd.Flags().StringVar(&flags.format, "format", "text", "`FORMAT` of the report: text, json, junit, sarif or github")
	cmd.Flags().BoolVar(&flags.deep, "deep", false, "also read every value, and follow every link, source, scale and reference")
	cmd.Flags().BoolVar(&flags.summary, "summary", false, "before the text report, print a table of every search that a layout ran")
	return cmd
}

func (flags *checkFlags) registerRules(set *pflag.FlagSet) {
	flags.conventions.register(set)
	set.StringArrayVar(&flags.layouts, "layout", nil, "the layout in `FILE`; can be repeated")
	set.StringArrayVar(&flags.waivers, "waivers", nil, "excuse the findings that `FILE` lists; can be repeated")
	set.StringVar(&flags.failOn, "fail-on", "error", "the least `SEVERITY` that fails a file: error, warning or info")
}

func (a *app) loadRules(ctx context.Context, flags checkFlags) (policy report.Policy, checkers []checker, err error) {
	if policy, err = flags.policy(); err == nil {
		checkers, err = flags.load(a.resolver(ctx, serverFlags{}))
	}
	return policy, checkers, err
}

func (a *app) check(ctx context.Context, flags checkFlags, paths []string) error {
	policy, checkers, err := a.loadRules(ctx, flags)
	if err != nil {
		return err
	}
	var r report.Report
	files := scan.Scan{Paths: paths, Options: a.openOptions(), Notice: a.notice}
	files.Foreign = func(name string, why *format.ForeignError) {
		r.Files = append(r.Files, policy.Skip(medium.Redact(name), why.Error()))
	}
	for file := range scan.Run(ctx, files, func(ctx context.Context, f *tbx.File) (o outcome) {
		o.findings, o.failures = checkAll(ctx, checkers, f, &o.summary)
		return o
	}) {
		if _, err := file.Value.summary.WriteTo(a.stdout); err != nil {
			return err
		}
		r.Files = append(r.Files, policy.Judge(medium.Redact(file.File), file.Value.findings, errors.Join(file.Value.failures, file.Err)))
	}
	for _, w := range policy.Unused(r) {
		a.complain(fmt.Errorf("the waiver of %s excuses nothing", w))
	}
	switch err := reportFormats[flags.format](r, a.stdout); {
	case err != nil:
		return err
	case r.Count(report.Unreadable) > 0:
		return exitStatus(exitTrouble)
	case !r.Valid():
		return exitStatus(exitFound)
	}
	return nil
}

func (flags checkFlags) policy() (report.Policy, error) {
	p := report.Policy{FailOn: report.Severity(flags.failOn)}
	switch {
	case reportFormats[flags.format] == nil:
		return p, fmt.Errorf("the format must be text, json, junit, sarif or github, not %q", flags.format)
	case !p.FailOn.Known():
		return p, fmt.Errorf("--fail-on takes error, warning or info, not %q", flags.failOn)
	case flags.summary && (flags.format != "text" || flags.layouts == nil):
		return p, errors.New("--summary needs a --layout and the text format")
	}
	for _, name := range flags.waivers {
		waivers, err := report.LoadWaivers(name)
		if err != nil {
			return p, err
		}
		p.Waivers = append(p.Waivers, waivers...)
	}
	return p, nil
}

func (flags checkFlags) load(resolve resolver) (checkers []checker, err error) {
	conventions, err := flags.conventions.load(resolve)
	if err != nil {
		return nil, err
	}
	for _, c := range conventions {
		checkers = append(checkers, func(_ context.Context, f *tbx.File, _ io.Writer) ([]report.Finding, error) { return c.Check(f) })
	}
	for _, name := range flags.layouts {
		l, err := layout.Load(name)
		if err != nil {
			return nil, err
		}
		checkers = append(checkers, func(ctx context.Context, f *tbx.File, summary io.Writer) ([]report.Finding, error) {
			result, err := l.Validate(ctx, f)
			if flags.summary {
				_, failure := fmt.Fprintf(summary, "File %s\n", text.Line(medium.Redact(f.Name())))
				err = errors.Join(err, failure, result.WriteSummary(summary))
			}
			return result.Findings, err
		})
	}
	if flags.deep {
		checkers = append(checkers, func(ctx context.Context, f *tbx.File, _ io.Writer) ([]report.Finding, error) {
			return report.Verify(ctx, f)
		})
	}
	if checkers == nil {
		checkers = append(checkers, func(_ context.Context, f *tbx.File, _ io.Writer) ([]report.Finding, error) {
			return nil, tbx.DumpJSON(io.Discard, f, -1)
		})
	}
	return checkers, nil
}
