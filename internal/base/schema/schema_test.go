package schema

import (
	"encoding/json"
	"fmt"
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
	if got := Must(s.Check(object{"gain": []float32{1, 2.5}, "n": json.Number("3")})).Messages; !slices.Equal(got, want) {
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

func TestStepsAreBounded(t *testing.T) {
	Slow(t)
	for _, keyword := range []string{"allOf", "anyOf", "oneOf"} {
		defs := object{"d0": object{"type": "string"}}
		for i := range 30 {
			below := object{"$ref": fmt.Sprint("#/$defs/d", i)}
			defs[fmt.Sprint("d", i+1)] = object{keyword: []any{below, below}}
		}
		_, err := Must(Compile(object{"$ref": "#/$defs/d30", "$defs": defs})).Check(1)
		WantError(t, err, "steps")
	}
	if got := Must(Must(Compile(object{"items": object{"minimum": 0}})).Check(make([]int, 2*spareSteps))); got.Messages != nil {
		t.Errorf("a long list gives %q", got.Messages)
	}
}
