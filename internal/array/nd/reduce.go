package nd

import (
	"context"
	"reflect"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/format/store"
)

// reduction is a kernel on an array.
type reduction[T, S, R any] struct {
	kernel[T, S, R]
	Over
	in     Array
	elem   reflect.Type
	grid   Grid // of the result
	expect func(context.Context, store.Selection) error
	// The input's axes: kept are those of the result, and plain are those but for the groups'. That one is also folded.
	kept, plain, folded []int
	grouped             int // the groups' axis in the result
	lengths             []int
}

// statesAtOnce bounds the results that are worked on together where several regions feed each.
var statesAtOnce = 1 << 21

func (r *reduction[T, S, R]) read(ctx context.Context, sel store.Selection, dst any) error {
	shape := sel.Shape()
	if count(shape) == 0 {
		return nil
	}
	if err := r.expect(ctx, sel); err != nil {
		return err
	}
	whole := r.pass(sel)
	var sparse *Sparse
	if r.Groups == nil && r.Weights == nil && !r.places {
		if s, isSparse := Survey(ctx, whole.in); isSparse {
			sparse = &s
		} else if whole.apart = !whole.in.Grid.isCutAlong(r.folded); whole.apart {
			return whole.run(ctx, nil, dst)
		}
	}
	columns := r.columns(sel)
	if columns.count() == 1 {
		return whole.run(ctx, sparse, dst)
	}
	ctx, meter := progress.Start(ctx, "computing", int64(columns.count()))
	defer meter.Done()
	for i := range columns.count() {
		box, inner := columns.box(i), make(store.Selection, len(sel))
		for axis := range sel {
			inner[axis] = sel[axis].Pick(box[axis])
		}
		results := flat.MakeSlice(r.elem, count(box.Shape()))
		if err := r.pass(inner).run(ctx, sparse.within(r.kept, box), results); err != nil {
			return err
		}
		put(dst, shape, box, results)
		meter.Add(1)
	}
	return nil
}

// columns cuts the selected results into boxes that share no chunk, and have as many groups as there is room for.
func (r *reduction[T, S, R]) columns(sel store.Selection) tiling {
	g, shape := r.grid.pick(sel).even(), sel.Shape()
	if r.Groups != nil {
		one := g.tile(nil, shape, 1)
		one.cuts[r.grouped] = Chunking{Size: max(statesAtOnce/one.largest(), 1)}
		g = Grid{Chunks: one.cuts}
	}
	return g.tile(make([]int, len(shape)), shape, statesAtOnce)
}

// pass is one sweep over the input, which gives some results.
type pass[T, S, R any] struct {
	*reduction[T, S, R]
	picked  store.Selection // of the input
	in      Array
	weights *Array
	shape   []int // of the results
	members []member
	// apart is set if no two regions feed one result, so that each footprint is finished by itself.
	apart bool
}

// member is neighbouring positions, among those picked, that belong to one of the selected groups.
type member struct{ start, stop, group int }

func (r *reduction[T, S, R]) pass(sel store.Selection) *pass[T, S, R] {
	p := &pass[T, S, R]{reduction: r, picked: store.All(r.in.Shape), shape: sel.Shape()}
	for i, axis := range r.kept {
		p.picked[axis] = sel[i]
	}
	if r.Groups != nil {
		p.picked[r.Groups.Axis], p.members = r.Groups.gather(sel[r.grouped])
	}
	if p.in = Pick(r.in, p.picked); r.Weights != nil {
		p.weights = new(Pick(*r.Weights, p.picked))
	}
	return p
}

// gather returns the positions that some groups have, each once, and where each group lies among them.
func (g *Groups) gather(groups store.Axis) (store.Axis, []member) {
	var members []member
	for i := range groups.Count {
		own := g.Members(groups.At(i))
		if own.List == nil && own.Step == 1 && own.Count > 0 {
			members = append(members, member{own.Start, own.Start + own.Count, i})
			continue
		}
		for k := range own.Count {
			if at := own.At(k); k > 0 && members[len(members)-1].stop == at {
				members[len(members)-1].stop++
			} else {
				members = append(members, member{at, at + 1, i})
			}
		}
	}
	slices.SortStableFunc(members, func(a, b member) int { return a.start - b.start })
	var positions []int
	end := 0
	for i, m := range members {
		for at := max(m.start, end); at < m.stop; at++ {
			positions = append(positions, at)
		}
		end = max(end, m.stop)
		skipped := end - len(positions)
		members[i].start, members[i].stop = m.start-skipped, m.stop-skipped
	}
	return store.Compact(positions), members
}

