package operator

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/exchange"
	"github.com/resall/resall/internal/work"
)

// exchanges is the operator of local search on copies that are all alike, as shifts are.
type exchanges struct {
	view
	searches [2]*exchange.Search
}

func (*exchanges) Name() string { return "exchanges" }

func (e *exchanges) Run(units int64) {
	// Each search may buy this many columns. More of them fit the demand better, and fewer make a step quicker.
	cores := [...]int{3000, 50_000}
	now := e.host.State()
	tasks := make([]Task, len(e.searches))
	for i := range tasks {
		best, rng := now.Best, e.fork()
		tasks[i] = func(m *work.Meter) cover.Patch {
			if e.searches[i] == nil {
				e.searches[i] = exchange.New(m, e.c, e.root.Duals, cores[i], rng)
			}
			e.searches[i].Run(m, &best, units/int64(len(tasks)))
			return cover.Patch{X: best.Plan()}
		}
	}
	e.host.Round(tasks...)
}
