package convention

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

// Validator judges an attribute's value, as the caller gave it or as it was
// read from a file, and returns the value to store. If it asks the subject for
// another attribute, it also judges every change to that one.
type Validator func(value any, s *Subject) (any, error)

func anything(value any, _ *Subject) (any, error) { return value, nil }

func chain(first, second Validator) Validator {
	if second == nil {
		return first
	}
	return func(value any, s *Subject) (any, error) {
		value, err := first(value, s)
		if err != nil {
			return nil, err
		}
		return second(value, s)
	}
}

var builtIn = map[string]Validator{
	"str":                 textual(func(s string) (string, error) { return s, nil }),
	"int":                 validInt,
	"float":               validFloat,
	"bool":                validBool,
	"units":               textual(validUnits),
	"quantity":            validQuantity,
	"dateFormat":          validDate,
	"date":                validDate,
	"orcid":               textual(validORCID),
	"identifier":          textual(validIdentifier),
	"Any":                 anything,
	"standard_name":       validStandardName,
	"standard_name_table": validTable,
	"url":                 validURLs,
	"version":             textual(validVersion),
}

func show(value any) string { return text.Cut(text.Value(value), 80) }

func asText(value any) (string, bool) {
	switch value := value.(type) { // these are stored as text
	case units.Unit, units.Quantity:
		return fmt.Sprint(value), true
	case time.Time:
		return value.Format(time.RFC3339Nano), true
	case tbx.Object:
		if v := reflect.ValueOf(value); v.Kind() != reflect.Pointer || !v.IsNil() {
			return value.Path(), true
		}
	}
	if v := reflect.ValueOf(value); v.Kind() == reflect.String {
		return text.Decode(v.String()), true
	}
	return "", false
}

// textual makes a validator of a check on text.
func textual(check func(string) (string, error)) Validator {
	return func(value any, _ *Subject) (any, error) {
		s, isText := asText(value)
		if !isText {
			return nil, fmt.Errorf("%s is not text", show(value))
		}
		checked, err := check(s)
		if checked == s {
			return value, err // with its bytes as they were
		}
		return checked, err
	}
}

// single unwraps the array of one in which many programs store a number.
func single(value any) any {
	if v := reflect.ValueOf(value); (v.Kind() == reflect.Slice || v.Kind() == reflect.Array) && v.Len() == 1 {
		return v.Index(0).Interface()
	}
	return value
}

// asNumber takes text that spells a number, as h5RDMtoolbox does.
func asNumber(value any) (number.Number, bool) {
	value = single(value)
	if s, isText := asText(value); isText {
		return number.Parse(strings.TrimSpace(s))
	}
	return number.Of(value)
}

func validInt(value any, _ *Subject) (any, error) {
	if v := reflect.ValueOf(value); v.CanInt() || v.CanUint() {
		return value, nil
	}
	if n, ok := asNumber(value); ok {
		if i, whole := n.Int64(); whole {
			return i, nil
		}
	}
	return nil, fmt.Errorf("%s is not an integer", show(value))
}

func validFloat(value any, _ *Subject) (any, error) {
	n, ok := asNumber(value)
	if !ok {
		return nil, fmt.Errorf("%s is not a number", show(value))
	}
	if !number.Equal(n, number.Float(n.Float64())) {
		return value, nil
	}
	return n.Float64(), nil
}

func validBool(value any, _ *Subject) (any, error) {
	switch word := strings.ToLower(fmt.Sprint(single(value))); {
	case slices.Contains([]string{"true", "t", "yes", "y", "on", "1"}, word):
		return true, nil
	case slices.Contains([]string{"false", "f", "no", "n", "off", "0"}, word):
		return false, nil
	}
	return nil, fmt.Errorf("%s is neither true nor false", show(value))
}

// validUnits takes what UDUNITS takes, even if it is too ambiguous to convert. Only what
// reads as a measurement is refused: a unit after a number that is no power of ten.
func validUnits(s string) (string, error) {
	_, err := units.Parse(s)
	if words := strings.Fields(s); err == nil && len(words) > 1 && !strings.Contains(s, " since ") {
		if n, ok := number.Parse(words[0]); ok && !strings.HasPrefix(strconv.FormatFloat(n.Float64(), 'e', -1, 64), "1e") {
			return s, fmt.Errorf("%s is a quantity, not a unit; a unit with that factor is %s*%s", show(s), words[0], strings.Join(words[1:], " "))
		}
	}
	if errors.Is(err, units.ErrAmbiguous) {
		return s, nil
	}
	return s, err
}

func validQuantity(value any, _ *Subject) (any, error) {
	if _, isNumber := number.Of(value); isNumber {
		return value, nil
	}
	mapping, _ := asMapping(value) // anything else is judged as text
	if _, unit, ok := govalue.Quantity(mapping); ok {
		_, err := validUnits(unit)
		return value, err
	}
	return textual(func(s string) (string, error) {
		_, err := units.ParseQuantity(s)
		return s, err
	})(value, nil)
}

const orcidHost = "https://orcid.org/"

var orcidForm = lazy.Regexp(`^\d{4}-\d{4}-\d{4}-\d{3}[\dX]$`)

// validORCID checks the last digit by ISO 7064 MOD 11-2.
func validORCID(s string) (string, error) {
	id := strings.TrimPrefix(s, orcidHost)
	if !orcidForm().MatchString(id) {
		return "", fmt.Errorf("%s is not an ORCID such as %s0000-0002-1825-0097", show(s), orcidHost)
	}
	if !iri.IsORCID(id) {
		return "", fmt.Errorf("ORCID %s has a wrong check digit", show(s))
	}
	return orcidHost + id, nil
}

func validIdentifier(s string) (string, error) {
	if !strings.HasPrefix(s, orcidHost) {
		return "", fmt.Errorf("%s is not an identifier such as %s0000-0002-1825-0097", show(s), orcidHost)
	}
	return validORCID(s)
}

// validURLs checks the form of one URL or several. It makes no request.
func validURLs(value any, _ *Subject) (any, error) {
	list := items(value)
	if len(list) == 0 {
		return nil, errors.New("the list of URLs is empty")
	}
	for _, item := range list {
		if s, _ := asText(item); !iri.IsWeb(s) {
			return nil, fmt.Errorf("%s is not an http(s) URL", show(item))
		}
	}
	if len(list) == 1 {
		return list[0], nil
	}
	return value, nil
}

const (
	versionNumber = `(0|[1-9]\d*)`
	preRelease    = `(0|[1-9]\d*|\d*[A-Za-z-][0-9A-Za-z-]*)`
)

var semanticVersion = lazy.Regexp(`^` + versionNumber + `(\.` + versionNumber + `){2}` +
	`(-` + preRelease + `(\.` + preRelease + `)*)?(\+[0-9A-Za-z-]+(\.[0-9A-Za-z-]+)*)?$`)

func validVersion(s string) (string, error) {
	if !semanticVersion().MatchString(s) {
		return "", fmt.Errorf("%s is not a semantic version such as 1.2.0", show(s))
	}
	return s, nil
}
