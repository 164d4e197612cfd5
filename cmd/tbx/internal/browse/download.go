package browse

import (
	"bufio"
	"io"
	"mime"
	"net/http"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

// downloadCSV sends a dataset, or with the parameter "part" every value of the cut.
func downloadCSV(w http.ResponseWriter, r *http.Request, o tbx.Object) error {
	c, err := newCut(r, o)
	if err != nil {
		return err
	}
	a := c.whole
	if r.FormValue("part") != "" {
		if a, err = c.array(); err != nil {
			return err
		}
	}
	return download(w, stem(o.File())+"-"+o.BaseName()+".csv", "text/csv; charset=utf-8", func(w io.Writer) error { return table.WriteCSV(r.Context(), w, a) })
}

func downloadJSONLD(w http.ResponseWriter, r *http.Request, o tbx.Object) error {
	return download(w, stem(o.File())+".jsonld", "application/ld+json", func(w io.Writer) error { return jsonld.ExportContext(r.Context(), w, o.File()) })
}

func stem(f *tbx.File) string {
	name := filepath.Base(f.Name())
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// download streams what write makes. An early failure is returned. A late one
// breaks the connection, so that no browser keeps a part as if it were the whole.
func download(w http.ResponseWriter, name, mediaType string, write func(io.Writer) error) error {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, text.Decode(name))
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	body := &watchedWriter{Writer: w}
	held := bufio.NewWriterSize(body, 1<<20)
	// The struct hides the buffer's type, by which a writer would adopt and flush it.
	err := write(struct{ io.Writer }{held})
	if err == nil {
		err = held.Flush()
	}
	if err != nil && body.used {
		panic(http.ErrAbortHandler)
	}
	return err
}

type watchedWriter struct {
	io.Writer
	used bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	w.used = true
	return w.Writer.Write(p)
}
