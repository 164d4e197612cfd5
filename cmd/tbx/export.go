package main

import (
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) exportCommand() *cobra.Command {
	var format, part, mappings string
	var maxRank int
	var about jsonld.About
	var linked linkedFlags
	cmd := &cobra.Command{
		Use:   "export FILE",
		Short: "Write a file's metadata as linked data",
		Example: `  tbx export run.h5 --base https://example.org/data/ > run.jsonld
  tbx export run.h5 --format turtle --graph context
  tbx export run.h5 --format ro-crate --license CC-BY-4.0 > ro-crate-metadata.json`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if summary := format == string(jsonld.ROCrate) || format == string(jsonld.SchemaOrg); !summary && about != (jsonld.About{}) {
				return errors.New("--title, --description, --license and --published are for the formats ro-crate and schema-org")
			}
			options := append(a.linkedOptions(args[0], linked), jsonld.Format(format), jsonld.Part(part), jsonld.MaxRank(maxRank), about)
			if mappings != "" {
				loaded, err := jsonld.LoadMappings(mappings)
				if err != nil {
					return err
				}
				options = append(options, loaded)
			}
			return a.withFile(args[0], func(f *tbx.File) error { return jsonld.ExportContext(a.ctx, a.stdout, f, options...) })
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&format, "format", "jsonld", "`FORMAT` of the output: jsonld, framed, turtle, nquads, ro-crate or schema-org")
	flags.StringVar(&part, "graph", "both", "the `PART` of the graph: structure, context or both")
	flags.IntVar(&maxRank, "max-rank", 0, "include the values of datasets of up to `N` dimensions; -1 for none")
	flags.StringVar(&mappings, "mappings", "", "annotate attributes as `FILE` says, in the output only")
	flags.StringVar(&about.Title, "title", "", "the `TEXT` of a summary's title")
	flags.StringVar(&about.Description, "description", "", "the `TEXT` of a summary's description")
	flags.StringVar(&about.License, "license", "", "a summary's `LICENSE`: a URL or an SPDX identifier")
	flags.StringVar(&about.Published, "published", "", "a summary's `DATE` of publication")
	linked.register(flags, "name the nodes below this `IRI`, which ends in / or #, instead of leaving them blank")
	return cmd
}

// linkedFlags are those that export and import share.
type linkedFlags struct {
	base   string
	remote bool
}

func (l *linkedFlags) register(flags *pflag.FlagSet, baseUsage string) {
	flags.StringVar(&l.base, "base", "", baseUsage)
	flags.BoolVar(&l.remote, "remote-contexts", false, "fetch the contexts that JSON-LD names by their address")
}

func (a *app) linkedOptions(name string, l linkedFlags) []jsonld.Option {
	options := []jsonld.Option{jsonld.Base(l.base), jsonld.Notice(func(message string) { a.complain(fmt.Errorf("%s: %s", name, message)) })}
	if l.remote {
		options = append(options, jsonld.RemoteContexts(&http.Client{Timeout: time.Minute}))
	}
	return options
}
