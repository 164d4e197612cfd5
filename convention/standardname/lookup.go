package standardname

import (
	"fmt"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// modifiers may follow a name after a blank (CF conventions, appendix C).
var modifiers = []string{"detection_minimum", "number_of_observations", "standard_error", "status_flag"}

// Lookup returns the entry of a name that is listed, has affixes, is derived
// from others or ends in a CF modifier. An alias gives the entry that it stands
// for. The error for any other name suggests similar ones.
func (t *Table) Lookup(name string) (Entry, error) {
	if e, ok := t.listed(name); ok {
		return e, nil
	}
	if len(name) > maxName {
		return Entry{}, fmt.Errorf("standard name %s: %w", text.Quote(text.Cut(name, 40)), errkind.Limitf("more than %d bytes", maxName))
	}
	blank := strings.LastIndexByte(name, ' ')
	base, modifier := strings.TrimRight(name[:max(blank, 0)], " "), name[blank+1:]
	if base == "" {
		return t.lookupBare(name)
	}
	if slices.Contains(modifiers, modifier) {
		e, err := t.lookupBare(base)
		if err != nil {
			return Entry{}, err
		}
		return e.modified(modifier), nil
	}
	if hint := text.Suggest(modifier, modifiers); hint != "" {
		return Entry{}, fmt.Errorf("standard name %s: unknown modifier %s%s", text.Quote(name), text.Quote(modifier), hint)
	}
	return t.lookupBare(name)
}

func (t *Table) lookupBare(name string) (Entry, error) {
	r := t.newResolver()
	switch e := r.resolve(name); {
	case r.exhausted():
		return Entry{}, fmt.Errorf("standard name %s: %w", text.Quote(name), errkind.Limitf("more than %d steps to take it apart", maxSteps))
	case e != nil:
		return *e, nil
	case r.reason != nil:
		return Entry{}, fmt.Errorf("%s is not a standard name: %w", text.Quote(name), r.reason)
	}
	return Entry{}, fmt.Errorf("%s is not a standard name%s", text.Quote(name), didYouMean(r.suggest(name)))
}

func (e Entry) modified(modifier string) Entry {
	m := Entry{
		Name:        e.Name + " " + modifier,
		Units:       e.Units,
		Description: fmt.Sprintf("The %s of %s.", strings.ReplaceAll(modifier, "_", " "), e.Name),
	}
	switch modifier {
	case "number_of_observations":
		m.Units = "1"
	case "status_flag":
		m.Units = ""
	}
	return m
}
