package browse

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/array/calendar"
	"github.com/go-rdm/toolbox/internal/base/outline"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/plot"
	"github.com/go-rdm/toolbox/tbx"
)

const (
	rowsPerPage = 50
	// maxLabels is the longest dimension whose picker lists them all.
	maxLabels = 500
)

type dimension struct {
	Name string `json:"name"`
	Size int    `json:"size"`
	At   int    `json:"at"`
	// Label is the coordinate at At, with its units.
	Label  string   `json:"label"`
	Labels []string `json:"labels,omitempty"`
}

// view is the controls for a cut, and its values if it is not drawn.
type view struct {
	CanPlot bool        `json:"canPlot"`
	IsPlot  bool        `json:"isPlot"`
	X       int         `json:"x"`
	Y       int         `json:"y"`
	Dims    []dimension `json:"dims"`
	Notice  string      `json:"notice,omitempty"`
	Errors  []string    `json:"errors,omitempty"`

	Columns []string         `json:"columns,omitempty"`
	Rows    [][]outline.Text `json:"rows,omitempty"`
	Page    window           `json:"page"`
}

func describeView(w http.ResponseWriter, r *http.Request, o tbx.Object) error {
	c, err := newCut(r, o)
	if err != nil {
		return err
	}
	v := view{CanPlot: c.canPlot, IsPlot: c.isPlot, X: c.x, Y: c.y, Dims: []dimension{}}
	if c.whole.Size() == 0 {
		v.Notice = "This dataset has no values."
		return reply(w, v)
	}
	for axis := range c.at {
		d, err := c.dimension(axis)
		if v.Dims = append(v.Dims, d); err != nil {
			v.Errors = append(v.Errors, message(err))
		}
	}
	if c.isPlot {
		v.Notice = c.thinning()
	} else if err := v.tabulate(r, c); err != nil {
		v.Errors = append(v.Errors, message(err))
	}
	return reply(w, v)
}

// dimension is labelled by position if its coordinate cannot be read.
func (c *cut) dimension(axis int) (dimension, error) {
	name, at := c.whole.Dims()[axis], c.at[axis]
	d := dimension{Name: text.Line(name), Size: c.whole.Shape()[axis], At: at, Label: strconv.Itoa(at)}
	if axis == c.x || axis == c.y {
		return d, nil
	}
	start, stop := at, at+1
	if d.Size <= maxLabels {
		start, stop = 0, d.Size
	}
	labels, units, err := c.labels(name, start, stop)
	if err != nil || labels == nil {
		return d, err
	}
	for i := range labels {
		labels[i] = strings.TrimSpace(labels[i] + " " + units)
	}
	if d.Label = labels[at-start]; d.Size <= maxLabels {
		d.Labels = labels
	}
	return d, nil
}

// labels returns part of a dimension's coordinate, or nil if it has none.
func (c *cut) labels(dim string, start, stop int) (labels []string, units string, err error) {
	if !slices.Contains(c.whole.Coords(), dim) {
		return nil, "", nil
	}
	coord, err := c.whole.Coord(dim)
	if err != nil || !slices.Equal(coord.Dims(), []string{dim}) {
		return nil, "", err
	}
	if coord, err = coord.Isel(tbx.Slice(dim, start, stop)); err != nil {
		return nil, "", err
	}
	values, err := anyValues(coord)
	if err != nil {
		return nil, "", err
	}
	for _, value := range values {
		if f, isFloat := value.(float64); isFloat { // 0.3, where three steps of 0.1 give a little more
			value, _ = strconv.ParseFloat(strconv.FormatFloat(f, 'g', 15, 64), 64)
		}
		labels = append(labels, text.Cut(spell(value).Text, 80))
	}
	return labels, unitsOf(coord), nil
}

// anyValues gives flags as their meanings, and times in the form that has their calendar and tells a gap from the start of the year 1.
func anyValues(a *tbx.DataArray) ([]any, error) {
	attrs, _ := a.Attrs() // the values have the error too
	if _, counts := calendar.ModelEpoch(attrs); counts || a.Type() == "datetime64" {
		if times, err := tbx.Values[calendar.Time](a); err == nil || !counts {
			return anyOf(times), err
		}
	}
	if attrs["flag_meanings"] != nil {
		if words, err := tbx.Values[string](a); err == nil {
			return anyOf(words), nil
		}
	}
	return tbx.Values[any](a)
}

