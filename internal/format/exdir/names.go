package exdir

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// fold gives one form to names that Windows or macOS takes for the same.
func fold(name string) string { return norm.NFC.String(strings.ToLower(strings.ToUpper(name))) }

// checkName refuses a name that would not survive on every system.
func checkName(name string) error {
	stem, _, _ := strings.Cut(fold(name), ".")
	stem = strings.TrimRight(stem, " ")
	var reason string
	switch {
	case slices.Contains([]string{metaFile, attrsFile, "__raw__", "", ".", ".."}, fold(name)) || durable.IsUnfinished(name):
		reason = "is reserved in Exdir"
	case slices.Contains([]string{"con", "prn", "aux", "nul", "conin$", "conout$"}, stem),
		len(stem) == 4 && (stem[:3] == "com" || stem[:3] == "lpt") && stem[3] >= '1' && stem[3] <= '9':
		reason = "is reserved on Windows"
	case strings.ContainsAny(name, `/\<>:"|?*`) || strings.ContainsFunc(name, unicode.IsControl):
		reason = `has a control character or one of / \ < > : " | ? *`
	case strings.TrimRight(name, ". ") != name:
		reason = "ends in a dot or a space"
	case len(name) > 255 || !utf8.ValidString(name):
		reason = "is not UTF-8 of at most 255 bytes"
	default:
		return nil
	}
	return errkind.Unsupportedf("the name %q, which %s", name, reason)
}

func clash(name, other string) error {
	if name == other {
		return fmt.Errorf("%q %w", name, errkind.ErrExists)
	}
	return fmt.Errorf("%q %w, and Exdir refuses %q, a name that differs only in case", other, errkind.ErrExists, name)
}

// checkFree refuses a name that is like that of anything in a group but except.
func (n *node) checkFree(name string, except *node) error {
	members, err := n.children()
	if err != nil {
		return err
	}
	if n.taken == nil {
		entries, err := n.f.list(n.folder())
		if err != nil {
			return inFile("its folder", err)
		}
		n.taken = map[string][]string{}
		for _, e := range entries {
			if n.removed[e.Name()] == nil && members[e.Name()] == nil {
				n.take(e.Name())
			}
		}
		for name := range members {
			n.take(name)
		}
	}
	for _, other := range n.taken[fold(name)] {
		if except == nil || members[other] != except {
			return clash(name, other)
		}
	}
	return nil
}

func (n *node) take(name string) {
	if n.taken != nil {
		n.taken[fold(name)] = append(n.taken[fold(name)], name)
	}
}

func (n *node) attach(member *node, name string) {
	member.parent, member.name, n.members[name] = n, name, member
	n.take(name)
}

func (n *node) detach() {
	delete(n.parent.members, n.name)
	if taken, key := n.parent.taken, fold(n.name); taken != nil {
		taken[key] = slices.DeleteFunc(taken[key], func(name string) bool { return name == n.name })
	}
}
