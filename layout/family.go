package layout

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/tbx"
)

// family is the members of some like groups that one Spec describes: those of
// one name, or those whose names differ only in their numbers.
type family struct {
	kind tbx.Kind
	// name is that of the first member.
	name     string
	numbered bool
	// byParent has the members that each of the groups holds.
	byParent [][]*sample
}

// maxUnlike is the most numbered siblings that get a Spec each for being unlike.
const maxUnlike = 20

var digits = lazy.Regexp(`[0-9]+`)

// stem is a name with each number replaced by 0.
func stem(name string) string { return digits().ReplaceAllString(name, "0") }

// familiesOf sorts the members of like groups into families, in order of name.
func familiesOf(parents []*sample) (families []*family) {
	for _, f := range groupMembers(parents, func(s *sample) string { return stem(s.name) }) {
		names := distinct(f.members(), nameOf)
		if f.unlike(len(names)) {
			holders := make([]*sample, len(parents))
			for i, members := range f.byParent {
				holders[i] = &sample{members: members}
			}
			families = append(families, groupMembers(holders, nameOf)...)
			continue
		}
		f.name, f.numbered = names[0], len(names) > 1
		families = append(families, f)
	}
	slices.SortFunc(families, func(a, b *family) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.kind, b.kind)) })
	return families
}

func nameOf(s *sample) string { return s.name }

// unlike reports whether the numbers in a family's names tell different things
// apart, as in co2 and co3, rather than count things of one kind. Groups that
// come and go are taken for one kind, whatever they hold.
func (f *family) unlike(names int) bool {
	if least, _ := f.counts(); names < 2 || names > maxUnlike || f.kind == tbx.KindGroup && least < names {
		return false
	}
	return slices.ContainsFunc(f.byParent, func(siblings []*sample) bool { return len(distinct(siblings, signature)) > 1 })
}

func groupMembers(parents []*sample, keyOf func(*sample) string) []*family {
	families := map[[2]string]*family{}
	for i, parent := range parents {
		for _, member := range parent.members {
			key := [2]string{string(member.kind), keyOf(member)}
			if families[key] == nil {
				families[key] = &family{kind: member.kind, name: member.name, byParent: make([][]*sample, len(parents))}
			}
			families[key].byParent[i] = append(families[key].byParent[i], member)
		}
	}
	return slices.Collect(maps.Values(families))
}

// signature is equal for objects that hold the same kind of thing.
func signature(s *sample) string {
	members := distinct(s.members, func(m *sample) string { return stem(m.name) + signature(m) })
	return fmt.Sprint(s.dtype, len(s.shape), s.attrs["units"], members)
}

// distinct returns the different keys of the samples, in order.
func distinct(samples []*sample, keyOf func(*sample) string) []string {
	keys := map[string]bool{}
	for _, s := range samples {
		keys[keyOf(s)] = true
	}
	return slices.Sorted(maps.Keys(keys))
}

func (f *family) members() []*sample { return slices.Concat(f.byParent...) }

// counts returns the fewest and the most members that one group holds.
func (f *family) counts() (least, most int) {
	least = len(f.byParent[0])
	for _, members := range f.byParent {
		least, most = min(least, len(members)), max(most, len(members))
	}
	return least, most
}

// label is the name for people, with * for each number that is free.
func (f *family) label() string {
	if f.numbered {
		return digits().ReplaceAllString(f.name, "*")
	}
	return f.name
}

// pattern is a regular expression for the name.
func (f *family) pattern() string {
	if f.numbered {
		return strings.ReplaceAll(regexp.QuoteMeta(stem(f.name)), "0", "[0-9]+")
	}
	return regexp.QuoteMeta(f.name)
}
