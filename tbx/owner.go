package tbx

import (
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/dialect/nwb"
	"github.com/go-rdm/toolbox/internal/dialect/pytables"
	"github.com/go-rdm/toolbox/internal/format/hdf5"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// editorOf returns what changes a node so that the library which owns its file
// goes on reading it. It needs the file's lock.
func (f *File) editorOf(node store.Node) dialect.Editor {
	if _, isWritable := f.closer.(publisher); !isWritable || node.File() != f.backend {
		return dialect.Plain{} // the change will be refused
	}
	if editor := f.owner.Load(); editor != nil {
		return *editor
	}
	editor := f.chooseEditor()
	f.owner.Store(&editor)
	return editor
}

func (f *File) chooseEditor() dialect.Editor {
	editor, root := cf.Host{Editor: dialect.Plain{}}, f.backend.Root()
	switch _, isHDF5 := f.backend.(*hdf5.File); {
	case !isHDF5:
	case nwb.Owns(root):
		return nwb.NewEditor(editor, root)
	case pytables.Owns(root):
		return pytables.NewEditor(editor)
	case cf.Owns(root, f.name):
		return cf.Editor{Editor: editor, Root: root}
	}
	return editor
}

func (o *object) editor() dialect.Editor { return o.file.editorOf(o.node) }

// storeAttrs needs the file's lock. The root's attributes tell who owns a file.
func (o *object) storeAttrs(changes []store.NamedArray) error {
	if o.node.ID() == o.file.backend.Root().ID() {
		defer o.file.owner.Store(nil)
	}
	return o.editor().SetAttrs(o.node, changes)
}

// isNetCDF needs no lock.
func (f *File) isNetCDF() (is bool) {
	_ = f.read(func(root store.Node) error { // whoever asks goes on to use the file, and learns that it is closed
		_, is = f.editorOf(root).(cf.Editor)
		return nil
	})
	return is
}

// suitedType names the type that the file's owner has a new dataset stored in. It needs no lock.
func (f *File) suitedType(data *store.NewData) (string, error) {
	if err := f.read(func(root store.Node) error { return f.editorOf(root).SuitValues(&store.NewNode{Data: data}) }); err != nil {
		return "", err
	}
	return hdf5.TypeName(dialect.Elem(data.Array), data.Hints)
}

func (d *Dataset) hasOnlyStandIns() (has bool) {
	_ = d.read(func(node store.Node) error { // as in isNetCDF
		has = cf.HasOnlyStandIns(node)
		return nil
	})
	return has
}

// inherited returns the scale that a path's group has under its name from the
// groups above it, as a netCDF group has their dimensions. Otherwise it returns nil.
func (g *Group) inherited(target string) *Dataset {
	at := g.trail.Join(target)
	if at == nil || !g.file.isNetCDF() {
		return nil
	}
	for above := at.Parent; above != nil; {
		above = above.Parent
		if d, err := g.Dataset(above.Child(at.Name).String()); err == nil {
			if class, _ := AttrAs[string](d, "CLASS"); class == "DIMENSION_SCALE" {
				return d
			}
		}
	}
	return nil
}

// keepTypes asks for the types that [Object.UpdateAttrs] promises.
func keepTypes(node store.Node, changes []store.NamedArray) error {
	for i := range changes {
		if taken, err := cf.TakeDatasetType(node, &changes[i]); err != nil {
			return err
		} else if !taken {
			dialect.KeepType(node, &changes[i])
		}
	}
	return nil
}
