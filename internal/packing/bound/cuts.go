package bound

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// Every cut begins with a measure on one row: a whole weight for each job, and for each of some types a whole size that
// the jobs of no machine outweigh. With n the machines that are paid for, and X the share of a job that those types
// have,
//
//	Σ size · n  ≥  Σ weight · X
//
// A dimension is a measure. So is a dual-feasible function of one, which rounds large needs up and small ones down, and
// so is a set of jobs of which no two fit together. Since n and X are whole numbers in a plan, the inequality can then
// be rounded. See Fekete and Schepers, "New Classes of Fast Lower Bounds for Bin Packing Problems", Math. Program. 91
// (2001), and Marchand and Wolsey, "Aggregation and Mixed Integer Rounding to Solve MIPs", Oper. Res. 49 (2001).

// A cutter looks for cuts on one row.
type cutter struct {
	*Program
	m    *work.Meter
	row  int
	jobs []int32 // on the row

	kinds []kind // the types in hand
	items []item // the jobs that fit some of them
	best  cut
	sets  [][]int32 // of types, which some job of the row fits
}

type kind struct {
	t        int32
	slot     int
	machines float64 // at the point
	size     int64   // in the measure in hand
}

type item struct {
	job    int32
	share  float64 // that the types in hand have at the point
	weight int64   // in the measure in hand
}

// A cut is Σ size · n + Σ weight · (1 - X) ≥ least, over the types and the jobs in hand.
type cut struct {
	sizes, weights []float64
	jobs           []int32 // that have the weights
	least          float64
	depth          float64 // by which the point breaks it, in machines of the greatest size
}

// take makes some types the ones in hand. It leaves out those that have no slot on the row.
func (c *cutter) take(types []int32) {
	c.kinds, c.items, c.best.depth = c.kinds[:0], c.items[:0], broken
	for _, t := range types {
		if own := &c.p.Types[t]; own.Lo <= c.row && c.row < own.Hi {
			slot := c.p.Slot(t, c.row)
			c.kinds = append(c.kinds, kind{t: t, slot: slot, machines: c.machines[slot]})
		}
	}
	for _, j := range c.jobs {
		own, fits := item{job: j}, false
		for at, t := range c.p.Jobs[j].Types {
			if c.has(t) {
				own.share, fits = own.share+c.point[int(c.first[j])+at], true
			}
		}
		if fits {
			c.items = append(c.items, own)
		}
		c.m.Spend(2 + len(c.p.Jobs[j].Types)*(1+len(c.kinds)/2))
	}
}

// has reports whether type t is in hand.
func (c *cutter) has(t int32) bool {
	for i := range c.kinds {
		if c.kinds[i].t == t {
			return true
		}
	}
	return false
}

// cutAcrossTypes looks for a cut on each set of types that some job of the row fits.
func (c *cutter) cutAcrossTypes() {
	const (
		mostSets  = 8  // Jobs that differ in more ways than this have too little in common,
		mostTypes = 16 // and so have more types than this.
	)
	c.sets = c.sets[:0]
	for _, j := range c.jobs {
		types := c.p.Jobs[j].Types
		same := func(set []int32) bool { return slices.Equal(set, types) }
		if len(types) > 1 && len(types) <= mostTypes && len(c.sets) < mostSets && !slices.ContainsFunc(c.sets, same) {
			c.sets = append(c.sets, types)
		}
	}
	for _, set := range c.sets {
		c.take(set)
		for d := range c.dimensions {
			c.weighBy(d)
			c.round()
		}
		c.addBest()
	}
}

// cutType looks for a cut on type t.
func (c *cutter) cutType(t int32) {
	const mostSteps = 3 // With more jobs than this on a machine, little is lost to their being whole.
	c.take([]int32{t})
	for d := range c.dimensions {
		c.weighBy(d)
		c.round()
		for k := int64(1); k <= mostSteps; k++ {
			c.weighBySteps(d, k)
			c.round()
		}
	}
	c.weighByConflicts()
	c.round()
	c.addBest()
}

// weighBy makes dimension d the measure.
func (c *cutter) weighBy(d int) {
	for i := range c.kinds {
		c.kinds[i].size = c.p.Types[c.kinds[i].t].Size[d]
	}
	for i := range c.items {
		c.items[i].weight = c.p.Jobs[c.items[i].job].Need[d]
	}
}

// weighBySteps makes the measure a dual-feasible function of dimension d, for the one type in hand. A need that is a
// multiple of 1/(k+1) of the machine stays as it is. Any other counts 1/k for each whole 1/(k+1) that it has.
func (c *cutter) weighBySteps(d int, k int64) {
	size := max(c.p.Types[c.kinds[0].t].Size[d], 1)
	c.kinds[0].size = k * (k + 1)
	for i := range c.items {
		hi, lo := bits.Mul64(uint64(c.p.Jobs[c.items[i].job].Need[d]), uint64(k+1))
		steps, rest := bits.Div64(hi, lo, uint64(size))
		c.items[i].weight = int64(steps) * (k + int64(min(rest, 1)))
	}
	c.m.Spend(4 * len(c.items))
}

