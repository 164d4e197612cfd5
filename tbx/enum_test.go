package tbx_test

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

type phase int8

var phases map[string]int64

func (phase) EnumValues() map[string]int64 { return phases }

func TestEachNewObjectGetsTheEnumValuesOfItsTime(t *testing.T) {
	type sample struct{ Phases [1]phase }
	add := func(f *tbx.File, prefix string, p phase) {
		Must(f.CreateDataset(prefix+"plain", []phase{p}))
		Must(f.CreateDataset(prefix+"nested", []sample{{[1]phase{p}}}))
	}
	f, fresh := newFile(t), newFile(t)
	phases = map[string]int64{"solid": 0, "liquid": 1}
	add(f, "early/", 1)
	phases = map[string]int64{"solid": 0, "melt": 1, "gas": 2}
	add(f, "", 2)
	add(fresh, "", 2)
	f = reopen(t, f)
	for _, name := range []string{"plain", "nested"} {
		equal(t, Must(Must(f.Dataset(name)).Info()).Type, Must(Must(fresh.Dataset(name)).Info()).Type)
	}
}
