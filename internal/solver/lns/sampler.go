package lns

import (
	"math"
	"sort"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Guide is what the relaxations of a problem say about its columns.
type Guide struct {
	Duals *cover.Duals
	// Prices are the best that are known for the links.
	Prices cover.Prices
	// Gap is the relative gap between the duals' bound and a good plan. The wider it is, the more
	// likely that whole copies call for a column that the duals reject.
	Gap float64
	// Marginals, unless nil, says for each column how much more the best plan with it is thought to
	// cost than the best without. About 1 is too little to tell.
	Marginals []float32

	firstRow int // of the duals, which is the problem's row 0
}

// Within returns the guide to a subproblem with the given first row.
func (g Guide) Within(e *cover.Subproblem, firstRow int) Guide {
	if all := g.Marginals; all != nil {
		g.Marginals = make([]float32, len(e.Index))
		for i, j := range e.Index {
			g.Marginals[i] = all[j]
		}
	}
	g.firstRow += firstRow
	return g
}

// scores returns how likely column j is to be worth buying, and how likely to be worth giving up. Both
// are at most 1.
func (g *Guide) scores(j int, col cover.Column) (score, doubt float64) {
	const (
		// However little the duals pay for a column, its score is at least this.
		scoreFloor = 0.1
		// It is also at least this multiple of the gap, since a wide gap makes the duals a poor guide.
		scorePerGap = 3
		// A drop's score is halved at this marginal.
		dropMarginal = 2
		// A resource's is halved only at this one, since one resource more or fewer changes many jobs.
		resourceMarginal = 20
		// No marginal rules a column out altogether.
		leastMarginalScore = 0.01
	)
	if g.Marginals != nil && col.Drop {
		marginal := float64(g.Marginals[j])
		score = max(1/(1+max(marginal, 0)/dropMarginal), leastMarginalScore)
		doubt = max(1/(1-min(marginal, 0)/dropMarginal), leastMarginalScore)
		return score, doubt
	}
	col.Span = col.Shifted(g.firstRow)
	paid, due := 1.0, 1.0 // the share of its cost that the duals pay, and of what they pay that it costs
	if reduced := g.Duals.ReducedCost(&col); reduced > 0 {
		paid -= reduced / (reduced + g.Duals.Paid(&col))
	} else if reduced < 0 {
		due += reduced / max(g.Duals.Paid(&col), -reduced)
	}
	least := min(max(scorePerGap*g.Gap, scoreFloor), 1)
	score, doubt = max(least, paid*paid), max(least, due*due)
	if g.Marginals != nil {
		score = max(1/(1+float64(max(g.Marginals[j], 0))/resourceMarginal), leastMarginalScore)
	}
	return score, doubt
}

// A Sampler holds the sampling weights that all searches on a problem share.
type Sampler struct {
	c      *cover.Problem
	starts []int     // for each row, the first column that starts there or later
	score  []float32 // of each column, up to 1 for one that the guide favours
	doubt  []float32 // of each column in use, likewise: 1 unless the guide favours it
	prices cover.Prices
	odds   []float64 // the running total of each column's odds of being picked
}

// NewSampler returns the sampler of a problem.
func NewSampler(m *work.Meter, c *cover.Problem, g Guide) *Sampler {
	const dropOdds = 0.125 // A drop is picked less often, since jobs far outnumber resources and decide less.
	t := &Sampler{
		c:      c,
		prices: g.Prices,
		starts: make([]int, max(len(c.Need), 1)+1),
		doubt:  make([]float32, len(c.Cols)),
		score:  make([]float32, len(c.Cols)),
		odds:   make([]float64, len(c.Cols)),
	}
	total := 0.0
	for j := 0; j < len(c.Cols) && m.Spend(8); j++ {
		col := &c.Cols[j]
		t.starts[col.Lo+1]++
		score, doubt := g.scores(j, *col)
		t.score[j], t.doubt[j] = float32(score), float32(doubt)
		// A search around a long column costs more, so it comes up less often.
		odds := score / math.Sqrt(float64(max(col.Len(), 1)))
		if col.Drop {
			odds *= dropOdds
		}
		total += odds
		t.odds[j] = total
	}
	for row := range c.Need {
		t.starts[row+1] += t.starts[row]
	}
	return t
}

// all returns all the rows.
func (t *Sampler) all() interval.Span { return interval.Span{Hi: len(t.c.Need)} }

// pick draws a column that starts in some rows, or takes the last before them.
func (w *Search) pick(rows interval.Span) int {
	last := max(w.starts[rows.Hi], 1)
	first, from := min(w.starts[rows.Lo], last-1), 0.0
	if first > 0 {
		from = w.odds[first-1]
	}
	drawn := from + w.rng.Float64()*(w.odds[last-1]-from)
	return min(first+sort.SearchFloat64s(w.odds[first:last], drawn), last-1)
}
