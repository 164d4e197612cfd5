package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/storage"
	"github.com/go-rdm/toolbox/tbx"
)

type selFlags struct {
	nearest, raw, asJSON, hasTolerance bool
	tolerance                          float64
	positions, fields                  []string
	output                             string
}

func (a *app) selCommand() *cobra.Command {
	var flags selFlags
	cmd := &cobra.Command{
		Use:   "sel FILE DATASET [DIM=LABEL | DIM=A,B | DIM=LO..HI]...",
		Short: "Select from a dataset by label or position",
		Long: `Select from a dataset by label or position.

One label drops its dimension; a list or a range keeps it. A range includes both
ends, and either may be left out. Write DIM==TEXT for a label that holds "," or "..".
Positions (--isel) are applied before labels.`,
		Example: "  tbx sel run.h5 flow/vel time=2 --nearest\n  tbx sel run.h5 flow/vel time=0.1..0.5 -o part.npy\n  tbx sel run.h5 flow/vel --isel time=0:10:2 --json",
		Args:    arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			flags.hasTolerance = cmd.Flags().Changed("tolerance")
			return a.withFile(args[0], func(f *tbx.File) error {
				array, err := flags.choose(f, args[1], args[2:])
				if err != nil {
					return err
				}
				return flags.write(a.stdout, array, args[0])
			})
		},
	}
	cmd.Flags().BoolVar(&flags.nearest, "nearest", false, "take the nearest label instead of the exact one")
	cmd.Flags().Float64Var(&flags.tolerance, "tolerance", 0, "take the nearest label, if it is within `X`")
	cmd.Flags().StringArrayVar(&flags.positions, "isel", nil, "select by position, as in Python: `DIM=I[:J[:STEP]]` or DIM=I,J")
	cmd.Flags().StringArrayVar(&flags.fields, "field", nil, "take the field `NAME` of a compound; repeat it for a field within that")
	cmd.Flags().BoolVar(&flags.raw, "raw", false, "decode nothing: give the values as they are stored")
	cmd.Flags().BoolVar(&flags.asJSON, "json", false, "write JSON in the form of xarray's to_dict")
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "write the values to `OUT`, a .npy file")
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
	d, err := f.Dataset(path)
	if err != nil {
		return nil, err
	}
	array, err := d.Isel(indexers...)
	for i := 0; i < len(s.fields) && err == nil; i++ {
		array, err = array.Field(s.fields[i])
	}
	if err != nil {
		return nil, err
	}
	if s.raw {
		array = array.Raw()
	}
	return array.Sel(selectors...)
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
	switch {
	case s.hasTolerance:
		return tbx.Nearest(dim, label).Within(s.tolerance), nil
	case s.nearest:
		return tbx.Nearest(dim, label), nil
	}
	return tbx.Label(dim, label), nil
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

func (s *selFlags) write(stdout io.Writer, array *tbx.DataArray, input string) error {
	switch {
	case s.asJSON:
		return array.WriteJSON(stdout)
	case s.output == "":
		return array.WriteText(stdout)
	case !strings.EqualFold(filepath.Ext(s.output), ".npy"):
		return fmt.Errorf("%s: the output's name must end in .npy", s.output)
	}
	if err := storage.WriteFile(s.output, input, array.WriteNPY); err != nil {
		return fmt.Errorf("write %s: %w", s.output, err)
	}
	return nil
}
