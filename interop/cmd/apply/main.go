// Apply runs on a file the operations of check_model.py and check_owners.py, which
// it reads as JSON from standard input. It prints the refusals that are allowed.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

type operation struct {
	Op, Path, To, Name, Compression string
	Shape, Max, Chunks              []int
	Slices                          [][3]int
	Numbers                         []int
	Texts                           []string
	IsText                          bool
	Axis                            int
	Value                           any    // in place of Numbers and Texts
	File                            string // that Path is in, if it is another
	Scales                          []string
	MayRefuse                       bool
}

func (op operation) values() any {
	if n, isNumber := op.Value.(float64); isNumber && n == float64(int(n)) {
		return int(n)
	}
	if op.Value != nil {
		return op.Value
	}
	if op.IsText {
		return op.Texts
	}
	return op.Numbers
}

func main() {
	var operations []operation
	Check(json.NewDecoder(os.Stdin).Decode(&operations))
	f := Must(tbx.Edit(os.Args[1], tbx.NoSync()))
	for _, op := range operations {
		if err := op.onGroups(f); err != nil && op.MayRefuse {
			fmt.Println(err)
		} else if err != nil {
			panic(fmt.Sprint(op.Op, " ", op.Path, ": ", err))
		}
	}
	Check(f.Close())
}

func (op operation) onGroups(f *tbx.File) (err error) {
	switch op.Op {
	case "flush":
		return f.Flush()
	case "group":
		_, err = f.CreateGroup(op.Path)
		return err
	case "dataset":
		return op.create(f)
	case "softlink":
		return f.SoftLink(op.Path, op.To)
	case "delete":
		return f.Delete(op.Path)
	case "move":
		return f.Move(op.Path, op.To)
	}
	source := f
	if op.File != "" {
		source = Must(tbx.Open(op.File))
		defer func() { Check(source.Close()) }()
	}
	o := Must(source.Object(op.Path))
	switch op.Op {
	case "savearray":
		_, err = f.SaveArray(op.To, Must(o.(*tbx.Dataset).Sel()))
		return err
	case "hardlink":
		return f.Link(op.To, o)
	case "copy":
		return f.Copy(op.To, o)
	case "setattr":
		return o.SetAttr(op.Name, op.values())
	case "delattr":
		return o.DeleteAttr(op.Name)
	case "renameattr":
		return o.RenameAttr(op.Name, op.To)
	}
	return op.onDataset(f, o.(*tbx.Dataset))
}

func (op operation) create(f *tbx.File) error {
	options := map[string][]tbx.Option{"gzip": {tbx.Shuffle(), tbx.Deflate(1)}, "lzf": {tbx.LZF()}}[op.Compression]
	if op.Chunks != nil {
		options = append(options, tbx.Chunks(op.Chunks...), tbx.MaxShape(op.Max...))
	}
	data := tbx.Blank[string](op.Shape...)
	if !op.IsText {
		data, options = tbx.Blank[int32](op.Shape...), append(options, tbx.FillValue(-1))
	}
	scales := make([]*tbx.Dataset, len(op.Scales))
	for axis, path := range op.Scales {
		if path != "" {
			scales[axis] = Must(f.Dataset(path))
		}
	}
	options = append(options, tbx.Scales(scales...))
	_, err := f.CreateDataset(op.Path, data, options...)
	return err
}

func (op operation) onDataset(f *tbx.File, d *tbx.Dataset) error {
	switch op.Op {
	case "append":
		return d.Append(op.values())
	case "resize":
		return d.Resize(op.Shape...)
	case "attach":
		return d.AttachScale(op.Axis, Must(f.Dataset(op.To)))
	case "detach":
		return d.DetachScale(op.Axis, Must(f.Dataset(op.To)))
	case "makescale":
		return d.MakeScale()
	case "write":
		var indexers []tbx.Indexer
		for axis, dim := range Must(d.Isel()).Dims() {
			indexers = append(indexers, tbx.Slice(dim, op.Slices[axis][0], op.Slices[axis][1], op.Slices[axis][2]))
		}
		return d.Write(op.values(), indexers...)
	}
	if op.IsText && slices.Equal(Must(tbx.Read[string](d)), op.Texts) || !op.IsText && slices.Equal(Must(tbx.Read[int](d)), op.Numbers) {
		return nil
	}
	return fmt.Errorf("it does not read as %v", op.values())
}
