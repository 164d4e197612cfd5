package cf

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// checkInScope refuses a dimension that the variables of a group cannot see.
func checkInScope(group, scale store.Node) error {
	links, _ := group.Links()
	if slices.ContainsFunc(links, func(l store.Link) bool { return l.Kind == store.HardLink && l.ID == scale.ID() }) {
		return nil
	}
	above, _ := dialect.Locate(group)
	_, at := dialect.Locate(scale)
	for _, group := range slices.Backward(append(above, group)) {
		if nearest, err := store.Resolve(group, "./"+path.Base(at.String())); err == nil && nearest.ID() == scale.ID() {
			return nil
		} else if err == nil && isScale(nearest) {
			break
		}
	}
	return fmt.Errorf("netCDF takes for a dimension the nearest of its name in a variable's group or above it, and %s is not that", at)
}

// checkHidesNone refuses a dimension in a group whose variables have another of that name. own is its scale, or nil.
func checkHidesNone(group store.Node, name string, own store.Node) error {
	if group.ID() == group.File().Root().ID() {
		return nil
	}
	_, home := dialect.Locate(group)
	for _, d := range datasetsOf(group) {
		for _, s := range dimensionsOf(d) {
			if s.Node != nil && path.Base(s.Path) == name && (own == nil || s.Node.ID() != own.ID()) && !strings.HasPrefix(s.Path, home.String()+"/") {
				_, at := dialect.Locate(d)
				return fmt.Errorf("a dimension %q here would hide %s from the netCDF variable %s", name, s.Path, at)
			}
		}
	}
	return nil
}

// checkScaleHidesNone is checkHidesNone for a dataset that is in the file.
func checkScaleHidesNone(scale store.Node) error {
	if above, at := dialect.Locate(scale); above != nil {
		return checkHidesNone(above[len(above)-1], at.Name, scale)
	}
	return nil
}

// survey reads a file as netCDF-C does, which takes every link for a further object.
type survey struct {
	root   store.Node
	met    map[uint64]bool
	faults []dialect.Fault
}

// faults is a [dialect.Judge].
func faults(root store.Node) ([]dialect.Fault, error) {
	s := &survey{root: root, met: map[uint64]bool{root.ID(): true}}
	s.group(root, nil, map[string]uint64{})
	return s.faults, nil
}

func (s *survey) add(node store.Node, at *store.Trail, kind, why string) {
	s.faults = append(s.faults, dialect.Fault{Key: fmt.Sprint(kind, node.ID()), At: at, Why: why})
}

// group takes the scale of the nearest dimension of each name in the groups above.
func (s *survey) group(group store.Node, at *store.Trail, above map[string]uint64) {
	type member struct {
		store.Node
		at *store.Trail
	}
	var members []member
	visible := maps.Clone(above)
	links, _ := group.Links() // damage is no fault of the edit
	for _, link := range links {
		at := at.Child(link.Name)
		if fault, dangles := dialect.DanglingLink(group, link, at, "netCDF-C"); dangles {
			s.faults = append(s.faults, fault)
		}
		node, err := store.Resolve(group, "./"+link.Name)
		if err != nil || node.File() != s.root.File() {
			continue
		}
		if isScale := isScale(node); isScale || node.Kind() == store.Group {
			if s.met[node.ID()] {
				s.add(node, at, "again", "would be a second name of a dimension or a group, which netCDF cannot have")
				continue
			}
			if s.met[node.ID()] = true; isScale {
				visible[link.Name] = node.ID()
			}
		}
		members = append(members, member{node, at})
	}
	for _, m := range members {
		if m.Kind() == store.Group {
			s.group(m.Node, m.at, visible)
		} else if m.Kind() == store.Dataset {
			s.variable(m.Node, m.at, visible)
		}
	}
}

func (s *survey) variable(variable store.Node, at *store.Trail, visible map[string]uint64) {
	for _, d := range dimensionsOf(dialect.Actual(variable)) {
		if d.Node != nil && visible[path.Base(d.Path)] != d.Node.ID() && !slices.Contains(slices.Collect(maps.Values(visible)), d.Node.ID()) {
			s.add(variable, at, "scope", fmt.Sprintf("has the dimension %s, which would no longer be the nearest of its name in its group or above it", d.Path))
		}
	}
}
