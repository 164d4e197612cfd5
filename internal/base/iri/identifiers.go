package iri

import (
	"net/url"
	"strings"
)

const digits = "0123456789"

// DOI returns the bare form of a DOI that is written bare, after "doi:" or as a URL of doi.org.
func DOI(s string) (string, bool) {
	for _, prefix := range []string{"doi:", "https://doi.org/", "http://doi.org/", "https://dx.doi.org/", "http://dx.doi.org/", "doi.org/"} {
		if len(s) < len(prefix) || !strings.EqualFold(s[:len(prefix)], prefix) {
			continue
		}
		if s = strings.TrimSpace(s[len(prefix):]); prefix != "doi:" {
			s, _, _ = strings.Cut(s, "?")
			if plain, err := url.PathUnescape(s); err == nil {
				s = plain
			}
		}
		break
	}
	rest, starts := strings.CutPrefix(s, "10.")
	registrant, suffix, _ := strings.Cut(rest, "/")
	return s, starts && len(registrant) >= 4 && strings.Trim(registrant, digits+".") == "" && suffix != ""
}

// IsRemote reports whether the name of a file is a DOI or an http(s) URL.
func IsRemote(name string) bool {
	_, isDOI := DOI(name)
	scheme, _, found := strings.Cut(strings.ToLower(name), "://")
	return isDOI || found && (scheme == "http" || scheme == "https")
}

// IsORCID reports whether id is a bare ORCID with the right check digit.
func IsORCID(id string) bool {
	plain, sum := strings.ReplaceAll(id, "-", ""), 0
	if len(id) != 19 || len(plain) != 16 || id[4] != '-' || id[9] != '-' || id[14] != '-' || strings.Trim(plain[:15], digits) != "" {
		return false
	}
	for _, d := range plain[:15] {
		sum = (sum + int(d-'0')) * 2 % 11
	}
	return (digits + "X")[(12-sum)%11] == plain[15]
}
