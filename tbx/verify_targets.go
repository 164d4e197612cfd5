package tbx

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// verifyTargets makes sure that what an attribute's value points to is there.
func verifyTargets(node store.Node, name string, data any) error {
	root, kind := node.File().Root(), store.BadReference
	switch {
	case node.Kind() != store.Dataset:
	case name == "DIMENSION_LIST":
		return verifyScales(node, data)
	case name == "REFERENCE_LIST":
		kind = store.StaleScaleUser
	}
	return danglingError(node.File(), kind, countDangling(root, data))
}

func danglingError(f store.File, kind store.FaultKind, n int) error {
	switch {
	case n == 0:
		return nil
	case keepsNameless(f):
		return &store.Fault{Kind: store.NamelessTarget, Err: fmt.Errorf("%s to what has no path, and so was not read", text.Count(n, "reference"))}
	}
	return &store.Fault{Kind: kind, Err: fmt.Errorf("target %w for %s", ErrNotFound, text.Count(n, "reference"))}
}

// keepsNameless reports a file of Julia's JLD2, which links only the objects that
// the user has named. On disk the others look like those that libhdf5 has deleted.
func keepsNameless(f store.File) bool {
	block, _ := f.UserBlock()
	return bytes.HasPrefix(block, []byte("HDF5-based Julia Data Format"))
}

// countDangling counts the references in decoded values that lead nowhere. A null reference is not one.
func countDangling(root store.Node, data any) (n int) {
	eachLeaf(reflect.ValueOf(data), func(r Ref) {
		if r.Broken {
			n++
		} else if r.Attr != "" && r.File == "" {
			if target, err := store.Resolve(root, r.Path); err == nil {
				if attr, err := target.Attr(r.Attr); attr == nil && err == nil {
					n++
				}
			}
		}
	})
	return n
}

// verifyScales checks a list of scales. HDF5 has references in it, and Exdir paths.
func verifyScales(node store.Node, list any) error {
	var paths []string
	gone := 0
	eachLeaf(reflect.ValueOf(list), func(r Ref) {
		if r.Broken {
			gone++
		} else if r.Path != "" && r.File == "" {
			paths = append(paths, r.Path)
		}
	})
	_, isExdir := node.(store.RawHolder)
	if isExdir {
		eachLeaf(reflect.ValueOf(list), func(path string) {
			if strings.HasPrefix(path, "/") {
				paths = append(paths, path)
			}
		})
	}
	for _, path := range paths {
		scale, err := store.Resolve(node, path)
		if err == nil && scale.Kind() != store.Dataset {
			err = fmt.Errorf("%w: a %s is in its place", ErrNotFound, scale.Kind())
		}
		if errors.Is(err, ErrNotFound) {
			return &store.Fault{Kind: store.BadScale, Err: fmt.Errorf("dimension scale %s: %w", path, err)}
		} else if err != nil {
			return fmt.Errorf("dimension scale %s: %w", path, err)
		}
		// Exdir needs no mark, and one that cannot be read is told at the scale.
		if class, err := scale.Attr("CLASS"); err == nil && !isExdir && (class == nil || dialect.Text(scale, "CLASS") != "DIMENSION_SCALE") {
			return &store.Fault{Kind: store.BadScale, Err: fmt.Errorf("%s is no dimension scale", path)}
		}
	}
	if gone > 0 {
		return &store.Fault{Kind: store.BadScale, Err: fmt.Errorf("%s %w", text.Count(gone, "dimension scale"), ErrNotFound)}
	}
	return nil
}

// eachLeaf visits the values of one type within lists and records.
func eachLeaf[T any](v reflect.Value, visit func(T)) {
	switch {
	case !v.IsValid() || !mayHold(v.Type(), reflect.TypeFor[T]()):
	case v.Kind() == reflect.Interface:
		eachLeaf(v.Elem(), visit)
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			eachLeaf(v.Index(i), visit)
		}
	case v.Kind() == reflect.Map:
		for _, item := range v.Seq2() {
			eachLeaf(item, visit)
		}
	default:
		visit(v.Interface().(T))
	}
}

func mayHold(t, leaf reflect.Type) bool {
	for t.Kind() == reflect.Slice || t.Kind() == reflect.Map {
		t = t.Elem()
	}
	return t == leaf || t.Kind() == reflect.Interface
}

// mayRefer reports whether the elements of a type can have references in them.
func mayRefer(t store.Type) bool {
	if t.Fields != nil {
		return slices.ContainsFunc(t.Fields, func(f store.Field) bool { return mayRefer(f.Type) })
	}
	return mayHold(t.Elem, reflect.TypeFor[Ref]())
}
