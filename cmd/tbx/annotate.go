package main

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) annotateCommand() *cobra.Command {
	var rules conventionFlags
	var given annotationFlags
	var aboutFile bool
	cmd := &cobra.Command{
		Use:   "annotate FILE OBJECT [ATTRIBUTE]",
		Short: "Say what an object or an attribute means, in the terms of linked data",
		Long: `Say what an object or an attribute means, in the terms of linked data.

An IRI is an http(s) URL, or has a common prefix as foaf:Person does. Types and
objects add to those that are there. --replace alone removes the annotations.`,
		Example: `  tbx annotate run.h5 contact --type foaf:Person --predicate schema:author
  tbx annotate run.h5 flow/vel units --predicate qudt:unit --object http://qudt.org/vocab/unit/M-PER-SEC
  tbx annotate run.h5 / title --file --predicate dcterms:title --object-text de=Rohrströmung`,
		Args: arguments(2, 3),
		RunE: func(_ *cobra.Command, args []string) error {
			r, err := given.annotation(args[2:])
			if err != nil {
				return err
			}
			return a.withEdit(args[0], rules, nil, func(f *tbx.File) error {
				o, err := f.Object(args[1])
				switch {
				case err != nil:
					return err
				case !aboutFile:
					return o.Annotate(r)
				case o.Path() != "/":
					return errors.New("--file needs / as the OBJECT")
				}
				return f.AnnotateFile(r)
			})
		},
	}
	cmd.Flags().BoolVar(&aboutFile, "file", false, "annotate the file as a document, instead of what its root group describes")
	given.register(cmd.Flags())
	rules.register(cmd.Flags())
	return cmd
}

type annotationFlags struct {
	tbx.RDF
	objects, texts []string
	definition     string
}

func (n *annotationFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&n.Subject, "subject", "", "the `IRI` of the thing that the object describes")
	flags.StringArrayVar(&n.Types, "type", nil, "the `IRI` of a class of that thing; can be repeated")
	flags.StringVar(&n.Predicate, "predicate", "", "the `IRI` that leads from the parent to the object, or from the object to the attribute's value")
	flags.StringVar(&n.DataPredicate, "data-predicate", "", "the `IRI` that leads from a dataset to its value")
	flags.StringVar(&n.FilePredicate, "file-predicate", "", "the `IRI` that leads from the file to a group")
	flags.StringArrayVar(&n.objects, "object", nil, "an `IRI` that stands in for the attribute's value; can be repeated")
	flags.StringArrayVar(&n.texts, "object-text", nil, "a text that stands in for the attribute's value, as `LANGUAGE=TEXT`; can be repeated")
	flags.StringVar(&n.definition, "definition", "", "the `TEXT` that explains the attribute")
	flags.BoolVar(&n.Replace, "replace", false, "first remove the annotations of the object or of the attribute")
}

// annotation is about the object, or else about the one attribute that is named.
func (n *annotationFlags) annotation(attribute []string) (tbx.RDF, error) {
	switch ofAttr := n.objects != nil || n.texts != nil || n.definition != ""; {
	case reflect.ValueOf(*n).IsZero():
		return tbx.RDF{}, errors.New("no annotation is given; see tbx annotate --help")
	case len(attribute) == 0 && ofAttr:
		return tbx.RDF{}, errors.New("--object, --object-text and --definition need an ATTRIBUTE")
	case len(attribute) == 0:
		return n.RDF, nil
	case n.Subject != "" || n.Types != nil || n.DataPredicate != "" || n.FilePredicate != "":
		return tbx.RDF{}, errors.New("an ATTRIBUTE takes --predicate, --object, --object-text and --definition")
	}
	a := tbx.AttrRDF{Predicate: n.Predicate, Definition: n.definition, Replace: n.Replace}
	for _, object := range n.objects {
		a.Objects = append(a.Objects, tbx.Term{IRI: object})
	}
	for _, given := range n.texts {
		lang, text, found := strings.Cut(given, "=")
		if !found {
			return tbx.RDF{}, fmt.Errorf("--object-text %q is not of the form LANGUAGE=TEXT", given)
		}
		a.Objects = append(a.Objects, tbx.Term{Text: text, Lang: lang})
	}
	return tbx.RDF{Attrs: map[string]tbx.AttrRDF{attribute[0]: a}}, nil
}
