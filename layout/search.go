package layout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync"

	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// Search is an alternative way to find the hits of a [Spec]. Its fields mean
// what the Spec's do, and it inherits none of them.
type Search struct {
	Kind    tbx.Kind
	Find    query.Filter
	Func    Func
	Shallow bool
}

// Func is a search written in Go, for what a filter cannot say. It is also an
// [Option] that lets a layout file name it.
type Func struct {
	// Name stands for the function in findings and in layout files.
	Name string
	// Search returns the hits from an object. An error leaves the result
	// incomplete. Validations that run at the same time call it concurrently.
	Search func(ctx context.Context, start tbx.Object) ([]tbx.Object, error)
}

type search struct {
	Search
	query   *query.Query
	clauses func() []clause // compiled when a search first fails
}

func (s Search) compile() (*search, error) {
	if (s.Func.Name == "") != (s.Func.Search == nil) {
		return nil, errors.New("a Func needs both a Name and a Search")
	}
	if s.Func.Name != "" && s.Shallow {
		return nil, errors.New("a function decides itself how deep it searches")
	}
	find, err := plainMap(s.Find)
	if err != nil {
		return nil, fmt.Errorf("filter: %w", err)
	}
	s.Find = find
	q, err := query.Compile(s.Find, query.Kind(s.Kind))
	return &search{s, q, sync.OnceValue(func() []clause { return clausesOf(find) })}, err
}

// String shows the search in findings and in the summary.
func (s *search) String() string {
	filter := text.Cut(jsonout.String(s.Find), 200)
	switch {
	case s.Func.Name == "":
		return filter
	case len(s.Find) == 0:
		return s.Func.Name + "()"
	}
	return s.Func.Name + "() and " + filter
}

// place identifies an object by the way it was reached.
type place struct {
	file *tbx.File
	path string
}

func placeOf(o tbx.Object) place { return place{o.File(), o.Path()} }

// reach is the part of a file that a search covers.
type reach struct {
	start   place
	shallow bool
}

// listing is the groups and datasets within a reach. Searches share it, and
// those for a fixed name look at nothing else, so that a layout with a Spec for
// each of n objects takes time in proportion to n.
type listing struct {
	objects []tbx.Object
	byName  map[string][]tbx.Object // by path, and by base name
}

// named returns the objects that have the name which a filter spells out, or
// all of them if it does not.
func (l *listing) named(find query.Filter) []tbx.Object {
	name, fixed := find["$name"].(string)
	if !fixed {
		name, fixed = find["$basename"].(string)
	}
	if !fixed || len(l.objects) < 2 {
		return l.objects
	}
	if l.byName == nil {
		l.byName = make(map[string][]tbx.Object, 2*len(l.objects))
		for _, o := range l.objects {
			for _, key := range []string{text.Decode(o.Path()), text.Decode(o.BaseName())} {
				l.byName[key] = append(l.byName[key], o)
			}
		}
	}
	return l.byName[name]
}

// candidates returns the objects that a search chooses from.
func (v *validation) candidates(s *search, start tbx.Object) *listing {
	switch {
	case s.Func.Search != nil:
		return v.call(s.Func, start)
	case start.Kind() == tbx.KindDataset:
		return &listing{objects: []tbx.Object{start}}
	}
	key := reach{placeOf(start), s.Shallow}
	if l := v.listings[key]; l != nil {
		return l
	}
	l, entries := &listing{}, start.Walk()
	if s.Shallow {
		entries = start.List()
	}
	for e := range entries {
		if v.ctx.Err() != nil {
			break
		}
		v.fail(e.Err)
		if e.Kind == tbx.KindGroup || e.Kind == tbx.KindDataset {
			l.objects = append(l.objects, e.Object)
		}
	}
	v.listings[key] = l
	return l
}

func (v *validation) call(f Func, start tbx.Object) *listing {
	objects, err := f.Search(v.ctx, start)
	l := &listing{}
	for _, o := range objects {
		if value := reflect.ValueOf(o); o == nil || value.Kind() == reflect.Pointer && value.IsNil() {
			err = cmp.Or(err, errors.New("it returned a nil object"))
		} else {
			l.objects = append(l.objects, o)
		}
	}
	if err != nil {
		v.fail(fmt.Errorf("function %q on %s: %w", f.Name, text.Line(start.Path()), err))
	}
	return l
}

// outcome is what the searches of a Spec found from one object.
type outcome struct {
	hits []tbx.Object
	// tried has the candidates of each search that ran.
	tried []*listing
}

// find runs a Spec's own search and, if that finds nothing, all its alternatives.
func (v *validation) find(spec *compiled, start tbx.Object) (found outcome) {
	seen := map[place]bool{}
	for i, s := range spec.searches {
		if i == 1 && len(found.hits) > 0 {
			break
		}
		candidates := v.candidates(s, start)
		found.tried = append(found.tried, candidates)
		for _, o := range candidates.named(s.Find) {
			if v.ctx.Err() != nil {
				break
			}
			holds, err := s.query.Matches(o)
			v.fail(err)
			if holds && err == nil && !seen[placeOf(o)] {
				found.hits, seen[placeOf(o)] = append(found.hits, o), true
			}
		}
	}
	return found
}
