package browse

import (
	"net/http"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/report"
)

const filesPerPage = 100

type fileRow struct {
	Key    string        `json:"key"`
	Name   string        `json:"name"`
	Status report.Status `json:"status"`
	// Stamp tells the page when to load a file again.
	Stamp string `json:"stamp"`
}

func (e *entry) row() fileRow {
	if e.status == unseen {
		return fileRow{toKey(e.key), text.Line(e.key), checking, e.stamp}
	}
	return fileRow{toKey(e.key), text.Line(e.key), e.status, e.stamp}
}

type fileList struct {
	Paths   string                `json:"paths"`
	Settled bool                  `json:"settled"`
	Counts  map[report.Status]int `json:"counts"`
	Page    window                `json:"page"`
	Files   []fileRow             `json:"files"`
}

// listFiles answers at once with what is known so far.
func (s *Server) listFiles(w http.ResponseWriter, r *http.Request) error {
	start, err := number(r, "start", 0)
	if err != nil {
		return err
	}
	s.files.refresh()
	entries, settled := s.files.snapshot()
	list := fileList{Paths: text.Line(strings.Join(s.files.Paths, ", ")), Settled: settled, Counts: map[report.Status]int{}, Files: []fileRow{}}
	status, name := report.Status(r.FormValue("status")), r.FormValue("name")
	var kept []*entry
	for i := range entries {
		if e := &entries[i]; e.isListed() {
			if list.Counts[e.status]++; (status == "" || e.status == status) && contains(e.key, name) {
				kept = append(kept, e)
			}
		}
	}
	list.Page = pageAt(start, filesPerPage, len(kept))
	for _, e := range kept[list.Page.Start:list.Page.Stop] {
		list.Files = append(list.Files, e.row())
	}
	return reply(w, list)
}

type finding struct {
	Rule     string          `json:"rule"`
	Severity report.Severity `json:"severity"`
	Key      string          `json:"key"`
	Path     string          `json:"path"`
	Message  string          `json:"message"`
}

type fileReport struct {
	fileRow
	Found    int       `json:"found"`
	Findings []finding `json:"findings"`
}

func (s *Server) describeFile(w http.ResponseWriter, r *http.Request) error {
	e, err := s.files.lookUp(r.Context(), fromKey(r.FormValue("file")))
	if err != nil {
		return err
	}
	s.files.hurry(e.key)
	answer := fileReport{e.row(), e.found, []finding{}}
	for _, f := range e.findings {
		answer.Findings = append(answer.Findings, finding{text.Line(f.Rule), f.Severity, toKey(f.Path), text.Line(f.Path), text.Line(f.Message)})
	}
	return reply(w, answer)
}
