package cf

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const attrFill = "_FillValue"

// HasDatasetType reports whether an attribute is compared with its dataset's stored
// values, and so must have their type.
func HasDatasetType(name string) bool {
	return slices.Contains([]string{attrFill, "missing_value", "valid_min", "valid_max", "valid_range"}, name)
}

// Unpacks reports whether an attribute is a number by which its dataset's stored values are scaled or shifted.
func Unpacks(name string) bool { return name == "scale_factor" || name == "add_offset" }

// TakeDatasetType gives numbers the type of the dataset that they are set on, and
// reports whether the attribute is one that must have it.
func TakeDatasetType(node store.Node, c *store.NamedArray) (bool, error) {
	if node.Kind() != store.Dataset || c.Value == nil || !HasDatasetType(c.Name) || !dialect.IsNumber(dialect.Elem(*c.Value)) {
		return false, nil
	}
	info, err := node.Info()
	if err != nil || !dialect.IsNumber(info.Type.Elem) {
		return false, err
	}
	c.Like = store.LikeDataset
	return true, dialect.AttrError(c.Name, asType(c, c.Value.Data, info.Type.Elem, info.Type.Name == "float16"))
}

func asType(c *store.NamedArray, numbers any, elem reflect.Type, float16 bool) error {
	data, err := govalue.Nearest(numbers, elem)
	if err != nil {
		return fmt.Errorf("it must have the type of its dataset, and %w", err)
	}
	dialect.Replace(c, data)
	c.Hints.Float16 = float16
	return nil
}

// SetAttrs implements [dialect.Editor].
func (e Editor) SetAttrs(node store.Node, changes []store.NamedArray) error {
	var fill any
	for i := range changes {
		c := &changes[i]
		err := refuseReserved(node, *c)
		if c.From != "" && err == nil && c.Name == attrFill { // the type it had may not be right here
			old, _ := dialect.Stored(node, c.From)
			*c = store.NamedArray{Name: c.Name, Value: &old}
		}
		if c.Value != nil && err == nil {
			err = e.adapt(c, isChars(node, c.Name))
		}
		if c.Value != nil && err == nil && c.Name == attrFill && node.Kind() == store.Dataset {
			var info *store.Info
			if info, err = node.Info(); err == nil {
				c.Like, err = store.LikeDataset, adaptFill(c, info.Type.Elem, info.Type.Name == "float16")
				fill = c.Value.Data
			}
		}
		if err != nil {
			return dialect.AttrError(c.Name, err)
		}
	}
	// netCDF-C fills with the dataset's own value, and its users mask by the attribute.
	if refiller, can := node.(store.Refiller); can && fill != nil {
		old, _ := node.FillValue()
		if err := refiller.SetFillValue(fill); err != nil {
			return dialect.AttrError(attrFill, err)
		}
		err := e.Editor.SetAttrs(node, changes)
		if err != nil {
			_ = refiller.SetFillValue([]any{old}) // the first failure is the one to report
		}
		return err
	}
	return e.Editor.SetAttrs(node, changes)
}

func refuseReserved(node store.Node, c store.NamedArray) error {
	old, exists := dialect.Stored(node, c.Name)
	var why string
	switch isRoot := node.ID() == node.File().Root().ID(); {
	case exists && c.Value != nil && reflect.DeepEqual(old.Data, c.Value.Data):
		return nil
	case IsNumbering(c.Name) || (c.Name == "CLASS" || c.Name == "NAME") && isScale(node):
		why = "netCDF-C finds the file's dimensions by it"
	case isRoot && c.Name == attrClassic && !isEmpty(node):
		why = "netCDF-C knows by it whether the file has the classic model; nccopy -k converts a file"
	case !exists && (c.Value != nil || c.From != ""):
		return checkName(c.Name)
	default:
		return nil
	}
	return errors.New(why)
}

// isEmpty reports whether a group has neither members nor attributes.
func isEmpty(group store.Node) bool {
	links, err := group.Links()
	attrs, attrsErr := group.Attrs()
	return len(links)+len(attrs) == 0 && err == nil && attrsErr == nil
}

