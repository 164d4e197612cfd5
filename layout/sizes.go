package layout

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/go-rdm/toolbox/internal/base/number"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/tbx"
)

// checkSizes returns a copy in which every item is nil, an int64 or a name.
func checkSizes(sizes []any, kind tbx.Kind) ([]any, error) {
	if sizes != nil && kind == tbx.KindGroup {
		return nil, errors.New("sizes: a group has none")
	}
	sizes = slices.Clone(sizes)
	for i, size := range sizes {
		name, _ := size.(string)
		n, isNumber := number.Of(size)
		_, notDigits := strconv.Atoi(name)
		switch whole, isWhole := n.Int64(); {
		case isNumber && isWhole && whole >= 0:
			sizes[i] = whole
		case name != "" && notDigits == nil:
			return nil, fmt.Errorf("sizes: %q is a number in quotes; leave them out", name)
		case size != nil && name == "":
			return nil, fmt.Errorf("sizes: %s is not a size, a name or null", text.Value(size))
		}
	}
	return sizes, nil
}

// scopeSizes returns, for each named size, the depth of the innermost list of
// specifications that holds all its uses. It also sets each one's scope.
func scopeSizes(specs []*compiled) map[string]int {
	common := map[string][]*compiled{} // the ancestors that all uses share
	visitSizes(specs, nil, func(name string, chain []*compiled) {
		ancestors := chain[:len(chain)-1]
		shared, seen := common[name]
		if !seen {
			shared = slices.Clone(ancestors)
		}
		n := 0
		for n < min(len(shared), len(ancestors)) && shared[n] == ancestors[n] {
			n++
		}
		common[name] = shared[:n]
	})
	scopes := map[string]int{}
	visitSizes(specs, nil, func(name string, chain []*compiled) {
		depth := len(common[name])
		scopes[name] = depth
		for _, spec := range chain[depth:] {
			spec.scope = max(spec.scope, depth)
		}
	})
	return scopes
}

// visitSizes calls visit for each use of a name, with the specifications from the top down to it.
func visitSizes(specs, ancestors []*compiled, visit func(name string, chain []*compiled)) {
	for _, spec := range specs {
		chain := append(slices.Clip(ancestors), spec)
		for _, size := range spec.Sizes {
			if name, isName := size.(string); isName {
				visit(name, chain)
			}
		}
		visitSizes(spec.each, chain, visit)
	}
}

// scope has the axis that first gave each name its size.
type scope struct{ axes map[string]axis }

type axis struct {
	path        string
	index, size int
}

// sizeMistakes compares a hit's shape with the sizes of its Spec.
func (v *validation) sizeMistakes(sizes []any, hit tbx.Object) (mistakes []string) {
	if sizes == nil {
		return nil
	}
	d, isDataset := hit.(*tbx.Dataset)
	if !isDataset {
		return []string{fmt.Sprintf("is a %s, not a dataset with the sizes %s", hit.Kind(), flow(sizes))}
	}
	info, err := d.Info()
	switch {
	case err != nil:
		v.fail(err)
		return nil
	case info.Shape == nil:
		return []string{"has no shape, expected the sizes " + flow(sizes)}
	case len(info.Shape) != len(sizes):
		return []string{fmt.Sprintf("has the shape %s, expected the sizes %s", text.Value(info.Shape), flow(sizes))}
	}
	for i, size := range info.Shape {
		switch want := sizes[i].(type) {
		case int64:
			if int64(size) != want {
				mistakes = append(mistakes, fmt.Sprintf("axis %d has size %d, not %d", i, size, want))
			}
		case string:
			axes := v.scopes[v.layout.scopes[want]].axes
			if first, bound := axes[want]; !bound {
				axes[want] = axis{hit.Path(), i, size}
			} else if first.size != size {
				mistakes = append(mistakes, fmt.Sprintf("axis %d has size %d, but %s is %d on axis %d of %s",
					i, size, text.Quote(want), first.size, first.index, first.path))
			}
		}
	}
	return mistakes
}
