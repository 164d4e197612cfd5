package nd

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/go-rdm/toolbox/internal/format/store"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

type chunkID struct {
	leaf int
	at   [3]int
}

// chain makes random recipes beside plain loops. It counts how often the recipes
// decode each chunk, and notes which chunks the loops need.
type chain struct {
	*rand.Rand
	leaves  int
	mu      sync.Mutex
	decoded map[chunkID]int
	needed  map[chunkID]bool
	// uses is how often a stored value goes into the recipe. loose is set once
	// tiles cannot follow every chunk: after steps, lists, or two grids in one sum.
	uses  int
	loose bool
}

func (c *chain) leaf(shape []int) (Array, model) {
	c.leaves++
	id, data, chunks := c.leaves, make([]float64, count(shape)), make([]Chunking, len(shape))
	for i := range data {
		if data[i] = float64(c.IntN(20)); c.IntN(9) == 0 {
			data[i] = math.NaN()
		}
	}
	for i := range chunks {
		chunks[i].Size = 1 + c.IntN(6)
	}
	chunkOf := func(at []int) chunkID {
		chunk := chunkID{leaf: id}
		for axis, position := range at {
			chunk.at[axis] = position / chunks[axis].Size
		}
		return chunk
	}
	a := Array{Shape: shape, Elem: Float64, Grid: Grid{Chunks: chunks}, Read: func(ctx context.Context, sel store.Selection, dst any) error {
		met := map[chunkID]bool{}
		for i := range count(sel.Shape()) {
			met[chunkOf(positionIn(sel, i))] = true
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		for chunk := range met {
			c.decoded[chunk]++
		}
		return Memory(shape, data).Read(ctx, sel, dst)
	}}
	return a, func(at []int) float64 {
		c.needed[chunkOf(at)] = true
		i := 0
		for axis, n := range shape {
			i = i*n + at[axis]
		}
		return data[i]
	}
}

func positionIn(sel store.Selection, i int) []int {
	at := store.Unravel(i, sel.Shape())
	for axis := range at {
		at[axis] = sel[axis].At(at[axis])
	}
	return at
}

func (c *chain) join(a Array, m model, axis int) (Array, model) {
	other, o := c.leaf(with(a.Shape, axis, 1+c.IntN(9)))
	if c.IntN(2) == 0 {
		a, m, other, o = other, o, a, m
	}
	return Concat(axis, []Array{a, other}), func(at []int) float64 {
		if at[axis] < a.Shape[axis] {
			return m(at)
		}
		return o(with(at, axis, at[axis]-a.Shape[axis]))
	}
}

func (c *chain) pick(a Array, m model, axis int) (Array, model) {
	n := a.Shape[axis]
	start, kind := c.IntN(n), max(c.IntN(9)-5, 0)
	positions := []store.Axis{
		store.Range(start, 1+c.IntN(n-start)), store.Positions([]int{start, 0, n - 1, start}),
		{Start: start, Step: -1, Count: start + 1}, {Start: start, Step: 2, Count: (n - start + 1) / 2},
	}[kind]
	c.loose = c.loose || kind > 0
	return Pick(a, replaced(store.All(a.Shape), axis, positions)), func(at []int) float64 { return m(with(at, axis, positions.At(at[axis]))) }
}

// sum keeps the axis, with length 1.
func (c *chain) sum(a Array, m model, axis int) (Array, model) {
	sum := Must(Sum(a, Over{Axes: []int{axis}}))
	return Arrange(sum, slices.Insert(Whole(sum.Shape).Axes, axis, -1), with(a.Shape, axis, 1)), func(at []int) (total float64) {
		for i := range a.Shape[axis] {
			if x := m(with(at, axis, i)); !isNaN(x) {
				total += x
			}
		}
		return total
	}
}

func (c *chain) step(a Array, m model) (Array, model) {
	switch axis := c.IntN(len(a.Shape)); c.IntN(9) {
	case 0, 1, 2:
		return c.join(a, m, axis)
	case 3, 4:
		return c.pick(a, m, axis)
	case 5:
		return c.sum(a, m, axis)
	case 6:
		sum, s := c.sum(a, m, axis)
		c.uses *= 2
		return Arithmetic('-', a, Arrange(sum, with(Whole(a.Shape).Axes, axis, -1), a.Shape)), func(at []int) float64 { return m(at) - s(with(at, axis, 0)) }
	case 7:
		other, o := c.leaf(a.Shape)
		c.loose = true
		return Arithmetic('+', a, other), func(at []int) float64 { return m(at) + o(at) }
	}
	return Each(a, Float64, func(x float64) float64 { return 2 * x }), func(at []int) float64 { return 2 * m(at) }
}

func (c *chain) shape() []int {
	shape := make([]int, 1+c.IntN(3))
	for i := range shape {
		shape[i] = 1 + c.IntN(8)
	}
	return shape
}

func newChain(seed int) *chain {
	return &chain{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), decoded: map[chunkID]int{}, needed: map[chunkID]bool{}, uses: 1}
}

func same(x, y float64) bool { return x == y || isNaN(x) && isNaN(y) }

