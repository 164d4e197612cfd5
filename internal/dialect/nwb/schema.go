// Package nwb is the dialect of Neurodata Without Borders.
package nwb

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const attrType = "neurodata_type"

// spec describes an object or an attribute, in the schema language of NWB and of HDMF below it.
type spec struct {
	Name     string `json:"name"`
	Defines  string `json:"neurodata_type_def"`
	Includes string `json:"neurodata_type_inc"`
	HDMFDef  string `json:"data_type_def"`
	HDMFInc  string `json:"data_type_inc"`
	Quantity any    `json:"quantity"`
	Required *bool  `json:"required"`
	Default  any    `json:"default_value"`
	Type     any    `json:"dtype"`
	Shape    any    `json:"shape"`
	Dims     any    `json:"dims"`

	Attributes, Datasets, Groups, Links []*spec
}

func (s *spec) members() []*spec { return slices.Concat(s.Datasets, s.Groups, s.Links) }

func (s *spec) isRequired() bool {
	return (s.Required == nil || *s.Required) && s.Default == nil && slices.Contains([]any{nil, 1.0, "+", "one_or_many"}, s.Quantity)
}

// schema has the definition of each type.
type schema map[string]*spec

// readSchema reads the copy that a file carries. It is empty if there is none that can be read.
func readSchema(root store.Node) schema {
	types := schema{}
	cache, err := store.Resolve(root, "specifications")
	if err != nil {
		return types
	}
	for e := range store.Walk(cache, nil, -1) {
		if e.Node == nil || e.Node.Kind() != store.Dataset {
			continue
		}
		info, err := e.Node.Info()
		if err != nil || info.Type.Class != "string" || info.Shape == nil || flat.Span(info.Shape) != 1 {
			continue
		}
		var source spec
		if text := make([]string, 1); e.Node.Read(context.Background(), store.All(info.Shape), text) == nil && json.Unmarshal([]byte(text[0]), &source) == nil {
			types.add(&source)
		}
	}
	return types
}

func (types schema) add(s *spec) {
	if s == nil {
		return
	}
	if name := s.Defines + s.HDMFDef; name != "" {
		types[name] = s
	}
	for _, member := range s.members() {
		types.add(member)
	}
}

// lineage returns a spec and those of the types that it builds on.
func (types schema) lineage(s *spec) (all []*spec) {
	for ; s != nil && !slices.Contains(all, s); s = types[s.Includes+s.HDMFInc] {
		all = append(all, s)
	}
	return all
}

// specsOf returns all that the schema says of an object, the most specific first.
func (types schema) specsOf(node store.Node) (specs []*spec) {
	above, at := dialect.Locate(node)
	names := append([]string{""}, store.Split(at.String())...)
	for i, node := range append(above, node) {
		own := types.lineage(types[dialect.Text(node, attrType)])
		for _, s := range named(specs, (*spec).members, names[i]) {
			own = append(own, types.lineage(s)...)
		}
		specs = own
	}
	return specs
}

// named returns what several specs say of one member or attribute.
func named(specs []*spec, parts func(*spec) []*spec, name string) (found []*spec) {
	for _, s := range specs {
		for _, part := range parts(s) {
			if part != nil && part.Name == name {
				found = append(found, part)
			}
		}
	}
	return found
}

func attributesOf(s *spec) []*spec { return s.Attributes }
