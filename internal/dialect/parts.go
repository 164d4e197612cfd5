package dialect

import (
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Numbered returns dim_0, dim_1 and so on.
func Numbered(rank int) []string {
	dims := make([]string, rank)
	for i := range dims {
		dims[i] = fmt.Sprint("dim_", i)
	}
	return dims
}

// Unlabelled returns a dataset's values along numbered dimensions. Their
// Stored form can be asked for under the file's lock, and never fails.
func (o Object) Unlabelled() (labelled.Variable, error) {
	if o.Node.Kind() != store.Dataset {
		return labelled.Variable{}, errkind.Corruptf("%s is a %s, not a dataset", o.Trail, o.Node.Kind())
	}
	info, err := o.Node.Info()
	if err != nil {
		return labelled.Variable{}, fmt.Errorf("%s: %w", o.Trail, err)
	}
	if info.Shape == nil {
		return labelled.Variable{}, errkind.Corruptf("%s has no values", o.Trail)
	}
	return o.Variable(o.Name(), Numbered(len(info.Shape)), info), nil
}

// Required is Member for one that the group must have.
func (o Object) Required(name string) (*Object, error) {
	if member := o.Member(name); member != nil && name != "" {
		return member, nil
	}
	return nil, errkind.Corruptf("its member %q is missing or cannot be read", name)
}

// Part returns the stored values of a dataset that the group must have.
func (o Object) Part(name string) (labelled.Content, error) {
	member, err := o.Required(name)
	if err != nil {
		return labelled.Content{}, err
	}
	v, err := member.Unlabelled()
	if err != nil {
		return labelled.Content{}, err
	}
	return v.Stored()
}

// Held returns the dataset for a caller that reads stored values while it holds the file's lock.
func (o Object) Held() Object {
	o.Origin = held{o.Origin, o.Node}
	return o
}

type held struct {
	labelled.Origin
	node store.Node
}

func (h held) Read(work func(store.Node) error) error { return h.Fail("read", work(h.node)) }

// Fetch reads all of a dataset that describes another, as it is stored.
func (o Object) Fetch() (flat.Array, error) {
	v, err := o.Held().Unlabelled()
	if err != nil {
		return flat.Array{}, err
	}
	return v.Raw().Fetch(v.Context())
}

// Referred returns the dataset that an attribute refers to, or nil.
func (o Object) Referred(attr string) *Object {
	value, _ := Stored(o.Node, attr)
	if refs, _ := value.Data.([]flat.Ref); len(refs) == 1 && refs[0].Path != "" && refs[0].File == "" {
		return o.Sibling(o.Home(), refs[0].Path)
	}
	return nil
}

// AttrsBut returns what gives the object's attributes without some.
func (o Object) AttrsBut(names ...string) func() (labelled.Attrs, error) {
	return func() (labelled.Attrs, error) {
		return o.Origin.Attrs(func(name string) bool {
			return slices.Contains(names, name) || slices.Contains(o.known.words.Books, name)
		})
	}
}

// DecodeCategories takes the values for positions in the dataset that an attribute
// refers to, if the dataset is the dialect's own.
func (d *Decoder) DecodeCategories(attr string, isOwn func(dataset Object) bool) error {
	if _, isRef := d.Found[attr].(flat.Ref); !isRef || !d.HasNumbers() {
		return nil
	}
	var names labelled.Variable
	if err := d.Look(func(o Object) (err error) {
		if !isOwn(o) {
			return nil
		}
		list := o.Referred(attr)
		if list == nil {
			return AttrError(attr, errkind.Corruptf("it leads to no dataset, so the values can only be read raw"))
		}
		names, err = list.Unlabelled()
		return err
	}); err != nil || names.Origin == nil {
		return err
	}
	values, err := labelled.Categories(d.Values, names.Raw())
	if err == nil {
		d.Explain("each code stands for an entry of the dataset in %s", attr)
		d.Set(values, attr)
	}
	return err
}
