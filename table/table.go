package table

import (
	"context"
	"path"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/tbx"
)

// Table is named columns of equal length.
type Table struct{ Columns []Column }

// Column is a column of a table.
type Column struct {
	Name string
	// Units is empty if the table gives none.
	Units string
	// Values is a slice of int64, uint64, float64, bool, time.Time or string.
	Values any
}

// Write implements [Source], with a dataset for each column.
func (t *Table) Write(ctx context.Context, g *tbx.Group, group string, options ...tbx.Option) error {
	// A clash of names is the common failure. Found first, it does not even touch the file's free space.
	for _, c := range t.Columns {
		if o, err := g.Object(path.Join(group, c.Name)); err == nil {
			return &tbx.PathError{Op: "import into", File: g.File().Name(), Path: o.Path(), Err: tbx.ErrExists}
		}
	}
	ctx, meter := progress.Start(ctx, "writing", int64(len(t.Columns)))
	defer meter.Done()
	return atomically(ctx, g, func(tx *transaction) error {
		for _, c := range t.Columns {
			attrs := tbx.Attrs{}
			if c.Units != "" {
				attrs["units"] = c.Units
			}
			if _, err := tx.createDataset(path.Join(group, c.Name), c.Values, append(slices.Clone(options), attrs)); err != nil {
				return err
			}
			meter.Add(1)
		}
		return nil
	})
}
