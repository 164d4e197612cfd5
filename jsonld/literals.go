package jsonld

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode"

	"github.com/go-rdm/toolbox/internal/base/dates"
	"github.com/go-rdm/toolbox/internal/base/iri"
	"github.com/go-rdm/toolbox/internal/base/jsonout"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/rdf"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	xsdBoolean = iri.XSD + "boolean"
	xsdInteger = iri.XSD + "integer"
	xsdFloat   = iri.XSD + "float"
	xsdDouble  = iri.XSD + "double"
)

func plain(s string) rdf.Term { return rdf.Term{Value: text.Decode(s)} }

func integer(n int) rdf.Term { return rdf.Term{Value: strconv.Itoa(n), Datatype: xsdInteger} }

// literal types a value. floatType is the datatype for floats, which
// h5RDMtoolbox chooses by where the value comes from.
func literal(value any, floatType string) rdf.Term {
	v := reflect.ValueOf(value)
	switch {
	case v.Kind() == reflect.String:
		return plain(v.String())
	case v.Kind() == reflect.Bool:
		return rdf.Term{Value: strconv.FormatBool(v.Bool()), Datatype: xsdBoolean}
	case v.CanInt():
		return rdf.Term{Value: strconv.FormatInt(v.Int(), 10), Datatype: xsdInteger}
	case v.CanUint():
		return rdf.Term{Value: strconv.FormatUint(v.Uint(), 10), Datatype: xsdInteger}
	case v.CanFloat():
		return rdf.Term{Value: rdf.Float(v.Float()), Datatype: floatType}
	}
	var b strings.Builder
	printList(&b, v)
	return rdf.Term{Value: b.String()}
}

// printList spells nested lists as Python prints them, which is what
// h5RDMtoolbox exports. Compounds and the like are JSON.
func printList(b *strings.Builder, v reflect.Value) {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid():
		b.WriteString("None")
	case v.Kind() == reflect.Slice && v.Type() != reflect.TypeFor[tbx.Opaque]():
		b.WriteByte('[')
		for i := range v.Len() {
			if i > 0 {
				b.WriteString(", ")
			}
			printList(b, v.Index(i))
		}
		b.WriteByte(']')
	case v.Kind() == reflect.String:
		printText(b, text.Decode(v.String()))
	case v.Kind() == reflect.Bool && v.Bool():
		b.WriteString("True")
	case v.Kind() == reflect.Bool:
		b.WriteString("False")
	case v.CanFloat():
		b.WriteString(strings.ToLower(rdf.Float(v.Float())))
	default:
		b.WriteString(jsonout.String(v.Interface()))
	}
}

func printText(b *strings.Builder, s string) {
	quote := '\''
	if strings.Contains(s, "'") && !strings.Contains(s, `"`) {
		quote = '"'
	}
	b.WriteRune(quote)
	for _, r := range s {
		switch short := strings.IndexRune("\\\n\r\t", r); {
		case r == quote:
			b.WriteString(`\` + string(r))
		case short >= 0:
			b.WriteString(`\` + `\nrt`[short:short+1])
		case unicode.IsPrint(r):
			b.WriteRune(r)
		case r <= 0xff:
			fmt.Fprintf(b, `\x%02x`, r)
		default:
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	b.WriteRune(quote)
}

// items returns the values of a list of simple values, or else the value itself.
func items(value any) (list []any) {
	v := reflect.ValueOf(value)
	if !v.IsValid() {
		return nil
	}
	if _, opaque := value.(tbx.Opaque); opaque || v.Kind() != reflect.Slice ||
		v.Type().Elem().Kind() > reflect.Float64 && v.Type().Elem().Kind() != reflect.String {
		return []any{value}
	}
	for i := range v.Len() {
		list = append(list, v.Index(i).Interface())
	}
	return list
}

// interpret takes text for an IRI or a date if it has that form.
func interpret(value any) rdf.Term {
	s, _ := value.(string)
	if iri.IsWeb(s) {
		return rdf.Link(s)
	}
	if date, ok := parseDate(s); ok {
		return date
	}
	return literal(value, xsdFloat)
}

// dateForms have a year, a month and a day beyond doubt. Eight digits alone could be a serial number.
var dateForms = lazy.Regexp(strings.ReplaceAll(`^((6666-11-22|6666/11/22|22? +(Jan|January|May) +6666)((T| +)33?:44(:55([.,]0+)?)?ZONE)?|`+
	`66661122T3344(55([.,]0+)?)?ZONE)$`, "ZONE", `(Z|[-+]77(:?88)?)?`))

func parseDate(s string) (rdf.Term, bool) {
	if s == "" || s[0] < '0' || s[0] > '9' {
		return rdf.Term{}, false
	}
	d, ok := dates.Parse(s)
	t, exists := d.Time(dates.YMD)
	switch {
	case !ok || !exists || !dateForms().MatchString(d.Form):
		return rdf.Term{}, false
	case d.Form == "6666-11-22":
		return rdf.Term{Value: s, Datatype: iri.XSD + "date"}, true
	}
	return rdf.Term{Value: d.ISO(t), Datatype: iri.XSD + "dateTime"}, true
}
