package resall

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// SolveCurve returns the cheapest purchase that it can find to cover a share of a
// demand curve: 1 for all of it, 0.95 for at least 95% of its demand-time, the sum
// of Demand times length over the levels. The share is met to within rounding, a
// relative 1e-9. Uncovered says what is left out and where; Served and Dropped are
// empty. Factor is 4 for a share of 1, and else 0; [Paper] takes only a share of 1.
// If the share cannot be covered, the [*InfeasibleError] gives the largest that can.
//
// Errors, options and cancellation are as for [Solve]. Work grows about linearly
// with the number of levels and resources, and not with the size of the demands.
func SolveCurve(ctx context.Context, levels []Level, resources []Resource, share float64, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Curve, Levels: levels, Resources: resources, Share: share}, opts...)
}

// A curve is demand cut into pieces wherever a level or a resource starts or ends.
type curve struct {
	pieces      []Job  // the positive ones, in order of time; with pools, those of each class
	parts       []part // in order of piece, and then of price
	overlapping bool   // the pieces are those of several classes
	// Of the parts of a share: their weight, and how much of that may be left out.
	total, maxWeight float64
}

// A part is demand of one piece of which any amount may be left uncovered.
type part struct {
	piece         int
	demand        int64
	price, weight float64 // of a unit
}

func newCurve(m *work.Meter, p Problem, account *memory.Account) (*curve, error) {
	var sum interval.Curve
	for _, l := range p.Levels {
		sum.Add(m, l.Start, l.End, l.Demand)
	}
	for _, l := range p.Metered {
		sum.Add(m, l.Start, l.End, l.Demand)
	}
	for _, r := range p.Resources {
		sum.Add(m, r.Start, r.End, 0)
	}
	c := &curve{}
	for s := range sum.Positive(m) {
		c.pieces = append(c.pieces, Job{Start: s.Start, End: s.End, Demand: s.Amount})
	}
	if p.Kind == Metered {
		return c, c.meter(m, p.Metered, account)
	}
	c.weigh(m, p.Share)
	return c, nil
}

// weigh makes each piece one part, whose weight is in proportion to its length.
func (c *curve) weigh(m *work.Meter, share float64) {
	var unit uint64 // in which the weights are small whole numbers, where they can be
	for j := 0; j < len(c.pieces) && m.Spend(4); j++ {
		unit = arith.GCD(length(c.pieces[j].Start, c.pieces[j].End), unit)
	}
	c.parts = make([]part, len(c.pieces))
	var total arith.Sum
	for j := 0; j < len(c.pieces) && m.Spend(8); j++ {
		piece := &c.pieces[j]
		c.parts[j] = part{piece: j, demand: piece.Demand, weight: float64(length(piece.Start, piece.End) / unit)}
		total = total.Plus(c.parts[j].weight * float64(piece.Demand))
	}
	c.total = total.Value()
	c.maxWeight = c.leftAt(share)
}

// leftAt returns the weight that a share leaves out.
func (c *curve) leftAt(share float64) float64 {
	if share == 1 {
		return 0
	}
	// A share such as 0.9 is a little off in binary, and must still leave 1 of 10.
	return math.Floor(c.total * (1 - share + 2*arith.Roundoff))
}

// leastLeft returns the weight that is left out when every copy on offer is bought.
func (in *instance) leastLeft() float64 {
	if in.divided() {
		return in.pools.leastLeft
	}
	var sum arith.Sum
	supply := in.maxSupply()
	for j, piece := range in.jobs {
		sum = sum.Plus(in.curve.parts[j].weight * float64(max(piece.demand-supply[piece.Lo], 0)))
	}
	return sum.Value()
}

// length returns end - start, which need not fit in an int64.
func length(start, end int64) uint64 { return uint64(end) - uint64(start) }

// uncovered returns, as levels, the demand that is left out of each part.
func (c *curve) uncovered(left []int64) (levels []Level) {
	var steps []interval.Step
	var demand int64
	for i, n := range left {
		piece := c.parts[i].piece
		demand += n
		if demand > 0 && (i+1 == len(left) || c.parts[i+1].piece != piece) {
			steps, demand = interval.AppendStep(steps, interval.Step{Start: c.pieces[piece].Start, End: c.pieces[piece].End, Amount: demand}), 0
		}
	}
	if c.overlapping {
		steps = summed(steps)
	}
	for _, s := range steps {
		levels = append(levels, Level{Start: s.Start, End: s.End, Demand: s.Amount})
	}
	return levels
}

// summed returns the sum of steps that may overlap, in order of time.
func summed(steps []interval.Step) (sum []interval.Step) {
	var all interval.Curve
	m := work.NewMeter(context.Background())
	for _, s := range steps {
		all.Add(m, s.Start, s.End, s.Amount)
	}
	for s := range all.Positive(m) {
		sum = interval.AppendStep(sum, s)
	}
	return sum
}

// curveRefusal returns nil if the share of a curve, or the firm demand, can be covered, and else the error that
// says why not.
func (in *instance) curveRefusal(m *work.Meter, p Problem) error {
	c := in.curve
	short := func(pieces []Job) *InfeasibleError {
		if len(p.Pools) > 0 {
			return poolShortfalls(m, p, false)
		}
		return &InfeasibleError{Shortfalls: shortfalls(m, pieces, p.laidOut(m).Resources, false)}
	}
	if in.kind == Metered {
		firm := slices.Clone(c.pieces)
		for _, part := range c.parts {
			firm[part.piece].Demand -= part.demand
		}
		firm = slices.DeleteFunc(firm, func(piece Job) bool { return piece.Demand == 0 })
		if len(firm) == 0 {
			return nil
		}
		if e := short(firm); len(e.Shortfalls) > 0 && m.Err() == nil {
			return e
		}
		return stopped(m)
	}
	left := in.leastLeft()
	if left == 0 || in.kind == Curve && left <= c.maxWeight {
		if left > 1<<52 {
			c.maxWeight = max(c.maxWeight, left*(1+arith.OptimalGap/8)) // the solver's sum is not exact
		}
		return nil
	}
	e := short(c.pieces)
	e.MaxShare = coveredShare(c.total, left)
	return cmp.Or[error](stopped(m), e)
}

// coveredShare returns the share of a total that is covered when some of it is left out.
func coveredShare(total, left float64) float64 {
	return min(max((total-left)/total, 0), math.Nextafter(1, 0))
}
