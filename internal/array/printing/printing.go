// Package printing writes labelled arrays for people and for other programs: as xarray
// prints them, as JSON and as .npy.
package printing

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/format/store"
)

const (
	printWidth = 80
	// An array of more than printAll values shows printEdge at each end of an axis.
	printAll  = 1000
	printEdge = 3
	// gridWidth and gridLines bound the values.
	gridWidth = 75
	gridLines = 40
	// printMost bounds what the edges of a high rank multiply to.
	printMost = 10_000
)

// String is documented in package tbx.
func String(a *labelled.Array) string {
	var b strings.Builder
	if err := WriteText(&b, a); err != nil {
		return "<tbx.DataArray: " + text.Line(err.Error()) + ">"
	}
	return strings.TrimSuffix(b.String(), "\n")
}

// WriteText is documented in package tbx.
func WriteText(w io.Writer, a *labelled.Array) error {
	_, bytes := typeAndBytes(a)
	values, err := grid(a)
	if err != nil {
		return err
	}
	coords := coordLines(a)
	attrs, err := a.Attrs()
	if err != nil {
		return err
	}
	name := ""
	if a.Name != "" {
		name = "'" + text.Line(a.Name) + "' "
	}
	lines := []string{fmt.Sprintf("<tbx.DataArray %s%s> Size: %s", name, a.Sizes(), bytes), shorten(call(a, values))}
	if len(coords) > 0 {
		lines = append(append(lines, "Coordinates:"), coords...)
	}
	if len(a.Columns) > 0 {
		lines = append(append(lines, "Fields:"), coordLines(&labelled.Array{Coords: a.Columns})...)
	}
	if bare := slices.DeleteFunc(slices.Clone(a.Dims), func(dim string) bool { return slices.Contains(a.CoordNames(), dim) }); len(bare) > 0 {
		lines = append(lines, "Dimensions without coordinates: "+text.Line(strings.Join(bare, ", ")))
	}
	if names := slices.Sorted(maps.Keys(attrs)); len(names) > 0 {
		lines = append(lines, "Attributes:")
		width := nameWidth(names)
		for _, name := range names {
			value, isText := attrs[name].(string)
			if !isText {
				value = text.Value(attrs[name])
			}
			lines = append(lines, text.Cut(fmt.Sprintf("    %-*s %s", width+2, text.Line(name)+":", text.Line(value)), printWidth))
		}
	}
	_, err = io.WriteString(w, strings.Join(lines, "\n")+"\n")
	return err
}

// nameWidth returns the width of a column of names.
func nameWidth(names []string) int {
	width := 7
	for _, name := range names {
		width = max(width, utf8.RuneCountInString(text.Line(name)))
	}
	return width
}

func typeAndBytes(a *labelled.Array) (name, bytes string) {
	name, each := a.TypeAndSize()
	size := float64(each) * float64(a.Size())
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for ; size >= 1000 && len(units) > 1; size /= 1000 {
		units = units[1:]
	}
	return text.Line(name), fmt.Sprintf("%.0f%s", size, units[0])
}

func coordLines(a *labelled.Array) (lines []string) {
	width := nameWidth(a.CoordNames())
	for _, c := range coordsByDimension(a) {
		view, mark, dims := &labelled.Array{Variable: c}, " ", ""
		if len(c.Dims) > 0 {
			dims = "(" + text.Line(strings.Join(c.Dims, ", ")) + ") "
		}
		if c.IsIndex() {
			mark = "*"
		}
		name, bytes := typeAndBytes(view)
		line := fmt.Sprintf("  %s %-*s  %s%s %s ", mark, width, text.Line(c.Name), dims, name, bytes)
		const mostPerEnd = printWidth / 4
		view, cut := edges(view, max(mostPerEnd>>(2*max(len(c.Dims)-1, 0)), 1))
		if view.Size() > printMost {
			line += "..."
		} else if array, err := spoken(view); err != nil {
			line += "<" + text.Line(err.Error()) + ">"
		} else {
			line += abridge(labelCells(array.Data), slices.Contains(cut, true), printWidth-utf8.RuneCountInString(line))
		}
		lines = append(lines, line)
	}
	return lines
}

// spoken reads numbers as the dates or the meanings that they stand for, if they can be, and gaps as NaN.
func spoken(a *labelled.Array) (flat.Array, error) {
	if v, is := a.Spoken(); is {
		if array, err := v.Fetch(a.Context()); err == nil {
			return array, nil
		}
	}
	return a.FetchAny(a.Context())
}

