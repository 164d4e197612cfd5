package mongodb

import (
	"context"
	"path"

	"github.com/go-rdm/toolbox/query/internal/index"
	"github.com/go-rdm/toolbox/tbx"
)

// tree is a group as h5RDMtoolbox nests it under flatten_tree=False: its
// attributes under "/", and its members under their names.
type tree map[string]any

// treeRecords finds the group that a tree describes, which the tree does not name.
func treeRecords(ctx context.Context, file string, t tree) []*index.Record {
	f, err := tbx.Open(file, tbx.Context(ctx))
	if err != nil {
		return nil
	}
	defer func() { _ = f.Close() }() // it was only read
	for e := range f.Walk() {
		if g, isGroup := e.Object.(*tbx.Group); isGroup && t.fits(g) {
			return t.records(nil, e.Path())
		}
	}
	return nil
}

func (t tree) fits(g *tbx.Group) bool {
	for name, value := range t {
		if _, isMember := value.(map[string]any); isMember && name != "/" {
			if _, err := g.Object(name); err != nil {
				return false
			}
		}
	}
	attrs, _ := t["/"].(map[string]any)
	for name := range attrs {
		if has, _ := g.HasAttr(name); !has {
			return false
		}
	}
	return true
}

func (t tree) records(records []*index.Record, at string) []*index.Record {
	attrs, isGroup := t["/"].(map[string]any)
	if !isGroup {
		return append(records, foreignRecord(at, tbx.KindDataset, t, takeShape(t)))
	}
	records = append(records, foreignRecord(at, tbx.KindGroup, attrs, nil))
	for name, value := range t {
		if member, isMember := value.(map[string]any); isMember && name != "/" {
			records = tree(member).records(records, path.Join(at, name))
		}
	}
	return records
}