// share is a job: some of the tiles of one region that have one footprint on the kept axes.
type share struct {
	footprint  store.Selection
	rows       tiling
	first, end int
}

// shares cuts few footprints into several jobs each, so that all cores have work. The cuts do not
// depend on the number of cores, and shares merge in order, so every machine gets the same digits.
func (p *pass[T, S, R]) shares(regions []tiling) (all []share, tiles, width int) {
	const leastJobs = 32
	footprints, values, states := 0, 1, 1
	for _, t := range regions {
		columns := t.only(p.plain)
		footprints, values, states = footprints+columns.count(), max(values, t.largest()), max(states, columns.largest())
	}
	for _, t := range regions {
		columns, rows := t.only(p.plain), t.only(p.folded)
		n := rows.count()
		perShare := max(n/(leastJobs/max(footprints, 1)+1), 1)
		for i := range columns.count() {
			for first := 0; first < max(n, 1); first += perShare {
				all = append(all, share{columns.box(i), rows, first, min(first+perShare, n)})
			}
			tiles += n
		}
	}
	if p.Groups != nil {
		states *= p.shape[p.grouped]
	}
	return all, tiles, atOnce(p.in, values, states*int(reflect.TypeFor[S]().Size()))
}

// run fills dst. Given a survey it reads only the boxes of that.
func (p *pass[T, S, R]) run(ctx context.Context, sparse *Sparse, dst any) error {
	boxes := []flat.Block{store.WholeBlock(p.in.Shape)}
	if sparse != nil {
		boxes = sparse.Boxes
	}
	var regions []tiling
	for _, b := range boxes {
		regions = append(regions, regionsOf(p.in, b)...)
	}
	shares, tiles, width := p.shares(regions)
	ctx, meter := progress.Start(ctx, "computing", int64(tiles))
	defer meter.Done()

	var sum sheet[S]
	if !p.apart {
		sum = newSheet[S](store.All(p.shape), sparse != nil)
	}
	for f := range inTurns(reducing(ctx), len(shares), width, func(ctx context.Context, i int) folded[S] { return p.fold(ctx, shares[i], meter) }) {
		if f.err != nil {
			return f.err
		}
		if p.apart && f.first == 0 {
			sum = f.sheet
		} else {
			sum.absorb(f.sheet, f.each, p.merge)
		}
		if p.apart && f.end == f.rows.count() {
			if err := p.finish(sum, dst); err != nil {
				return err
			}
		}
	}
	if p.apart {
		return nil
	}
	if sparse != nil {
		if err := p.addRest(sum, sparse.Rest[0]); err != nil {
			return err
		}
	}
	return p.finish(sum, dst)
}

// addRest has each result take in the value outside a survey's boxes as often as they leave it out.
func (p *pass[T, S, R]) addRest(sum sheet[S], value any) error {
	rest, err := Widen[T](value)
	once, perResult := make([]S, 1), p.in.Size()/len(sum.states)
	p.add(once, batch[T]{values: rest})
	var repeated S
	for k, times := 0, 0; k < len(sum.states); k++ {
		if perResult-sum.taken[k] != times {
			times = perResult - sum.taken[k]
			repeated = p.repeat(once[0], times)
		}
		p.merge(&sum.states[k], repeated)
	}
	return err
}

// repeat returns the state of n values, given that of one, by doubling.
func (k kernel[T, S, R]) repeat(power S, n int) (all S) {
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			k.merge(&all, power)
		}
		k.merge(&power, power)
	}
	return all
}

func (p *pass[T, S, R]) finish(sum sheet[S], dst any) (err error) {
	results := make([]R, len(sum.states))
	for i, s := range sum.states {
		if results[i], err = p.result(s); err != nil {
			return err
		}
	}
	var data any = results
	if p.elem != reflect.TypeFor[R]() {
		data = flat.MakeSlice(p.elem, len(results))
		err = Cast(data, results)
	}
	put(dst, p.shape, sum.box, data)
	return err
}
