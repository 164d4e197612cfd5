package standardname

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// Table is a table of standard names. It never changes, and several goroutines
// may use it at the same time.
type Table struct {
	name, version string
	metadata      map[string]any
	entries       map[string]Entry
	aliases       map[string][]string       // alias to entries; CF has split a few names in two
	affixes       map[string]map[string]any // kind to value to definition
	affixNotes    map[string]string         // kind to description
	spellings     []string                  // entries and aliases, sorted
}

// Entry is what a table says about a name.
type Entry struct {
	Name        string
	Units       string // canonical; empty for plain numbers and for text
	Description string
	Vector      bool // only its components and other derived names can be used
}

// Name returns the name of the table, which may be empty.
func (t *Table) Name() string { return t.name }

// Version returns the version, filled up to three numbers as h5RDMtoolbox needs
// it: 83 is "v83.0.0" and v1.1 is "v1.1.0".
func (t *Table) Version() string { return t.version }

func newTable() *Table {
	return &Table{
		metadata:   map[string]any{"contact": ""}, // h5RDMtoolbox needs the key
		entries:    map[string]Entry{},
		aliases:    map[string][]string{},
		affixes:    map[string]map[string]any{},
		affixNotes: map[string]string{},
	}
}

var (
	loneNumber = lazy.Regexp(`^v?[0-9]+$`)
	twoNumbers = lazy.Regexp(`^v?[0-9]+\.[0-9]+$`)
)

// finish checks and indexes a table that has been read.
func (t *Table) finish() error {
	switch {
	case len(t.entries) == 0:
		return errors.New("the table has no standard names")
	case t.version == "":
		return errors.New(`the table has no "version" or "version_number"`)
	case loneNumber().MatchString(t.version):
		t.version = "v" + strings.TrimPrefix(t.version, "v") + ".0.0"
	case twoNumbers().MatchString(t.version):
		t.version += ".0"
	}
	for name, e := range t.entries {
		if e.Description == noDescription {
			e.Description = ""
			t.entries[name] = e
		}
		t.spellings = append(t.spellings, name)
	}
	for alias, targets := range t.aliases {
		if _, hidden := t.entries[alias]; hidden {
			delete(t.aliases, alias)
			continue
		}
		slices.Sort(targets)
		t.aliases[alias] = slices.Compact(targets)
		t.spellings = append(t.spellings, alias)
	}
	slices.Sort(t.spellings)
	return nil
}

// listed finds an entry by its name or an alias.
func (t *Table) listed(name string) (Entry, bool) {
	if targets := t.aliases[name]; targets != nil {
		name = targets[0]
	}
	e, ok := t.entries[name]
	return e, ok
}

// maxName bounds the work on one name. The longest in CF has under 200 bytes.
const maxName = 512

var wellFormed = lazy.Regexp(`^[A-Za-z_][A-Za-z0-9_]*$`)

// checkSpelling refuses what cannot be a name. Published CF tables have a few
// names with a blank, which only a strict check refuses.
func checkSpelling(name string, strict bool) error {
	joined := name
	if !strict {
		joined = strings.ReplaceAll(name, " ", "_")
	}
	if len(name) > maxName || !wellFormed().MatchString(joined) {
		return fmt.Errorf("%.80q cannot be a standard name: use up to %d letters, digits and underscores, and no digit first", name, maxName)
	}
	return nil
}
