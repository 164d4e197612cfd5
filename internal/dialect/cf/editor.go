package cf

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Owns reports whether an HDF5 file is netCDF-4, or is named to become that.
func Owns(root store.Node, name string) bool {
	if slices.Contains([]string{".nc", ".nc4"}, strings.ToLower(filepath.Ext(name))) || dialect.Has(root, "_NCProperties") || isClassic(root) {
		return true
	}
	// Before version 4.4.1, netCDF-C left its mark only on dimensions.
	if _, err := root.CreationOrder(false); err != nil {
		return false
	}
	for e := range store.Walk(root, nil, 1) {
		if e.Node != nil && isScale(e.Node) && (IsBare(e.Node) || dialect.Has(e.Node, attrDimID)) {
			return true
		}
	}
	return false
}

// Host edits a file of any owner, which can have variables that were copied from
// netCDF. It keeps them from being bound to the wrong dimensions.
type Host struct{ dialect.Editor }

// Adopt implements [dialect.Editor]. The numbers of another file's dimensions mean nothing here.
func (h Host) Adopt(copied store.Node) error {
	for e := range store.Walk(copied, nil, -1) {
		if e.Node == nil || !dialect.Has(e.Node, attrDimID) && !dialect.Has(e.Node, attrDimIDs) {
			continue
		}
		if err := e.Node.SetAttrs([]store.NamedArray{{Name: attrDimID}, {Name: attrDimIDs}}); err != nil {
			return err
		}
	}
	return h.Editor.Adopt(copied)
}

// Attach implements [dialect.Editor]. It also takes what [Unattached] returns.
func (h Host) Attach(uses []dialect.ScaleUse) error {
	var attached, further []dialect.ScaleUse
	for _, use := range uses {
		if use.Axis > 0 && isScale(use.Dataset) {
			further = append(further, use)
		} else {
			attached = append(attached, use)
		}
	}
	err := h.Editor.Attach(attached)
	if err == nil && further != nil {
		err = renumber(further[0].Dataset.File().Root(), further)
	}
	for i := 0; i < len(attached) && err == nil; i++ {
		err = dropStale(attached[i].Dataset)
	}
	return err
}

// Detach implements [dialect.Editor].
func (h Host) Detach(use dialect.ScaleUse) error {
	if err := h.Editor.Detach(use); err != nil {
		return err
	}
	return dropStale(use.Dataset)
}

func dropStale(variable store.Node) error {
	if !dialect.Has(variable, attrDimIDs) {
		return nil
	}
	return relist(variable)
}

// Editor edits a netCDF-4 file so that netCDF-C goes on reading and extending it.
type Editor struct {
	dialect.Editor // a [Host]
	Root           store.Node
}

// Create implements [dialect.Editor].
func (e Editor) Create(parent store.Node, chain []store.NewNode) (store.Node, error) {
	err := dialect.Judge(faults).RefuseLink(parent, chain)
	if err == nil && isClassic(e.Root) {
		err = checkClassicChain(chain)
	}
	for i := 0; i < len(chain) && err == nil; i++ {
		err = e.adaptNew(&chain[i])
	}
	data := chain[len(chain)-1].Data
	if data != nil && err == nil {
		err = suitScales(parent, data)
	}
	if data != nil && err == nil && data.IsScale && len(chain) == 1 {
		err = checkHidesNone(parent, chain[0].Name, nil)
	}
	if err != nil {
		return nil, err
	}
	node, err := e.Editor.Create(parent, chain)
	switch {
	case err != nil || data == nil:
	case data.IsScale:
		err = renumber(e.Root, nil)
	case len(data.Scales) < len(data.Shape) || slices.Contains(data.Scales, nil):
		err = e.complete(node)
	}
	return node, err
}

