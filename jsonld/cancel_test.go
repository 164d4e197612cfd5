package jsonld_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

// stalling returns a document whose context is on a server that never answers,
// and a context that is cancelled once the request is there.
func stalling(t *testing.T) (ctx context.Context, document string, remote jsonld.Option) {
	ctx, cancel := context.WithCancel(t.Context())
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	}))
	t.Cleanup(server.Close)
	return ctx, fmt.Sprintf(`{"@context": "%s/", "@type": "foaf:Person", "name": "A"}`, server.URL), jsonld.RemoteContexts(server.Client())
}

func TestAnImportEndsWithItsContext(t *testing.T) {
	ctx, document, remote := stalling(t)
	f := create(t)
	before := dump(f)
	for _, document := range []string{document, `{"foaf:name": "A"}`} {
		if err := jsonld.ImportContext(ctx, f.Root(), strings.NewReader(document), remote); !errors.Is(err, context.Canceled) || dump(f) != before {
			t.Errorf("got %v, and the file is\n%s", err, dump(f))
		}
	}
}

func TestAnExportEndsWithItsContext(t *testing.T) {
	ctx, document, remote := stalling(t)
	f := create(t)
	Must(f.CreateGroup("g", tbx.Attrs{"who": "A"}, tbx.RDF{Attrs: map[string]tbx.AttrRDF{"who": {Objects: []tbx.Term{{Node: []byte(document)}}}}}))
	var out strings.Builder
	if err := jsonld.ExportContext(ctx, &out, f, remote); !errors.Is(err, context.Canceled) || out.Len() > 0 {
		t.Errorf("got %v after %q", err, out.String())
	}
}
