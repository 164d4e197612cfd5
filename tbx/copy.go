package tbx

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Copy makes a copy of an object and all below it, from this file or another.
//
// Chunks are copied as they are stored, whatever their filters. Soft and
// external links, virtual datasets and external raw data keep pointing to what
// they name. References within the copied objects point to the copies; from
// another file, one that points elsewhere is an error. A scale that lies
// elsewhere in another file is copied too, beside the copy, unless an equal
// one is already there under its name. netCDF's dimensions get the numbers that
// they have in this file. If the call fails, all that it made is removed.
//
// Between formats, what cannot be carried over is left out: see [ErrLeftOut].
// Beside a writer of the other file, it does as [File.SaveAs] does.
func (g *Group) Copy(path string, from Object) error {
	if govalue.IsNil(from) {
		return g.failAt("copy to", path, errors.New("the source is nil"))
	}
	c := &copying{group: g}
	if err := g.file.copyFrom([]*File{from.File()}, func() error {
		original := from.base()
		if err := original.read(func(node store.Node) error { // its file may have been refreshed
			from = original.file.newObject(original.trail, node).public()
			return nil
		}); err != nil {
			return err
		}
		return c.copy(path, from)
	}); err != nil {
		return g.undo(c.made, err)
	}
	return c.leftOut
}

// copying is one call of Copy, with the scales that it brings along.
type copying struct {
	group   *Group
	made    []string
	leftOut error
}

func (c *copying) copy(target string, from Object) error {
	g := c.group
	uses, err := g.planCopy(target, from)
	if err != nil {
		return err
	}
	first := g.firstMissing(target)
	var leftOut error
	if sameFormat(g.file, from.File()) {
		err = g.copyOne(target, from)
	} else {
		leftOut, err = g.convert(target, from.base())
	}
	if err != nil {
		return err
	}
	c.made, c.leftOut = append(c.made, first), errors.Join(c.leftOut, leftOut)
	copied, err := g.open(target, "")
	if err == nil {
		err = copied.write("copy to", func() error { return copied.editor().Adopt(copied.node) })
	}
	var attach []dialect.ScaleUse
	for i := 0; i < len(uses) && err == nil; i++ {
		var use dialect.ScaleUse
		if use, err = c.bring(target, uses[i]); err == nil {
			attach = append(attach, use)
		} else if leftOut != nil && errors.Is(err, ErrNotFound) {
			err = nil // the dataset is among what was left out
		}
	}
	if err != nil || attach == nil {
		return err
	}
	return copied.write("attach a scale to", func() error { return copied.editor().Attach(attach) })
}

// bring returns a use as it is among the copies, and copies its scale if that is missing.
func (c *copying) bring(target string, u scaleUse) (use dialect.ScaleUse, err error) {
	g := c.group
	scale, err := u.counterpart(g, target)
	if errors.Is(err, ErrNotFound) && u.inside == "" {
		if err = c.copy(u.besidePath(target), u.scale); err == nil {
			scale, err = g.Dataset(u.besidePath(target))
		}
	}
	if err != nil {
		return use, err
	}
	d, err := g.Dataset(target + "/" + u.dataset)
	if err != nil {
		return use, err
	}
	return dialect.ScaleUse{Dataset: d.node, Axis: u.axis, Scale: scale.node}, nil
}

// firstMissing returns the shortest start of a path that does not exist.
func (g *Group) firstMissing(target string) (missing string) {
	for at := path.Clean(target); at != "." && at != "/"; at = path.Dir(at) {
		if _, err := g.Object(at); errors.Is(err, ErrNotFound) {
			missing = at
		}
	}
	return cmp.Or(missing, target)
}

