package transfer

import (
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// A file's owner can depend on more than values: netCDF-C on which dimensions are
// unlimited, and pandas on which text is bytes. A format that cannot store an object
// so keeps a note of how it was, by which a copy back is stored that way again.

func originOf(node store.Node) store.Origin {
	if keeper, keeps := node.(store.OriginKeeper); keeps {
		return keeper.Origin()
	}
	return store.Origin{}
}

// keepOrigin leaves out all that cannot be read, of which the copy itself tells.
func keepOrigin(from, to store.Node) error {
	keeper, keeps := to.(store.OriginKeeper)
	if !keeps {
		return nil
	}
	var origin store.Origin
	if from.Kind() == store.Group {
		if order, _ := from.CreationOrder(true); !slices.IsSorted(order) && !slices.ContainsFunc(order, func(s string) bool { return !utf8.ValidString(s) }) {
			origin.Order = order
		}
	} else if info, err := from.Info(); err == nil {
		if info = asItWas(info, originOf(from)); len(info.Chunks) > 0 {
			origin.Chunks, origin.Compressed = info.Chunks, len(info.Filters) > 0
			if slices.Contains(info.MaxShape, store.Unlimited) {
				origin.MaxShape = info.MaxShape
			}
		}
	}
	attrs, _ := from.Attrs()
	for _, attr := range attrs {
		if form := formOf(attr); form != (store.Form{}) {
			if origin.Attrs == nil {
				origin.Attrs = map[string]store.Form{}
			}
			origin.Attrs[attr.Name()] = form
		}
	}
	if reflect.ValueOf(origin).IsZero() {
		return nil
	}
	return keeper.SetOrigin(origin)
}

// formOf is zero for an attribute that comes back as it was, or that has no way to.
func formOf(attr store.Attr) store.Form {
	formed, has := attr.(store.FormedAttr)
	if !has || !utf8.ValidString(attr.Name()) {
		return store.Form{}
	}
	form, _ := formed.Form()
	isNarrow := numberType(form) != nil && form.Type != "int64" && form.Type != "float64"
	if isNarrow || form.Size > 0 || form.ASCII {
		return form
	}
	return store.Form{}
}

// numberType is nil for a form that is not of numbers.
func numberType(form store.Form) reflect.Type {
	return govalue.NumberType(strings.Replace(form.Type, "bitfield", "uint", 1))
}

func linksInOrder(group store.Node) ([]store.Link, error) {
	links, err := group.Links()
	store.InOrder(links, originOf(group).Order, func(l store.Link) string { return l.Name })
	return links, err
}

// asItWas returns how a dataset was stored, as far as that suits what it is now.
func asItWas(info *store.Info, origin store.Origin) *store.Info {
	size, fits := flat.Count(origin.Chunks)
	if rank := len(info.Shape); rank == 0 || len(origin.Chunks) != rank || slices.Min(origin.Chunks) < 1 || !fits || size > 1<<29/max(info.Type.Size, 16) {
		return info
	}
	was := *info
	was.Chunks, was.MaxShape = origin.Chunks, slices.Clone(info.Shape)
	for axis := range min(len(origin.MaxShape), len(info.Shape)) {
		if origin.MaxShape[axis] == store.Unlimited {
			was.MaxShape[axis] = store.Unlimited
		}
	}
	if origin.Compressed {
		was.Filters = []store.Filter{{}} // newData chooses which
	}
	return &was
}

// inForm gives an attribute the type that it had, if its value still fits that.
func inForm(c store.NamedArray, form store.Form) store.NamedArray {
	const longestPadding = 1 << 16
	value := *c.Value
	texts, isText := value.Data.([]string)
	if elem := numberType(form); elem != nil {
		if data, err := govalue.Fit(value.Data, elem); err == nil {
			value.Data, c.Hints.Bitfield = data, form.Type != elem.Name()
		}
	} else if isText && form.Type == "string" {
		c.Hints.ASCII, c.Hints.WholeText, c.Hints.Size = form.ASCII, true, min(max(form.Size, 0), longestPadding)
		for i := 0; i < len(texts) && form.Size > 0; i++ {
			c.Hints.Size = max(c.Hints.Size, len(texts[i]))
		}
		if form.Null && slices.Equal(texts, []string{""}) {
			value = flat.Array{Data: []string{}}
		}
	}
	c.Value = &value
	return c
}
