package browse

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

const membersPerPage = 100

type node struct {
	outline.Node
	Key string `json:"key"`
	// Opens is set for a group, and for a link that leads to one.
	Opens bool `json:"opens,omitempty"`
}

func newNode(n outline.Node) node { return node{n, toKey(n.Path), n.Kind == string(tbx.KindGroup)} }

// brief is a node for a list, without attributes.
func brief(n outline.Node) node {
	n.Attrs, n.Notes = nil, nil
	return newNode(n)
}

type memberList struct {
	Members []node `json:"members"`
	Page    window `json:"page"`
	// Count is that of all members, whatever their names.
	Count int    `json:"count"`
	Error string `json:"error,omitempty"`
}

// members answers with one page of a group: that at start, or that which has the member "around".
func members(w http.ResponseWriter, r *http.Request, o tbx.Object) error {
	g, isGroup := o.(*tbx.Group)
	if !isGroup {
		return fmt.Errorf("%s is a %s, and has no members", o.Path(), o.Kind())
	}
	start, err := number(r, "start", 0)
	if err != nil {
		return err
	}
	names, member, err := outline.Members(g)
	list := memberList{Members: []node{}, Count: len(names)}
	if err != nil {
		list.Error = message(err)
	}
	var kept []int
	part, around := r.FormValue("name"), fromKey(r.FormValue("around"))
	for i, name := range names {
		if name == around {
			start = len(kept)
		}
		if contains(name, part) {
			kept = append(kept, i)
		}
	}
	list.Page = pageAt(start, membersPerPage, len(kept))
	for _, i := range kept[list.Page.Start:list.Page.Stop] {
		n := brief(member(i))
		if n.Target != "" {
			_, notGroup := g.Group(names[i])
			n.Opens = notGroup == nil
		}
		list.Members = append(list.Members, n)
	}
	return reply(w, list)
}

type description struct {
	node
	ShownPath string `json:"path"`
	// HasValues is set for a dataset, and for a group that stands for an array or a table.
	HasValues bool `json:"hasValues,omitempty"`
	// Storage is pairs of a name and a text.
	Storage [][2]string `json:"storage,omitempty"`
}

func describeObject(w http.ResponseWriter, _ *http.Request, o tbx.Object) error {
	d := description{node: newNode(outline.Of(o)), ShownPath: text.Line(o.Path())}
	if g, isGroup := o.(*tbx.Group); isGroup {
		d.HasValues = g.IsArray()
	} else if ds, isDataset := o.(*tbx.Dataset); isDataset {
		d.HasValues = true
		if info, err := ds.Info(); err == nil { // otherwise the node has the error
			d.Storage = storage(info)
		}
	}
	return reply(w, d)
}

func storage(info tbx.Info) [][2]string {
	facts := [][2]string{{"layout", info.Layout}}
	if len(info.Chunks) > 0 {
		facts = append(facts, [2]string{"chunks", text.Shape(info.Chunks)})
	}
	var filters []string
	for _, f := range info.Filters {
		if f.Name == "" {
			f.Name = fmt.Sprint("filter ", f.ID)
		}
		filters = append(filters, text.Line(f.Name))
	}
	if filters != nil {
		facts = append(facts, [2]string{"filters", strings.Join(filters, ", ")})
	}
	return facts
}
