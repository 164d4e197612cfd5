package index

import (
	"reflect"
	"testing"

	"github.com/go-rdm/toolbox/tbx"
)

func TestCopiedAttributesShareNothing(t *testing.T) {
	attrs := func() tbx.Attrs {
		return tbx.Attrs{
			"null": nil, "text": "a", "empty": []int{}, "bytes": tbx.Opaque{1},
			"compounds": []any{map[string]any{"gain": []int{1}}},
			"region":    tbx.Ref{Path: "/a", Region: []tbx.Block{{Start: []int{1}}}},
		}
	}
	r := Record{Attrs: attrs()}
	a := r.CopyAttrs()
	if !reflect.DeepEqual(a, attrs()) {
		t.Fatalf("the copy is %#v", a)
	}
	a["bytes"].(tbx.Opaque)[0] = 9
	a["compounds"].([]any)[0].(map[string]any)["gain"].([]int)[0] = 9
	a["region"].(tbx.Ref).Region[0].Start[0] = 9
	if !reflect.DeepEqual(r.Attrs, attrs()) {
		t.Errorf("the record has become %#v", r.Attrs)
	}
}
