package standardname

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/units"
)

// Check returns an error unless a dataset may have this standard name and these
// units: the name must be known and not a bare vector, and the units must
// measure the same kind of thing as the canonical ones.
func (t *Table) Check(name, units string) error {
	e, err := t.Lookup(name)
	if err != nil {
		return err
	}
	if e.Vector {
		var usable []string
		components := slices.Sorted(maps.Keys(t.affixes["component"]))
		for _, c := range components[:min(len(components), maxSuggestions)] {
			usable = append(usable, c+"_"+name)
		}
		return fmt.Errorf("%q is a vector; name a component or the magnitude: %s", name, alternatives(append(usable, "magnitude_of_"+name)))
	}
	return e.checkUnits(strings.TrimSpace(units))
}

// epoch matches points in time, in any calendar, and captures their step.
var epoch = lazy.Regexp(`^(\S+)\s+(?i:since)\s+-?[0-9]+(-[0-9]{1,2}){0,2}($|[ TZ])`)

func (e Entry) checkUnits(given string) error {
	if given == e.Units || given == "" && e.Units == "string" {
		return nil
	}
	want, err := e.canonical()
	if err != nil {
		return err
	}
	size := given
	if m := epoch().FindStringSubmatch(given); m != nil && isTime(m[1]) {
		if size = m[1]; !isTime(e.Units) {
			return e.mismatch(given)
		}
	}
	got, err := units.Parse(size)
	if err != nil {
		return fmt.Errorf("%q needs %s: %w", e.Name, e.needs(), err)
	}
	if a, b := bearing(given), bearing(e.Units); !sameKind(got, want) || a != b && a != "" && b != "" {
		return e.mismatch(given)
	}
	return nil
}

func (e Entry) mismatch(given string) error {
	return fmt.Errorf("%q needs %s, not %s", e.Name, e.needs(), text.Quote(given))
}

func (e Entry) needs() string {
	if e.Units == "" || e.Units == "1" {
		return "dimensionless units"
	}
	return "units like " + text.Quote(e.Units)
}

func (e Entry) canonical() (units.Unit, error) {
	u, err := units.Parse(e.Units)
	if err != nil {
		return u, fmt.Errorf("the table's units for %q cannot be read: %w", e.Name, err)
	}
	return u, nil
}

func isTime(s string) bool {
	u, err := units.Parse(s)
	second, _ := units.Parse("s")
	return err == nil && u.Convertible(second)
}

// bearing returns "N", "E" or "W" for the units of a latitude or a longitude.
func bearing(s string) string {
	if rest, ok := strings.CutPrefix(strings.ToLower(s), "degree"); ok {
		switch strings.TrimLeft(rest, "s_") {
		case "north", "n":
			return "N"
		case "east", "e":
			return "E"
		case "west", "w":
			return "W"
		}
	}
	return ""
}

// sameKind takes a temperature to be of the same kind as its differences.
func sameKind(u, v units.Unit) bool { return u.Difference().Convertible(v.Difference()) }
