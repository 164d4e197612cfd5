package cf

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// A file of the classic model has no groups, and only the types of netCDF-3. netCDF-C
// takes that for granted: ncdump fails on another type, and a group spoils the numbers of the dimensions.

const attrClassic = "_nc3_strict"

func isClassic(root store.Node) bool { return dialect.Has(root, attrClassic) }

func notClassic(what string) error {
	return fmt.Errorf("the file has netCDF's classic model, which has no %s; nccopy -k nc4 makes one that has", what)
}

var classicNumbers = []reflect.Kind{reflect.Int8, reflect.Int16, reflect.Int32, reflect.Float32, reflect.Float64}

// asClassic gives an attribute a type of the classic model that holds it exactly.
func asClassic(c *store.NamedArray) error {
	elem := dialect.Elem(*c.Value)
	switch texts, isText := c.Value.Data.([]string); {
	case isText && len(texts) == 1:
		c.Value = &flat.Array{Shape: []int{}, Data: texts}
		asChars(c)
		return nil
	case elem.Kind() == reflect.String && len(c.Value.Shape) == 0 || slices.Contains(classicNumbers, elem.Kind()):
		return nil
	case !dialect.IsNumber(elem):
		return notClassic("attributes but numbers and one text")
	}
	data, err := govalue.Fit(c.Value.Data, reflect.TypeFor[int32]())
	if err != nil {
		data, err = govalue.Fit(c.Value.Data, reflect.TypeFor[float64]())
	}
	if err != nil {
		return notClassic("integers of 64 bits")
	}
	dialect.Replace(c, data)
	return nil
}

// asClassicValues gives booleans and whole numbers a type of the classic model that holds them exactly, if there is one.
func asClassicValues(data *store.NewData) {
	elem := dialect.Elem(data.Array)
	if elem.Kind() == reflect.Bool && data.Fill == nil {
		data.Data = dialect.AsNumbers(data.Data)
	}
	if !dialect.IsNumber(elem) || elem.PkgPath() != "" || slices.Contains(classicNumbers, elem.Kind()) || data.Len() == 0 && elem.Size() > 2 {
		return
	}
	for _, to := range []reflect.Type{reflect.TypeFor[int32](), reflect.TypeFor[float64]()} {
		values, err := govalue.Fit(data.Data, to)
		if err == nil && data.Fill != nil {
			_, err = govalue.Fit(data.Fill, to)
		}
		if err == nil {
			data.Data = values
			return
		}
	}
}

// checkOneUnlimited refuses a variable that would give the file a second unlimited dimension.
func checkOneUnlimited(root store.Node, data *store.NewData) error {
	added := 0
	for axis, limit := range data.MaxShape {
		if limit == store.Unlimited && (axis >= len(data.Scales) || data.Scales[axis] == nil) {
			added++
		}
	}
	if added > 1 || added == 1 && slices.ContainsFunc(datasetsOf(root), func(d store.Node) bool {
		info, err := d.Info()
		return err == nil && isScale(d) && slices.Contains(info.MaxShape, store.Unlimited)
	}) {
		return notClassic("second unlimited dimension")
	}
	return nil
}

// checkClassic refuses an object that the classic model lacks. elem is nil for a group,
// and size is that of a text of fixed length.
func checkClassic(elem reflect.Type, size int) error {
	switch {
	case elem == nil:
		return notClassic("groups")
	case elem.Kind() == reflect.String && size != 1:
		return notClassic("variables of text longer than one letter")
	case elem.Kind() != reflect.String && !slices.Contains(classicNumbers, elem.Kind()):
		return notClassic("variables of type " + elem.String())
	}
	return nil
}

func checkClassicChain(chain []store.NewNode) error {
	switch last := chain[len(chain)-1]; {
	case len(chain) == 1 && last.Data != nil:
		return checkClassic(dialect.Elem(last.Data.Array), last.Data.Hints.Size)
	case len(chain) > 1 || last.Link == nil && last.SameAs == nil && last.CopyOf == nil && last.From == nil:
		return checkClassic(nil, 0)
	}
	return nil
}

func checkClassicCopy(copied store.Node) error {
	if above, _ := dialect.Locate(copied); copied.Kind() != store.Dataset || len(above) > 1 {
		return checkClassic(nil, 0)
	}
	info, err := copied.Info()
	if err != nil {
		return err
	}
	return checkClassic(info.Type.Elem, info.Type.Size)
}
