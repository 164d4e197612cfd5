package zenodo

import (
	"context"
	"encoding/json"
	"errors"
	"iter"
	"net/http"
	"net/url"
	"strings"
)

// Query is a search for records. The zero value finds all.
type Query struct {
	// Text is in Elasticsearch's query string syntax. A DOI needs quotes.
	Text string
	// Sort is "bestmatch", "newest", "oldest", "mostviewed" or another order of the server's.
	Sort string
	// Mine searches the records of the token's owner, drafts included.
	Mine bool
	// AllVersions also finds versions that are not the latest.
	AllVersions bool
}

// phrase quotes a text for a query.
func phrase(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(s) + `"`
}

// Search yields the hits, reading a page at a time. An error ends it. Zenodo
// gives at most 10,000, and finds a record only some time after it is written.
func (c *Client) Search(ctx context.Context, q Query) iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		if err := c.search(ctx, q, func(r *Record) bool { return yield(r, nil) }); err != nil {
			yield(nil, failed(err, "search %s", c.site))
		}
	}
}

func (c *Client) search(ctx context.Context, q Query, yield func(*Record) bool) error {
	path, values := "/records", url.Values{"size": {"25"}}
	if q.Mine {
		if err := c.needToken(); err != nil {
			return err
		}
		path = "/user/records"
	}
	if c.token() != "" {
		values.Set("size", "100")
	}
	if q.AllVersions {
		values.Set("allversions", "true")
	}
	for key, value := range map[string]string{"q": q.Text, "sort": q.Sort} {
		if value != "" {
			values.Set(key, value)
		}
	}
	seen := map[string]bool{}
	for query := values.Encode(); !seen[query]; {
		seen[query] = true
		var page struct {
			Hits  struct{ Hits []json.RawMessage }
			Links struct{ Next string }
		}
		if err := c.repeat(ctx, request{method: http.MethodGet, path: path + "?" + query}, &page); err != nil {
			return err
		}
		for _, hit := range page.Hits.Hits {
			reply := recordReply{site: c.site}
			if err := reply.UnmarshalJSON(hit); err != nil || !yield(reply.record) {
				return err
			}
		}
		if page.Links.Next == "" || len(page.Hits.Hits) == 0 {
			return nil
		}
		// Only the query is taken from the link, so it cannot lead elsewhere.
		_, query, _ = strings.Cut(page.Links.Next, "?")
	}
	return errors.New("the pages go round in a circle")
}
