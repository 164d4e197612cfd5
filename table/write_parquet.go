package table

import (
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/tbx"
)

// WriteParquet writes an array in long form, each column in its own type and
// under its plain name. The file's metadata has under "units" a JSON object with
// the units by column. Times are timestamps in nanoseconds, or in microseconds
// if the column reaches beyond the years 1678 to 2261.
func WriteParquet(ctx context.Context, w io.Writer, a *tbx.DataArray) error {
	l, err := newLongForm(a)
	if err != nil {
		return err
	}
	distant, err := l.distantTimes(ctx)
	if err != nil {
		return err
	}
	schema, units := orderedGroup{Group: parquet.Group{}}, map[string]string{}
	for i, s := range l.columns {
		schema.Group[s.name], schema.names = parquetType(s.typ, distant[i]), append(schema.names, s.name)
		if s.units != "" {
			units[s.name] = s.units
		}
	}
	metadata, err := json.Marshal(units)
	if err != nil {
		return l.fail(err)
	}
	out := parquet.NewWriter(w, parquet.NewSchema("table", schema), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(1<<20), parquet.KeyValueMetadata("units", string(metadata)))
	rows := []parquet.Row{make(parquet.Row, len(l.columns))}
	if err := l.eachRow(ctx, func(row []cell) error {
		for i, c := range row {
			value, defined := parquetValue(c, l.columns[i].typ, distant[i])
			rows[0][i] = value.Level(0, defined, i)
		}
		_, err := out.WriteRows(rows)
		return err
	}); err != nil {
		return err
	}
	return l.fail(out.Close())
}

// distantTimes marks the columns with a time that nanoseconds in 64 bits do not reach.
func (l *longForm) distantTimes(ctx context.Context) ([]bool, error) {
	distant := make([]bool, len(l.columns))
	for i, s := range l.columns {
		if s.typ != "datetime64" {
			continue
		}
		view, err := s.view(l.array)
		if err != nil {
			return nil, l.fail(err)
		}
		alone := &longForm{array: view, columns: []series{{name: s.name, typ: s.typ}}}
		if err := alone.eachRow(ctx, func(row []cell) error {
			times, _ := row[0].values.([]calendar.Time)
			t, err := times[row[0].at].Go()
			distant[i] = distant[i] || !times[row[0].at].IsGap() && (t.Year() < 1678 || t.Year() > 2261)
			return err
		}); err != nil {
			return nil, err
		}
	}
	return distant, nil
}

// orderedGroup keeps the order of its columns, which a parquet.Group sorts by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name()) })
	return fields
}

func parquetType(typ string, distant bool) parquet.Node {
	if typ == "datetime64" && distant {
		return parquet.Optional(parquet.TimestampAdjusted(parquet.Microsecond, false))
	}
	return map[string]parquet.Node{
		"int8": parquet.Int(8), "int16": parquet.Int(16), "int32": parquet.Int(32), "int64": parquet.Int(64),
		"uint8": parquet.Uint(8), "uint16": parquet.Uint(16), "uint32": parquet.Uint(32), "uint64": parquet.Uint(64),
		"float32": parquet.Leaf(parquet.FloatType), "float64": parquet.Leaf(parquet.DoubleType),
		"bool": parquet.Leaf(parquet.BooleanType), "string": parquet.String(),
		"datetime64": parquet.Optional(parquet.TimestampAdjusted(parquet.Nanosecond, false)),
	}[typ]
}

// parquetValue also returns the definition level, which only times have: they alone can be null.
func parquetValue(c cell, typ string, distant bool) (value parquet.Value, defined int) {
	integer := func(bits int64) parquet.Value {
		if typ == "int64" || typ == "uint64" {
			return parquet.Int64Value(bits)
		}
		return parquet.Int32Value(int32(bits))
	}
	switch values := c.values.(type) {
	case []int64:
		return integer(values[c.at]), 0
	case []uint64:
		return integer(int64(values[c.at])), 0
	case []float32:
		return parquet.FloatValue(values[c.at]), 0
	case []float64:
		return parquet.DoubleValue(values[c.at]), 0
	case []bool:
		return parquet.BooleanValue(values[c.at]), 0
	case []calendar.Time:
		switch t, _ := values[c.at].Go(); { // the search for distant ones has refused other calendars
		case values[c.at].IsGap():
			return parquet.NullValue(), 0
		case distant:
			return parquet.Int64Value(t.UnixMicro()), 1
		default:
			return parquet.Int64Value(t.UnixNano()), 1
		}
	}
	return parquet.ByteArrayValue([]byte(c.String())), 0
}
