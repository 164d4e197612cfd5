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
	last := &chain[len(chain)-1]
	labels := e.takeLabels(last)
	if err := e.adaptChain(parent, chain); err != nil {
		return nil, err
	}
	node, err := e.Editor.Create(parent, chain)
	switch data := last.Data; {
	case err != nil || last.CopyOf != nil: // which Adopt sees to
		return node, err
	case data == nil && last.Link == nil && last.SameAs == nil && last.From == nil:
		return node, nil
	case data == nil:
	case data.IsScale:
		err = renumber(e.Root, nil)
	case len(data.Scales) < len(data.Shape) || slices.Contains(data.Scales, nil):
		if err = e.nameAxes(node, labels); err == nil {
			err = e.complete(node)
		}
	default:
		return node, nil
	}
	if err != nil || len(chain) > 1 { // a new group has no dimensions
		return node, err
	}
	if member, err := store.Resolve(parent, "./"+last.Name); err == nil && member.Kind() == store.Dataset {
		return node, e.separate(parent, is(member))
	}
	return node, nil
}

func (e Editor) adaptChain(parent store.Node, chain []store.NewNode) error {
	last := &chain[len(chain)-1]
	err := dialect.Judge(faults).RefuseLink(parent, chain)
	if err == nil && last.Data != nil {
		err = e.SuitValues(last)
	}
	if err == nil && isClassic(e.Root) {
		err = checkClassicChain(chain)
	}
	for i := 0; i < len(chain) && err == nil; i++ {
		err = cmp.Or(checkName(chain[i].Name), e.adaptNew(&chain[i]))
	}
	if last.Data == nil || err != nil {
		return err
	}
	if err = suitScales(parent, last.Data); err == nil && isClassic(e.Root) {
		err = checkOneUnlimited(e.Root, last.Data)
	}
	if err == nil && last.Data.IsScale && len(chain) == 1 {
		err = checkHidesNone(parent, last.Name, nil)
	}
	return err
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
	if HasOnlyStandIns(node) { // a scale can have none
		if err := e.complete(node); err != nil {
			return err
		}
	}
	err := e.Editor.MakeScale(node, name)
	if err == nil {
		err = renumber(e.Root, nil)
	}
	return cmp.Or(err, e.separateAt(node))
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
	if err == nil {
		err = e.complete(use.Dataset)
	}
	if err != nil {
		return err
	}
	return e.separateAt(use.Dataset)
}

// Unlink implements [dialect.Editor]. A dimension that is in use outlives its coordinate.
func (e Editor) Unlink(parent store.Node, name string) error {
	hasScales := false
	var used []store.Scale
	if link, _, _ := parent.Link(name); link.Kind == store.HardLink {
		switch node, err := parent.Open(link); {
		case err != nil: // what cannot be read can still be deleted
		case node.Kind() == store.Datatype:
			return errors.New("netCDF has no way to delete a type, and would lose the variables and attributes that have it")
		case isScale(node) && !IsBare(node) && usesOf(e.Root, node) != nil:
			return e.dropCoordinate(store.Member{Group: parent, Name: name}, node)
		default:
			for _, d := range datasetsOf(node) {
				hasScales, used = hasScales || isScale(d), append(used, dimensionsOf(d)...)
			}
		}
	}
	if err := dialect.Judge(faults).RefuseUnlink(parent, name); err != nil {
		return err
	}
	if err := e.Editor.Unlink(parent, name); err != nil {
		return err
	}
	if dropped, err := e.dropUnused(used); err != nil || !hasScales && !dropped {
		return err
	}
	return renumber(e.Root, nil)
}

// Adopt implements [dialect.Editor].
func (e Editor) Adopt(copied store.Node) error {
	err := cmp.Or(e.Editor.Adopt(copied), dialect.Judge(faults).RefuseCopy(copied), checkNames(copied), checkTexts(copied), e.adaptCopy(copied))
	if err == nil && isClassic(e.Root) {
		err = checkClassicCopy(copied)
	}
	if err == nil && isScale(copied) {
		err = checkScaleHidesNone(copied)
	}
	if err != nil {
		return err
	}
	if slices.ContainsFunc(datasetsOf(copied), isScale) {
		if err := renumber(e.Root, nil); err != nil {
			return err
		}
	}
	if labels := dialect.List[string](copied, attrLabels); isClassic(e.Root) && dialect.Has(copied, attrLabels) {
		if err := copied.SetAttrs([]store.NamedArray{{Name: attrLabels}}); err != nil {
			return err
		}
		return cmp.Or(e.nameAxes(copied, labels), e.settle(copied))
	}
	return e.settle(copied)
}

// settle gives the variables of a copy their stand-ins.
func (e Editor) settle(copied store.Node) error {
	for _, v := range slices.DeleteFunc(datasetsOf(copied), isScale) {
		if err := e.complete(v); err != nil {
			return err
		}
	}
	if copied.Kind() == store.Dataset {
		return e.separateAt(copied)
	}
	for entry := range store.Walk(copied, nil, -1) {
		if entry.Node == nil || entry.Node.Kind() != store.Group {
			continue
		}
		if err := e.separate(entry.Node, func(store.Node) bool { return true }); err != nil {
			return err
		}
	}
	return nil
}
