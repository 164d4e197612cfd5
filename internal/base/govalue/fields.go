package govalue

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// Field pairs a field of a Go struct with its name in a file.
type Field struct {
	Index int
	Name  string
	Hints flat.Hints
}

// CheckName refuses what HDF5 cannot store as a name.
func CheckName(name string) error {
	if name == "" || strings.Contains(name, "\x00") {
		return errors.New("a name must not be empty or hold a NUL character")
	}
	return nil
}

// Fields lists the fields of a struct that are stored: the exported ones, as
// their tags say. A tag is `tbx:"name,size=N,float16"` with any part left out,
// or "-" for a field to skip.
func Fields(t reflect.Type) (fields []Field, err error) {
	for i := range t.NumField() {
		tag := strings.Split(t.Field(i).Tag.Get("tbx"), ",")
		f := Field{Index: i, Name: tag[0]}
		if f.Name == "" {
			f.Name = t.Field(i).Name
		}
		if !t.Field(i).IsExported() || f.Name == "-" {
			continue
		}
		for _, option := range tag[1:] {
			if size, err := strconv.Atoi(strings.TrimPrefix(option, "size=")); err == nil && size > 0 {
				f.Hints.Size = size
			} else if f.Hints.Float16 = true; option != "float16" {
				return nil, fmt.Errorf("%s: unknown option %q in the tag of %s", t, option, f.Name)
			}
		}
		if CheckName(f.Name) != nil || slices.ContainsFunc(fields, func(other Field) bool { return other.Name == f.Name }) {
			return nil, fmt.Errorf("%s: field %q needs a name of its own", t, f.Name)
		}
		fields = append(fields, f)
	}
	if fields == nil {
		return nil, fmt.Errorf("%s has no exported fields", t)
	}
	return fields, nil
}

// MatchFields finds each field of a struct among the stored names: exactly,
// or else as the only one that differs in case alone.
func MatchFields(t reflect.Type, stored []string) ([]Field, error) {
	fields, err := Fields(t)
	for i, f := range fields {
		if slices.Contains(stored, f.Name) {
			continue
		}
		matches := slices.DeleteFunc(slices.Clone(stored), func(name string) bool { return !strings.EqualFold(name, f.Name) })
		if len(matches) != 1 {
			return nil, fmt.Errorf("the compound has no field %q%s", f.Name, text.Suggest(f.Name, stored))
		}
		fields[i].Name = matches[0]
	}
	return fields, err
}

// FieldIndexes returns the index in a struct of each stored name. The struct
// must have no other fields.
func FieldIndexes(t reflect.Type, stored []string) ([]int, error) {
	fields, err := MatchFields(t, stored)
	if err != nil {
		return nil, err
	}
	indexes := make([]int, len(stored))
	for i, name := range stored {
		k := slices.IndexFunc(fields, func(f Field) bool { return f.Name == name })
		if k < 0 || len(fields) > len(stored) {
			return nil, fmt.Errorf("%s must have one field for each of %s", t, text.Value(stored))
		}
		indexes[i] = fields[k].Index
	}
	return indexes, nil
}

// IsNil also sees a nil pointer inside the interface.
func IsNil(value any) bool {
	v := reflect.ValueOf(value)
	return value == nil || v.Kind() == reflect.Pointer && v.IsNil()
}