// undo deletes what a call has made before it failed with err.
func (g *Group) undo(made []string, err error) error {
	for _, path := range slices.Backward(made) {
		if failure := g.Delete(path); failure != nil {
			err = errkind.JoinLine(err, failure)
		}
	}
	return err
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
// first, so that copies in opposite directions cannot block each other. The
// readers of the source go on during work.
func lockBoth(target, source *File, work func() error) error {
	a, b := target, source
	if a == b {
		return a.locked(&a.mu, work)
	}
	if reflect.ValueOf(a).Pointer() > reflect.ValueOf(b).Pointer() {
		a, b = b, a
	}
	return a.locked(&a.mu, func() error {
		return b.locked(&b.mu, func() error { return source.lend(target.backend.Format(), work) })
	})
}

// scaleUse is an axis among the copied objects whose scale does not come attached with it.
type scaleUse struct {
	dataset string // relative to the object copied
	axis    int
	scale   *Dataset
	// unattached marks a scale that the dataset names in a dialect's way, which no
	// format copies. If that scale is among the objects copied, inside is its relative path.
	unattached bool
	inside     string
}

// planCopy shows the plugins what would be created, and finds the scales that lie outside.
func (g *Group) planCopy(target string, from Object) (outside []scaleUse, err error) {
	var uses []scaleUse
	inside, start := map[uint64]string{}, len(from.Path())
	isNetCDF := g.file.isNetCDF() // which makes its own stand-ins
	for e := range from.Walk() {
		if e.Err != nil {
			return nil, e.Err
		}
		if e.Object == nil {
			continue
		}
		relative := "./" + e.Path()[start:]
		inside[e.Object.base().node.ID()] = relative
		if err := g.file.previewCopy(g.trail.Join(target+"/"+relative), e.Object); err != nil {
			return nil, err
		}
		if d, isDataset := e.Object.(*Dataset); isDataset && (!isNetCDF || !d.hasOnlyStandIns()) {
			own, err := d.scaleUses(relative)
			if uses = append(uses, own...); err != nil {
				return nil, err
			}
		}
	}
	toCopy := map[string]*Dataset{}
	for _, use := range uses {
		if use.inside = inside[use.scale.node.ID()]; use.inside != "" {
			if use.unattached {
				outside = append(outside, use)
			}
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

func (d *Dataset) scaleUses(relative string) (uses []scaleUse, err error) {
	scales, err := d.Scales()
	if err != nil {
		return nil, err
	}
	for axis, list := range scales {
		for _, scale := range list {
			uses = append(uses, scaleUse{dataset: relative, axis: axis, scale: scale})
		}
	}
	return uses, d.read(func(node store.Node) error {
		for axis, s := range cf.Unattached(node) {
			if s.Node != nil {
				uses = append(uses, scaleUse{dataset: relative, axis: axis, scale: &Dataset{d.file.newObject(d.trail.Join(s.Path), s.Node)}, unattached: true})
			}
		}
		return nil
	})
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
	if u.inside != "" {
		return g.Dataset(target + "/" + u.inside)
	}
	if u.scale.node.File() == g.file.backend {
		return u.scale, nil
	}
	beside := u.besidePath(target)
	if beside == path.Clean(target) {
		return nil, g.failAt("copy to", target, fmt.Errorf("the copy cannot have the name of its scale %s", u.scale.Path()))
	}
	existing, err := g.Dataset(beside)
	if errors.Is(err, ErrNotFound) {
		if above := g.inherited(beside); above != nil && sameScale(u.scale, above) == nil {
			return above, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return existing, sameScale(u.scale, existing)
}

// sameScale names a difference in shape or values before one in attributes.
func sameScale(scale, other *Dataset) error {
	var how string
	for difference, err := range Diff(scale, other) {
		if err != nil {
			return err
		}
		name, isAttr := strings.CutPrefix(difference.Message, `attribute "`)
		if !isAttr {
			how = difference.Message
			break
		}
		if how == "" && !cf.IsNumbering(strings.Split(name, `"`)[0]) {
			how = difference.Message
		}
	}
	if how == "" {
		return nil
	}
	return other.fail("copy a scale to", fmt.Errorf("another %w: %s", ErrExists, how))
}
