package dialect

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// Decoder passes a dataset's values from one dialect to the next.
type Decoder struct {
	Dataset Object
	// Type is the stored one. It is zero for a dataset that has no values.
	Type   store.Type
	Values nd.Array
	// Found has the attributes among the dialects' Decoding words that none has used yet.
	Found labelled.Attrs
	// Rescaled is set once a stored number stands for another, and Descending if a greater one stands for a smaller.
	Rescaled, Descending bool
	// OfLimits is set while the values are those of [Decoder.DecodeLike].
	OfLimits bool
	// Flags and Gapped are those of [labelled.Content]. [Decoder.Set] drops them.
	Flags  *labelled.Flags
	Gapped *nd.Array

	given   labelled.Attrs
	changed bool
	used    []string
	amends  []func(labelled.Attrs)
	speaker string // the name of the dialect that is being asked
	steps   []string
	notices []string
}

func (o Object) decode(stored labelled.Content) (labelled.Content, error) {
	found, err := o.Origin.Attrs(func(name string) bool { return !slices.Contains(o.known.words.Decoding, name) })
	if err != nil {
		return labelled.Content{}, err
	}
	d := &Decoder{Dataset: o, Values: stored.Array, Found: found, given: maps.Clone(found)}
	if stored.Shape != nil {
		d.Type = *stored.File.Type
	}
	if err := d.run(); err != nil {
		return labelled.Content{}, o.Origin.Fail("read", err)
	}
	for _, message := range d.notices {
		o.Origin.Notice(message)
	}
	c := labelled.Content{Array: d.Values, Steps: d.steps, Flags: d.Flags, Gapped: d.Gapped, Attrs: func() (labelled.Attrs, error) {
		attrs, err := stored.Attrs()
		maps.DeleteFunc(attrs, func(name string, _ any) bool { return slices.Contains(d.used, name) })
		for _, amend := range d.amends {
			amend(attrs)
		}
		return attrs, err
	}}
	if !d.changed {
		c.File = stored.File
	}
	return c, nil
}

func (d *Decoder) run() (err error) {
	for i := 0; i < len(d.Dataset.known.all) && err == nil; i++ {
		d.speaker = d.Dataset.known.names[i]
		err = d.Dataset.known.all[i].Decode(d)
	}
	return err
}

// Explain notes a step from the stored values to those that are meant, with the attributes that it rests on.
func (d *Decoder) Explain(format string, args ...any) {
	d.steps = append(d.steps, d.speaker+": "+fmt.Sprintf(format, args...))
}

// Notice tells the user of a rule that was guessed.
func (d *Decoder) Notice(format string, args ...any) {
	d.notices = append(d.notices, fmt.Sprintf(format, args...))
}

// Look runs work under the file's lock, which a decoder does not hold, on the dataset as it is now.
func (d *Decoder) Look(work func(dataset Object) error) error {
	return d.Dataset.Origin.Read(func(node store.Node) error {
		o := d.Dataset
		o.Node = node
		return work(o)
	})
}

// Set replaces the values by what some attributes have made of them.
func (d *Decoder) Set(values nd.Array, used ...string) {
	d.Values, d.changed, d.Flags, d.Gapped = values, true, nil, nil
	d.Use(used...)
}

// Use takes attributes away from later dialects and from the decoded array.
func (d *Decoder) Use(names ...string) {
	for _, name := range names {
		delete(d.Found, name)
	}
	d.used = append(d.used, names...)
}

// Inherit gives the dataset an attribute that it has by implication.
func (d *Decoder) Inherit(name string, value any) {
	d.Found[name] = value
	d.Amend(func(attrs labelled.Attrs) {
		if !slices.Contains(d.used, name) {
			attrs[name] = value
		}
	})
}

// Amend has a function change the attributes of the decoded array, after all dialects are done.
func (d *Decoder) Amend(change func(labelled.Attrs)) { d.amends = append(d.amends, change) }

// Text returns a found attribute that is a text.
func (d *Decoder) Text(name string) string {
	s, _ := d.Found[name].(string)
	return s
}

// HasNumbers reports whether the values were stored as real numbers, and still are numbers.
func (d *Decoder) HasNumbers() bool {
	return (d.Type.Class == "int" || d.Type.Class == "uint" || d.Type.Class == "float") && d.Values.Elem != labelled.TimeType
}

// DecodeLike decodes a slice as if the dataset had stored it, and had lacked some attributes.
func (d *Decoder) DecodeLike(data any, without ...string) (any, error) {
	shape := []int{reflect.ValueOf(data).Len()}
	like := &Decoder{Dataset: d.Dataset, Type: d.Type, Values: nd.Memory(shape, data), Found: maps.Clone(d.given), OfLimits: true}
	like.Use(without...)
	if err := like.run(); err != nil {
		return nil, err
	}
	return like.Values.Part(context.Background(), store.All(shape))
}

// Number reads a dataset of one number that an attribute names, with its units.
func (d *Decoder) Number(attr string) (value float64, units string, err error) {
	var o *Object
	if err := d.Dataset.Origin.Read(func(store.Node) error {
		if o = d.Dataset.Sibling(d.Dataset.Home(), d.Text(attr)); o != nil {
			units = Text(o.Node, labelled.UnitsAttr)
		}
		return nil
	}); err != nil || o == nil {
		return 0, "", cmp.Or(err, AttrError(attr, fmt.Errorf("dataset %q %w", d.Text(attr), errkind.ErrNotFound)))
	}
	var info *store.Info
	if err := o.Origin.Read(func(node store.Node) (err error) {
		info, err = node.Info()
		return err
	}); err != nil {
		return 0, "", err
	}
	if n, _ := flat.Count(info.Shape); n != 1 || info.Shape == nil {
		return 0, "", AttrError(attr, fmt.Errorf("%s is not one number", o.Trail))
	}
	a, err := o.Undecoded(info)
	if err != nil {
		return 0, "", err
	}
	values, err := labelled.Values[float64](a)
	return append(values, 0)[0], units, err
}
