package query_test

import (
	"math"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// These hold also where FerretDB cannot be the judge. They follow MongoDB's manual:
// the pages of the operators, "Query an Array of Embedded Documents", and for null
// "Compatibility Changes in MongoDB 9.0". NaN follows the server's own matcher.
func TestMongoDBSemantics(t *testing.T) {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), tbx.NoSync(), tbx.Attrs{
		"list": []float64{-7.5, 4}, "$name": "probe", "nan": math.NaN(), "inf": math.Inf(1),
		"d": `{"x": {"p": 1}, "none": [], "items": [{"p": 1}, {"p": 5, "q": 2}], "named": [{"0": 3}]}`,
	}))
	defer func() { Check(f.Close()) }()
	type is = query.Filter
	for _, c := range []struct {
		key     string
		operand any
		want    bool
	}{
		// Null matches where a path leads nowhere, and a position means only that item.
		{"list.2", nil, true},
		{"list.1", nil, false},
		{"list.2", is{"$ne": nil}, false},
		{"d.none.p", nil, true},
		{"list.p", nil, true},
		{"list.p", is{"$ne": nil}, false},
		{"d.items.0.p", nil, false},
		{"d.items.0.q", nil, true},
		{"d.named.0", 3, true},
		{"d.items.q", nil, true},
		{"d.items.p", nil, false},
		// $mod looks into a list, and rounds towards zero.
		{"list", is{"$mod": []int{3, -1}}, true},
		{"list", is{"$mod": []int{3, 2}}, false},
		{"nan", is{"$mod": []int{1, 0}}, false},
		{"inf", is{"$mod": []int{1, 0}}, false},
		// One item must meet all of $elemMatch. Without it, each condition can have its own.
		{"list", is{"$elemMatch": is{"$gt": 0, "$lt": 1}}, false},
		{"list", is{"$gt": 0, "$lt": 1}, true},
		{"d.items", is{"$elemMatch": is{"p": is{"$gt": 2}, "q": 2}}, true},
		{"d.items", is{"$elemMatch": is{"p": 1, "q": 2}}, false},
		{"d.items.p", is{"$gt": 2, "$lt": 2}, true},
		{"d.items.p", is{"$all": []int{1, 5}}, true},
		{"d.items", is{"$all": []any{is{"$elemMatch": is{"p": 1}}, is{"$elemMatch": is{"q": 2}}}}, true},
		{"list", is{"$all": [][]float64{{-7.5, 4}}}, true},
		// A negation holds only if no item matches.
		{"d.items.p", is{"$ne": 1}, false},
		{"d.items.p", is{"$nin": []int{5}}, false},
		{"d.items.p", is{"$not": is{"$gt": 2}}, false},
		{"d.items.q", is{"$exists": false}, false},
		// A sub-document is a value like any other.
		{"d.items", is{"p": 1}, true},
		{"d.items", is{"$nin": []any{is{"p": 1.0}}}, false},
		{"d.x", is{"$ne": is{"p": 2}, "$lt": 0}, false},
		// An attribute's leading $ is doubled.
		{"$$name", "probe", true},
		{"$name", "probe", false},
		// NaN equals itself, and is neither more nor less than a number.
		{"nan", math.NaN(), true},
		{"nan", is{"$gte": math.NaN()}, true},
		{"nan", is{"$lt": math.Inf(1)}, false},
		{"inf", is{"$gt": math.NaN()}, false},
		{"inf", is{"$gt": int64(math.MaxInt64)}, true},
	} {
		if got := Must(Must(query.Compile(is{c.key: c.operand})).Matches(f)); got != c.want {
			t.Errorf("{%s: %v} gives %t", c.key, c.operand, got)
		}
	}
}
