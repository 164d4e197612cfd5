package nwb

import (
	"context"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// maxReferences bounds the memory that the references of one dataset take.
const maxReferences = 1 << 24

// faults is a [dialect.Judge]. NWB ties its objects together by soft links and by
// references, and pynwb fails on one that leads nowhere.
func faults(root store.Node) (found []dialect.Fault, err error) {
	var entries []store.Entry
	var above []store.Node
	present := map[uint64]bool{}
	for e := range store.Walk(root, nil, -1) {
		if above = append(above[:e.Depth], e.Node); e.Node != nil {
			entries, present[e.Node.ID()] = append(entries, e), true
		} else if e.Link.Kind == store.SoftLink {
			if fault, dangles := dialect.DanglingLink(above[e.Depth-1], e.Link, e.Trail, "pynwb"); dangles {
				found = append(found, fault)
			}
		}
	}
	for _, e := range entries {
		targets, err := targetsOf(e.Node)
		if err != nil {
			return nil, fmt.Errorf("%s, whose references must stay whole: %w", e.Trail, err)
		}
		for _, path := range targets {
			if target, err := store.Resolve(dialect.Actual(root), path); err == nil && !present[target.ID()] {
				why := fmt.Sprintf("refers to %s, and pynwb would not read the file without that", path)
				found = append(found, dialect.Fault{Key: fmt.Sprint("reference ", e.Node.ID(), path), At: e.Trail, Why: why})
			}
		}
	}
	return slices.Concat(found, linkFaults(root), unknownKinds(root, entries)), nil
}

// targetsOf returns the paths of the objects that a node's attributes and values refer to.
func targetsOf(node store.Node) ([]string, error) {
	var refs []flat.Ref
	attrs, _ := node.Attrs() // what is damaged refers to nothing
	for _, attr := range attrs {
		if value, err := attr.Value(); err == nil {
			more, _ := value.Data.([]flat.Ref)
			refs = append(refs, more...)
		}
	}
	if node.Kind() == store.Dataset {
		more, err := storedReferences(node)
		if refs = append(refs, more...); err != nil {
			return nil, err
		}
	}
	var paths []string
	for _, ref := range refs {
		if ref.Path != "" && ref.File == "" {
			paths = append(paths, ref.Path)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths), nil
}

// storedReferences reads a dataset of references, or the columns of a table that are such.
func storedReferences(dataset store.Node) (refs []flat.Ref, err error) {
	info, err := dataset.Info()
	if err != nil || info.Shape == nil {
		return nil, nil //nolint:nilerr // what is damaged refers to nothing
	}
	n, _ := flat.Count(info.Shape)
	read := func(field []int) {
		if n > maxReferences {
			err = errkind.Limitf("more than %d references", maxReferences)
		}
		if err != nil {
			return
		}
		part := make([]flat.Ref, n)
		var dst any = part
		if field != nil {
			dst = []store.Column{{Field: field, Data: part}}
		}
		err = dataset.Read(context.Background(), store.All(info.Shape), dst)
		refs = append(refs, part...)
	}
	if info.Type.Class == "reference" {
		read(nil)
	}
	for i, f := range info.Type.Fields {
		if f.Type.Class == "reference" {
			read([]int{i})
		}
	}
	return refs, err
}