// suitScales lets a new variable grow with its unlimited dimensions, as in netCDF all do.
func suitScales(parent store.Node, data *store.NewData) error {
	for axis, scale := range data.Scales {
		if scale == nil {
			continue
		}
		info, err := scale.Info()
		if err = cmp.Or(err, checkInScope(parent, scale)); err != nil {
			return err
		}
		if len(info.MaxShape) == 0 || info.MaxShape[0] != store.Unlimited || data.Virtual != nil {
			continue
		}
		if data.MaxShape == nil {
			data.MaxShape = slices.Clone(data.Shape)
		}
		data.MaxShape[axis] = store.Unlimited
	}
	return nil
}

// MakeScale implements [dialect.Editor].
func (e Editor) MakeScale(node store.Node, name string) error {
	if err := checkScaleHidesNone(node); err != nil {
		return err
	}
	if err := e.Editor.MakeScale(node, name); err != nil {
		return err
	}
	return renumber(e.Root, nil)
}

// Attach implements [dialect.Editor].
func (e Editor) Attach(uses []dialect.ScaleUse) error {
	for _, use := range uses {
		axes, err := use.Dataset.Axes(nil)
		above, _ := dialect.Locate(use.Dataset)
		if err == nil && above != nil && use.Axis < len(axes) && !hasOwnScale(axes[use.Axis]) {
			err = checkInScope(above[len(above)-1], use.Scale)
		}
		if err != nil {
			return err
		}
	}
	err := e.Editor.Attach(uses)
	if err == nil && slices.ContainsFunc(uses, func(use dialect.ScaleUse) bool { return !dialect.Has(use.Scale, attrDimID) }) {
		err = renumber(e.Root, nil)
	}
	for i := 0; i < len(uses) && err == nil; i++ {
		err = e.complete(uses[i].Dataset)
	}
	return err
}

// Detach implements [dialect.Editor].
func (e Editor) Detach(use dialect.ScaleUse) error {
	axes, err := use.Dataset.Axes(nil)
	above, _ := dialect.Locate(use.Dataset)
	if err == nil && above != nil && use.Axis < len(axes) && len(axes[use.Axis].Scales) > 1 && axes[use.Axis].Scales[0].Node.ID() == use.Scale.ID() {
		err = checkInScope(above[len(above)-1], axes[use.Axis].Scales[1].Node)
	}
	if err == nil {
		err = e.Editor.Detach(use)
	}
	if err != nil {
		return err
	}
	return e.complete(use.Dataset)
}

// Unlink implements [dialect.Editor]. A dimension that is in use outlives its coordinate.
func (e Editor) Unlink(parent store.Node, name string) error {
	hasScales := false
	if link, _, _ := parent.Link(name); link.Kind == store.HardLink {
		switch node, err := parent.Open(link); {
		case err != nil: // what cannot be read can still be deleted
		case node.Kind() == store.Datatype:
			return errors.New("netCDF has no way to delete a type, and would lose the variables and attributes that have it")
		case isScale(node) && !IsBare(node) && usesOf(e.Root, node) != nil:
			return e.dropCoordinate(store.Member{Group: parent, Name: name}, node)
		default:
			hasScales = slices.ContainsFunc(datasetsOf(node), isScale)
		}
	}
	if err := dialect.Judge(faults).RefuseUnlink(parent, name); err != nil {
		return err
	}
	if err := e.Editor.Unlink(parent, name); err != nil || !hasScales {
		return err
	}
	return renumber(e.Root, nil)
}

// Adopt implements [dialect.Editor].
func (e Editor) Adopt(copied store.Node) error {
	err := cmp.Or(e.Editor.Adopt(copied), dialect.Judge(faults).RefuseCopy(copied), e.adaptCopy(copied))
	if err == nil && isClassic(e.Root) {
		err = checkClassicCopy(copied)
	}
	if err == nil && isScale(copied) {
		err = checkScaleHidesNone(copied)
	}
	if err != nil {
		return err
	}
	datasets := datasetsOf(copied)
	if slices.ContainsFunc(datasets, isScale) {
		if err := renumber(e.Root, nil); err != nil {
			return err
		}
	}
	for _, d := range datasets {
		if err := e.complete(d); err != nil {
			return err
		}
	}
	return nil
}
