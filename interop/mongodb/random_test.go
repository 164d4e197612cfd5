package mongodb

import (
	"math"
	"math/rand/v2"
)

type object = map[string]any

// generator makes documents and filters from few values, so that they often meet.
type generator struct {
	*rand.Rand
	// ours adds what only this project's back ends take, and the forms that FerretDB gets wrong.
	ours bool
}

func newGenerator(seed uint64, ours bool) generator {
	return generator{rand.New(rand.NewPCG(seed, 0)), ours}
}

func pick[T any](g generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func several[T any](g generator, least, most int, one func() T) []T {
	items := make([]T, least+g.IntN(most-least+1))
	for i := range items {
		items[i] = one()
	}
	return items
}

func (g generator) integer() int64 {
	return pick[int64](g, -7, -1, 0, 1, 2, 2, 3, 7, 1<<53, 1<<53+1, math.MaxInt64, math.MinInt64)
}

// float keeps NaN and the infinities from FerretDB, which cannot store them.
func (g generator) float() float64 {
	if g.ours && g.IntN(6) == 0 {
		return pick(g, math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1))
	}
	return pick(g, -7.5, -1, 0, 0.5, 2, 2.5, 7, 1<<53)
}

func (g generator) text() string { return pick(g, "", "2", "Pa", "pa", "Pascal", "m/s", "°C", "a\nb") }

func (g generator) scalar() any {
	return pick[any](g, g.integer(), g.integer(), g.float(), g.float(), g.text(), g.text(), g.IntN(2) == 0)
}

// attribute is a value that HDF5 stores as it is. A list of one text would read as that text.
func (g generator) attribute() any {
	if g.ours && g.IntN(10) == 0 {
		return pick[any](g, uint64(math.MaxUint64), uint64(1<<63), float32(2.5), uint8(2))
	}
	return pick[any](g, g.scalar(), g.scalar(), g.scalar(), int32(g.IntN(4)),
		several(g, 0, 3, g.integer), several(g, 1, 3, g.float), several(g, 2, 3, g.text))
}

// leaf is a value that JSON can hold.
func (g generator) leaf() any {
	if g.IntN(8) == 0 {
		return nil
	}
	g.ours = false
	return g.scalar()
}

func (g generator) item() any { return object{pick(g, "p", "p", "q"): g.leaf()} }

// document has plain attributes a and b, and a sub-document d.
func (g generator) document() object {
	d := object{"x": pick(g, g.leaf(), g.leaf(), g.item()), "list": several(g, 0, 3, g.leaf), "items": several(g, 0, 3, g.item)}
	delete(d, pick(g, "x", "list", "items", ""))
	document := object{"a": g.attribute(), "b": g.attribute(), "d": d}
	delete(document, pick(g, "a", "b", "d", "", ""))
	return document
}

func (g generator) operand() any {
	return pick(g, g.leaf(), g.leaf(), g.leaf(), g.scalar(), g.scalar(), g.attribute(), g.item())
}

func (g generator) comparison() object {
	return object{pick(g, "$gt", "$gte", "$lt", "$lte"): pick(g, g.scalar(), g.leaf())}
}

func (g generator) operator(depth int) object {
	switch name := pick(g, "$eq", "$ne", "$gt", "$gt", "$gt", "$in", "$nin", "$exists", "$type", "$regex", "$not", "$all", "$size", "$elemMatch", "$mod"); name {
	case "$eq", "$ne":
		return object{name: g.operand()}
	case "$in", "$nin":
		return object{name: several(g, 0, 3, g.operand)}
	case "$all":
		return object{name: several(g, 0, 2, g.leaf)}
	case "$exists":
		return object{name: g.IntN(2) == 0}
	case "$type":
		return object{name: pick[any](g, "double", "int", "long", "number", "string", "bool", "array", "object", "null", 2, []any{"bool", "double"})}
	case "$regex":
		return pick(g, object{name: pick(g, "^Pa", "a$", "^Pas?", "[0-9]", "^°", "s|C", "^$")}, object{name: pick(g, "^pa", "^b", "a.b"), "$options": pick(g, "i", "m", "s")})
	case "$size":
		return object{name: g.IntN(4)}
	case "$mod":
		return object{name: []any{pick[any](g, 2, 3, -2, 2.5), pick(g, 0, 1, -1)}}
	case "$elemMatch":
		return object{name: pick(g, g.comparison(), object{"$gt": g.float(), "$lte": g.integer()}, object{"p": g.comparison()})}
	case "$not":
		if depth > 0 {
			return object{name: g.operator(depth - 1)}
		}
	}
	return g.comparison()
}

func (g generator) condition() (key string, operand any) {
	key = pick(g, "a", "a", "a", "b", "b", "a.0", "b.1", "d.x", "d.x.p", "d.list", "d.list.1", "d.items", "d.items.p", "d.items.0.p", "absent")
	if g.IntN(6) == 0 {
		return key, g.operand()
	}
	operators := g.operator(1)
	if g.IntN(6) == 0 {
		for name, operand := range g.comparison() {
			operators[name] = operand
		}
	}
	return key, operators
}

func (g generator) filter(depth int) object {
	filter := object{}
	for range pick(g, 1, 1, 1, 2) {
		switch n := g.IntN(10); {
		case n < 3 && depth > 0:
			filter[pick(g, "$and", "$or", "$nor")] = several(g, 1, 3, func() any { return g.filter(depth - 1) })
		case n == 3 && depth > 0 && g.ours:
			filter["$file"] = g.filter(depth - 1)
		case n == 4 && g.ours:
			filter["$name"] = pick[any](g, "/d01", object{"$regex": "^/g"}, object{"$gt": "/d01"})
		case n == 5 && g.ours:
			filter["$shape"] = pick[any](g, []int{2}, 3, object{"$lt": 3}, object{"$exists": false})
		default:
			key, operand := g.condition()
			for !g.ours && ferretDBErrs(key, operand) {
				key, operand = g.condition()
			}
			filter[key] = operand
		}
	}
	return filter
}
