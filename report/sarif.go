package report

import (
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/text"
)

type object = map[string]any

// WriteSARIF writes SARIF 2.1.0, for code scanning. Each finding is a result on
// the file's first line, with the object as its logical location. A waived one
// is marked as suppressed.
func (r Report) WriteSARIF(w io.Writer) error {
	var ids []string
	rules, results := []object{}, []object{}
	add := func(f File, x Finding) object {
		index := slices.Index(ids, x.Rule)
		if index < 0 {
			index, ids = len(ids), append(ids, x.Rule)
			rules = append(rules, object{"id": x.Rule, "defaultConfiguration": object{"level": x.Severity.level("note")}})
		}
		result := object{
			"ruleId": x.Rule, "ruleIndex": index, "level": x.Severity.level("note"),
			"message": object{"text": strings.ReplaceAll(text.Line(x.String()), "](", `\](`)}, // or it would be a link
			"locations": []object{{
				"physicalLocation": object{"artifactLocation": object{"uri": uriOf(f.Name)}, "region": object{"startLine": 1}},
				"logicalLocations": []object{{"fullyQualifiedName": x.Path}},
			}},
		}
		results = append(results, result)
		return result
	}
	for _, f := range r.Files {
		for _, x := range f.Findings {
			add(f, x)
		}
		for _, x := range f.Waived {
			add(f, x.Finding)["suppressions"] = []object{{"kind": "external", "justification": x.Reason}}
		}
	}
	return writeJSON(w, object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0",
		"runs": []object{{
			"tool":        object{"driver": object{"name": "tbx", "rules": rules}},
			"invocations": []object{{"executionSuccessful": r.Count(Unreadable) == 0}},
			"results":     results,
		}},
	})
}

func uriOf(name string) string {
	if iri.IsWeb(name) {
		return name
	}
	u := url.URL{Path: filepath.ToSlash(filepath.Clean(name))}
	if filepath.IsAbs(name) {
		u.Scheme = "file"
	}
	return u.String()
}
