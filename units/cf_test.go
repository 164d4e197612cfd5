package units

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestEveryCanonicalUnitOfCFParses(t *testing.T) {
	tables := Must(filepath.Glob(filepath.Join(Shared(t, "corpus/conventions"), "*", "cf-standard-name-table.xml")))
	if len(tables) == 0 {
		t.Fatal("the corpus has no CF table")
	}
	for _, name := range append(tables, Shared(t, "standards/tables/cf-standard-name-table.xml")) {
		var table struct {
			Units []string `xml:"entry>canonical_units"`
		}
		Check(xml.Unmarshal(Must(os.ReadFile(name)), &table))
		if len(table.Units) < 500 {
			t.Errorf("%s has only %d entries", name, len(table.Units))
		}
		for _, s := range table.Units {
			if _, err := Parse(s); err != nil {
				t.Error(err)
			}
		}
		t.Logf("%s: %d entries", name, len(table.Units))
	}
}
