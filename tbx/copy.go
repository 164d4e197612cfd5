package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"reflect"

	"github.com/go-rdm/toolbox/internal/store"
)

// Copy makes a copy of an object and all below it, from this file or another.
//
// Chunks are copied as they are stored, whatever their filters. Soft and
// external links, virtual datasets and external raw data keep pointing to what
// they name. References within the copied objects point to the copies; from
// another file, one that points elsewhere is an error. A scale that lies
// elsewhere in another file is copied too, beside the copy, unless an equal
// one is already there under its name.
//
// Between formats, what cannot be carried over is left out: see [ErrLeftOut].
func (g *Group) Copy(path string, from Object) error {
	if isNil(from) {
		return g.failAt("copy to", path, errors.New("the source is nil"))
	}
	uses, err := g.planCopy(path, from)
	var leftOut error
	if err == nil && sameFormat(g.file, from.File()) {
		err = g.copyOne(path, from)
	} else if err == nil {
		leftOut, err = g.convert(path, from.base())
	}
	for i := 0; i < len(uses) && err == nil; i++ {
		if err = uses[i].attach(g, path); leftOut != nil && errors.Is(err, ErrNotFound) {
			err = nil // the dataset is among what was left out
		}
	}
	return errors.Join(err, leftOut)
}

func (g *Group) copyOne(path string, from Object) error {
	source := from.base()
	_, err := g.createWith(source.file, "copy to", path, nil, func() (n store.NewNode, err error) {
		n.CopyOf, err = source.current()
		return n, err
	})
	return err
}

// lockBoth takes the locks of two files in the same order whichever comes
// first, so that copies in opposite directions cannot block each other.
func lockBoth(a, b *File, work func() error) error {
	if a == b {
		return a.locked(&a.mu, work)
	}
	if reflect.ValueOf(a).Pointer() > reflect.ValueOf(b).Pointer() {
		a, b = b, a
	}
	return a.locked(&a.mu, func() error { return b.locked(&b.mu, work) })
}

// scaleUse is an axis among the copied objects whose scale is not.
type scaleUse struct {
	dataset string // relative to the object copied
	axis    int
	scale   *Dataset
}

// planCopy shows the plugins what would be created, and finds the scales that lie outside.
func (g *Group) planCopy(target string, from Object) (outside []scaleUse, err error) {
	var uses []scaleUse
	inside, start := map[uint64]bool{}, len(from.Path())
	for e := range from.Walk() {
		if e.Err != nil {
			return nil, e.Err
		}
		if e.Object == nil {
			continue
		}
		inside[e.Object.base().node.ID()] = true
		relative := "./" + e.Path()[start:]
		if err := g.file.previewCopy(g.trail.Join(target+"/"+relative), e.Object); err != nil {
			return nil, err
		}
		if d, isDataset := e.Object.(*Dataset); isDataset {
			scales, err := d.Scales()
			if err != nil {
				return nil, err
			}
			for axis, list := range scales {
				for _, scale := range list {
					uses = append(uses, scaleUse{relative, axis, scale})
				}
			}
		}
	}
	toCopy := map[string]*Dataset{}
	for _, use := range uses {
		if inside[use.scale.node.ID()] {
			continue
		}
		_, err := use.counterpart(g, target)
		if beside := use.besidePath(target); errors.Is(err, ErrNotFound) {
			if first := toCopy[beside]; first != nil {
				err = sameScale(first, use.scale)
			} else {
				toCopy[beside], err = use.scale, g.file.previewCopy(g.trail.Join(beside), use.scale)
			}
		}
		if err != nil {
			return nil, err
		}
		outside = append(outside, use)
	}
	return outside, nil
}

// previewCopy lets the plugins refuse a copy. It stays a true copy, so what
// they would add is ignored.
func (f *File) previewCopy(at *store.Trail, original Object) error {
	if f.plugins == nil {
		return nil
	}
	attrs, err := original.Attrs()
	if err != nil {
		return err
	}
	c := &Change{File: f, Copied: true, Kind: original.Kind(), Path: at.String(), Attrs: attrs}
	if d, isDataset := original.(*Dataset); isDataset {
		info, err := d.Info()
		if c.Shape, c.FixedText = info.Shape, info.Type.Class == "string" && !info.Type.Variable; err != nil {
			return err
		}
	}
	return pathError("copy to", f.name, at, runPlugins(f.plugins, c))
}

// besidePath is, like target, absolute or relative to the group that takes the
// copy. That group's own path is of no use if it has been moved.
func (u scaleUse) besidePath(target string) string {
	return path.Join(path.Dir(path.Clean(target)), u.scale.BaseName())
}

// counterpart returns the scale that the copy is to use, if it exists yet.
func (u scaleUse) counterpart(g *Group, target string) (*Dataset, error) {
	if u.scale.node.File() == g.file.backend {
		return u.scale, nil
	}
	beside := u.besidePath(target)
	if beside == path.Clean(target) {
		return nil, g.failAt("copy to", target, fmt.Errorf("the copy cannot have the name of its scale %s", u.scale.Path()))
	}
	existing, err := g.Dataset(beside)
	if err != nil {
		return nil, err
	}
	return existing, sameScale(u.scale, existing)
}

func sameScale(scale, other *Dataset) error {
	for difference, err := range Diff(scale, other) {
		return cmp.Or(err, other.fail("copy a scale to", fmt.Errorf("another %w: %s", ErrExists, difference.Message)))
	}
	return nil
}

func (u scaleUse) attach(g *Group, target string) error {
	scale, err := u.counterpart(g, target)
	if errors.Is(err, ErrNotFound) {
		if err = g.Copy(u.besidePath(target), u.scale); err == nil {
			scale, err = g.Dataset(u.besidePath(target))
		}
	}
	if err != nil {
		return err
	}
	d, err := g.Dataset(target + "/" + u.dataset)
	if err != nil {
		return err
	}
	return d.write("attach a scale to", func() error { return d.node.SetScale(u.axis, scale.node, true) })
}
