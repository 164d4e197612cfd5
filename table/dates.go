package table

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/govalue"
	"github.com/go-rdm/toolbox/table/internal/spelling"
)

func (r *reader) isGap(f *field, i int) bool { return spelling.Missing(r.body[i].Cell(f.position)) }

// findDates sets a column's dates, if all its cells are such, and the orders in which they exist.
func (r *reader) findDates(f *field) {
	var dates []spelling.Date
	orders := []spelling.Order{spelling.DMY, spelling.MDY, spelling.YMD}
	for i, row := range r.body {
		d, ok := spelling.ParseDate(row.Cell(f.position))
		if !ok && !r.isGap(f, i) {
			return
		}
		if dates = append(dates, d); d.Orders != nil {
			orders = slices.DeleteFunc(orders, func(o spelling.Order) bool { return !slices.Contains(d.Orders, o) })
		}
	}
	if r.DateOrder != "" {
		orders = []spelling.Order{spelling.Order(r.DateOrder)}
	}
	f.dates = dates
	f.orders = slices.DeleteFunc(orders, func(o spelling.Order) bool { return r.firstImpossible(f, o) >= 0 })
}

// firstImpossible returns the position of a date that does not exist in an order, or -1.
func (r *reader) firstImpossible(f *field, order spelling.Order) int {
	for i, d := range f.dates {
		if _, ok := d.In(order); !ok && !r.isGap(f, i) {
			return i
		}
	}
	return -1
}

func (r *reader) dateOrder(f *field, seen []spelling.Order) (spelling.Order, error) {
	i := slices.IndexFunc(f.dates, func(d spelling.Date) bool {
		first, _ := d.In(f.orders[0])
		return slices.ContainsFunc(f.orders[1:], func(o spelling.Order) bool {
			other, _ := d.In(o)
			return !other.Equal(first)
		})
	})
	if i < 0 {
		return f.orders[0], nil
	}
	if len(seen) == 1 && slices.Contains(f.orders, seen[0]) {
		r.noticef("column %q is read in the order %s, which other dates in the table have; --date-order sets it", f.Name, seen[0])
		return seen[0], nil
	}
	var flags []string
	for _, o := range f.orders {
		flags = append(flags, "--date-order "+string(o))
	}
	return "", fmt.Errorf("column %q: no row shows which part of %s in %s is the day; %s settles it",
		f.Name, r.body[i].Cell(f.position), r.at(r.body[i]), strings.Join(flags, " or "))
}

// times returns a column of dates as times, or as text if it has gaps, for
// which a dataset of times has no value.
func (r *reader) times(f *field, seen []spelling.Order) (any, error) {
	if len(f.orders) == 0 {
		return r.impossibleDates(f)
	}
	order, err := r.dateOrder(f, seen)
	if err != nil {
		return nil, err
	}
	times, gap, zoned, finer := make([]time.Time, len(f.dates)), -1, 0, false
	for i, d := range f.dates {
		if r.isGap(f, i) {
			gap = i
			continue
		}
		times[i], _ = d.In(order)
		if finer = finer || times[i].Nanosecond()%1000 != 0; d.Zoned {
			zoned++
		}
	}
	if finer {
		r.noticef("column %q: times are stored to the microsecond; --text keeps all digits", f.Name)
	}
	if gap >= 0 {
		r.noticef("column %q becomes ISO 8601 text because %s has no date", f.Name, r.at(r.body[gap]))
		return r.isoTexts(f, times), nil
	}
	if zoned > 0 && zoned < len(times) {
		r.noticef("column %q: only some times name their zone; the others are taken as UTC", f.Name)
	}
	return times, nil
}

func (r *reader) isoTexts(f *field, times []time.Time) []string {
	texts := make([]string, len(times))
	for i, t := range times {
		if !r.isGap(f, i) {
			texts[i] = t.Format(govalue.TimeLayout)
		}
	}
	return texts
}

func (r *reader) impossibleDates(f *field) (any, error) {
	if r.DateOrder != "" {
		row := r.body[r.firstImpossible(f, spelling.Order(r.DateOrder))]
		return nil, fmt.Errorf("column %q: %s in %s is no date with --date-order %s; --text keeps the column as text", f.Name, row.Cell(f.position), r.at(row), r.DateOrder)
	}
	row := r.body[max(0, r.firstImpossible(f, spelling.DMY), r.firstImpossible(f, spelling.MDY))]
	r.noticef("column %q stays text because %s in %s is no date in the order of the others; --date-order sets it", f.Name, row.Cell(f.position), r.at(row))
	return r.texts(f), nil
}
