package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/catalog"
	"github.com/go-rdm/toolbox/query/mongodb"
)

type indexFlags struct{ db, collection, host string }

func (i *indexFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&i.db, "db", "", "the catalog `DB`: a SQLite file or a mongodb:// URL")
	flags.StringVar(&i.collection, "collection", "", "the `NAME` of the MongoDB collection (default \"objects\")")
	flags.StringVar(&i.host, "host", "", "the `NAME` under which MongoDB has this machine's files (default its own)")
}

func (i indexFlags) open(ctx context.Context, create bool) (*query.Index, error) {
	switch scheme, _, _ := strings.Cut(i.db, ":"); {
	case scheme != i.db && (scheme == "mongodb" || scheme == "mongodb+srv"):
		return mongodb.Open(ctx, i.db, mongodb.Collection(i.collection), mongodb.Host(i.host))
	case strings.Contains(i.db, "://"): // the rest can hold a password
		return nil, fmt.Errorf("--db takes a SQLite file, or a mongodb:// or mongodb+srv:// URL, not %s://", scheme)
	case i.collection != "" || i.host != "":
		return nil, errors.New("--collection and --host go only with a MongoDB URL")
	case create:
		return catalog.OpenOrCreate(ctx, i.db)
	}
	return catalog.Open(ctx, i.db)
}

func (a *app) withIndex(ctx context.Context, flags indexFlags, create bool, work func(*query.Index) error) error {
	guard := a.interruptible // even a search has SQLite's log beside the catalog until it is closed
	if create {
		guard = a.resumable
	}
	return guard(func() error {
		x, err := flags.open(ctx, create)
		if err == nil {
			x.OpenOptions, x.Notice = a.openOptions(), a.notice
			err = errors.Join(work(x), x.Close())
		}
		return cmp.Or(ctx.Err(), err) // the drivers have their own words for it
	})
}

func (a *app) indexCommand() *cobra.Command {
	var flags indexFlags
	cmd := &cobra.Command{
		Use:   "index PATH... --db DB",
		Short: "Build or refresh a catalog for tbx find",
		Long: `Build or refresh a catalog for tbx find.

It reads the files that are new or have changed, and forgets those that are gone
from the PATHs. What the catalog has from other places stays.`,
		Example: "  tbx index runs/ --db lab.db\n  tbx find '{units: Pa}' --db lab.db",
		Args:    arguments(1, -1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if flags.db == "" {
				return usageError(cmd)
			}
			return a.withIndex(cmd.Context(), flags, true, func(x *query.Index) error {
				c, err := x.Refresh(cmd.Context(), paths...)
				if cmd.Context().Err() != nil {
					return err // the counts include what was not committed
				}
				_, failure := fmt.Fprintf(a.stdout, "%d read, %d unchanged, %d dropped, %d failed\n", c.Read, c.Unchanged, c.Dropped, c.Failed)
				return errors.Join(err, failure)
			})
		},
	}
	flags.register(cmd.Flags())
	return cmd
}
