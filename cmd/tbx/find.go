package main

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

type findFlags struct {
	kind, distinct         string
	count, asJSON, shallow bool
	sort                   []string
	limit                  int
	index                  indexFlags
}

func (a *app) findCommand() *cobra.Command {
	var flags findFlags
	cmd := &cobra.Command{
		Use:   "find FILTER [PATH...]",
		Short: "Search files for groups and datasets",
		Long: `Search files for groups and datasets.

FILTER is a MongoDB-style filter in JSON or YAML flow style. A PATH is a file or
a folder, searched recursively; the default is the current folder, or with --db
all that tbx index has put there.`,
		Example: `  tbx find '{units: {$convertible: Pa}, $max: {$gt: {$quantity: 2 bar}}}' runs/
  tbx find '{$name: {$regex: vel}, $file: {run: 7}}' --db lab.db --kind dataset --json
  tbx find '{}' runs/ --distinct units`,
		Args: arguments(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.find(cmd.Context(), flags, args[0], args[1:]) },
	}
	cmd.Flags().StringVar(&flags.kind, "kind", "", "keep only one `KIND` of object: dataset or group")
	cmd.Flags().BoolVar(&flags.shallow, "shallow", false, "search only each file's root and its members")
	cmd.Flags().BoolVar(&flags.count, "count", false, "print only the number of hits")
	cmd.Flags().BoolVar(&flags.asJSON, "json", false, "write a line of JSON for each hit, with its attributes")
	cmd.Flags().StringArrayVar(&flags.sort, "sort", nil, "order the hits by `KEY`, or in reverse by -KEY; can be repeated")
	cmd.Flags().IntVar(&flags.limit, "limit", 0, "stop after `N` hits")
	cmd.Flags().StringVar(&flags.distinct, "distinct", "", "print the values that `KEY` has among the hits, as lines of JSON")
	flags.index.register(cmd.Flags())
	for _, other := range []string{"count", "sort", "limit"} {
		cmd.MarkFlagsMutuallyExclusive("distinct", other)
	}
	return cmd
}

func (flags findFlags) options() []query.Option {
	options := []query.Option{query.Kind(tbx.Kind(flags.kind)), query.Limit(flags.limit)}
	if flags.count || !flags.asJSON {
		options = append(options, query.NoAttrs())
	}
	if flags.shallow {
		options = append(options, query.Shallow())
	}
	for _, key := range flags.sort {
		if key, reversed := strings.CutPrefix(key, "-"); reversed {
			options = append(options, query.SortDescending(key))
		} else {
			options = append(options, query.Sort(key))
		}
	}
	return options
}

func (a *app) find(ctx context.Context, flags findFlags, filterText string, paths []string) error {
	filter, err := query.ParseFilter(filterText)
	if err == nil {
		_, err = query.Compile(filter, flags.options()...)
	}
	if err != nil {
		return err
	}
	if flags.index != (indexFlags{}) {
		return a.withIndex(ctx, flags.index, false, func(x *query.Index) error { return a.search(ctx, flags, x.Under(paths...), filter) })
	}
	if len(paths) == 0 {
		paths = []string{"."}
	}
	db := query.NewFileDB(paths...)
	db.OpenOptions, db.Notice = a.openOptions(), a.notice
	return a.search(ctx, flags, db, filter)
}

func (a *app) search(ctx context.Context, flags findFlags, db query.DB, filter query.Filter) (status error) {
	out, hits := jsonout.NewWriter(a.stdout), 0
	if flags.distinct != "" {
		values, err := db.Distinct(ctx, flags.distinct, filter, flags.options()...)
		for _, value := range values {
			out.Value(value)
			out.Raw("\n")
		}
		return errors.Join(err, out.Flush())
	}
	for hit, err := range db.Find(ctx, filter, flags.options()...) {
		if hit.Host != "" {
			hit.File = hit.Host + ":" + hit.File
		}
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			a.complain(err)
			status = exitStatus(exitTrouble)
		case flags.count:
			hits++
		case flags.asJSON:
			out.Value(jsonout.Object{}.With("file", hit.File).With("path", hit.Path).With("kind", hit.Kind).With("attrs", hit.Attrs))
			out.Raw("\n")
		default:
			out.Raw(text.Line(hit.File+":"+hit.Path) + "\n")
		}
	}
	if flags.count {
		out.Raw(strconv.Itoa(hits) + "\n")
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return status
}
