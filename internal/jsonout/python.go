package jsonout

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf16"
)

// Python encodes v with encoding/json and spells the result as Python's
// json.dumps does, which is how h5RDMtoolbox stores mappings in attributes.
func Python(v any) (string, error) {
	var compact, b strings.Builder
	encoder := json.NewEncoder(&compact)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return "", err
	}
	quoted, escaped := false, false
	for _, r := range strings.TrimSpace(compact.String()) {
		if r > '~' {
			for _, unit := range utf16.AppendRune(nil, r) {
				fmt.Fprintf(&b, `\u%04x`, unit)
			}
			continue
		}
		b.WriteRune(r)
		if !quoted && (r == ',' || r == ':') {
			b.WriteByte(' ')
		}
		quoted, escaped = quoted != (r == '"' && !escaped), r == '\\' && !escaped
	}
	return b.String(), nil
}
