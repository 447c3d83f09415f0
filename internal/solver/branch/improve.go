package branch

import (
	"math"
	"slices"
	"sync"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// An improver is a branch and bound that only looks for plans. It needs no safe bounds, so each node
// starts from its parent's residual flow. Each part of a column is an arc, and the flow knows nothing
// of the links: it branches where the parts of a column differ, and where whole copies break a link.
type improver struct {
	flow        residualFlow
	arcs        *cover.Problem // that the flow is of
	first       []int32        // column j has the arcs first[j] to first[j+1] - 1; nil if each column is one arc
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

// mostStateBytes is the size of an improver's states beyond which it forgets the children that it puts off.
const mostStateBytes = 4 << 20

// A split is a branching of a column: side 0 allows up to at copies, and side 1 more than that.
type split struct {
	branching
	at int64
}

// Improve returns the best plan that it finds with the given work, on a small presolved problem that
// has no side constraint.
func Improve(m *work.Meter, best cover.Incumbent, units int64) cover.Incumbent {
	s := improvers.Get().(*improver)
	defer improvers.Put(s)
	c, until := best.Problem(), m.Work()+units
	s.arcs, s.first = c, nil
	if c.General() {
		s.arcs, s.first = c.Split()
	}
	s.flow.load(m, s.arcs)
	s.pseudocosts = work.Resized(s.pseudocosts, len(c.Cols))
	s.splits = s.splits[:0]
	s.open = s.open[:0]
	s.spare = s.spare[:0]
	for open := s.flow.balance(m, best.Cutoff(), until); m.Work() < until && m.Err() == nil; {
		var next split
		if open {
			next, open = s.expand(m, &best)
		}
		if !open {
			if len(s.open) == 0 || s.open[0].Key >= order.FloatKey(best.Cutoff()) {
				break
			}
			i := s.open.Pop().Index
			s.flow.restore(m, s.states[i*s.flow.stateSize():])
			next = s.splits[i]
			s.spare = append(s.spare, i)
		}
		was := s.flow.totalCost()
		gain := best.Cost() - was
		open = s.narrow(next) && s.flow.balance(m, best.Cutoff(), until)
		if open {
			gain = s.flow.totalCost() - was
		}
		observation{next.branching, gain / next.distance, false}.record(s.pseudocosts)
	}
	return best
}

// arcsOf returns the first arc of column j, and the one after its last.
func (s *improver) arcsOf(j int) (first, end int) {
	if s.first == nil {
		return j, j + 1
	}
	return int(s.first[j]), int(s.first[j+1])
}

// narrow takes one side of a split, and reports false if some arc has been fixed on the other.
func (s *improver) narrow(to split) bool {
	for arc, end := s.arcsOf(to.col); arc < end; arc++ {
		switch lo, hi := s.flow.bounds(arc); {
		case to.side == 0 && lo > to.at, to.side == 1 && hi <= to.at:
			return false
		case to.side == 0 && hi > to.at:
			s.flow.atMost(arc, to.at)
		case to.side == 1 && lo <= to.at:
			s.flow.atLeast(arc, to.at+1)
		}
	}
	return true
}

// copies returns the fewest whole copies of column j that give every arc its flow, and by how many the
// arcs fall short of that on average, weighed by their prices.
func (s *improver) copies(c *cover.Problem, j int) (up int64, short float64) {
	col := &c.Cols[j]
	first, end := s.arcsOf(j)
	for arc := first; arc < end; arc++ {
		lo, supply := s.flow.carried(arc)
		if supply > 0 {
			lo += (supply-1)/col.Size + 1
		}
		up = max(up, lo)
	}
	for arc := first; arc < end && up > 0; arc++ {
		lo, supply := s.flow.carried(arc)
		if lack := (up-lo)*col.Size - supply; lack > 0 {
			short += float64(lack) / float64(col.Size) * float64(s.arcs.Cols[arc].Len()) / float64(max(col.Rows(), 1))
		}
	}
	return up, short
}

// expand tries the flow rounded up. If a better plan may be left, it puts off one child and returns the other.
func (s *improver) expand(m *work.Meter, best *cover.Incumbent) (first split, ok bool) {
	c := best.Problem()
	s.flow.fix(m, best.Cutoff()-s.flow.totalCost())
	rounded := s.flow.totalCost()
	bestScore := 0.0
	bestIsDrop := false
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Size == 1 && col.Shape == nil {
			continue
		}
		up, short := s.copies(c, j)
		if short == 0 {
			continue
		}
		rounded += short * col.Price
		below := math.Ceil(short)
		f := max(below-short, leastFraction)
		// Any resource goes before any drop.
		score := s.pseudocosts[j].score(f, col.Price)
		if !ok || bestIsDrop && !col.Drop || bestIsDrop == col.Drop && score > bestScore {
			first = split{branching{j, 0, min(f, 1-leastFraction)}, max(up-int64(below), 0)}
			ok, bestScore, bestIsDrop = true, score, col.Drop
		}
	}
	m.Spend(32 + 2*len(s.arcs.Cols))
	if rounded < best.Cutoff() || len(c.Links) > 0 {
		s.rounded = slices.Grow(s.rounded[:0], len(c.Cols))
		for j := range c.Cols {
			up, _ := s.copies(c, j)
			s.rounded = append(s.rounded, up)
		}
	}
	if rounded < best.Cutoff() {
		best.Try(m, s.rounded, 0)
	}
	if len(c.Links) > 0 {
		mending, broken, mendable := s.mendLink(m, c)
		if broken && !mendable {
			return first, false
		}
		if broken && !ok {
			first, ok = mending, true
		}
	}
	if !ok || s.flow.totalCost() >= best.Cutoff() {
		return first, false
	}
	second := split{branching{first.col, 1, 1 - first.distance}, first.at}
	if first.distance >= upFirst {
		first, second = second, first
	}
	s.putOff(m, second)
	return first, true
}

// mendLink looks at the link that the rounded flow breaks most, if it breaks any. It returns the split
// that takes a copy from the column that uses most of that link, or adds one to the column that makes
// most room, and whether the bounds leave room enough.
func (s *improver) mendLink(m *work.Meter, c *cover.Problem) (mending split, broken, mendable bool) {
	m.Spend(6*len(c.Cols) + len(c.Links))
	slack := c.Slack(s.rounded)
	link := floats.MinIdx(slack)
	if slack[link] >= 0 {
		return split{}, false, true
	}
	room, greatest := slack[link], 0.0
	for j, n := range s.rounded {
		for _, t := range c.Cols[j].Terms() {
			if t.Link != link {
				continue
			}
			arc, _ := s.arcsOf(j)
			lo, hi := s.flow.bounds(arc)
			next := split{branching{j, 0, leastFraction}, n - 1}
			freed := t.Coefficient * float64(n-lo)
			if t.Coefficient < 0 {
				next = split{branching{j, 0, 1 - leastFraction}, n}
				freed = t.Coefficient * float64(n-hi)
			}
			room += freed
			if freed > greatest {
				mending, greatest = next, freed
			}
		}
	}
	return mending, true, room >= 0 && greatest > 0
}

// putOff keeps a child of the present flow for later, if there is room.
func (s *improver) putOff(m *work.Meter, child split) {
	size := s.flow.stateSize()
	if len(s.spare) == 0 {
		end := (len(s.splits) + 1) * size
		if 8*int64(end) > m.TableBytes(mostStateBytes) {
			return
		}
		s.states = slices.Grow(s.states[:end-size], size)[:end]
		s.spare = append(s.spare, len(s.splits))
		s.splits = append(s.splits, child)
	}
	i := s.spare[len(s.spare)-1]
	s.flow.save(m, s.states[i*size:])
	s.splits[i], s.spare = child, s.spare[:len(s.spare)-1]
	s.open.Push(order.Item{Key: order.FloatKey(s.flow.totalCost()), Index: i})
}