// isChars reports whether an attribute is there, and is an NC_CHAR.
func isChars(node store.Node, name string) bool {
	attr, _ := node.Attr(name)
	formed, has := attr.(store.FormedAttr)
	if !has {
		return false
	}
	form, _ := formed.Form()
	value, _ := attr.Value()
	return form.Size > 0 && len(value.Shape) == 0
}

// adapt makes a value one that netCDF-C shows. C and Fortran programs that read an
// NC_CHAR fail on an NC_STRING.
func (e Editor) adapt(c *store.NamedArray, wasChars bool) error {
	if c.Name == attrLabels && !isClassic(e.Root) { // libhdf5 needs it as it is
		return nil
	}
	if len(c.Value.Shape) > 1 {
		return errors.New("netCDF-C does not read a file with an attribute of several dimensions; give a flat list")
	}
	dialect.Replace(c, dialect.AsNumbers(c.Value.Data))
	if texts, isText := c.Value.Data.([]string); isText && wasChars {
		if c.Like = store.LikeValue; len(texts) == 1 && len(c.Value.Shape) == 0 {
			asChars(c)
		}
	}
	if isClassic(e.Root) {
		return asClassic(c)
	}
	return nil
}

// asChars makes one text an NC_CHAR, which has no room to spare.
func asChars(c *store.NamedArray) {
	c.Hints.Size, c.Hints.ASCII, c.Like = max(len(c.Value.Data.([]string)[0]), 1), true, store.LikeValue
}

// adaptFill gives _FillValue the type of its variable, which netCDF-C takes for granted.
func adaptFill(c *store.NamedArray, elem reflect.Type, float16 bool) error {
	if c.Value.Len() != 1 {
		return errors.New("it must be one value")
	}
	if !dialect.IsNumber(elem) {
		return nil
	}
	if texts, isText := c.Value.Data.([]string); isText {
		if numbers, ok := dialect.ParseNumbers(texts); ok {
			c.Hints = flat.Hints{}
			return asType(c, numbers, elem, float16)
		}
	}
	return asType(c, c.Value.Data, elem, float16)
}

func (e Editor) adaptNew(n *store.NewNode) error {
	for i := range n.Attrs {
		c := &n.Attrs[i]
		if c.Value == nil {
			continue
		}
		err := cmp.Or(checkName(c.Name), e.adapt(c, false))
		if err == nil && c.Name == attrFill && n.Data != nil {
			elem := dialect.Elem(n.Data.Array)
			if err = adaptFill(c, elem, n.Data.Hints.Float16); n.Data.Fill == nil && dialect.IsNumber(elem) {
				n.Data.Fill = c.Value.Data
			}
		}
		if err != nil {
			return dialect.AttrError(c.Name, err)
		}
	}
	return nil
}

// adaptCopy sets those attributes of copied objects again that netCDF-C would not read as they are.
func (e Editor) adaptCopy(copied store.Node) error {
	for entry := range store.Walk(copied, nil, -1) {
		if entry.Node == nil {
			continue
		}
		attrs, _ := entry.Node.Attrs() // the copy has told of what cannot be read
		for _, attr := range attrs {
			value, err := attr.Value()
			if err != nil || !e.needsAdapting(entry.Node, attr.Name(), value) {
				continue
			}
			if err := e.SetAttrs(entry.Node, []store.NamedArray{{Name: attr.Name(), Value: &value}}); err != nil {
				return fmt.Errorf("%s of the copy: %w", entry.Trail, err)
			}
		}
	}
	return nil
}

func (e Editor) needsAdapting(node store.Node, name string, value flat.Array) bool {
	switch kind := dialect.Elem(value).Kind(); {
	case name == "DIMENSION_LIST" || name == "REFERENCE_LIST" || name == attrLabels:
		return false
	case len(value.Shape) > 1 || kind == reflect.Bool:
		return true
	case isClassic(e.Root) && !slices.Contains(classicNumbers, kind) && !isChars(node, name):
		return true
	case name != attrFill || node.Kind() != store.Dataset:
		return false
	}
	info, err := node.Info()
	return err == nil && dialect.IsNumber(info.Type.Elem) && info.Type.Elem != dialect.Elem(value)
}
