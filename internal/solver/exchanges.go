package solver

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/exchange"
	"github.com/resall/resall/internal/work"
)

// exchanges is the operator of local search on copies that are all alike, as shifts are.
type exchanges struct {
	*Solver
	searches [2]*exchange.Search
}

// share is large for a small team, in which each copy is much of the cost.
func (s *exchanges) share() float64 {
	const usual, smallTeam = 8, 30
	if s.root.duals == nil || !s.c.General() || s.lumpy || s.part == Aggregation {
		return 0
	}
	team := 0.0
	for j, n := range s.Plan() {
		if !s.c.Cols[j].Drop {
			team += float64(n)
		}
	}
	if s.root.method == interiorPoint || team < smallTeam {
		return usual
	}
	smallness := smallTeam / team
	return usual * smallness * smallness * smallness
}

func (s *exchanges) run(units int64) {
	cores := [...]int{3000, 12_000} // the columns that each search may buy: more fit better, and fewer make a step quicker
	tasks := make([]task, len(s.searches))
	for i := range tasks {
		best, rng := s.best, s.fork()
		tasks[i] = func(m *work.Meter) cover.Patch {
			if s.searches[i] == nil {
				s.searches[i] = exchange.New(m, s.c, s.root.duals, s.Plan(), cores[i], rng)
			}
			s.searches[i].Run(m, &best, units/int64(len(tasks)))
			return cover.Patch{X: best.Plan()}
		}
	}
	s.round(tasks...)
}
