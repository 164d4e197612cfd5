package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/convention"
	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) attrCommand() *cobra.Command {
	var rules conventionFlags
	var asText bool
	var typeName string
	edit := func(args []string, change func(tbx.Object) error) error {
		return a.withEdit(args[0], rules, nil, func(f *tbx.File) error {
			o, err := f.Object(args[1])
			if err != nil {
				return err
			}
			return change(o)
		})
	}
	set := &cobra.Command{
		Use:   "set FILE OBJECT NAME=VALUE...",
		Short: "Add or replace attributes",
		Long: `Add or replace attributes, all of them or none.

A VALUE is text, unless it is plainly a number, true, false, a list of those such
as [1, 2], or a JSON list or string. 007 and 1.10 are text.

An attribute that is there keeps its type if the value fits: text stays text, and
a float32 a float32. _FillValue, missing_value, valid_min, valid_max and valid_range
take the type of their dataset, and scale_factor and add_offset are numbers.
--type chooses the type instead.`,
		Example: `  tbx attr set run.h5 flow/vel units=m/s gain=1.5 'tags=["raw", "hot"]'
  tbx attr set run.h5 flow/vel 'range=[-5, 5]' --type int16`,
		Args: arguments(3, -1),
		RunE: func(_ *cobra.Command, args []string) error {
			words, err := parseAttrs(args[2:], true)
			if err == nil && asText && typeName != "" {
				err = errors.New("--text and --type cannot be combined")
			}
			if err == nil && typeName != "" && !slices.Contains(attrTypes, typeName) {
				err = fmt.Errorf("--type takes one of %s, not %q", strings.Join(attrTypes, ", "), typeName)
			}
			if err != nil {
				return err
			}
			return edit(args, func(o tbx.Object) error {
				switch {
				case typeName != "":
					return setTyped(o, words, typeName)
				case asText:
					return o.UpdateAttrs(words)
				}
				return updateAttrs(o, words)
			})
		},
	}
	set.Flags().BoolVar(&asText, "text", false, "take every VALUE as text")
	set.Flags().StringVar(&typeName, "type", "", "store every VALUE as `T`: "+strings.Join(attrTypes, ", "))
	_ = set.RegisterFlagCompletionFunc("type", cobra.FixedCompletions(attrTypes, cobra.ShellCompDirectiveNoFileComp))
	remove := &cobra.Command{
		Use:     "rm FILE OBJECT NAME...",
		Short:   "Remove attributes, all of them or none",
		Example: "  tbx attr rm run.h5 flow/vel comment",
		Args:    arguments(3, -1),
		RunE: func(_ *cobra.Command, args []string) error {
			return edit(args, func(o tbx.Object) (err error) {
				for i := 2; i < len(args) && err == nil; i++ {
					err = o.DeleteAttr(args[i])
				}
				return err
			})
		},
	}
	cmd := &cobra.Command{Use: "attr set|rm", Short: "Change attributes in place", Example: set.Example + "\n" + remove.Example, Args: arguments(1, 0), RunE: func(*cobra.Command, []string) error { return nil }}
	rules.register(cmd.PersistentFlags())
	cmd.AddCommand(set, remove)
	return cmd
}

// withTextHint explains a refusal of what was typed as text but taken as a number, as in units=1.
func withTextHint(err error, attrs tbx.Attrs) error {
	if refusal, ok := errors.AsType[*convention.Error](err); ok {
		for _, p := range refusal.Problems {
			value, given := attrs[p.Attribute]
			if _, isText := value.(string); given && !isText && strings.HasSuffix(fmt.Sprint(p.Invalid), "is not text") {
				return fmt.Errorf("%w; --text takes every VALUE as text", err)
			}
		}
	}
	return err
}

func parseAttrs(args []string, asText bool) (tbx.Attrs, error) {
	attrs := tbx.Attrs{}
	for _, arg := range args {
		name, value, found := strings.Cut(arg, "=")
		if !found {
			return nil, fmt.Errorf("%q is not of the form NAME=VALUE", arg)
		}
		if attrs[name] = value; !asText {
			attrs[name] = attrValue(value)
		}
	}
	return attrs, nil
}

// attrValue gives a type only to what would read back as it was typed.
func attrValue(s string) any {
	n, err := document.Parse([]byte(s))
	switch {
	case err != nil:
	case n.Kind == document.List && strings.HasPrefix(s, "[") && (strings.Contains(s, `"`) || !hasText(n)):
		return n.Any()
	case n.Kind != document.Scalar:
	case strings.HasPrefix(s, `"`) && strings.HasSuffix(s, `"`):
		return n.Value
	case text.Value(n.Value) == s && n.Value != nil:
		return n.Value
	default:
		if f, isFloat := n.Value.(float64); isFloat && n.Text == s && strings.ContainsAny(s, "eE") {
			return f
		}
	}
	return s
}

func hasText(n *document.Node) bool {
	for _, item := range n.Items {
		if hasText(item) {
			return true
		}
	}
	_, isText := n.Value.(string)
	return isText || n.Kind == document.Mapping
}
