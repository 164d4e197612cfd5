package tbx

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/sync/semaphore"

	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Verify reads every stored value and attribute of an object and of all below
// it, on all cores and a few chunks at a time. It also makes sure that virtual
// sources, raw files, and the targets of links, scales and references are there.
// What lies behind a link is not read.
//
// The result is nil if all is sound. Otherwise it joins a [*PathError] for each
// thing that is damaged, missing or could not be read, in the order of the walk.
// Package report makes findings of them.
func Verify(ctx context.Context, o Object) error {
	if govalue.IsNil(o) {
		return nilError("verify", "object")
	}
	far, isDistant := o.File().closer.(*medium.Distant)
	if !isDistant {
		return verify(ctx, o)
	}
	// Objects are requested under the file's context, so this is how the call keeps its own.
	faults, err := medium.Await(ctx, func() (error, error) { return verify(ctx, o), nil }, far) //nolint:staticcheck // the faults are the result
	if err != nil {
		return fileError("verify", o.File().name, endOf(ctx))
	}
	return faults
}

func verify(ctx context.Context, o Object) error {
	const batchSize = 256
	f := o.File()
	given := ctx
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(f.ctx, cancel)()

	v := verifier{file: f, memory: semaphore.NewWeighted(verifyBytes)}
	var all []error
	var batch []Entry
	finish := func() {
		for errs := range parallel.Ordered(ctx, len(batch), func(ctx context.Context, i int) []error { return v.entry(ctx, batch[i]) }) {
			all = append(all, errs...)
		}
		batch = batch[:0]
	}
	for e := range o.Walk() {
		if batch = append(batch, e); len(batch) == batchSize {
			finish()
		}
		if ctx.Err() != nil {
			break
		}
	}
	if finish(); ctx.Err() != nil {
		all = slices.DeleteFunc(all, func(err error) bool { return errors.Is(err, ctx.Err()) })
		all = append(all, fileError("verify", f.name, cmp.Or(endOf(given), endOf(f.ctx))))
	}
	return errors.Join(all...)
}

// endOf returns a context's error, with its cause if that is another.
func endOf(ctx context.Context) error {
	cause := context.Cause(ctx)
	if err := ctx.Err(); cause != nil && !errors.Is(cause, err) {
		return fmt.Errorf("%w: %w", err, cause)
	}
	return cause
}

type verifier struct {
	file   *File
	memory *semaphore.Weighted // the bytes of the values that are being read
}

func (v verifier) entry(ctx context.Context, e Entry) (located []error) {
	if e.Err != nil {
		located = append(located, e.Err)
	}
	var errs []error
	switch {
	case ctx.Err() != nil:
	case e.Object != nil:
		if err := e.Object.base().read(func(node store.Node) error {
			errs = v.node(ctx, node, e.trail)
			return nil
		}); err != nil {
			located = append(located, err)
		}
	case e.Kind == KindSoftLink || e.Kind == KindExternalLink || e.Kind == KindUserLink:
		errs = append(errs, v.file.locked(v.file.mu.RLocker(), func() error { return verifyLink(v.file.backend.Root(), e.Path()) }))
	}
	for _, err := range errs {
		if err != nil {
			located = append(located, pathError("verify", v.file.name, e.trail, err))
		}
	}
	return located
}

func verifyLink(root store.Node, path string) error {
	_, err := store.Resolve(root, path)
	if errors.Is(err, ErrLimit) { // the links form a loop
		return &store.Fault{Kind: store.BadLink, Err: err}
	}
	return store.Blame(store.BadLink, err)
}

// node may return nil among its errors.
func (v verifier) node(ctx context.Context, node store.Node, at *store.Trail) []error {
	attrs, err := node.Attrs()
	errs := []error{err}
	for _, attr := range attrs {
		value, err := attr.Value()
		if err == nil {
			err = verifyTargets(node, attr.Name(), value.Data)
		}
		if err != nil {
			errs = append(errs, attrError(attr.Name(), err))
		}
	}
	if holder, holdsRaw := node.(store.RawHolder); holdsRaw {
		names, err := holder.RawFiles()
		errs = append(errs, err)
		for i := 0; i < len(names) && ctx.Err() == nil; i++ {
			errs = append(errs, store.Blame(store.BadRawFile, readRawFile(ctx, holder, names[i])))
		}
	}
	if node.Kind() != store.Dataset {
		return errs
	}
	info, err := node.Info()
	if err != nil {
		return append(errs, err)
	}
	// Axes reads attributes, and would tell their errors again.
	if !slices.ContainsFunc(errs, func(err error) bool { return err != nil }) {
		_, err = node.Axes(at)
		errs = append(errs, err)
	}
	return append(errs, v.values(ctx, node, info)...)
}

func readRawFile(ctx context.Context, holder store.RawHolder, name string) error {
	const step = 16 << 20
	file, err := holder.OpenRaw(name)
	if err != nil {
		return err
	}
	for err == nil {
		if _, err = io.CopyN(io.Discard, file, step); err == nil {
			err = ctx.Err()
		}
	}
	if closeErr := file.Close(); errors.Is(err, io.EOF) {
		return closeErr
	}
	return fmt.Errorf("raw file %q: %w", name, err)
}
