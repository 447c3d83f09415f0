package resall

import (
	"math"
	"math/rand/v2"
	"slices"
)

// width is the number of errands in a round of a small problem, and so the most
// workers that it can use. Large problems have more.
const width = 4

// branch runs a round of the exact search.
func (sv *solver) branch(lanes int, work int64) {
	var errands []errand
	for _, l := range sv.brancher.deal(sv.best, sv.net, lanes) {
		errands = append(errands, func(m *meter) patch {
			if l.search(m, work); l.best.cost < sv.best.cost {
				return patch{x: l.best.x}
			}
			return patch{}
		})
	}
	sv.round(errands...)
	if sv.brancher.collect(); sv.m.err == nil {
		sv.raise(sv.brancher.bound(&sv.best))
	}
}

// A region is a stretch of time that can be searched on its own.
type region struct {
	rows        span
	first, last int     // the columns that start in it
	surplus     []int64 // of the best plan, on all rows
	spare       float64 // its share of the allowance that the best plan leaves
}

// regions divides time afresh, so that no column crosses an edge every time.
func (sv *solver) regions() []region {
	const regionColumns = 30_000 // which a core keeps in its cache
	c, starts := sv.c, sv.terrain.starts
	count, shift := len(c.cols)/regionColumns+1, sv.rng.Float64()-0.5
	r := region{surplus: c.surplus(sv.best.x)}
	sv.m.spend(2*len(c.cols) + 2*len(c.need))
	r.spare = math.Floor((c.allowance - c.weight(sv.best.x)) / float64(count))
	var all []region
	for i := 1; i <= count; i++ {
		edge := len(c.need)
		if i < count {
			edge = c.cols[int((float64(i)+shift)/float64(count)*float64(len(c.cols)))].lo
		}
		if edge > r.rows.hi {
			r.rows, r.first, r.last = span{r.rows.hi, edge}, r.last, starts[edge]
			all = append(all, r)
		}
	}
	return all
}

// within returns the errand of running a search on the columns that lie within a region.
// The search returns a plan that covers the excerpt, or nil.
func (sv *solver) within(r region, search func(*meter, *terrain, *excerpt, *rand.Rand) []int64) errand {
	rng := sv.fork()
	return func(m *meter) patch {
		e := sv.c.excerpt(m, r.first, r.last, r.rows, sv.best.x, r.surplus)
		e.allowance += r.spare
		t := newTerrain(m, &e.cover, &sv.relaxed.duals, r.rows.lo)
		if len(e.cols) == 0 || m.err != nil {
			return patch{}
		}
		y := search(m, t, e, rng)
		if y == nil {
			return patch{}
		}
		p := patch{r.first, slices.Clone(sv.best.x[r.first:r.last])}
		e.putBack(p.x, y)
		return p
	}
}

// walks returns errands that search from the best plan by one kind of step, with as much
// work between them as count of the given. Their tolls lie on both sides of the
// solver's, so that some find ways to drop fewer jobs and some more, for the splice to
// balance.
func (sv *solver) walks(count int, work int64, step func(*walker)) []errand {
	const spread = 0.1 // the furthest that a walker's toll is from the solver's
	regions := sv.regions()
	each := max(count/len(regions), 2)
	work = work * int64(count) / int64(each*len(regions))
	var errands []errand
	for _, r := range regions {
		for i := range each {
			toll := sv.toll * math.Pow(1+spread*sv.rng.Float64(), float64(i%2*2-1))
			errands = append(errands, sv.within(r, func(m *meter, t *terrain, e *excerpt, rng *rand.Rand) []int64 {
				w := newWalker(m, t, e.x, toll, rng)
				for until := m.work + work; m.work < until && m.err == nil; {
					step(w)
				}
				return w.x
			}))
		}
	}
	return errands
}
