package instance

import (
	"fmt"
	"slices"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Level is demand throughout [Start, End) that is paid by the use, at a rate for a unit of demand and of time.
type Level struct {
	Start, End, Demand int64
	Rate               float64
}

// tierBytes is the memory that a solve takes for each tier of a piece after its first, before the search.
const tierBytes = 300

// Meter gives each piece a tier for every rate in force among n levels, the cheapest first. It counts the tiers before
// it stores any, since a few thousand levels that overlap at different rates come to millions.
func (c *Curve) Meter(m *work.Meter, n int, level func(i int) Level, account *memory.Account) error {
	s := newRateSweep(m, n, level)
	tiers := s.count(m, c.Pieces)
	if most := int64(n + len(c.Pieces) + MostElements); tiers > most {
		return &LimitError{
			Quantity: "the number of rates in force, added up over the stretches of time", Value: tiers,
			Rule: fmt.Sprintf("must be at most %d; round the rates so that fewer differ", most), TooLarge: true,
		}
	}
	if err := account.Add(max(tiers-int64(len(c.Pieces)), 0) * tierBytes); err != nil {
		return err
	}
	c.Tiers = make([]Tier, 0, tiers)
	var sorted []int32
	s.each(m, c.Pieces, func(piece int, active []int32, demand []int64) {
		sorted = append(sorted[:0], active...)
		slices.Sort(sorted)
		duration := float64(Length(c.Pieces[piece].Start, c.Pieces[piece].End))
		for _, rank := range sorted {
			c.Tiers = append(c.Tiers, Tier{Piece: piece, Demand: demand[rank], Price: s.rates[rank] * duration})
		}
		m.Spend(8 * len(sorted))
	})
	return nil
}

// A rateSweep follows the demand of each rank through the pieces of a curve. At first the ranks are those of the rates.
type rateSweep struct {
	level  func(i int) Level
	rates  []float64 // the different ones, rising
	rank   []int32   // of each level
	ranks  int       // how many there are
	events *interval.Events
}

func newRateSweep(m *work.Meter, n int, level func(i int) Level) rateSweep {
	s := rateSweep{level: level, events: interval.NewEvents(n)}
	s.rates, s.rank = order.Rank(m, n, func(i int) float64 { return level(i).Rate })
	s.ranks = len(s.rates)
	for i := 0; i < n && m.Spend(8); i++ {
		l := level(i)
		s.events.Add(l.Start, l.End)
	}
	s.events.Sort(m)
	return s
}

// count returns the number of ranks in force, added up over some pieces.
func (s *rateSweep) count(m *work.Meter, pieces []interval.Step) (n int64) {
	s.each(m, pieces, func(_ int, active []int32, _ []int64) { n += int64(len(active)) })
	return n
}

// each calls visit for each piece that has metered demand. It passes the ranks in force, in no order, and the demand of
// every rank.
func (s *rateSweep) each(m *work.Meter, pieces []interval.Step, visit func(piece int, active []int32, demand []int64)) {
	demand, place := make([]int64, s.ranks), make([]int, s.ranks)
	var active []int32
	piece := 0
	for now := range s.events.Instants(m) {
		for e := range now.Len() {
			i, sign := now.Event(e)
			rank := s.rank[i]
			was := demand[rank]
			demand[rank] += sign * s.level(i).Demand
			switch {
			case was == 0 && demand[rank] != 0:
				place[rank] = len(active)
				active = append(active, rank)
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
