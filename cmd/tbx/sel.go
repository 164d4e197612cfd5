package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/tbx"
)

var reductions = [...]struct {
	flag, what string
	apply      func(*tbx.DataArray, ...string) (*tbx.DataArray, error)
}{
	{"mean", "mean", (*tbx.DataArray).Mean}, {"sum", "sum", (*tbx.DataArray).Sum},
	{"min", "least value", (*tbx.DataArray).Min}, {"max", "greatest value", (*tbx.DataArray).Max},
	{"std", "standard deviation", (*tbx.DataArray).Std}, {"count", "number of values", (*tbx.DataArray).Count},
}

type selFlags struct {
	nearest, forward, backward, raw, asJSON, explain bool
	tolerance, units                                 *string // nil unless given
	positions, fields                                []string
	reduce                                           [len(reductions)][]string
	output                                           string
}

func (a *app) selCommand() *cobra.Command {
	var flags selFlags
	cmd := &cobra.Command{
		Use:   "sel FILE DATASET [DIM=LABEL | DIM=A,B | DIM=LO..HI]...",
		Short: "Select from a dataset by label or position",
		Long: `Select from a dataset by label or position.

One label drops its dimension; a list or a range keeps it. A range includes both
ends, and either may be left out. Write DIM==TEXT for a label that holds "," or "..".
A label can be a time (2024-03-01T12:00) or carry units (1500ms).

Positions (--isel) are applied first, then labels, then --to, then the reduction,
which skips NaN.`,
		Example: "  tbx sel run.h5 flow/vel time=2 --nearest\n  tbx sel run.h5 flow/vel time=100ms..0.5 --to km/h -o part.csv\n  tbx sel run.h5 u --mean time -o mean.png\n  tbx sel run.h5 flow/vel --isel time=0:10:2 --json",
		Args:    arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !cmd.Flags().Changed("tolerance") {
				flags.tolerance = nil
			}
			if !cmd.Flags().Changed("to") {
				flags.units = nil
			}
			if exportsValues(flags.output) {
				release, err := medium.KeepWritersOut(args[0])
				if err != nil {
					return fmt.Errorf("copy from %s: %w", args[0], err)
				}
				defer release()
			}
			return a.withFile(args[0], func(f *tbx.File) error {
				array, err := flags.choose(f, args[1], args[2:])
				if err == nil && flags.explain {
					err = a.explain(array, flags.asJSON)
				}
				if err == nil {
					err = a.finish(&flags, array, args[0])
				}
				if errors.Is(err, labelled.ErrGap) { // nothing has been written
					if array, err = array.Mul(1.0); err == nil {
						err = a.finish(&flags, array, args[0])
					}
				}
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&flags.nearest, "nearest", false, "take the nearest label instead of the exact one")
	cmd.Flags().BoolVar(&flags.forward, "ffill", false, "take the label before one that is not there")
	cmd.Flags().BoolVar(&flags.backward, "bfill", false, "take the label after one that is not there")
	flags.tolerance = cmd.Flags().String("tolerance", "", "go no further than `X`, such as 0.1 or 20ms; alone it implies --nearest")
	flags.units = cmd.Flags().String("to", "", "convert the values to `UNITS`")
	var reducing []string
	for i, r := range reductions {
		cmd.Flags().StringArrayVar(&flags.reduce[i], r.flag, nil, "take the "+r.what+" along `DIM`, or DIM,DIM; can be repeated")
		reducing = append(reducing, r.flag)
	}
	cmd.MarkFlagsMutuallyExclusive(reducing...)
	cmd.MarkFlagsMutuallyExclusive("nearest", "ffill", "bfill")
	cmd.Flags().StringArrayVar(&flags.positions, "isel", nil, "select by position, as in Python: `DIM=I[:J[:STEP]]` or DIM=I,J; can be repeated")
	cmd.Flags().StringArrayVar(&flags.fields, "field", nil, "take the field `NAME` of a compound, or a table's column; can be repeated for a field within that")
	cmd.Flags().BoolVar(&flags.raw, "raw", false, "decode nothing: give the values as they are stored")
	cmd.Flags().BoolVar(&flags.explain, "explain", false, "first say which dialect and attributes gave the values; with --json, on standard error")
	cmd.Flags().BoolVar(&flags.asJSON, "json", false, "write JSON in the form of xarray's to_dict")
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "write to `OUT`, by its suffix: "+suffixes())
	cmd.MarkFlagsMutuallyExclusive("json", "output")
	return cmd
}

func (s *selFlags) choose(f *tbx.File, path string, labels []string) (*tbx.DataArray, error) {
	indexers, err := parseAll(s.positions, parseIndexer)
	if err != nil {
		return nil, err
	}
	selectors, err := parseAll(labels, s.parseSelector)
	if err != nil {
		return nil, err
	}
	array, err := f.Array(path)
	for i := 0; i < len(s.fields) && err == nil; i++ {
		array, err = array.Field(s.fields[i])
	}
	if err == nil && s.raw {
		array = array.Raw()
	}
	if err == nil {
		array, err = array.Isel(indexers...)
	}
	if err != nil {
		return nil, err
	}
	return array.Sel(selectors...)
}

func (a *app) finish(s *selFlags, array *tbx.DataArray, input string) error {
	array, err := s.compute(array)
	if err != nil {
		return err
	}
	return a.writeArray(s, array, input)
}

func (s *selFlags) compute(array *tbx.DataArray) (_ *tbx.DataArray, err error) {
	if s.units != nil {
		if array, err = array.To(*s.units); err != nil {
			return nil, err
		}
	}
	for i, given := range s.reduce {
		var dims []string
		for _, item := range given {
			if slices.Contains(array.Dims(), item) {
				dims = append(dims, item)
			} else {
				dims = append(dims, strings.Split(item, ",")...)
			}
		}
		if dims != nil {
			return reductions[i].apply(array, dims...)
		}
	}
	return array, nil
}

// parseAll parses arguments of the form DIM=VALUE.
func parseAll[T any](args []string, parse func(dim, value string) (T, error)) (parsed []T, err error) {
	for _, arg := range args {
		dim, value, found := strings.Cut(arg, "=")
		if !found || dim == "" {
			return nil, fmt.Errorf("%q does not start with a dimension and =", arg)
		}
		item, err := parse(dim, value)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", arg, err)
		}
		parsed = append(parsed, item)
	}
	return parsed, nil
}

