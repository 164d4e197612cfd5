package tbx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/slab"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// verifyBytes bounds the values that one Verify holds at once, except that
// their chunks are decoded whole, and that a long text counts as a short one.
const verifyBytes = 64 << 20

// values reads all that a dataset has stored. It may return nil among its errors.
func (v verifier) values(ctx context.Context, node store.Node, info *store.Info) (errs []error) {
	if checker, canCheck := node.(store.StorageChecker); canCheck {
		errs = checker.CheckStorage(ctx)
	}
	// What a raw file lacks would be read as zeros, however much that is.
	if info.Layout == "contiguous" && len(errs) > 0 {
		return errs
	}
	s := &valueScan{verifier: v, node: node, info: info, refers: mayRefer(info.Type)}
	if info.Shape != nil && info.Layout != "compact" {
		if _, err := node.FillValue(); errors.Is(err, ErrCorrupt) {
			errs = append(errs, store.Blame(store.BadValues, fmt.Errorf("fill value: %w", err)))
		}
	}
	for _, err := range s.run(ctx) {
		// The index and the sources have been looked at once already.
		if err != nil && !slices.ContainsFunc(errs, func(known error) bool { return rootCause(known) == rootCause(err) }) {
			errs = append(errs, err)
		}
	}
	return errs
}

// rootCause returns the words of the innermost error that says more than its kind.
func rootCause(err error) string {
	for inner := errors.Unwrap(err); inner != nil && errors.Unwrap(inner) != nil; inner = errors.Unwrap(inner) {
		err = inner
	}
	return err.Error()
}

// valueScan is one reading of a dataset's stored boxes.
type valueScan struct {
	verifier
	node    store.Node
	info    *store.Info
	refers  bool
	buffers sync.Pool

	boxes, damaged int
	first          *scannedBox // the damaged one that starts first
	dangling       atomic.Int64
}

// scannedBox is a chunk, or a stretch that is read in several pieces.
type scannedBox struct {
	flat.Block
	damage error // of its first piece that has any
}

type scannedPiece struct {
	box *scannedBox
	sel store.Selection
	err error
}

func (s *valueScan) run(ctx context.Context) []error {
	const batchSize = 256
	var batch []scannedPiece
	var failure error
	cost, limit := s.pieceSize()
	listErr := store.EachWritten(ctx, s.node, func(b flat.Block) bool {
		s.boxes++
		box := &scannedBox{Block: b}
		for sel := range slab.Cut(b, cost, limit) {
			if batch = append(batch, scannedPiece{box: box, sel: sel}); len(batch) == batchSize {
				failure, batch = s.readAll(ctx, batch, cost), batch[:0]
			}
			if failure != nil || box.damage != nil {
				break
			}
		}
		return failure == nil
	})
	if failure == nil {
		failure = s.readAll(ctx, batch, cost)
	}
	if listErr != nil && s.info.Layout == "chunked" {
		listErr = fmt.Errorf("chunk index: %w", listErr)
	}
	return []error{s.damage(), store.Blame(store.BadValues, listErr), failure, danglingError(s.node.File(), store.BadReference, int(s.dangling.Load()))}
}

// pieceSize returns about how much memory a decoded element takes, and how much is read at once.
func (s *valueScan) pieceSize() (cost, limit int) {
	cost, limit = decodedSize(s.info.Type), 4<<20
	if len(s.info.Filters) > 0 && flat.IsNumber(s.info.Type.Elem) {
		limit = verifyBytes // so that a chunk is decoded once
	}
	return cost, min(limit, s.file.maxValueBytes)
}

// decodedSize guesses high for what has no fixed size, of which few are then read at a time.
func decodedSize(t store.Type) int {
	const perField, perVariable = 64, 16 << 10
	size := max(t.Size, int(t.Elem.Size()))
	if t.Variable {
		size += perVariable
	}
	for _, f := range t.Fields {
		size += perField + decodedSize(f.Type)
	}
	return size
}

// readAll notes the damage in some pieces, and returns the first error of any other kind.
func (s *valueScan) readAll(ctx context.Context, pieces []scannedPiece, cost int) error {
	stopped := parallel.Each(ctx, len(pieces), func(i int) error {
		pieces[i].err = s.read(ctx, pieces[i].sel, cost)
		return nil
	})
	var failure error
	for _, p := range pieces {
		if _, isFault := errors.AsType[*store.Fault](p.err); !isFault {
			failure = cmp.Or(failure, p.err)
		} else if p.box.damage == nil {
			p.box.damage = p.err
			if s.damaged++; s.first == nil || slices.Compare(p.box.Start, s.first.Start) < 0 {
				s.first = p.box
			}
		}
	}
	return cmp.Or(failure, stopped)
}

func (s *valueScan) read(ctx context.Context, sel store.Selection, cost int) error {
	n, _ := flat.Count(sel.Shape())
	weight := int64(min(n*cost, verifyBytes/2)) // two at least are under way
	if err := s.memory.Acquire(ctx, weight); err != nil {
		return err
	}
	defer s.memory.Release(weight)
	if s.info.Type.Size > s.file.maxValueBytes {
		return errkind.Limitf("an element of %d bytes", s.info.Type.Size)
	}
	data := s.buffers.Get()
	if data == nil || reflect.ValueOf(data).Len() != n {
		data = s.newBuffer(n)
	}
	if flat.IsNumber(s.info.Type.Elem) {
		defer s.buffers.Put(data)
	}
	err := s.node.Read(ctx, sel, data)
	if _, isFault := errors.AsType[*store.Fault](err); !isFault {
		err = store.Blame(store.BadValues, err)
	}
	if err == nil && s.refers {
		columns, byField := data.([]store.Column)
		if !byField {
			columns = []store.Column{{Data: data}}
		}
		for _, c := range columns {
			s.dangling.Add(int64(countDangling(s.node.File().Root(), c.Data)))
		}
	}
	return err
}

// newBuffer takes compounds field by field, which spares a map for each element.
func (s *valueScan) newBuffer(n int) any {
	t := s.info.Type
	if t.Class != "compound" || len(t.Fields) == 0 || s.info.Layout == "virtual" {
		return flat.MakeSlice(t.Elem, n)
	}
	columns := make([]store.Column, len(t.Fields))
	for i, f := range t.Fields {
		columns[i] = store.Column{Field: []int{i}, Data: flat.MakeSlice(f.Type.Elem, n)}
	}
	return columns
}

func (s *valueScan) damage() error {
	switch {
	case s.first == nil:
		return nil
	case s.info.Layout == "chunked" && s.boxes > 1:
		return fmt.Errorf("%d of %s cannot be read; the first is %w", s.damaged, text.Count(s.boxes, "stored chunk"), s.first.damage)
	}
	return s.first.damage
}