func TestChainsOverUnevenGridsEqualALoopAndReadWhatTheyNeed(t *testing.T) {
	for seed := range 1000 {
		c := newChain(seed)
		a, m := c.leaf(c.shape())
		for range 4 {
			a, m = c.step(a, m)
		}
		for i, got := range whole[float64](a) {
			if want := m(store.Unravel(i, a.Shape)); !same(got, want) {
				t.Fatalf("seed %d: value %d of shape %v is %v, want %v", seed, i, a.Shape, got, want)
			}
		}
		for chunk, times := range c.decoded {
			if !c.needed[chunk] || times > c.uses && !c.loose {
				t.Fatalf("seed %d: chunk %v, needed: %v, is decoded %d times for %d uses", seed, chunk, c.needed[chunk], times, c.uses)
			}
		}
	}
}

// groups returns some like months, days or windows, or the two ends.
func (c *chain) groups(axis, n int) *Groups {
	size := 1 + c.IntN(4)
	return []*Groups{
		{axis, size, func(g int) store.Axis { return store.Axis{Start: g, Step: size, Count: max(n-g+size-1, 0) / size} }},
		{axis, n/size + 1, func(g int) store.Axis { return store.Range(g*size, min(size, n-g*size)) }},
		{axis, n, func(g int) store.Axis { return store.Range(max(g-size, 0), min(g, size)+1) }},
		{axis, 2, func(g int) store.Axis { return store.Positions([]int{g * (n - 1)}) }},
	}[c.IntN(4)]
}

// loop gives the weighted mean and the place of the maximum of one result.
func loop(shape []int, m, weight model, o Over, result []int) (mean, place float64) {
	sel := store.All(shape)
	for axis := range shape {
		if slices.Contains(o.Axes, axis) {
			continue
		}
		if sel[axis] = store.Range(result[0], 1); o.Groups != nil && axis == o.Groups.Axis {
			sel[axis] = o.Groups.Members(result[0])
		}
		result = result[1:]
	}
	sum, weights, greatest, place := 0.0, 0.0, math.Inf(-1), -1.0
	for i := range count(sel.Shape()) {
		at, flat := positionIn(sel, i), 0
		for axis, n := range shape {
			if slices.Contains(o.Axes, axis) || o.Groups != nil && axis == o.Groups.Axis {
				flat = flat*n + at[axis]
			}
		}
		if x := m(at); !isNaN(x) {
			if sum, weights = sum+x*weight(at), weights+weight(at); x > greatest {
				greatest, place = x, float64(flat)
			}
		}
	}
	return sum / weights, place
}

func TestTheKernelCarriesGroupsWindowsWeightsAndPlaces(t *testing.T) {
	for seed := range 600 {
		c := newChain(seed)
		a, m := c.leaf(c.shape())
		a, m = c.step(a, m)
		axes := c.Perm(len(a.Shape))
		o := Over{Axes: axes[:c.IntN(len(axes))]}
		if last := axes[len(axes)-1]; seed%4 > 0 {
			o.Groups = c.groups(last, a.Shape[last])
		}
		ramp := make([]int32, a.Shape[0])
		for i := range ramp {
			ramp[i] = int32(i + 1)
		}
		weighted := o
		weighted.Weights = new(Arrange(Memory(a.Shape[:1], ramp), append([]int{0}, -1, -1)[:len(a.Shape)], a.Shape))
		means, places := Must(Mean(a, weighted)), Must(ArgMax(As(a, Float32), o))
		sel := store.All(means.Shape)
		if n := sel[0].Count; seed%3 == 0 {
			sel[0] = store.Positions([]int{n - 1, n / 2, 0})
		}
		gotMeans, gotPlaces := whole[float64](Pick(means, sel)), whole[int64](Pick(places, sel))
		for i := range gotMeans {
			mean, place := loop(a.Shape, m, func(at []int) float64 { return float64(at[0] + 1) }, o, positionIn(sel, i))
			if !same(gotMeans[i], mean) || float64(gotPlaces[i]) != place {
				t.Fatalf("seed %d: result %d is %v and %d, want %v and %v", seed, i, gotMeans[i], gotPlaces[i], mean, place)
			}
		}
	}
	one := Memory([]int{1}, []float64{1})
	_, err := Max(one, Over{Axes: []int{0}, Weights: &one})
	WantError(t, err, "weights")
}

func TestGroupsReadEachChunkOnce(t *testing.T) {
	defer func(states int) { statesAtOnce = states }(statesAtOnce)
	statesAtOnce = 200
	c := newChain(1)
	a, m := c.leaf([]int{36, 9, 8})
	a, _ = c.join(a, m, 0)
	months := &Groups{0, 12, func(g int) store.Axis { return store.Axis{Start: g, Step: 12, Count: (a.Shape[0] - g + 11) / 12} }}
	if whole[float64](Must(Mean(a, Over{Axes: []int{2}, Groups: months}))); len(c.decoded) == 0 {
		t.Error("nothing was read")
	}
	for chunk, times := range c.decoded {
		if times > 1 {
			t.Errorf("chunk %v is decoded %d times", chunk, times)
		}
	}
}
