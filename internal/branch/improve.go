package branch

import (
	"slices"
	"sync"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/residual"
	"github.com/resall/resall/internal/work"
)

// An improver is a branch and bound that only looks for plans. It needs no safe bounds, so each node
// starts from its parent's residual flow.
type improver struct {
	flow        residual.Flow
	pseudocosts []pseudocost
	rounded     []int64

	// The children that were put off have a slot each.
	splits []split
	states []int64    // of their parents, one after another
	open   order.Heap // of slots, by their parents' costs
	spare  []int      // slots that have been searched
}

// improvers keeps their memory from one window to the next.
var improvers = sync.Pool{New: func() any { return new(improver) }}

// mostStates is the length of an improver's states, 4 MB, beyond which it forgets the children that it puts off.
const mostStates = 1 << 19

// A split is a branching at some copies: up to them on side 0, and beyond them on side 1.
type split struct {
	branching
	at int64
}

// Improve returns the best plan that it finds with the given work, on a small presolved problem that is a flow and has
// no side constraint.
func Improve(m *work.Meter, best cover.Incumbent, units int64) cover.Incumbent {
	s := improvers.Get().(*improver)
	defer improvers.Put(s)
	c, until := best.Problem(), m.Work()+units
	s.flow.Load(m, c)
	s.pseudocosts, s.splits, s.open, s.spare = work.Resized(s.pseudocosts, len(c.Cols)), s.splits[:0], s.open[:0], s.spare[:0]
	for open := s.flow.Balance(m, best.Cutoff(), until); m.Work() < until && m.Err() == nil; {
		var next split
		if open {
			next, open = s.expand(m, &best)
		}
		if !open {
			if len(s.open) == 0 || s.open[0].Key >= order.FloatKey(best.Cutoff()) {
				break
			}
			i := s.open.Pop().Index
			s.flow.Restore(m, s.states[i*s.flow.StateSize():])
			next, s.spare = s.splits[i], append(s.spare, i)
		}
		was := s.flow.Cost()
		if next.side == 0 {
			s.flow.AtMost(next.col, next.at)
		} else {
			s.flow.AtLeast(next.col, next.at+1)
		}
		gain := best.Cost() - was
		if open = s.flow.Balance(m, best.Cutoff(), until); open {
			gain = s.flow.Cost() - was
		}
		observation{next.branching, gain / next.distance}.record(s.pseudocosts)
	}
	return best
}

// expand tries the flow rounded up. If a better plan may be left, it puts off one child and returns the other.
func (s *improver) expand(m *work.Meter, best *cover.Incumbent) (first split, ok bool) {
	c := best.Problem()
	s.flow.Fix(m, best.Cutoff()-s.flow.Cost())
	rounded, bestScore, bestIsDrop := s.flow.Cost(), 0.0, false
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Size == 1 {
			continue
		}
		lo, supply := s.flow.Flow(j)
		if supply == 0 || supply%col.Size == 0 {
			continue
		}
		f := float64(supply%col.Size) / float64(col.Size)
		rounded += (1 - f) * col.Price
		// Any resource goes before any drop.
		if score := s.pseudocosts[j].score(f, col.Price); !ok || bestIsDrop && !col.Drop || bestIsDrop == col.Drop && score > bestScore {
			first, ok, bestScore, bestIsDrop = split{branching{j, 0, f}, lo + supply/col.Size}, true, score, col.Drop
		}
	}
	if m.Spend(32 + 2*len(c.Cols)); rounded < best.Cutoff() {
		s.rounded = slices.Grow(s.rounded[:0], len(c.Cols))
		for j := range c.Cols {
			lo, supply := s.flow.Flow(j)
			s.rounded = append(s.rounded, lo+arith.CeilDiv(supply, c.Cols[j].Size))
		}
		best.Try(m, s.rounded, 0)
	}
	if !ok || s.flow.Cost() >= best.Cutoff() {
		return first, false
	}
	second := split{branching{first.col, 1, 1 - first.distance}, first.at}
	if first.distance >= upFirst {
		first, second = second, first
	}
	s.putOff(m, second)
	return first, true
}

// putOff keeps a child of the present flow for later, if there is room.
func (s *improver) putOff(m *work.Meter, child split) {
	size := s.flow.StateSize()
	if len(s.spare) == 0 {
		end := (len(s.splits) + 1) * size
		if end > mostStates {
			return
		}
		s.states = slices.Grow(s.states[:end-size], size)[:end]
		s.splits, s.spare = append(s.splits, child), append(s.spare, len(s.splits))
	}
	i := s.spare[len(s.spare)-1]
	s.flow.Save(m, s.states[i*size:])
	s.splits[i], s.spare = child, s.spare[:len(s.spare)-1]
	s.open.Push(order.Item{Key: order.FloatKey(s.flow.Cost()), Index: i})
}
