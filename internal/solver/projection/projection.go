// Package projection relaxes a cover whose drops all share a row, their peak, by projecting the drops
// out. What is left is a program on the resources alone. The jobs of a mountain are such drops, but
// this is not the paper's algorithm for mountains: it gives a bound and a relaxation to branch on.
//
// Let every drop have size 1 and weight 1, and let D(t) be what the resources leave short on row t. On
// each side of the peak the drops are nested, so two rows decide how many it takes. At most W are
// enough exactly if
//
//	D(t)         <= min(W, the drops on t)          for every row
//	D(s) + D(t)  <= W + the drops on both s and t   for every s before the peak and t after it
//
// The drops, which are most of the columns, are then not needed to solve the relaxation or to branch.
// The pairs are many, and are generated as they are violated.
//
//	Project                returns the projection, if the cover has that shape
//	Projection.Relaxation  solves its linear relaxation, by a dense dual simplex method
//	Projection.Admits      says whether some copies of the resources are enough
//	Projection.Plan        adds the drops to such copies
package projection

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A Projection is a cover without its drops.
type Projection struct {
	// Resources has the resources of the cover, and its needs. Admits says which of its plans are valid.
	Resources *cover.Problem

	whole       *cover.Problem
	index       []int     // of each resource in whole
	peak        int       // the first row on the later side of the peak
	most        float64   // the most drops that a plan may have, W
	spans       []span    // of the resources
	need, drops []float64 // on each row
	alone       []float64 // the least supply on each row
	both        []int32   // the drops on each pair of rows, by the earlier
}

// A span is some consecutive rows: the first, and their number. It is small, for the sake of the inner loops.
type span struct{ lo, rows uint32 }

// meets returns 1 if a row is in the span, and else 0.
func (s span) meets(row int32) uint64 { return (uint64(uint32(row)-s.lo) - uint64(s.rows)) >> 63 }

const (
	mostResources = 1500    // With more, a dense tableau is too slow.
	mostPairs     = 1 << 22 // This bounds the memory of the table of pairs, at 16 MB.
	mostNeed      = 1 << 24 // Sums of such supplies are exact in a float64.
)

// Project returns the projection of a problem. It returns nil if the drops do not all meet with size 1,
// weight 1 and no price, if there is a link or a gap, or if the problem is too large.
func Project(m *work.Meter, c *cover.Problem) *Projection {
	rows := len(c.Need)
	p := &Projection{
		Resources: &cover.Problem{Need: c.Need, Base: c.Base, Witness: c.Witness.CostOnly()},
		whole:     c,
		most:      math.Floor(c.MaxWeight),
	}
	end, total := rows, int64(0)
	for j := 0; j < len(c.Cols) && m.Spend(2); j++ {
		switch col := &c.Cols[j]; {
		case col.Shape != nil || col.Len() == 0 || col.Size > mostNeed || col.Limit > mostNeed:
			return nil
		case !col.Drop && len(p.index) < mostResources:
			p.index = append(p.index, j)
			p.Resources.Cols = append(p.Resources.Cols, *col)
			p.spans = append(p.spans, span{uint32(col.Lo), uint32(col.Len())})
		case col.Drop && col.Size == 1 && col.Weight == 1 && col.Price == 0:
			p.peak = max(p.peak, col.Lo)
			end = min(end, col.Hi)
			total += col.Limit
		default:
			return nil
		}
		if p.peak > end {
			return nil
		}
	}
	after := rows - p.peak
	if m.Err() != nil || total == 0 || len(p.index) == 0 || len(c.Links) > 0 {
		return nil
	}
	if total > mostNeed || int64(p.peak)*int64(after) > mostPairs || slices.Max(c.Need) > mostNeed {
		return nil
	}
	p.drops, p.both = make([]float64, rows+1), make([]int32, p.peak*after)
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Drop {
			p.drops[col.Lo] += float64(col.Limit)
			p.drops[col.Hi] -= float64(col.Limit)
			if col.Lo < p.peak && p.peak < col.Hi {
				p.both[col.Lo*after+col.Hi-1-p.peak] += int32(col.Limit)
			}
		}
	}
	for t, drops := range floats.CumSum(p.drops, p.drops)[:rows] {
		p.need = append(p.need, float64(c.Need[t]))
		p.alone = append(p.alone, float64(c.Need[t])-min(drops, p.most))
	}
	// Each drop is in p.both only at its own first and last rows. These sums add it at every pair of
	// rows within it.
	for s := 0; s < p.peak && m.Spend(after); s++ {
		var later int32
		for at := (s+1)*after - 1; at >= s*after; at-- {
			later += p.both[at]
			if s > 0 {
				p.both[at] = later + p.both[at-after]
			} else {
				p.both[at] = later
			}
		}
	}
	if m.Err() != nil {
		return nil
	}
	return p
}

