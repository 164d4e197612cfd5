package browse

import (
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/tbx"
)

// none stands for no dimension.
const none = -1

// cut is the part of a dataset that a request is about: all along the dimensions
// x and y, which go by their positions, and one position of each other.
type cut struct {
	whole *tbx.DataArray
	x, y  int
	at    []int
	// canPlot is set for several numbers. They are drawn unless the request is for values.
	canPlot, isPlot bool
}

func newCut(r *http.Request, o tbx.Object) (*cut, error) {
	a, isNumbers, err := arrayOf(o)
	if err != nil {
		return nil, err
	}
	c := &cut{whole: a, x: none, y: none, at: make([]int, len(a.Shape())), canPlot: a.Size() > 1 && isNumbers}
	c.isPlot = c.canPlot && r.FormValue("show") != "values"
	if len(c.at) == 0 || a.Size() == 0 {
		return c, nil
	}
	if err := c.chooseAxes(r); err != nil {
		return nil, err
	}
	return c, c.choosePositions(r.FormValue("at"))
}

// arrayOf returns the values of a dataset, or of a group that stands for an array or a table.
func arrayOf(o tbx.Object) (a *tbx.DataArray, isNumbers bool, err error) {
	var info tbx.Info
	if g, isGroup := o.(*tbx.Group); isGroup && g.IsArray() {
		a, err = g.Array(".")
	} else if ds, isDataset := o.(*tbx.Dataset); !isDataset {
		err = fmt.Errorf("%s is a %s, and has no values", o.Path(), o.Kind())
	} else if info, err = ds.Info(); err == nil {
		a, err = ds.Isel()
	}
	if err != nil {
		return nil, false, err
	}
	typ := a.Type()
	if typ == "datetime64" { // times are drawn if they are stored as numbers
		typ = info.Type.Class
	}
	isNumbers = slices.ContainsFunc([]string{"int", "uint", "float", "bfloat", "bool", "enum"}, func(class string) bool {
		return strings.HasPrefix(typ, class)
	})
	return a, isNumbers, nil
}

// chooseAxes defaults to the last two dimensions that have more than one position.
func (c *cut) chooseAxes(r *http.Request) (err error) {
	shape := c.whole.Shape()
	lastLong := func(except int) int {
		for i, n := range slices.Backward(shape) {
			if n > 1 && i != except {
				return i
			}
		}
		return none
	}
	if c.x, err = number(r, "x", max(0, lastLong(none))); err != nil {
		return err
	}
	if c.isPlot && r.FormValue("y") != "none" {
		if c.y, err = number(r, "y", lastLong(c.x)); err != nil {
			return err
		}
	}
	if max(c.x, c.y) >= len(shape) || c.x == c.y {
		return fmt.Errorf("x and y must be different dimensions, from 0 to %d", len(shape)-1)
	}
	return nil
}

func (c *cut) choosePositions(list string) error {
	if list == "" {
		return nil
	}
	positions := strings.Split(list, ",")
	if len(positions) != len(c.at) {
		return fmt.Errorf("at must have a position for each of the %d dimensions, not %q", len(c.at), list)
	}
	for i, length := range c.whole.Shape() {
		n, err := strconv.Atoi(positions[i])
		if err != nil || n < 0 || n >= length {
			return fmt.Errorf("dimension %q has the positions 0 to %d, not %q", c.whole.Dims()[i], length-1, positions[i])
		}
		c.at[i] = n
	}
	return nil
}

// array has the dimensions y and x, in that order.
func (c *cut) array() (*tbx.DataArray, error) {
	if c.x == none {
		return c.whole, nil
	}
	dims := c.whole.Dims()
	var picks []tbx.Indexer
	for i, dim := range dims {
		if i != c.x && i != c.y {
			picks = append(picks, tbx.Index(dim, c.at[i]))
		}
	}
	a, err := c.whole.Isel(picks...)
	if err != nil || c.y == none {
		return a, err
	}
	return a.Transpose(dims[c.y], dims[c.x])
}

// maxDrawn is how many values a plot reads while someone waits for it.
const maxDrawn = 1 << 24

// steps returns how far apart the positions along x and y are that are drawn.
func (c *cut) steps() (x, y int) {
	shape := c.whole.Shape()
	columns, rows := shape[c.x], 1
	if c.y != none {
		rows = shape[c.y]
	}
	left := func(n, step int) int { return (n-1)/step + 1 }
	for x, y = 1, 1; left(columns, x) > maxDrawn/left(rows, y); {
		if left(columns, x) > left(rows, y) {
			x *= 2
		} else {
			y *= 2
		}
	}
	return x, y
}

// thinned is array with at most maxDrawn values.
func (c *cut) thinned() (*tbx.DataArray, error) {
	a, err := c.array()
	x, y := c.steps()
	if err == nil && x > 1 {
		a, err = thin(a, len(a.Dims())-1, x)
	}
	if err == nil && y > 1 {
		a, err = thin(a, 0, y)
	}
	return a, err
}

// thin keeps one position in step. An axis without a coordinate counts those
// that are left, so its name then says how much one of them is.
func thin(a *tbx.DataArray, axis, step int) (*tbx.DataArray, error) {
	dims := a.Dims()
	a, err := a.Isel(tbx.Slice(dims[axis], 0, tbx.End, step))
	if err != nil || slices.Contains(a.Coords(), dims[axis]) {
		return a, err
	}
	dims[axis] = fmt.Sprintf("%s / %d", dims[axis], step)
	return a.With(tbx.Dims(dims...))
}
