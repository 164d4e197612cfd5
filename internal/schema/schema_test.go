package schema

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

type object = map[string]any

func TestViolationsAreListedInOrder(t *testing.T) {
	s := Must(Compile(object{"required": []any{"units"}, "properties": object{"gain": object{"items": object{"maximum": 2}}, "n": object{"type": "integer"}}}))
	want := []string{"gain/1: must be <= 2 but found 2.5", "missing properties: 'units'"}
	if got := s.Check(object{"gain": []float32{1, 2.5}, "n": json.Number("3")}); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestBadSchemasAreRefused(t *testing.T) {
	other := filepath.Join(t.TempDir(), "other.json")
	Check(os.WriteFile(other, []byte("{}"), 0o600))
	for want, definition := range map[string]object{"nothing outside": {"$ref": "file://" + other}, "type:": {"type": "text"}, "loop": {"$ref": "#"}} {
		_, err := Compile(definition)
		WantError(t, err, want)
	}
}
