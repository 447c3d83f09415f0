package instance

import (
	"context"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Curve is demand cut into pieces wherever a level or a resource starts or ends.
type Curve struct {
	Pieces      []interval.Step // those with demand, in order of time; with pools, those of each class
	Tiers       []Tier          // in order of piece, and then of price
	Overlapping bool            // the pieces are those of several classes

	// For a share, Total is the weight of all the tiers, and MayLeave is how much of that may be left out.
	Total, MayLeave float64
}

// A Tier is demand of one piece, at one rate, of which any amount may be left uncovered.
type Tier struct {
	Piece         int
	Demand        int64
	Price, Weight float64 // of a unit
}

// Length returns end - start, which need not fit in an int64.
func Length(start, end int64) uint64 { return uint64(end) - uint64(start) }

// Weigh makes each piece one tier, whose weight is in proportion to its length, and asks for a share of their total.
func (c *Curve) Weigh(m *work.Meter, share float64) {
	var unit uint64 // The weights are small whole numbers in it, where they can be.
	for j := 0; j < len(c.Pieces) && m.Spend(4); j++ {
		unit = arith.GCD(Length(c.Pieces[j].Start, c.Pieces[j].End), unit)
	}
	c.Tiers = make([]Tier, len(c.Pieces))
	var total arith.Sum
	for j := 0; j < len(c.Pieces) && m.Spend(8); j++ {
		piece := &c.Pieces[j]
		c.Tiers[j] = Tier{Piece: j, Demand: piece.Amount, Weight: float64(Length(piece.Start, piece.End) / unit)}
		total = total.Plus(c.Tiers[j].Weight * float64(piece.Amount))
	}
	c.Total = total.Value()
	c.MayLeave = c.leftAt(share)
}

// leftAt returns the weight that a share leaves out.
func (c *Curve) leftAt(share float64) float64 {
	if share == 1 {
		return 0
	}
	// A share such as 0.9 is a little off in binary, and must still leave 1 of 10.
	return math.Floor(c.Total * (1 - share + 2*arith.Roundoff))
}

// CoveredShare returns the share that is covered when a positive weight is left out. It is below 1.
func (c *Curve) CoveredShare(left float64) float64 {
	return min(max((c.Total-left)/c.Total, 0), math.Nextafter(1, 0))
}

// Firm returns the demand that is in no tier, on the pieces that have any.
func (c *Curve) Firm() (firm []interval.Step) {
	tiers := c.Tiers
	for j, piece := range c.Pieces {
		for ; len(tiers) > 0 && tiers[0].Piece == j; tiers = tiers[1:] {
			piece.Amount -= tiers[0].Demand
		}
		if piece.Amount > 0 {
			firm = append(firm, piece)
		}
	}
	return firm
}

// FirmFits reports whether the copies on offer cover the demand of a curve that is in no tier. The instance must have
// rows.
func (in *Instance) FirmFits() bool {
	firm := slices.Clone(in.Load)
	for _, tier := range in.Curve.Tiers {
		firm[in.Jobs[tier.Piece].Lo] -= tier.Demand
	}
	return Within(firm, in.Offered().Levels())
}

// Uncovered returns the demand that is left out over time, given that of each tier.
func (c *Curve) Uncovered(left []int64) (steps []interval.Step) {
	var demand int64
	for i, n := range left {
		piece := c.Tiers[i].Piece
		demand += n
		if demand > 0 && (i+1 == len(left) || c.Tiers[i+1].Piece != piece) {
			step := c.Pieces[piece]
			step.Amount, demand = demand, 0
			steps = interval.AppendStep(steps, step)
		}
	}
	if c.Overlapping {
		return summed(steps)
	}
	return steps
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
