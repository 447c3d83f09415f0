package resall

import (
	"context"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// SolveMetered returns the cheapest mix that it can find of commitments and pay-per-use. It
// minimises the cost of the resources, which is ResourceCost, plus the bill for the usage
// that they do not cover, which is PenaltyCost. Uncovered says where that bill falls, and
// [Measure] gives the saving, coverage and utilisation. Served and Dropped are empty, and
// Factor is 0. For firm demand that must be covered first, set Levels in a [Problem].
//
// Errors, options and cancellation are as for [Solve]. Work does not grow with the size of
// the demands, but with the number of different rates in force between each two times at
// which a level or a resource starts or ends. Added up over all such stretches, that may
// pass the number of levels and stretches by at most [MaxIntervals].
func SolveMetered(ctx context.Context, usage []MeteredLevel, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Metered, Metered: usage, Resources: resources}, opts...)
}

// rankRates returns the different rates of some levels, rising, and sets the rank of each level's rate.
func rankRates(m *work.Meter, levels []MeteredLevel, rank []int32) (rates []float64) {
	// Neighbours in the list mostly have one rate, so only the first of each run is sorted.
	var runs []order.Item
	for i := 0; i < len(levels) && m.Spend(1); i++ {
		if i == 0 || levels[i].Rate != levels[i-1].Rate {
			runs = append(runs, order.Item{Key: order.FloatKey(levels[i].Rate), Index: i})
		}
	}
	for _, run := range order.Sort(m, runs) {
		rate := levels[run.Index].Rate
		if len(rates) == 0 || rates[len(rates)-1] < rate {
			rates = append(rates, rate)
		}
		for i := run.Index; i < len(levels) && levels[i].Rate == rate && m.Spend(1); i++ {
			rank[i] = int32(len(rates) - 1)
		}
	}
	return rates
}

// A rateSweep follows the demand at each rate through the pieces of a curve.
type rateSweep struct {
	rates  []float64 // the different ones, rising
	rank   []int32   // of each level's rate
	ranks  int       // how many there are
	levels []MeteredLevel
	events *interval.Events
}

func newRateSweep(m *work.Meter, levels []MeteredLevel) rateSweep {
	s := rateSweep{levels: levels, rank: make([]int32, len(levels)), events: interval.NewEvents(len(levels))}
	s.rates = rankRates(m, levels, s.rank)
	s.ranks = len(s.rates)
	for i := 0; i < len(levels) && m.Spend(8); i++ {
		s.events.Add(levels[i].Start, levels[i].End)
	}
	s.events.Sort(m)
	return s
}

// each calls visit for each piece that has metered demand, with the ranks of the rates in force,
// in no order, and the demand of every rank.
func (s *rateSweep) each(m *work.Meter, pieces []Job, visit func(piece int, active []int32, demand []int64)) {
	demand, place := make([]int64, s.ranks), make([]int, s.ranks)
	var active []int32
	piece := 0
	for now := range s.events.Instants(m) {
		for e := range now.Len() {
			i, sign := now.Event(e)
			rank := s.rank[i]
			was := demand[rank]
			demand[rank] += sign * s.levels[i].Demand
			switch {
			case was == 0 && demand[rank] != 0:
				place[rank], active = len(active), append(active, rank)
			case was != 0 && demand[rank] == 0:
				last := active[len(active)-1]
				active[place[rank]], place[last] = last, place[rank]
				active = active[:len(active)-1]
			}
		}
		for ; piece < len(pieces) && pieces[piece].Start < now.Next && m.Spend(4); piece++ {
			if pieces[piece].Start >= now.At && len(active) > 0 {
				visit(piece, active, demand)
			}
		}
	}
}

// meter gives each piece of a curve a part for every rate in force, the cheapest first. It counts
// them before it stores any.
func (c *curve) meter(m *work.Meter, levels []MeteredLevel, account *memory.Account) error {
	s := newRateSweep(m, levels)
	var parts int64
	s.each(m, c.pieces, func(_ int, active []int32, _ []int64) { parts += int64(len(active)) })
	if most := int64(len(levels) + len(c.pieces) + MaxIntervals); parts > most {
		return tooLarge(invalidAmount("the number of rates in force, added up over the stretches of time", parts,
			fmt.Sprintf("must be at most %d; round the rates so that fewer differ", most)))
	}
	if err := account.Add(max(parts-int64(len(c.pieces)), 0) * partBytes); err != nil {
		return solveMemoryError(err)
	}
	c.parts = make([]part, 0, parts)
	var sorted []int32
	s.each(m, c.pieces, func(piece int, active []int32, demand []int64) {
		sorted = append(sorted[:0], active...)
		slices.Sort(sorted)
		duration := float64(length(c.pieces[piece].Start, c.pieces[piece].End))
		for _, rank := range sorted {
			c.parts = append(c.parts, part{piece: piece, demand: demand[rank], price: s.rates[rank] * duration})
		}
		m.Spend(8 * len(sorted))
	})
	return nil
}
