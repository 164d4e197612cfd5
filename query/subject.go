package query

import (
	"context"
	"slices"

	"github.com/go-rdm/toolbox/query/internal/index"
	"github.com/go-rdm/toolbox/tbx"
)

// subject is an object that a filter is applied to: one in an open file, or its
// record in an index. What a record lacks is read from the file.
type subject struct {
	ctx        context.Context
	file       *fileState
	record     *index.Record
	properties index.Properties // its Object is nil until a record needs it
}

// fileState is what the subjects of one file share.
type fileState struct {
	name       string
	open       func() (*tbx.File, error)
	rootRecord *index.Record
	verdicts   map[*condition]bool // of the conditions on the root
}

func stateOf(f *tbx.File) *fileState {
	return &fileState{name: f.Name(), open: func() (*tbx.File, error) { return f, nil }}
}

func (f *fileState) subject(ctx context.Context, o tbx.Object) *subject {
	return &subject{ctx: ctx, file: f, properties: index.Properties{Object: o}}
}

// holds applies a condition to the root.
func (f *fileState) holds(ctx context.Context, c *condition) (bool, error) {
	if verdict, known := f.verdicts[c]; known {
		return verdict, nil
	}
	if f.rootRecord == nil {
		f.rootRecord = &index.Record{Path: "/", Kind: tbx.KindGroup, Incomplete: true}
	}
	verdict, err := c.holds(&subject{ctx: ctx, file: f, record: f.rootRecord})
	if f.verdicts == nil {
		f.verdicts = map[*condition]bool{}
	}
	f.verdicts[c] = verdict && err == nil
	return verdict, err
}

func (s *subject) path() string {
	if s.record != nil {
		return s.record.Path
	}
	return s.properties.Object.Path()
}

func (s *subject) kind() tbx.Kind {
	if s.record != nil {
		return s.record.Kind
	}
	return s.properties.Object.Kind()
}

func (s *subject) object() (o tbx.Object, err error) {
	if s.properties.Object == nil {
		f, err := s.file.open()
		if err != nil {
			return nil, err
		}
		if s.properties.Object, err = f.Object(s.record.Path); err != nil {
			return nil, err
		}
	}
	return s.properties.Object, nil
}

// get returns a recorded value, or else one from the file.
func (s *subject) get(name string, recorded func(*index.Record) map[string]any, read func(tbx.Object) (any, bool, error)) (any, bool, error) {
	if r := s.record; r != nil {
		if value, present := recorded(r)[name]; present || !r.Incomplete && !slices.Contains(r.Omitted, name) {
			return value, present, nil
		}
	}
	o, err := s.object()
	if err != nil {
		return nil, false, err
	}
	return read(o)
}

// attr leaves the value undecoded unless it is needed.
func (s *subject) attr(name string, needsValue bool) (any, bool, error) {
	return s.get(name, func(r *index.Record) map[string]any { return r.Attrs }, func(o tbx.Object) (any, bool, error) {
		if needsValue {
			return o.LookupAttr(name)
		}
		has, err := o.HasAttr(name)
		return nil, has, err
	})
}

func (s *subject) property(name string) (any, bool, error) {
	return s.get(name, func(r *index.Record) map[string]any { return r.Properties }, func(tbx.Object) (any, bool, error) { return s.properties.Get(name) })
}

// attrs returns those that can be read, beside an error for the others.
func (s *subject) attrs() (tbx.Attrs, error) {
	r := s.record
	if r != nil && !r.Incomplete && !slices.ContainsFunc(r.Omitted, func(name string) bool { return !slices.Contains(index.PropertyNames, name) }) {
		return r.CopyAttrs(), nil
	}
	o, err := s.object()
	if err != nil {
		return r.CopyAttrs(), err
	}
	return o.Attrs()
}
