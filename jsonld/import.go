package jsonld

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

const maxImportBytes = 64 << 20

// Import stores a JSON-LD document below a group, so that the context of an
// export has all of its statements. Each node becomes a group, nested as in the
// document, and each other value an attribute. If the document is one node and g
// has no annotations, g becomes that node. Nothing is replaced: a name that is
// taken gets a number. If Import fails, it removes what it added.
//
// The document can have up to 64 MiB and 500,000 values.
func Import(g *tbx.Group, r io.Reader, options ...Option) error {
	return ImportContext(context.Background(), g, r, options...)
}

// ImportContext is [Import] that gives up when ctx is done, also within a request
// for one of the [RemoteContexts]. Once it has begun to write, it finishes.
func ImportContext(ctx context.Context, g *tbx.Group, r io.Reader, options ...Option) error {
	s := newSettings(options)
	data, err := io.ReadAll(io.LimitReader(r, maxImportBytes+1))
	if err != nil {
		return err
	}
	roots, err := document.ParseAll(data, maxImportBytes)
	if err != nil {
		return err
	}
	if len(roots) > 1 {
		return roots[1].Errorf("a second document starts here; there must be only one")
	}
	expanded, err := (&rdf.Expander{Client: s.client, Base: s.base}).Expand(ctx, roots[0])
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	nodes := objectsIn(expanded)
	if nodes == nil {
		return errors.New("the document makes no statement")
	}
	top, annotated, err := existingGroup(g)
	if err != nil {
		return err
	}
	// Blank nodes of one import must differ from those of all others, and of the file's objects.
	sum := sha256.Sum256(fmt.Append(nil, g.Path(), slices.Sorted(maps.Keys(top.memberNames.taken)), nodes))
	p := &planner{scope: fmt.Sprintf("_:%x-", sum[:6]), undefined: map[string]bool{}}
	if len(nodes) == 1 && !annotated && roots[0].Kind == document.Mapping && roots[0].Get("@graph") == nil {
		err = p.fill(top, nodes[0])
	} else {
		err = p.addMembers(top, nodes)
	}
	if err != nil {
		return err
	}
	if len(p.undefined) > 0 {
		s.notice("these are kept, but state nothing, since no context defines them: " + text.Cut(text.Value(slices.Sorted(maps.Keys(p.undefined))), 200))
	}
	return top.mergeInto(g)
}

// existingGroup returns an empty plan that knows the names which a group has in use.
func existingGroup(g *tbx.Group) (plan *group, annotated bool, err error) {
	plan = newGroup("")
	attrs, err := g.Attrs()
	for name := range attrs {
		plan.attrNames.taken[name], annotated = true, annotated || slices.Contains(annotationAttrs, name)
	}
	for e := range g.List() {
		if err = errors.Join(err, e.Err); e.Depth > 0 {
			plan.memberNames.taken[localName(e.Path(), "/")] = true
		}
	}
	return plan, annotated, err
}

func (plan *group) mergeInto(g *tbx.Group) error {
	var undo []func() error
	err := plan.createMembers(g, func(name string) { undo = append(undo, func() error { return g.Delete(name) }) })
	if err == nil && len(plan.attrs) > 0 {
		if err = g.SetAttrs(plan.attrs); err == nil {
			for name := range plan.attrs {
				undo = append(undo, func() error { return g.DeleteAttr(name) })
			}
		}
	}
	if err == nil {
		err = g.Annotate(plan.rdf)
	}
	for i := len(undo) - 1; err != nil && i >= 0; i-- {
		err = errors.Join(err, undo[i]())
	}
	return err
}

func (plan *group) createMembers(g *tbx.Group, created func(name string)) error {
	for _, member := range plan.members {
		inner, err := g.CreateGroup(member.name, member.attrs, member.rdf)
		if err != nil {
			return err
		}
		created(member.name)
		if err := member.createMembers(inner, func(string) {}); err != nil {
			return err
		}
	}
	return nil
}
