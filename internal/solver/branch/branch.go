// Package branch searches a cover by branching on its linear relaxation.
//
// [Search] is branch and bound with reduced-cost fixing, on any [cover.Relaxation]. It branches on the
// column of the greatest product of pseudocosts,
//
//	√(f·down) · √((1-f)·up)
//
// where f is the column's fraction, and down and up are the mean gains in the bound for a
// unit of distance on each side (Achterberg, Koch and Martin, "Branching rules revisited",
// Operations Research Letters 33, 2005, describe pseudocosts).
//
//	New                    starts a search
//	Search.Begin           starts a round, and shares out the open nodes among workers
//	Worker.Run             searches them, side by side with the other workers
//	Search.End, Bound      end the round, and give the bound
//
// [Strengthen] adds cuts before a search. Two lighter searches look only for plans: [Plunge] follows
// one path and takes back at most a few steps, and [Improve] branches on a flow that follows small
// changes quickly.
package branch

import (
	"container/heap"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Search is a branch and bound that runs in rounds.
//
// In a round the open nodes of least bound are shared out in batches among a fixed number
// of workers, which search side by side. A worker follows the better child of each node,
// which finds plans, and then turns to its open node of least bound, which
// raises the bound. When the open nodes take too much memory the workers go depth first,
// which adds almost none.
type Search struct {
	open        openNodes
	workers     []*Worker
	pseudocosts []pseudocost // of each column
	mostBytes   int          // of the open nodes
}

const (
	// mostOpenBytes is the memory at which the search turns to depth first.
	mostOpenBytes = 32 << 20
	// batch is the most nodes that a worker is given: about what it searches in a round.
	batch = 64
	// Where it is cheap to turn to another node, all workers but the first leave a path once it has
	// used this share of the gap.
	plungeShare = 0.15
)

// New returns a search, given a bound on the problem and a guess of its multiplier.
func New(m *work.Meter, bound, multiplier float64) *Search {
	s := &Search{mostBytes: int(m.TableBytes(mostOpenBytes))}
	heap.Push(&s.open, newRoot(bound, multiplier))
	return s
}

// Begin starts a round with at least the given number of workers, and returns them. Each is to be
// run, and then the round ended. New workers start from a clone of the relaxation.
func (s *Search) Begin(best cover.Incumbent, from cover.Relaxation, workers int) []*Worker {
	if s.pseudocosts == nil {
		s.pseudocosts = make([]pseudocost, len(best.Problem().Cols))
	}
	for len(s.workers) < workers {
		c := best.Problem()
		s.workers = append(s.workers, &Worker{relaxation: from.For(c), bounds: c.Bounds()})
	}
	bound := s.Bound(&best)
	_, resumable := from.(cover.Resumable)
	for i, w := range s.workers {
		w.deepest = math.Inf(1)
		if i > 0 && resumable {
			w.deepest = bound + plungeShare*(best.Cost()-bound)
		}
		w.best, w.memory = best, (s.mostBytes-s.open.bytes)/len(s.workers)
		w.pseudocosts = append(w.pseudocosts[:0], s.pseudocosts...)
	}
	for i := 0; i < batch*len(s.workers) && s.open.Len() > 0; i++ {
		heap.Push(&s.workers[i%len(s.workers)].open, heap.Pop(&s.open))
	}
	return s.workers
}

// End ends a round.
func (s *Search) End() {
	for _, w := range s.workers {
		for _, n := range w.open.nodes {
			heap.Push(&s.open, n)
		}
		for _, o := range w.observed {
			o.record(s.pseudocosts)
		}
		w.open, w.observed = openNodes{}, w.observed[:0]
	}
}

// Finished reports whether no node is left, between rounds.
func (s *Search) Finished() bool {
	return s.open.Len() == 0 && !slices.ContainsFunc(s.workers, func(w *Worker) bool { return len(w.stack) > 0 })
}

// Bound returns a cost that no plan is below, between rounds. The incumbent must be
// at least as good as that of every worker.
func (s *Search) Bound(best *cover.Incumbent) float64 {
	bound := best.Cutoff()
	if s.open.Len() > 0 {
		bound = min(bound, s.open.nodes[0].bound)
	}
	for _, w := range s.workers {
		for _, n := range w.stack {
			bound = min(bound, n.bound)
		}
	}
	return bound
}
