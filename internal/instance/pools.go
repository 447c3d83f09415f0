package instance

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Pools say which demand may use which resources.
type Pools struct {
	Count  int // of the caller's pools
	Blocks []*Block
	Terms  [][]cover.Term // of each resource in the links
	Rates  int            // the most different rates in a block
}

// A Block is a component on a time line of its own, whose slots are the instants at which capacity can be short.
type Block struct {
	Component
	Slots          int
	Peak           int64 // the greatest demand on a slot
	Unit           int64 // every capacity, demand and tier is a multiple of it
	Supply, Demand []Item
	Lengths        []uint64  // of each slot of a curve
	Rates          []float64 // of each tier of a curve, in order
}

// An Item is a resource, a job or a piece of a curve in a block.
type Item struct {
	Node      int          // its group or its class
	On        cover.Column // its slots, with its capacity or demand as the Size, and its terms in the links
	Committed int64        // the capacity of a resource's copies that every plan has
	// Columns is the resource itself, or the job or the tiers by which some of a demand is left out. The resources are
	// numbered first, and the jobs or the tiers after them.
	Columns interval.Span
}

// EachSlot yields the slots of the item.
func (item *Item) EachSlot() iter.Seq[int] {
	return func(yield func(int) bool) {
		for part := range item.On.Parts() {
			for slot := part.Lo; slot < part.Hi; slot++ {
				if !yield(slot) {
					return
				}
			}
		}
	}
}

// Capacity returns what a resource supplies with some copies beyond those that are committed.
func (item *Item) Capacity(copies int64) int64 {
	return item.Committed + arith.Supply(copies, item.On.Size)
}

// PoolsTooLarge returns the error for a number of pools that are too much work together, for some reason.
func PoolsTooLarge(pools int, why string) error {
	const advice = "; merge pools that are alike, or plan a shorter stretch of time"
	return &LimitError{Quantity: "len(Pools)", Value: int64(pools), Rule: why + advice, TooLarge: true}
}

// AddBlock adds the block of a component, given the instance of that component alone and the unit of its amounts. If
// the component has jobs, it sets them too. For a curve, [Instance.AddPieces] has to follow.
func (in *Instance) AddBlock(m *work.Meter, c Component, alone *Instance, unit int64) {
	block := &Block{Component: c, Slots: len(alone.Load), Peak: slices.Max(append(alone.Load, 0)), Unit: unit}
	in.Pools.Blocks = append(in.Pools.Blocks, block)
	for at := 0; at < len(c.Resources) && m.Spend(8); at++ {
		i, on := c.Resources[at].Index, alone.ResourceColumn(at)
		if terms := in.Pools.Terms[i]; terms != nil {
			on.SetShape(slices.Collect(on.Parts()), terms)
		}
		r := &in.Resources[i]
		on.Size = min(r.Capacity, arith.MaxAmount)
		block.Supply = append(block.Supply, Item{
			Node: c.Resources[at].Node, On: on, Committed: r.MinCopies * r.Capacity,
			Columns: interval.Span{Lo: i, Hi: i + 1},
		})
	}
	for at := 0; at < len(c.Demands) && alone.Curve == nil && m.Spend(8); at++ {
		j, on := c.Demands[at].Index, alone.JobColumn(at)
		in.Jobs[j], on.Size = alone.Jobs[at], alone.Jobs[at].Demand
		column := len(in.Resources) + j
		block.Demand = append(block.Demand, Item{
			Node: c.Demands[at].Node, On: on, Columns: interval.Span{Lo: column, Hi: column + 1},
		})
	}
}

// InOnePool returns an instance that has rows as one that has a single block, with one group and one class. It is of no
// use if m stops.
func (in *Instance) InOnePool(m *work.Meter) *Instance {
	block := &Block{
		Component: Component{Accepts: [][]int{{0}}, Users: [][]int{{0}}},
		Slots:     len(in.Load), Peak: slices.Max(append([]int64{0}, in.Load...)), Unit: 1,
	}
	pooled := *in
	pooled.Load = nil
	pooled.Pools = &Pools{Count: 1, Blocks: []*Block{block}, Terms: make([][]cover.Term, len(in.Resources))}
	for i := 0; i < len(in.Resources) && m.Spend(8); i++ {
		r, on := &in.Resources[i], in.ResourceColumn(i)
		on.Size, pooled.Pools.Terms[i] = min(r.Capacity, arith.MaxAmount), on.Terms()
		block.Supply = append(block.Supply, Item{
			On: on, Committed: r.MinCopies * r.Capacity, Columns: interval.Span{Lo: i, Hi: i + 1},
		})
	}
	var tiers []Tier
	if in.Curve != nil {
		tiers = in.Curve.Tiers
	}
	for j, next := 0, len(in.Resources); j < len(in.Jobs) && m.Spend(8); j++ {
		item := Item{On: in.JobColumn(j), Columns: interval.Span{Lo: next, Hi: next}}
		if item.On.Size = in.Jobs[j].Demand; in.Curve == nil {
			item.Columns.Hi++
		}
		for ; len(tiers) > 0 && tiers[0].Piece == j; tiers = tiers[1:] {
			item.Columns.Hi++
			block.Rates = append(block.Rates, tiers[0].Price) // The tiers of a slot have one length.
		}
		block.Demand, next = append(block.Demand, item), item.Columns.Hi
	}
	return &pooled
}

