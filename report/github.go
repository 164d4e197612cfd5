package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// WriteGitHub writes a workflow command for each finding, which GitHub Actions
// shows as an annotation, and a total.
func (r Report) WriteGitHub(w io.Writer) error {
	message, property := strings.NewReplacer("%", "%25"), strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	var b strings.Builder
	for _, f := range r.Files {
		for _, x := range f.Findings {
			fmt.Fprintf(&b, "::%s file=%s,title=%s::%s\n", x.Severity.level("notice"),
				property.Replace(text.Line(f.Name)), property.Replace(text.Line(x.Rule)), message.Replace(text.Line(f.Name+":"+x.String())))
		}
	}
	_, err := io.WriteString(w, b.String()+r.total())
	return err
}

// level spells a severity for a format that has its own word for Info.
func (s Severity) level(info string) string {
	if s == Error || s == Warning {
		return string(s)
	}
	return info
}
