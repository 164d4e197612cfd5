package browse

import (
	"context"
	"net/http"

	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/parallel"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

const maxHits, maxProblems = 500, 10

type hit struct {
	File fileRow `json:"file"`
	node
}

type results struct {
	Hits []hit `json:"hits"`
	// More is set if there are further hits.
	More bool `json:"more"`
	// Problems are the first of what could not be searched, of which there is Unread.
	Problems []string `json:"problems"`
	Unread   int      `json:"unread"`
}

func (r *results) fail(err error) {
	if r.Unread++; len(r.Problems) < maxProblems {
		r.Problems = append(r.Problems, message(err))
	}
}

func (s *Server) find(w http.ResponseWriter, r *http.Request) error {
	filter, err := query.ParseFilter(r.FormValue("q"))
	if err != nil {
		return err
	}
	q, err := query.Compile(filter)
	if err != nil {
		return err
	}
	if err := s.files.awaitList(r.Context()); err != nil {
		return err
	}
	entries, _ := s.files.snapshot()
	all := results{Hits: []hit{}, Problems: []string{}}
	for found := range parallel.Ordered(r.Context(), len(entries), func(ctx context.Context, i int) results { return s.search(ctx, q, &entries[i]) }) {
		all.Hits, all.Unread = append(all.Hits, found.Hits...), all.Unread+found.Unread
		all.Problems = append(all.Problems, found.Problems[:min(len(found.Problems), maxProblems-len(all.Problems))]...)
		if len(all.Hits) > maxHits {
			all.Hits, all.More = all.Hits[:maxHits], true
			break
		}
	}
	if err := r.Context().Err(); err != nil {
		return err
	}
	return reply(w, all)
}

func (s *Server) search(ctx context.Context, q *query.Query, e *entry) (found results) {
	r := s.files.visit(ctx, e.Candidate, func(f *tbx.File) {
		for o, err := range q.Search(ctx, f) {
			if err != nil {
				found.fail(err)
				continue
			}
			n := brief(outline.Of(o))
			n.Name = text.Line(n.Path)
			if found.Hits = append(found.Hits, hit{fileRow{Key: toKey(e.key), Name: text.Line(e.key)}, n}); len(found.Hits) > maxHits {
				return
			}
		}
	})
	if r.Err != nil && !r.Skipped {
		found.fail(r.Err)
	}
	return found
}
