package anndata

import (
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/dialect"
)

// axis is a dimension whose labels are the index of a dataframe.
type axis struct {
	name  string
	frame *dialect.Object
}

func (x axis) labels() (labelled.Variable, error) {
	v, err := member(*x.frame, dialect.Text(x.frame.Node, attrIndex), x.name)
	v.Name = x.name
	return v, err
}

// label names an axis of an array that is still being made, and adds its coordinate.
func (x axis) label(a *labelled.Array, i int) {
	a.Dims[i] = x.name
	v, err := x.labels()
	if err == nil && v.View.Shape()[0] != a.View.Shape()[i] {
		err = fmt.Errorf("it has %d labels for %d positions", v.View.Shape()[0], a.View.Shape()[i])
	}
	if err != nil {
		a.Lost[x.name] = fmt.Errorf("the index of %s does not label it: %w", x.frame.Trail, err)
		a.Notes = append(a.Notes, fmt.Sprintf("AnnData: %s has no coordinate: %v", x.name, a.Lost[x.name]))
		return
	}
	a.Coords = append(a.Coords, v)
	a.Notes = append(a.Notes, fmt.Sprintf("AnnData: %s is the index of %s", x.name, x.frame.Trail))
}

// collections are the groups whose members lie along observations or variables.
var collections = []string{"layers", "obsm", "varm", "obsp", "varp"}

// axesOf returns the first axes of an array, as far as its place in the file tells them.
func axesOf(o dialect.Object) []axis {
	if o.Trail == nil {
		return nil
	}
	// The names spare most datasets of other files the search for their group.
	above := o.Trail.Parent
	isPlaced := above != nil && (above.Name == "obs" || above.Name == "var" || slices.Contains(collections, above.Name) ||
		above.Parent != nil && slices.Contains(collections, above.Parent.Name))
	if !isPlaced && o.Name() != "X" && !dialect.Has(o.Node, attrEncoding) && !dialect.Has(o.Node, attrCategories) {
		return nil
	}
	group := o.Parent()
	switch {
	case group == nil:
		return nil
	case encodingOf(group) != encodingFrame:
		return alignedAxes(o, *group)
	case slices.Contains(dialect.List[string](group.Node, attrColumns), o.Name()) && o.Name() != dialect.Text(group.Node, attrIndex):
		return []axis{rowsOf(*group)}
	}
	return nil
}

// alignedAxes returns those of X, and of the members of a collection.
func alignedAxes(o, group dialect.Object) []axis {
	kind, home := "layers", &group
	if slices.Contains(collections, group.Name()) {
		kind, home = group.Name(), group.Parent()
	} else if o.Name() != "X" {
		return nil
	}
	obs, vars := framesOf(home)
	if obs == nil {
		return nil
	}
	return map[string][]axis{
		"layers": {{"obs", obs}, {"var", vars}},
		"obsm":   {{"obs", obs}},
		"varm":   {{"var", vars}},
		"obsp":   {{"obs", obs}, {"obs_2", obs}},
		"varp":   {{"var", vars}, {"var_2", vars}},
	}[kind]
}

// framesOf returns the dataframes of an AnnData, or nil twice. Its group raw has variables of its own.
func framesOf(home *dialect.Object) (obs, vars *dialect.Object) {
	if home == nil {
		return nil, nil
	}
	obs, vars = home.Member("obs"), home.Member("var")
	if obs == nil && home.Name() == "raw" && home.Parent() != nil {
		obs = home.Parent().Member("obs")
	}
	if encodingOf(obs) != encodingFrame || encodingOf(vars) != encodingFrame {
		return nil, nil
	}
	return obs, vars
}

// rowsOf returns the axis of a dataframe.
func rowsOf(frame dialect.Object) axis {
	name := dialect.Text(frame.Node, attrIndex)
	if frame.Name() == "obs" || frame.Name() == "var" {
		name = frame.Name()
	} else if group := frame.Parent(); group != nil && (group.Name() == "obsm" || group.Name() == "varm") {
		name = group.Name()[:len("obs")]
	} else if name == attrIndex || name == "" {
		name = "index"
	}
	return axis{name, &frame}
}
