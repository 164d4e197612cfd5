package main

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/jsonout"
	"github.com/go-rdm/toolbox/internal/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

type findFlags struct {
	kind          string
	count, asJSON bool
}

func (a *app) findCommand() *cobra.Command {
	var flags findFlags
	cmd := &cobra.Command{
		Use:   "find FILTER [PATH...]",
		Short: "Search files for groups and datasets",
		Long: `Search files for groups and datasets.

FILTER is a MongoDB-style filter in JSON or YAML flow style. A PATH is a file or
a folder, searched recursively; the default is the current folder.`,
		Example: `  tbx find '{units: Pa}' runs/
  tbx find '{$name: {$regex: vel}, gain: {$gt: 1}}' run.h5 --kind dataset --json`,
		Args: arguments(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				args = append(args, ".")
			}
			return a.find(cmd, flags, args[0], args[1:])
		},
	}
	cmd.Flags().StringVar(&flags.kind, "kind", "", "keep only one `KIND` of object: dataset or group")
	cmd.Flags().BoolVar(&flags.count, "count", false, "print only the number of hits")
	cmd.Flags().BoolVar(&flags.asJSON, "json", false, "write a line of JSON for each hit, with its attributes")
	return cmd
}

func (a *app) find(cmd *cobra.Command, flags findFlags, filterText string, paths []string) error {
	filter, err := query.ParseFilter(filterText)
	if err != nil {
		return err
	}
	options := []query.Option{query.Kind(tbx.Kind(flags.kind))}
	if flags.count || !flags.asJSON {
		options = append(options, query.WithoutAttrs())
	}
	if _, err := query.Compile(filter, options...); err != nil {
		return err
	}
	db := query.NewFileDB(paths...)
	db.OpenOptions, db.Notice = a.openOptions(), a.notice
	out, hits := jsonout.NewWriter(a.stdout), 0
	var status error
	for hit, err := range db.Find(cmd.Context(), filter, options...) {
		switch {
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