// A constraint asks for some supply on one row, or on two together.
type constraint struct {
	first, second int32 // -1 if there is no second
	supply        float64
}

// constraint returns the constraint on one row, or on a pair.
func (p *Projection) constraint(first, second int32) constraint {
	if second < 0 {
		return constraint{first, -1, p.alone[first]}
	}
	both := p.both[int(first)*(len(p.need)-p.peak)+int(second)-p.peak]
	return constraint{first, second, p.need[first] + p.need[second] - p.most - float64(both)}
}

// A separator finds violated constraints. It is for one goroutine at a time.
type separator struct {
	*Projection
	levels        []float64
	before, after []step
}

// A step is a row that may be in the worst pair, with its shortfall.
type step struct {
	row   int32
	short float64
}

// mostViolated returns the constraint that the supplies of the resources break most, and by how much. For
// whole supplies that is exact.
func (s *separator) mostViolated(supply []float64) (worst constraint, violation float64) {
	s.levels = work.Resized(s.levels, len(s.need)+1)
	levels := s.levels
	for j, amount := range supply {
		if amount != 0 {
			on := s.spans[j]
			levels[on.lo] += amount
			levels[on.lo+on.rows] -= amount
		}
	}
	level := 0.0
	for t, least := range s.alone {
		level += levels[t]
		levels[t] = level
		if least-level > violation {
			worst, violation = s.constraint(int32(t), -1), least-level
		}
	}
	s.before, s.after = s.steps(s.before, s.peak-1, -1), s.steps(s.after, s.peak, 1)
	for _, a := range s.before {
		both, short := s.both[int(a.row)*(len(s.need)-s.peak):], a.short-s.most
		for _, b := range s.after {
			if n := float64(both[int(b.row)-s.peak]); short+b.short-n > violation {
				worst, violation = s.constraint(a.row, b.row), short+b.short-n
			}
		}
	}
	return worst, violation
}

// steps lists the rows on one side of the peak that can be in the worst pair: those that would lack more
// without all their drops than any row nearer the peak.
func (s *separator) steps(steps []step, from, direction int) []step {
	steps, greatest := steps[:0], math.Inf(-1)
	need, drops, levels := s.need, s.drops[:len(s.need)], s.levels[:len(s.need)]
	for t := from; uint(t) < uint(len(need)); t += direction {
		if short := need[t] - levels[t]; short-drops[t] > greatest && short > 0 {
			steps = append(steps, step{int32(t), short})
			greatest = short - drops[t] + feasibility
		}
	}
	return steps
}

// Admits reports whether some drops make a valid plan of the given copies of the resources.
func (p *Projection) Admits(x []int64) bool {
	supply := make([]float64, len(x))
	for j, n := range x {
		supply[j] = float64(min(arith.Supply(n, p.Resources.Cols[j].Size), mostNeed))
	}
	_, violation := (&separator{Projection: p}).mostViolated(supply)
	return violation == 0
}

// Plan returns the plan of the cover with the given copies of the resources, and the fewest drops.
func (p *Projection) Plan(m *work.Meter, x []int64) []int64 {
	c, y := p.whole, make([]int64, len(p.whole.Cols))
	for i, j := range p.index {
		y[j] = x[i]
	}
	longest := func(j int) float64 {
		if c.Cols[j].Drop {
			return -float64(c.Cols[j].Hi)
		}
		return c.Cols[j].Price
	}
	if !c.Repair(m, y, c.MaxWeight, longest) {
		return nil
	}
	return y
}