// weighByConflicts makes the measure a set of jobs of which no two fit on one machine of the type in hand. It picks
// them greedily, those with large shares and needs first.
func (c *cutter) weighByConflicts() {
	t := c.kinds[0].t
	merit := func(own item) float64 { return (own.share + 0.01) * c.p.Share(&c.p.Jobs[own.job], t) }
	slices.SortStableFunc(c.items, func(a, b item) int { return cmp.Compare(merit(b), merit(a)) })
	var chosen []*model.Job
	c.kinds[0].size = 1
	for i := range c.items {
		job := &c.p.Jobs[c.items[i].job]
		c.items[i].weight = 0
		if !slices.ContainsFunc(chosen, func(other *model.Job) bool { return c.p.Types[t].Holds(job, other) }) {
			c.items[i].weight, chosen = 1, append(chosen, job)
		}
		c.m.Spend(32 + len(chosen))
	}
}

// round tries the measure in hand as it is, and rounded in a few ways.
func (c *cutter) round() {
	c.try(-1, 0)
	// It rounds on the jobs that the types have all but wholly, and on those of which they have about half or more.
	for _, least := range []float64{0.9, 0.4} {
		for i, k := range c.kinds {
			sameSize := func(other kind) bool { return other.size == k.size }
			if k.size > 0 && !slices.ContainsFunc(c.kinds[:i], sameSize) {
				c.try(least, k.size)
			}
		}
	}
}

// try rounds the measure on the jobs whose shares are above some least one, by a divisor. A divisor of 0 leaves it as
// it is. The cut becomes the best if it is the deepest so far.
func (c *cutter) try(least float64, divisor int64) {
	var total int64
	for _, own := range c.items {
		if own.share > least {
			total += own.weight
		}
	}
	c.m.Spend(8 + 2*len(c.items) + 4*len(c.kinds))
	rounded := func(amount int64) float64 { return float64(amount) }
	if divisor > 0 {
		rest := total % divisor
		if rest == 0 {
			return
		}
		rounded = func(amount int64) float64 {
			amount = min(amount, total)
			if amount < divisor {
				return float64(min(amount, rest)) / float64(rest)
			}
			return float64(amount/divisor) + float64(min(amount%divisor, rest))/float64(rest)
		}
	}
	depth, greatest := rounded(total), 0.0
	for _, k := range c.kinds {
		size := rounded(k.size)
		depth, greatest = depth-size*k.machines, max(greatest, size)
	}
	for _, own := range c.items {
		if own.share > least && own.share < 1 {
			depth -= rounded(own.weight) * (1 - own.share)
		}
	}
	if !(depth > c.best.depth*greatest) || greatest == 0 {
		return
	}
	b := &c.best
	b.depth, b.least, b.sizes, b.weights = depth/greatest, rounded(total)/greatest, b.sizes[:0], b.weights[:0]
	for _, k := range c.kinds {
		b.sizes = append(b.sizes, rounded(k.size)/greatest)
	}
	b.jobs = b.jobs[:0]
	for _, own := range c.items {
		if own.share > least && own.weight > 0 {
			b.jobs, b.weights = append(b.jobs, own.job), append(b.weights, rounded(own.weight)/greatest)
		}
	}
}

// addBest adds the best cut on the types in hand, if there is one.
func (c *cutter) addBest() {
	const safe = 1 - 1e-12 // This outweighs the rounding of the coefficients.
	b := &c.best
	if b.depth <= broken {
		return
	}
	own := constraint{load: model.None, least: b.least * safe, key: math.Float64bits(b.least)}
	for i, k := range c.kinds {
		if b.sizes[i] > 0 {
			own.slots = append(own.slots, term{int32(k.slot), b.sizes[i]})
		}
	}
	// 1 - X is also the sum of the job's other shares, and the cut takes whichever form has fewer terms.
	for i, j := range b.jobs {
		types, first, inHand := c.p.Jobs[j].Types, c.first[j], 0
		for _, t := range types {
			if c.has(t) {
				inHand++
			}
		}
		others := int(c.first[j+1]-first)-inHand <= inHand
		if !others {
			own.least -= b.weights[i] / safe
		}
		for at := range c.first[j+1] - first {
			switch in := int(at) < len(types) && c.has(types[at]); {
			case others && !in:
				own.variables = append(own.variables, term{first + at, b.weights[i]})
			case !others && in:
				own.variables = append(own.variables, term{first + at, -b.weights[i]})
			}
		}
		c.m.Spend(8 + 2*len(types))
	}
	for _, terms := range [][]term{own.slots, own.variables} {
		for _, t := range terms {
			own.key += mix(mix(uint64(t.index)) ^ math.Float64bits(t.coefficient))
		}
		own.key = mix(own.key)
	}
	c.add(own)
}

// mix scrambles the bits of a number. If two cuts come to the same key, the second is only left out.
func mix(n uint64) uint64 {
	hi, lo := bits.Mul64(n+1, 0x9e3779b97f4a7c15)
	return hi ^ lo
}
