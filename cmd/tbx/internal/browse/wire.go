package browse

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/base/text"
)

// toKey spells a name or a path so that it survives JSON and a URL, whatever its bytes.
func toKey(name string) string {
	var key strings.Builder
	for name != "" {
		r, size := utf8.DecodeRuneInString(name)
		if r == '%' || r == utf8.RuneError || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			key.WriteString(url.PathEscape(name[:size]))
		} else {
			key.WriteString(name[:size])
		}
		name = name[size:]
	}
	return key.String()
}

// fromKey undoes toKey. It takes a key that was typed with a lone % as it is.
func fromKey(key string) string {
	if name, err := url.PathUnescape(key); err == nil {
		return name
	}
	return key
}

// message returns an error for people, and only the start of very many joined ones.
func message(err error) string {
	return text.Cut(text.Line(strings.ReplaceAll(err.Error(), "\n", "; ")), 1000)
}

func reply(w http.ResponseWriter, value any) error {
	body, err := json.Marshal(value)
	if err == nil {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body) // the browser has gone
	}
	return err
}

// number reads a parameter that counts from 0, and has a default.
func number(r *http.Request, name string, otherwise int) (int, error) {
	s := r.FormValue(name)
	if s == "" {
		return otherwise, nil
	}
	n, err := strconv.Atoi(s)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%s must be a whole number from 0, not %q", name, s)
	}
	return n, nil
}

// window is one page of a list.
type window struct {
	Start int `json:"start"`
	Stop  int `json:"stop"`
	Total int `json:"total"`
	Step  int `json:"step"`
}

// pageAt returns the page that has a position, or else the last.
func pageAt(position, size, total int) window {
	start := max(0, min(position, total-1)) / size * size
	return window{start, start + min(size, total-start), total, size}
}

// contains is how lists are narrowed by name: by a part of it as shown, in any case.
func contains(name, part string) bool {
	return part == "" || strings.Contains(strings.ToLower(text.Line(name)), strings.ToLower(part))
}
