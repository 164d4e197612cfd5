package tbx

import (
	"context"
	"fmt"
	"iter"
	"reflect"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// PacketTable is a list of records that grows at its end: a one-dimensional,
// unlimited dataset, as libhdf5's packet tables are. T is any element that
// [Group.CreateDataset] takes; with a slice, the records vary in length.
//
// [FlushEvery] and [OnFlush] set when its records become durable.
type PacketTable[T any] struct{ dataset *Dataset }

// CreatePacketTable makes an empty table. It takes the options of a dataset.
func CreatePacketTable[T any](g *Group, path string, options ...Option) (*PacketTable[T], error) {
	if g == nil {
		return nil, nilError("create", "group")
	}
	d, err := g.CreateDataset(path, Blank[T](0), append([]Option{Unlimited(0)}, options...)...)
	if err != nil {
		return nil, err
	}
	return &PacketTable[T]{d}, nil
}

// OpenPacketTable takes any one-dimensional dataset as a table.
func OpenPacketTable[T any](g *Group, path string) (*PacketTable[T], error) {
	if g == nil {
		return nil, nilError("open", "group")
	}
	d, err := g.Dataset(path)
	if err != nil {
		return nil, err
	}
	t := &PacketTable[T]{d}
	if _, err := t.Len(); err != nil {
		return nil, err
	}
	return t, nil
}

// Dataset returns the dataset that holds the records.
func (t *PacketTable[T]) Dataset() *Dataset { return t.dataset }

// Append adds records, all or none.
func (t *PacketTable[T]) Append(records ...T) error { return t.dataset.Append(records) }

// Len returns the number of records.
func (t *PacketTable[T]) Len() (int, error) {
	info, err := t.dataset.info()
	if err != nil {
		return 0, err
	}
	if len(info.Shape) != 1 {
		return 0, t.dataset.fail("read", fmt.Errorf("a packet table has one dimension, not shape %s", text.Shape(info.Shape)))
	}
	return info.Shape[0], nil
}

// At returns one record.
func (t *PacketTable[T]) At(i int) (record T, err error) {
	records, err := t.Range(i, i+1)
	if err != nil {
		return record, err
	}
	return records[0], nil
}

// Range returns the records from start up to but not including stop.
func (t *PacketTable[T]) Range(start, stop int) ([]T, error) {
	a, err := t.dataset.bare()
	if err != nil {
		return nil, err
	}
	if start < 0 || stop < start || stop > a.Size() || len(a.Dims) != 1 {
		return nil, t.dataset.fail("read", fmt.Errorf("records %d up to %d are %w: there are %d", start, stop, ErrNotFound, a.Size()))
	}
	a = a.Narrow(0, store.Range(start, stop-start), false)
	if err := a.CheckSize(reflect.TypeFor[T]()); err != nil {
		return nil, err
	}
	records := make([]T, stop-start)
	return records, labelled.ValuesInto(context.Background(), a, records)
}

// All yields the records that there are when it starts, reading them a block
// at a time. It ends after an error.
func (t *PacketTable[T]) All() iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		const blockBytes = 1 << 20
		var zero T
		n, err := t.Len()
		step := max(1, blockBytes/max(64, int(reflect.TypeFor[T]().Size())))
		for start := 0; start < n && err == nil; start += step {
			var records []T
			records, err = t.Range(start, min(start+step, n))
			for i := 0; i < len(records) && err == nil; i++ {
				if !yield(records[i], nil) {
					return
				}
			}
		}
		if err != nil {
			yield(zero, err)
		}
	}
}
