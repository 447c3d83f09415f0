package dualtree

import (
	"maps"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A grid relaxes a problem so that its tables are shorter: supply is counted in steps, and every bundle
// is rounded up to a whole number of them. The relaxation has the same columns, and is fitted to a
// plan, which gains almost nothing by it.
//
// A job that the plan serves stays in the need as it is, and dropping it gives back its size rounded
// up. A job that the plan drops is rounded down, in the need too.
type grid struct {
	c    *cover.Problem
	d    *cover.Duals
	plan []int64
}

// size returns the size of column j on the grid, before any rounding up, and whether it is one that is
// rounded down.
func (g grid) size(j int, step int64) (size int64, lowered bool) {
	if col := &g.c.Cols[j]; !col.Drop || g.plan[j] < col.Limit || col.Size < step {
		return col.Size, false
	}
	return g.c.Cols[j].Size / step * step, true
}

// problem returns the relaxation for a step.
func (g grid) problem(m *work.Meter, step int64) *cover.Problem {
	if step == 1 {
		return g.c
	}
	coarse, lost := *g.c, interval.NewProfile(len(g.c.Need))
	coarse.Cols = slices.Clone(g.c.Cols)
	for j := 0; j < len(coarse.Cols) && m.Spend(6); j++ {
		col := &coarse.Cols[j]
		size, _ := g.size(j, step)
		for part := range col.Parts() {
			lost.Add(part, arith.Supply(col.Limit, col.Size-size))
		}
		col.Size = size
	}
	coarse.Need = lost.Levels()
	for t, need := range g.c.Need {
		coarse.Need[t] = max(need-coarse.Need[t], 0)
	}
	return &coarse
}

// step returns the step, from the least up, that loses least of the bound: by rounding, and by the
// length of its tables.
func (g grid) step(m *work.Meter, least int64, lengthLoss func(step int64) float64) int64 {
	const (
		sampled   = 256  // The loss on the jobs is estimated from about this many columns.
		mostTried = 4096 // At most this many steps are tried, however large the sizes are.
	)
	// The duals say what rounding loses in the linear relaxation. Whole copies put about this share of
	// the other jobs in doubt too.
	const doubt = 0.1
	type job struct {
		col            int
		cost, unitPaid float64
	}
	var jobs []job
	spent, main := map[int64]float64{}, int64(1) // on the resources of each size, and the size on which most is spent
	every := len(g.c.Cols)/sampled + 1
	for j := range g.c.Cols {
		switch col := &g.c.Cols[j]; {
		case !col.Drop && g.plan[j] > 0:
			spent[col.Size] += float64(g.plan[j]) * col.Price
			if spent[col.Size] > spent[main] {
				main = col.Size
			}
		case col.Drop && j%every == 0:
			copies := float64(every) * float64(col.Limit)
			cost := copies * col.Lagrangian(g.d.Multiplier())
			jobs = append(jobs, job{j, cost, copies * g.d.Paid(col) / float64(col.Size)})
		}
	}
	sizes := slices.Sorted(maps.Keys(spent))
	loss := func(step int64) float64 {
		sum := lengthLoss(step)
		for _, size := range sizes {
			sum += spent[size] * float64((step-size%step)%step) / float64(size)
		}
		for _, job := range jobs {
			exact := float64(g.c.Cols[job.col].Size)
			size, lowered := g.size(job.col, step)
			rounded := float64(arith.CeilDiv(size, step) * step)
			if lowered {
				sum += min(job.cost, job.unitPaid*exact) - min(job.cost, job.unitPaid*rounded)
			} else {
				sum += max(job.cost, job.unitPaid*rounded) - max(job.cost, job.unitPaid*exact)
			}
			sum += doubt * job.cost * min((rounded/exact-1)*(rounded/exact-1), 1)
		}
		m.Spend(4 * (len(sizes) + len(jobs)))
		return sum
	}
	// The steps tried are those that just divide the main size.
	best, bestLoss := least, loss(least)
	for divisor, last := min(main/least, mostTried), least; divisor > 0 && m.Err() == nil; divisor-- {
		if step := arith.CeilDiv(main, divisor); step > last {
			if l := loss(step); l < bestLoss {
				best, bestLoss = step, l
			}
			last = step
		}
	}
	return best
}
