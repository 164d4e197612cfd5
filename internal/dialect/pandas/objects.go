package pandas

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/internal/array/labelled"
	"github.com/go-rdm/toolbox/internal/array/nd"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/dialect/pandas/internal/pickle"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// objects reads a NumPy array of Python's objects, which the fixed format stores as one pickle, in row-major order.
func objects(a array) ([]any, error) {
	if a.values.Size() != 1 {
		return nil, errkind.Corruptf("%s has %d pickles, not one", a.Trail, a.values.Size())
	}
	stored, err := a.values.Part(a.Origin.Context(), store.All(a.values.Shape))
	if err != nil {
		return nil, err
	}
	data, _ := reflect.ValueOf(stored).Index(0).Interface().([]byte)
	const growth = 16 // about what a byte of a pickle can take in memory
	if len(data) > a.Origin.MaxValueBytes()/growth {
		return nil, errkind.Limitf("a pickle of %d bytes would take too much memory", len(data))
	}
	held, err := pickle.Load(string(data))
	if err != nil {
		return nil, errkind.Corruptf("%v", err)
	}
	// The state of an array is its version, shape, type, order and items.
	if o, isObject := held.(*pickle.Object); isObject && strings.HasSuffix(o.Name, "multiarray._reconstruct") {
		if list, isList := item(o.State, 4).(*pickle.List); isList {
			return list.Items, nil
		}
	}
	return nil, errkind.Unsupportedf("its values are pickled Python objects")
}

// asText returns a text, or "" for each of the ways in which pandas has none.
func asText(value any) (string, error) {
	kind := fmt.Sprintf("%T", value)
	switch value := value.(type) {
	case nil:
		return "", nil
	case string:
		return value, nil
	case float64:
		if math.IsNaN(value) {
			return "", nil
		}
	case *pickle.Object:
		if kind = value.Name; strings.HasPrefix(kind, "pandas.") && strings.HasSuffix(kind, ".NA") {
			return "", nil
		}
	}
	kind = strings.TrimPrefix(strings.TrimPrefix(kind, "*"), "pickle.")
	return "", errkind.Unsupportedf("its values are pickled Python objects other than text (%s)", simpleName(kind))
}

// pickledColumns reads the pickle when one of its columns is first asked for. They have no other form than text.
func pickledColumns(a array, names []string, rows int) (columns []labelled.Variable) {
	all, isTransposed := sync.OnceValues(func() ([]any, error) { return objects(a) }), isSet(a.Node, "transposed")
	for i, name := range names {
		first, step := i*rows, 1
		if isTransposed {
			first, step = i, len(names)
		}
		load := sync.OnceValues(func() (nd.Array, error) {
			items, err := all()
			if err == nil && (len(items)%len(names) != 0 || len(items)/len(names) != rows) {
				err = errkind.Corruptf("the pickle has %d values for %d columns of %d rows", len(items), len(names), rows)
			}
			var texts []string
			for row := 0; row < rows && err == nil; row++ {
				texts = append(texts, "")
				texts[row], err = asText(items[first+row*step])
			}
			if err != nil {
				return nd.Array{}, fmt.Errorf("column %q: %w", name, err)
			}
			return nd.Memory([]int{rows}, texts), nil
		})
		stored := nd.Array{Shape: []int{rows}, Elem: textType, Read: func(ctx context.Context, sel store.Selection, dst any) error {
			texts, err := load()
			if err != nil {
				return err
			}
			return texts.Read(ctx, sel, dst)
		}}
		columns = append(columns, variable(name, stored, a.Origin).Recoded(func(c labelled.Content) (labelled.Content, error) {
			_, err := load()
			return c.Become(stored, "pandas: the texts are taken from a pickle, of which nothing is run"), err
		}))
	}
	return columns
}

// pickledLabels spells the labels of an index of mixed types. Only the pickle tells its length, so it is read at once.
func pickledLabels(a array, name string) (labelled.Variable, error) {
	v, err := a.Held().Unlabelled()
	if err != nil {
		return v, err
	}
	stored, _ := v.Stored()
	a.values = stored.Array
	items, err := objects(a)
	if err != nil {
		return v, fmt.Errorf("%s: %w", a.Name(), err)
	}
	labels := make([]string, len(items))
	for i, label := range items {
		if o, isObject := label.(*pickle.Object); isObject && nameOf(o) == "object" {
			if _, err := asText(o); err != nil {
				return labelled.Unreadable(name, "row", len(items), a.Origin, err), nil
			}
		} else if x, isFloat := label.(float64); !isFloat || !math.IsNaN(x) {
			labels[i] = nameOf(label)
		}
	}
	return variable(name, nd.Memory([]int{len(labels)}, labels), a.Origin), nil
}