// coordsByDimension puts after the coordinate of each dimension the others that
// end along it, and single values last.
func coordsByDimension(a *labelled.Array) []labelled.Variable {
	place := func(c labelled.Variable) int {
		switch {
		case len(c.Dims) == 0:
			return 2 * len(a.Dims)
		case c.IsIndex():
			return 2 * slices.Index(a.Dims, c.Name)
		}
		return 2*slices.Index(a.Dims, c.Dims[len(c.Dims)-1]) + 1
	}
	return slices.SortedStableFunc(slices.Values(a.Coords), func(c, d labelled.Variable) int { return place(c) - place(d) })
}

// abridge joins items, leaving out as many in the middle as the width demands.
func abridge(items []string, cut bool, width int) string {
	joined := strings.Join(items, " ")
	for n := len(items); n > 2 && (cut || utf8.RuneCountInString(joined) > width); cut = false {
		n--
		joined = strings.Join(slices.Concat(items[:(n+1)/2], []string{"..."}, items[len(items)-n/2:]), " ")
	}
	return joined
}

// edges keeps n positions at each end of every long axis, and says which it cut.
func edges(a *labelled.Array, n int) (*labelled.Array, []bool) {
	cut := make([]bool, len(a.Dims))
	for i, length := range a.Shape() {
		if cut[i] = length > 2*n; cut[i] {
			list := make([]int, 2*n)
			for k := range n {
				list[k], list[n+k] = k, length-n+k
			}
			a = a.Narrow(i, store.Positions(list), false)
		}
	}
	return a, cut
}

// grid lays the values out in nested brackets, as NumPy does.
func grid(a *labelled.Array) (string, error) {
	if a.Size() == 0 {
		return "[]", nil
	}
	g, view := gridPrinter{cut: make([]bool, len(a.Dims))}, a
	if a.Size() > printAll {
		if view, g.cut = edges(a, printEdge); view.Size() > printMost {
			return "...", nil
		}
	}
	array, err := spoken(view)
	if err != nil {
		return "", err
	}
	g.cells, g.shape = gridCells(array.Data, len(a.Dims) == 0), view.Shape()
	return g.level(0), nil
}

// call puts the grid in "array()", with the shape and type of numbers where it does not show them.
func call(a *labelled.Array, grid string) string {
	var extras []string
	if shape := a.Shape(); a.Size() > printAll || a.Size() == 0 && len(shape) > 1 {
		if extras = []string{"shape=" + text.Shape(shape)}; len(shape) == 1 {
			extras[0] = fmt.Sprintf("shape=(%d,)", shape[0])
		}
	}
	implied := slices.Contains([]string{"float64", "int64", "bool", "complex128"}, a.Type()) && a.Size() > 0
	if c, err := a.Decoded(); err == nil && flat.IsNumber(c.Elem) && !implied {
		extras = append(extras, "dtype="+text.Line(a.Type()))
	}
	start := "array(" + grid
	if extras == nil {
		return start + ")"
	}
	end := strings.Join(extras, ", ") + ")"
	if lastLine := start[strings.LastIndex(start, "\n")+1:]; utf8.RuneCountInString(lastLine+", "+end) > gridWidth {
		return start + ",\n      " + end
	}
	return start + ", " + end
}

// shorten leaves out the lines in the middle of a long grid.
func shorten(grid string) string {
	lines := strings.Split(grid, "\n")
	if len(lines) > gridLines {
		lines = slices.Replace(lines, gridLines/2, len(lines)-gridLines/2, "...")
	}
	return strings.Join(lines, "\n")
}

type gridPrinter struct {
	cells []string // those not yet printed
	shape []int
	cut   []bool
}

func (g *gridPrinter) level(axis int) string {
	if axis == len(g.shape) {
		cell := g.cells[0]
		g.cells = g.cells[1:]
		return cell
	}
	var items []string
	for i := range g.shape[axis] {
		if g.cut[axis] && i == printEdge {
			items = append(items, "...")
		}
		items = append(items, g.level(axis+1))
	}
	indent := strings.Repeat(" ", len("array(")+axis+1)
	if inner := len(g.shape) - 1 - axis; inner > 0 {
		return "[" + strings.Join(items, ","+strings.Repeat("\n", inner)+indent) + "]"
	}
	rows, room := items[:1:1], gridWidth-len(indent)-len(g.shape)-len(")")
	for _, item := range items[1:] {
		if row := rows[len(rows)-1] + ", " + item; utf8.RuneCountInString(row) <= room {
			rows[len(rows)-1] = row
		} else {
			rows = append(rows, item)
		}
	}
	return "[" + strings.Join(rows, ",\n"+indent) + "]"
}
