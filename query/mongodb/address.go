package mongodb

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// address is the part of a URL that can be shown: no user, password or options.
type address struct{ scheme, hosts, database string }

func (a address) String() string { return fmt.Sprintf("%s://%s/%s", a.scheme, a.hosts, a.database) }

var hostAndPort = lazy.Regexp(`^(\[[^\]]+\]|[^:]+)(:[0-9]{1,5})?$`)

// parseAddress refuses, without quoting it, each URL in which the driver could
// take part of a password for something else and then show it, or look it up.
func parseAddress(uri string) (a address, err error) {
	scheme, rest, _ := strings.Cut(uri, "://")
	if a.scheme = scheme; scheme != "mongodb" && scheme != "mongodb+srv" {
		return a, errors.New("it must start with mongodb:// or mongodb+srv://")
	}
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		user := rest[:at]
		if _, err := url.PathUnescape(user); err != nil || strings.ContainsAny(user, "@/?") || strings.Count(user, ":") > 1 {
			return a, errors.New("the characters @ : / ? and % must be percent-encoded in a user name, a password or an option, as in %40 for @")
		}
		rest = rest[at+1:]
	}
	rest, options, _ := strings.Cut(rest, "?")
	if _, err := url.QueryUnescape(options); err != nil {
		return a, errors.New("a % in an option must be written as %25")
	}
	a.hosts, rest, _ = strings.Cut(rest, "/")
	for host := range strings.SplitSeq(a.hosts, ",") {
		if !hostAndPort().MatchString(host) {
			return a, errors.New("it must have the form mongodb://[USER:PASSWORD@]HOST[:PORT][/DATABASE]")
		}
	}
	if a.database, err = url.PathUnescape(cmp.Or(rest, "tbx")); err != nil || strings.ContainsAny(a.database, "/\\. \"$=&\x00") {
		return a, errors.New(`the name of a database cannot have a space or any of / \ . " $ = &, and options follow a ?`)
	}
	return a, nil
}
