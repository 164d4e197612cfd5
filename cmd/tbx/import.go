package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) importCommand() *cobra.Command {
	var rules conventionFlags
	var reading importFlags
	var linked linkedFlags
	var group string
	var fileAttrs, groupAttrs, dataAttrs []string
	cmd := &cobra.Command{
		Use:   "import SOURCE... FILE",
		Short: "Add a table, a stack of images, a YAML description or JSON-LD to a file",
		Long: `Add a table, a stack of images, a YAML description or JSON-LD to a file.

A table (CSV, TSV or xlsx) becomes one dataset per column. PNG and TIFF images, as
files or as a folder, become one dataset. JSON-LD becomes annotated groups and
attributes. FILE is created if it does not exist. A failed import changes nothing.`,
		Example: `  tbx import probes.csv run.h5 --group /probes
  tbx import log.xlsx run.h5 --sheet March --date-order dmy
  tbx import camera/ run.h5 --name frames
  tbx import operator.jsonld run.h5 --group contact`,
		Args: arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			sources, file := args[:len(args)-1], args[len(args)-1]
			options, err := reading.options()
			if err != nil {
				return err
			}
			var attrs [3]tbx.Attrs
			for i, args := range [][]string{fileAttrs, groupAttrs, dataAttrs} {
				if attrs[i], err = parseAttrs(args, false); err != nil {
					return err
				}
			}
			source, err := a.openSource(sources, options, linked)
			if err != nil {
				return err
			}
			return a.withEdit(file, rules, attrs[0], func(f *tbx.File) error {
				if err := setGroupAttrs(f, group, attrs[1]); err != nil {
					return err
				}
				return source.Write(cmd.Context(), f.Root(), group, attrs[2])
			})
		},
	}
	cmd.Flags().StringVar(&group, "group", "/", "the `GROUP` to put the datasets in")
	cmd.Flags().StringArrayVar(&fileAttrs, "attr", nil, "set the attribute `NAME=VALUE` on the file; can be repeated")
	cmd.Flags().StringArrayVar(&groupAttrs, "group-attr", nil, "set the attribute `NAME=VALUE` on the --group; can be repeated")
	cmd.Flags().StringArrayVar(&dataAttrs, "dataset-attr", nil, "set the attribute `NAME=VALUE` on each new dataset that lacks it; can be repeated")
	reading.register(cmd.Flags())
	linked.register(cmd.Flags(), "resolve the relative IRIs in JSON-LD against this `IRI`")
	rules.register(cmd.Flags())
	return cmd
}

func (a *app) openSource(names []string, options table.Options, linked linkedFlags) (table.Source, error) {
	var notices []error // they wait until no progress bar is in their way
	options.Notice = func(message string) { notices = append(notices, fmt.Errorf("%s: %s", names[0], message)) }
	source, err := table.Open(a.ctx, names, options)
	for _, notice := range notices {
		a.complain(notice)
	}
	if errors.Is(err, table.ErrLinkedData) {
		return linkedSource{names[0], a.linkedOptions(names[0], linked)}, nil
	}
	return source, err
}

// linkedSource is a file of JSON-LD.
type linkedSource struct {
	name    string
	options []jsonld.Option
}

func (s linkedSource) Write(ctx context.Context, parent *tbx.Group, group string, _ ...tbx.Option) error {
	g, err := parent.RequireGroup(group)
	if err != nil {
		return err
	}
	// Reading and expanding a document heed no context, so Ctrl-C does not wait for
	// them. The file is then discarded, and refuses whatever they would write.
	done := make(chan error, 1)
	go func() { done <- s.read(ctx, g) }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s linkedSource) read(ctx context.Context, g *tbx.Group) error {
	r, err := os.Open(s.name)
	if err != nil {
		return err
	}
	if err := errors.Join(jsonld.ImportContext(ctx, g, r, s.options...), r.Close()); err != nil {
		return fmt.Errorf("import %s: %w", s.name, err)
	}
	return nil
}

// setGroupAttrs gives attributes to a group, which it creates if need be.
func setGroupAttrs(f *tbx.File, path string, attrs tbx.Attrs) error {
	if len(attrs) == 0 {
		return nil
	}
	g, err := f.Group(path)
	if errors.Is(err, tbx.ErrNotFound) {
		_, err = f.CreateGroup(path, attrs)
	} else if err == nil {
		err = g.SetAttrs(attrs)
	}
	return err
}

type importFlags struct {
	table.Options
	delimiter, decimal string
}

func (i *importFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&i.delimiter, "delimiter", "", "the `CHARACTER` between cells, or comma, semicolon, tab, or space for aligned columns")
	flags.StringVar(&i.decimal, "decimal", "", "the decimal `MARK`: point (.) or comma (,)")
	flags.StringVar(&i.DateOrder, "date-order", "", "the `ORDER` in dates such as 03/04/2024: dmy, mdy or ymd")
	flags.StringVar(&i.Encoding, "encoding", "", "the `NAME` of the text's encoding, such as windows-1250")
	flags.StringVar(&i.Sheet, "sheet", "", "the `NAME` of a workbook's sheet, or its position from 1")
	flags.IntVar(&i.HeaderRow, "header-row", 0, "the `NUMBER` of the line or row that names the columns, from 1")
	flags.BoolVar(&i.NoHeader, "no-header", false, "no row names the columns")
	flags.StringArrayVar(&i.Text, "text", nil, "keep the `COLUMN` as text; can be repeated")
	flags.StringVar(&i.Name, "name", "", "the `NAME` of the dataset for images (default \"images\")")
}

func (i *importFlags) options() (o table.Options, err error) {
	o = i.Options
	o.DateOrder = strings.ToLower(o.DateOrder)
	if o.Delimiter, err = character("--delimiter", i.delimiter); err == nil {
		o.Decimal, err = character("--decimal", i.decimal)
	}
	return o, err
}

// character reads a flag that is one character or the name of one, and gives 0 if it is empty.
func character(flag, value string) (rune, error) {
	names := map[string]rune{"": 0, "tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';', "point": '.', "dot": '.'}
	if r, named := names[strings.ToLower(value)]; named {
		return r, nil
	}
	if runes := []rune(value); len(runes) == 1 {
		return runes[0], nil
	}
	return 0, fmt.Errorf("%s takes one character, and not %q", flag, value)
}