func anyOf[T any](list []T) (values []any) {
	for _, v := range list {
		values = append(values, v)
	}
	return values
}

func unitsOf(a *tbx.DataArray) string {
	attrs, _ := a.Attrs() // the object's own description has the error
	if epoch, counts := calendar.ModelEpoch(attrs); counts {
		return epoch.Calendar().String()
	}
	units, _ := attrs["units"].(string)
	if a.Type() == "datetime64" {
		return ""
	}
	return text.Cut(text.Line(units), 40)
}

func spell(value any) outline.Text {
	if t, isTime := value.(calendar.Time); isTime {
		return outline.Text{Text: t.String(), IsLiteral: true}
	}
	return outline.Spell(value)
}

func heading(name, units string) string {
	if units == "" {
		return text.Line(name)
	}
	return text.Line(name) + " [" + units + "]"
}

// tabulate fills in one page of values along x, with a column for each field of a compound.
func (v *view) tabulate(r *http.Request, c *cut) error {
	a, err := c.array()
	if err != nil {
		return err
	}
	v.Rows = make([][]outline.Text, 1)
	if c.x != none {
		if a, err = v.startRows(r, c, a); err != nil {
			v.Rows = nil
			return err
		}
	}
	values, err := anyValues(a)
	if err != nil {
		v.Rows = nil
		return err
	}
	if _, isCompound := values[0].(map[string]any); !isCompound {
		v.Columns = append(v.Columns, heading(a.Name(), unitsOf(a)))
		for i, value := range values {
			v.Rows[i] = append(v.Rows[i], spell(value))
		}
		return nil
	}
	for _, name := range c.whole.Fields() {
		v.Columns = append(v.Columns, text.Line(name))
		for i, value := range values {
			v.Rows[i] = append(v.Rows[i], spell(value.(map[string]any)[name]))
		}
	}
	return nil
}

// startRows makes the first column, and returns the values that belong beside it.
func (v *view) startRows(r *http.Request, c *cut, a *tbx.DataArray) (*tbx.DataArray, error) {
	row, err := number(r, "row", 0)
	if err != nil {
		return nil, err
	}
	dim := a.Dims()[0]
	v.Page = pageAt(row, rowsPerPage, a.Size())
	labels, units, err := c.labels(dim, v.Page.Start, v.Page.Stop)
	if err != nil {
		v.Errors = append(v.Errors, message(err))
	}
	v.Columns, v.Rows = []string{heading(dim, units)}, make([][]outline.Text, v.Page.Stop-v.Page.Start)
	for i := range v.Rows {
		if v.Rows[i] = []outline.Text{{Text: strconv.Itoa(v.Page.Start + i)}}; labels != nil {
			v.Rows[i][0].Text = labels[i]
		}
	}
	return a.Isel(tbx.Slice(dim, v.Page.Start, v.Page.Stop))
}

// thinning says what a plot leaves out.
func (c *cut) thinning() string {
	x, y := c.steps()
	var parts []string
	for _, along := range [][2]int{{c.x, x}, {c.y, y}} {
		if axis, step := along[0], along[1]; step > 1 {
			parts = append(parts, fmt.Sprintf("1 in %d along %s", step, text.Line(c.whole.Dims()[axis])))
		}
	}
	if parts == nil {
		return ""
	}
	return "There are too many values to draw. The plot has " + strings.Join(parts, " and ") + ", so it can miss a peak."
}

func drawPlot(w http.ResponseWriter, r *http.Request, o tbx.Object) error {
	c, err := newCut(r, o)
	if err != nil {
		return err
	}
	if !c.isPlot {
		return fmt.Errorf("%s cannot be drawn: that takes several numbers", o.Path())
	}
	a, err := c.thinned()
	if err != nil {
		return err
	}
	width, err := number(r, "width", 800)
	if err != nil {
		return err
	}
	var picture bytes.Buffer
	if err := plot.WriteSVG(r.Context(), &picture, a, plot.Size(width, max(280, width*9/16))); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	_, _ = picture.WriteTo(w) // the browser has gone, as it does while a slider moves
	return nil
}