func (s *selFlags) parseSelector(dim, value string) (tbx.Selector, error) {
	var label any = value
	if literal, ok := strings.CutPrefix(value, "="); ok {
		label = literal
	} else if lo, hi, isRange := strings.Cut(value, ".."); isRange {
		if strings.HasPrefix(hi, ".") {
			return tbx.Selector{}, errors.New("a range has two dots, as in 0..0.5")
		}
		bound := func(s string) any {
			if s == "" {
				return nil
			}
			return s
		}
		return tbx.Between(dim, bound(lo), bound(hi)), nil
	} else if strings.Contains(value, ",") {
		label = strings.Split(strings.TrimSuffix(value, ","), ",")
	}
	selector := tbx.Label(dim, label)
	switch {
	case s.forward:
		selector = tbx.ForwardFill(dim, label)
	case s.backward:
		selector = tbx.BackwardFill(dim, label)
	case s.nearest || s.tolerance != nil:
		selector = tbx.Nearest(dim, label)
	}
	if s.tolerance != nil {
		selector = selector.Within(*s.tolerance)
	}
	return selector, nil
}

func parseIndexer(dim, value string) (tbx.Indexer, error) {
	var err error
	number := func(s string) int {
		n, failure := strconv.Atoi(strings.TrimSpace(s))
		if failure != nil {
			err = errors.New("positions are whole numbers: I, I,J or I:J:STEP")
		}
		return n
	}
	var ix tbx.Indexer
	switch parts := strings.SplitN(value, ":", 3); {
	case len(parts) > 1:
		bounds := [3]int{0, tbx.End, 1}
		if len(parts) == 3 && strings.HasPrefix(parts[2], "-") {
			bounds = [3]int{tbx.End, -tbx.End}
		}
		for i, part := range parts {
			if part != "" {
				bounds[i] = number(part)
			}
		}
		ix = tbx.Slice(dim, bounds[0], bounds[1], bounds[2])
	case strings.Contains(value, ","):
		var positions []int
		for part := range strings.SplitSeq(strings.TrimSuffix(value, ","), ",") {
			positions = append(positions, number(part))
		}
		ix = tbx.Indexes(dim, positions...)
	default:
		ix = tbx.Index(dim, number(value))
	}
	return ix, err
}
