package index

import (
	"errors"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/tbx"
)

// Record is what a search can ask about an object, short of its data.
type Record struct {
	Path  string
	Kind  tbx.Kind
	Attrs tbx.Attrs
	// Properties are by the names in PropertyNames. Those that the object lacks are absent.
	Properties map[string]any
	// Omitted names the attributes and properties that must be read from the
	// file. With Incomplete, that is all which the record lacks.
	Omitted    []string
	Incomplete bool
	// Alias marks a member of the root that a walk first meets further down. It
	// counts only in a search of the root's members.
	Alias bool
}

// CopyAttrs returns attributes that share no memory with the record, which a
// store can hand out for many objects.
func (r *Record) CopyAttrs() tbx.Attrs {
	return unshared(reflect.ValueOf(r.Attrs)).Interface().(tbx.Attrs)
}

// unshare replaces the slices and maps within a settable value by copies.
func unshare(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() && !v.Elem().Comparable() {
			v.Set(unshared(v.Elem()))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			unshare(v.Field(i))
		}
	case reflect.Slice:
		if !v.IsNil() {
			v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		}
		for i := range v.Len() {
			unshare(v.Index(i))
		}
	case reflect.Map:
		fields := reflect.MakeMapWithSize(v.Type(), v.Len())
		for name, value := range v.Seq2() {
			fields.SetMapIndex(name, unshared(value))
		}
		v.Set(fields)
	}
}

func unshared(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	unshare(copied)
	return copied
}

const (
	maxValueBytes  = 256 << 10
	maxRecordBytes = 4 << 20
)

// Describe returns the records of a file's groups and datasets, with an error for what cannot be read.
func Describe(f *tbx.File) (records []Stored, failure error) {
	var aliased []string
	for e := range f.Walk() {
		o, alias := e.Object, false
		failure = errors.Join(failure, e.Err)
		if _, first := e.Target(); e.Kind == tbx.KindHardLink && e.Depth == 1 && Depth(first) > 1 && !slices.Contains(aliased, first) {
			o, _ = f.Object(e.Path()) // the walk has read it
			aliased, alias = append(aliased, first), true
		}
		if o == nil || o.Kind() == tbx.KindDatatype {
			continue
		}
		r, err := describe(o)
		r.Alias, failure = alias, errors.Join(failure, err)
		records = append(records, r.store())
	}
	return records, failure
}

// Depth returns the number of names in an object's path.
func Depth(path string) (n int) {
	for i := range len(path) - 1 {
		if path[i] == '/' {
			n++
		}
	}
	return n
}

func describe(o tbx.Object) (*Record, error) {
	attrs, err := o.Attrs()
	r := &Record{Path: o.Path(), Kind: o.Kind(), Attrs: attrs, Properties: map[string]any{}, Incomplete: err != nil}
	p := Properties{Object: o}
	for _, name := range PropertyNames {
		if value, present, err := p.Get(name); err != nil {
			r.Omitted = append(r.Omitted, name)
		} else if present {
			r.Properties[name] = value
		}
	}
	for name, value := range attrs {
		if data, ok := appendAny(nil, value); !ok || len(data) > maxValueBytes {
			r.Omitted = append(r.Omitted, name)
			delete(attrs, name)
		}
	}
	slices.Sort(r.Omitted)
	return r, err
}

func (r *Record) store() Stored {
	var flags uint8
	for bit, set := range []bool{r.Incomplete, r.Alias} {
		if set {
			flags |= 1 << bit
		}
	}
	data, ok := appendAny(nil, []any{r.Path, string(r.Kind), map[string]any(r.Attrs), r.Properties, r.Omitted, flags})
	if (!ok || len(data) > maxRecordBytes) && r.Attrs != nil {
		return (&Record{Path: r.Path, Kind: r.Kind, Incomplete: true, Alias: r.Alias}).store()
	}
	return Stored{data, r.Tokens()}
}

var errDamaged = errors.New("a record is damaged; build the index anew")

// Decode reads Stored.Data.
func Decode(data []byte) (*Record, error) {
	d := decoder{data: data}
	parts, _ := d.any(0).([]any)
	if d.failed || len(parts) != 6 {
		return nil, errDamaged
	}
	r := &Record{}
	kind, _ := parts[1].(string)
	flags, _ := parts[5].(uint8)
	r.Path, _ = parts[0].(string)
	r.Attrs, _ = parts[2].(map[string]any)
	r.Properties, _ = parts[3].(map[string]any)
	r.Omitted, _ = parts[4].([]string)
	r.Kind, r.Incomplete, r.Alias = tbx.Kind(kind), flags&1 != 0, flags&2 != 0
	return r, nil
}