// A ClassLevel is a level of one class of a block, within the period. Firm demand has an infinite rate.
type ClassLevel struct {
	Level
	Class int
}

// A classRate is the demand of one class at one rate.
type classRate struct {
	class int
	rate  float64
}

// classSweep returns a sweep of some levels with a rank for each class and rate, in that order, and those ranks.
func classSweep(m *work.Meter, levels []ClassLevel) (s rateSweep, ranks []classRate) {
	s = newRateSweep(m, len(levels), func(i int) Level { return levels[i].Level })
	byClassAndRate := func(i int) uint64 { return uint64(levels[i].Class)<<32 | uint64(s.rank[i]) }
	for _, i := range order.SortBy(m, order.Indices(len(levels)), byClassAndRate) {
		if own := (classRate{levels[i].Class, levels[i].Rate}); len(ranks) == 0 || ranks[len(ranks)-1] != own {
			ranks = append(ranks, own)
		}
		s.rank[i] = int32(len(ranks) - 1)
	}
	s.ranks = len(ranks)
	return s, ranks
}

// AddPieces gives each class of the last block a piece on every slot on which it has demand, with a tier for each rate
// in force. It counts the tiers before it stores any, and refuses more than mostTiers in the whole curve.
func (in *Instance) AddPieces(m *work.Meter, alone *Instance, levels []ClassLevel, mostTiers int64) error {
	const pieceBytes = 400 // A solve takes this for each piece of a class, before the search.
	block, c, slots := in.Pools.Blocks[len(in.Pools.Blocks)-1], in.Curve, alone.Curve.Pieces
	s, ranks := classSweep(m, levels)
	added := s.count(m, slots)
	if int64(len(c.Tiers))+added > mostTiers {
		const why = "their kinds of demand and rates, added up over the stretches of time, are over %d"
		return PoolsTooLarge(in.Pools.Count, fmt.Sprintf(why, mostTiers))
	}
	if err := in.Memory.Add(added * pieceBytes); err != nil {
		return err
	}
	in.Pools.Rates, block.Lengths = max(in.Pools.Rates, len(s.rates)), make([]uint64, block.Slots)
	if len(s.rates) == 1 { // Each of those is a piece too.
		c.Pieces, block.Demand = slices.Grow(c.Pieces, int(added)), slices.Grow(block.Demand, int(added))
	}
	if len(s.rates) > 0 && !math.IsInf(s.rates[0], 1) {
		c.Tiers, block.Rates = slices.Grow(c.Tiers, int(added)), slices.Grow(block.Rates, int(added))
	}
	var sorted []int32
	s.each(m, slots, func(slot int, active []int32, demand []int64) {
		sorted = append(sorted[:0], active...)
		slices.Sort(sorted)
		m.Spend(32 * len(sorted))
		start, end := slots[slot].Start, slots[slot].End
		block.Lengths[alone.Jobs[slot].Lo] = Length(start, end)
		for at, rank := range sorted {
			if class := ranks[rank].class; at == 0 || ranks[sorted[at-1]].class != class {
				first := len(in.Resources) + len(c.Tiers)
				c.Pieces = append(c.Pieces, interval.Step{Start: start, End: end})
				block.Demand = append(block.Demand, Item{
					Node: class, On: alone.JobColumn(slot), Columns: interval.Span{Lo: first, Hi: first},
				})
			}
			piece, item := len(c.Pieces)-1, &block.Demand[len(block.Demand)-1]
			c.Pieces[piece].Amount += demand[rank]
			item.On.Size += demand[rank]
			if rate := ranks[rank].rate; !math.IsInf(rate, 1) {
				price := rate * float64(Length(start, end))
				c.Tiers = append(c.Tiers, Tier{Piece: piece, Demand: demand[rank], Price: price})
				item.Columns.Hi++
				block.Rates = append(block.Rates, rate)
			}
		}
	})
	return nil
}
