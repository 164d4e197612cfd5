package pandas

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
)

// notATime is the count that stands for a missing time or duration.
const notATime = math.MinInt64

var textType = reflect.TypeFor[string]()

// meaning says what the stored values of a column or an index stand for.
type meaning struct {
	// dtype is pandas' name for the type, such as "datetime64[us]".
	dtype string
	zone  string
	// missing is the text that stands for none.
	missing, encoding string
}

// variable returns a list of values. Its dimension gets a name once the index is known.
func variable(name string, stored nd.Array, origin labelled.Origin) labelled.Variable {
	return labelled.Computed(name, []string{"row"}, stored, nil, origin)
}

func (m meaning) of(v labelled.Variable) labelled.Variable {
	return v.Recoded(func(c labelled.Content) (labelled.Content, error) {
		c, err := m.decode(c)
		if err != nil && v.Name != "" {
			err = fmt.Errorf("%q: %w", v.Name, err)
		}
		return c, err
	})
}

func (m meaning) decode(c labelled.Content) (labelled.Content, error) {
	kind, step, _ := strings.Cut(strings.TrimSuffix(m.dtype, "]"), "[")
	step, _, _ = strings.Cut(step, ",")
	switch isCounted := slices.Contains([]string{"datetime64", "timedelta64", "period", "date"}, kind); {
	case c.Elem == textType:
		return m.texts(c)
	case kind == "bool" && nd.IsWhole(c.Elem):
		return c.Become(nd.As(c.Array, nd.Bool), "pandas: the numbers are true or false"), nil
	case !isCounted:
		return c, nil
	case !nd.IsWhole(c.Elem):
		return c, errkind.Corruptf("values of type %s are not stored as whole numbers", m.dtype)
	case kind == "timedelta64" && stepOf(step) != 0:
		return with(c.Become(seconds(c.Array, stepOf(step)), "pandas: durations in seconds, by the type "+m.dtype), labelled.UnitsAttr, "s"), nil
	}
	at := clockOf(kind, step)
	if at == nil {
		return c, errkind.Unsupportedf("values of type %s can only be read raw", m.dtype)
	}
	how := "pandas: times, by the type " + m.dtype
	if kind == "period" {
		how = "pandas: the times at which periods start, by the type " + m.dtype
	}
	if m.zone == "" {
		return c.Become(times(c.Array, at), how), nil
	}
	return with(c.Become(times(c.Array, at), how+", in UTC; their zone is "+m.zone), "tz", m.zone), nil
}

func with(c labelled.Content, name, value string) labelled.Content {
	c.Attrs = func() (labelled.Attrs, error) { return labelled.Attrs{name: value}, nil }
	return c
}

// stepOf returns zero for a step without a fixed length. Old files name none, and count nanoseconds.
func stepOf(name string) time.Duration {
	return map[string]time.Duration{
		"": 1, "ns": 1, "us": time.Microsecond, "ms": time.Millisecond, "s": time.Second, "min": time.Minute, "h": time.Hour, "D": 24 * time.Hour,
	}[name]
}

// farthest is a count of days or longer steps that leaves the years 1 to 9999, and overflows nothing.
const farthest = 1 << 24

func sinceEpoch(count int64, step time.Duration) time.Time {
	if step >= time.Second {
		return time.Unix(max(-farthest<<16, min(count, farthest<<16))*int64(step/time.Second), 0).UTC()
	}
	perSecond := int64(time.Second / step)
	return time.Unix(count/perSecond, count%perSecond*int64(step)).UTC()
}

// clockOf returns what turns a count into a time, or nil.
func clockOf(kind, step string) func(count int64) time.Time {
	bounded := func(count int64) int { return int(max(-farthest, min(count, farthest))) }
	months := map[string]int{"M": 1, "Q-DEC": 3, "Y-DEC": 12, "A-DEC": 12}[step]
	switch length := stepOf(step); {
	case kind == "date": // as Python's ordinals
		return func(day int64) time.Time { return time.Date(1, 1, bounded(day), 0, 0, 0, 0, time.UTC) }
	case kind == "period" && months > 0:
		return func(n int64) time.Time {
			return time.Date(1970, time.Month(1+bounded(n)*months), 1, 0, 0, 0, 0, time.UTC)
		}
	case kind == "datetime64" && length != 0, kind == "period" && length != 0 && step != "":
		return func(count int64) time.Time { return sinceEpoch(count, length) }
	}
	return nil
}

func times(counts nd.Array, at func(int64) time.Time) nd.Array {
	const first, end = -62135596800, 253402300800 // the years 1 and 10000
	return nd.Apply(labelled.TimeType, func(out []calendar.Time, in [][]int64) error {
		for i, count := range in[0] {
			if count == notATime {
				out[i] = calendar.Time{}
				continue
			}
			t := at(count)
			if out[i] = calendar.Exactly(t); t.Unix() < first || t.Unix() >= end {
				return fmt.Errorf("%d is outside the years 1 to 9999, so the values can only be read raw", count)
			}
		}
		return nil
	}, counts)
}

func seconds(counts nd.Array, step time.Duration) nd.Array {
	perSecond := float64(time.Second) / float64(step)
	return nd.Apply(nd.Float64, func(out []float64, in [][]int64) error {
		for i, count := range in[0] {
			if out[i] = float64(count) / perSecond; count == notATime {
				out[i] = math.NaN()
			}
		}
		return nil
	}, counts)
}

func (m meaning) texts(c labelled.Content) (labelled.Content, error) {
	var steps []string
	spell := func(s string) string { return s }
	switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(m.encoding)) {
	case "", "utf8", "ascii":
	case "latin1", "iso88591", "cp1252", "windows1252":
		steps = append(steps, "the texts are in "+m.encoding)
		spell = func(s string) string {
			var b strings.Builder
			for i := range len(s) { // each byte alone, or some would pass for UTF-8
				b.WriteString(text.Decode(s[i : i+1]))
			}
			return b.String()
		}
	default:
		return c, errkind.Unsupportedf("texts in the encoding %q can only be read raw", m.encoding)
	}
	if m.missing != "" {
		steps = append(steps, fmt.Sprintf("%q stands for no text, by nan_rep", m.missing))
	}
	if steps == nil {
		return c, nil
	}
	return c.Become(nd.Map(textType, func(dst any, in []any) error {
		out := dst.([]string)
		for i, s := range in[0].([]string) {
			if out[i] = spell(s); out[i] == m.missing {
				out[i] = ""
			}
		}
		return nil
	}, c.Array), "pandas: "+strings.Join(steps, "; ")), nil
}

// categorical returns what codes stand for.
func categorical(codes, names labelled.Variable) labelled.Variable {
	return codes.Recoded(func(c labelled.Content) (labelled.Content, error) {
		values, err := labelled.Categories(c.Array, names)
		if err != nil {
			return c, err
		}
		named, _ := names.Decoded() // they have just been read
		return named.Become(values, "pandas: each code stands for a category or a level's label, and -1 for none"), nil
	})
}
