package cf

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"time"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// SuitValues implements [dialect.Editor].
func (e Editor) SuitValues(n *store.NewNode) error {
	data := n.Data
	if data.Virtual != nil { // it has the type of its sources
		return nil
	}
	if times, isTime := data.Data.([]time.Time); isTime {
		if err := suitTimes(n, times); err != nil {
			return err
		}
	}
	if dialect.Elem(data.Array).Kind() == reflect.String && data.Hints.Size > 1 {
		values := reflect.ValueOf(data.Data)
		texts := make([]string, values.Len())
		for i := range texts {
			texts[i] = values.Index(i).String()
		}
		data.Data, data.Hints.Size = texts, 0
	}
	if isClassic(e.Root) {
		asClassicValues(data)
	}
	return nil
}

// suitTimes counts times as CF does. Where more are to come, no step is known to hold them, and they are text.
func suitTimes(n *store.NewNode, times []time.Time) error {
	data := n.Data
	if !dialect.IsComplete(data) || data.Fill != nil {
		texts := make([]string, len(times))
		for i, t := range times {
			texts[i] = t.UTC().Format(govalue.TimeLayout)
		}
		data.Data, data.Hints.Size = texts, 0
		return nil
	}
	counts, attrs, err := CountTimes(calendar.OfAll(times))
	if err != nil {
		return err
	}
	data.Data, data.Hints = counts, flat.Hints{}
	n.Attrs = slices.DeleteFunc(n.Attrs, func(a store.NamedArray) bool { return a.Name == "time_format" || slices.Contains(TimeAttrs, a.Name) })
	for _, name := range slices.Sorted(maps.Keys(attrs)) {
		if text, isText := attrs[name].(string); isText {
			n.Attrs = append(n.Attrs, dialect.Scalar(name, text))
		} else {
			n.Attrs = append(n.Attrs, dialect.Scalar(name, attrs[name].(int64)))
		}
	}
	return nil
}

// checkTexts refuses a copy with text of a fixed length, on which ncdump and nccopy can crash.
func checkTexts(copied store.Node) error {
	for _, d := range datasetsOf(copied) {
		if info, err := d.Info(); err == nil && info.Type.Class == "string" && !info.Type.Variable && info.Type.Size > 1 {
			_, at := dialect.Locate(d)
			return errors.New(at.String() + " has text of a fixed length, which netCDF lacks; SaveArray converts it")
		}
	}
	return nil
}
