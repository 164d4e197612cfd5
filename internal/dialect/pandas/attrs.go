package pandas

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/pandas/internal/pickle"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// attr returns an attribute as PyTables reads it: a text that is a pickle stands for what it holds.
// It is nil if there is none.
func attr(node store.Node, name string) any {
	stored, found := dialect.Stored(node, name)
	if !found || stored.Len() != 1 {
		return nil
	}
	value := reflect.ValueOf(stored.Data).Index(0).Interface()
	if s, isText := value.(string); isText && strings.HasSuffix(s, ".") {
		if held, err := pickle.Load(s); err == nil {
			return held
		}
	}
	if n, isNumber := number.Of(value); isNumber && !dialect.IsFloat(dialect.Elem(stored)) {
		whole, _ := n.Int64()
		return whole
	}
	return value
}

func textAttr(node store.Node, name string) string {
	s, _ := attr(node, name).(string)
	return s
}

func isSet(node store.Node, name string) bool {
	value := attr(node, name)
	return value == true || value == int64(1)
}

// item returns one of a list's, or nil.
func item(list any, i int) any {
	if items := pickle.Items(list); i < len(items) {
		return items[i]
	}
	return nil
}

// nameOf spells the label of a column or an index. The parts of a tuple are joined by dots.
func nameOf(label any) string {
	const mostLevels = 32
	tuple, isTuple := label.(pickle.Tuple)
	if !isTuple {
		return simpleName(label)
	}
	var parts []string
	for _, part := range tuple[:min(len(tuple), mostLevels)] {
		if s := simpleName(part); s != "" {
			parts = append(parts, s)
		}
	}
	return strings.Join(parts, ".")
}

func simpleName(label any) string {
	const longest = 1 << 10
	switch label := label.(type) {
	case nil:
		return ""
	case string:
		return text.Decode(label[:min(len(label), longest)])
	case pickle.Bytes:
		return simpleName(string(label))
	case bool:
		return map[bool]string{true: "True", false: "False"}[label]
	case float64:
		return text.Float(label, 64)
	case calendar.Time:
		return label.String()
	case *pickle.Object:
		count, isCount := item(label.Args, 0).(int64)
		if !isCount || !strings.HasSuffix(label.Name, "._unpickle_timestamp") {
			return "object"
		}
		step := map[int64]string{7: "s", 8: "ms", 9: "us"} // NumPy's numbers for them
		resolution, _ := item(label.Args, 3).(int64)
		return calendar.Exactly(sinceEpoch(count, stepOf(step[resolution]))).String()
	case pickle.Tuple, *pickle.List, *pickle.Dict:
		return "object"
	}
	return fmt.Sprint(label)
}

// zoneName spells a time zone, which pandas has stored by its name or as an object of zoneinfo, pytz or datetime.
func zoneName(zone any) string {
	o, isObject := zone.(*pickle.Object)
	if !isObject {
		return simpleName(zone)
	}
	if name, isText := item(o.Args, 0).(string); isText {
		return simpleName(name)
	}
	if offset, isObject := item(o.Args, 0).(*pickle.Object); isObject && offset.Name == "datetime.timedelta" {
		days, _ := item(offset.Args, 0).(int64)
		seconds, _ := item(offset.Args, 1).(int64)
		return strings.TrimSuffix("UTC"+time.Unix(0, 0).In(time.FixedZone("", int(days*86400+seconds))).Format("-07:00"), "+00:00")
	}
	if strings.Contains(strings.ToUpper(o.Name), "UTC") {
		return "UTC"
	}
	return simpleName(o.Name)
}

// periodType returns the dtype of periods with a frequency, which is an object of one of pandas' offsets.
func periodType(frequency any) string {
	o, isObject := frequency.(*pickle.Object)
	if !isObject {
		return "period[" + simpleName(frequency) + "]"
	}
	class := o.Name[strings.LastIndex(o.Name, ".")+1:]
	name, known := map[string]string{
		"YearEnd": "Y-", "QuarterEnd": "Q-", "MonthEnd": "M", "Day": "D", "Hour": "h", "Minute": "min", "Second": "s", "Milli": "ms", "Micro": "us", "Nano": "ns",
	}[class]
	if !known {
		name = class
	}
	if month, _ := item(o.Args, 2).(int64); strings.HasSuffix(name, "-") && month == 12 {
		name += "DEC"
	} else if strings.HasSuffix(name, "-") {
		name += strconv.FormatInt(month, 10)
	}
	return "period[" + name + "]"
}
