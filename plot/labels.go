package plot

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

const timeType = "datetime64"

// textAttr returns an attribute that is a string or a list of one, or else "".
func textAttr(attrs tbx.Attrs, name string) string {
	value := attrs[name]
	if list, ok := value.([]string); ok && len(list) == 1 {
		value = list[0]
	}
	s, _ := value.(string)
	return strings.TrimSpace(s)
}

// withUnits appends " [units]". Those of times describe only how they are stored, and a model's get their calendar.
func withUnits(s string, a *tbx.DataArray, attrs tbx.Attrs) string {
	units := cmp.Or(textAttr(attrs, "units"), textAttr(attrs, "unit"))
	if epoch, counts := calendar.ModelEpoch(attrs); counts {
		units = epoch.Calendar().String()
	}
	if units == "" || a.Type() == timeType {
		return s
	}
	return strings.TrimSpace(s + " [" + units + "]")
}

// label returns "long name [units]".
func label(a *tbx.DataArray) (string, error) {
	attrs, err := a.Attrs()
	return withUnits(cmp.Or(textAttr(attrs, "long_name"), textAttr(attrs, "standard_name"), a.Name()), a, attrs), err
}

// scalarCoords returns a title such as "z = 1.5 [m], probe = A".
func scalarCoords(a *tbx.DataArray) (string, error) {
	var parts []string
	for _, name := range a.Coords() {
		c, err := a.Coord(name)
		if err != nil {
			return "", err
		}
		if c.Size() != 1 || len(c.Dims()) > 0 {
			continue
		}
		value, err := spell(c)
		if err != nil {
			return "", err
		}
		attrs, err := c.Attrs()
		if err != nil {
			return "", err
		}
		parts = append(parts, withUnits(name+" = "+value, c, attrs))
	}
	return strings.Join(parts, ", "), nil
}

// spell returns the one value of an array as short text.
func spell(a *tbx.DataArray) (string, error) {
	if a.Type() == timeType {
		times, err := tbx.Values[calendar.Time](a)
		if err != nil || times[0].IsGap() {
			return "NaT", err
		}
		t, err := times[0].Go()
		return strings.TrimSuffix(t.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00"), err
	}
	if times, err := tbx.Values[calendar.Time](a); err == nil { // those of a model
		return spellDate(times[0]), nil
	}
	values, err := tbx.Values[any](a)
	if err != nil {
		return "", err
	}
	switch v := values[0].(type) {
	case string:
		return v, nil
	case float64:
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 10, 64), 64)
		return text.Float(v, 64), nil
	default:
		return text.Value(v), nil
	}
}

func spellDate(t calendar.Time) string {
	return strings.TrimSuffix(strings.Replace(t.String(), "T", " ", 1), " 00:00:00")
}
