package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/medium/durable"
	"github.com/go-rdm/toolbox/plot"
	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

var arrayWriters = map[string]func(context.Context, io.Writer, *tbx.DataArray) error{
	".npy": func(_ context.Context, w io.Writer, a *tbx.DataArray) error { return a.WriteNPY(w) },
	".csv": table.WriteCSV, ".xlsx": table.WriteXLSX, ".parquet": table.WriteParquet,
	".png": func(ctx context.Context, w io.Writer, a *tbx.DataArray) error { return plot.WritePNG(ctx, w, a) },
	".svg": func(ctx context.Context, w io.Writer, a *tbx.DataArray) error { return plot.WriteSVG(ctx, w, a) },
}

func suffixes() string { return strings.Join(slices.Sorted(maps.Keys(arrayWriters)), " ") }

// exportsValues tells a copy of the values from a picture of them.
func exportsValues(output string) bool {
	suffix := strings.ToLower(filepath.Ext(output))
	return arrayWriters[suffix] != nil && suffix != ".png" && suffix != ".svg"
}

func (a *app) writeArray(s *selFlags, array *tbx.DataArray, input string) error {
	write := arrayWriters[strings.ToLower(filepath.Ext(s.output))]
	switch {
	case s.asJSON:
		return array.WriteJSON(a.stdout)
	case s.output == "":
		return array.WriteText(a.stdout)
	case write == nil:
		return fmt.Errorf("%s: the output's name must end in one of %s", s.output, suffixes())
	}
	// A small result is computed first, so that its memory and the writer's do not add up.
	if array.Size() <= 1<<20 && slices.ContainsFunc(s.reduce[:], func(dims []string) bool { return dims != nil }) {
		if loaded, err := array.Load(a.ctx); err == nil { // otherwise the writer meets the failure, if it needs that part
			array = loaded
		}
	}
	return a.interruptible(func() error {
		notice := func(message string) { a.complain(fmt.Errorf("%s: %s", s.output, message)) }
		if err := durable.WriteFile(s.output, input, notice, func(w io.Writer) error { return cmp.Or(write(a.ctx, w, array), a.ctx.Err()) }); err != nil {
			return fmt.Errorf("write %s: %w", s.output, err)
		}
		return nil
	})
}

func (a *app) explain(array *tbx.DataArray, aside bool) error {
	lines, err := array.Explain()
	if err != nil {
		return err
	}
	if len(lines) == 0 {
		lines = []string{"the values are as they are stored"}
	}
	w := a.stdout
	if aside {
		w = a.stderr
	}
	_, err = fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}
