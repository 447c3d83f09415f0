package operator

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/exchange"
	"github.com/resall/resall/internal/work"
)

// exchanges is the operator of local search on shifts and tours. More columns fit the demand better, and fewer make a
// step quicker, so it runs a wide search beside a narrow one. The narrow one is drawn afresh whenever it has stalled.
type exchanges struct {
	view
	searches [2]*exchange.Search // the narrow one, and the wide one
	redrawn  int
}

func (*exchanges) Name() string { return "exchanges" }

func (e *exchanges) Run(units int64) {
	// These were set on tours of one to six weeks.
	const (
		leastColumns = 750    // With 3,000 at first, tours of six weeks were up to 2% dearer.
		widths       = 3      // The narrow search doubles its columns, and starts again after this many draws.
		wideColumns  = 50_000 // With a quarter of these, tours that do not repeat were half a percent dearer.
		patience     = 8000   // A search has stalled after this many steps without a better plan.
	)
	if narrow := e.searches[0]; narrow != nil && narrow.Idle() > patience {
		e.searches[0] = nil
		e.redrawn++
	}
	columns := [...]int{leastColumns << (e.redrawn % widths), wideColumns}
	now := e.host.State()
	tasks := make([]Task, len(e.searches))
	for i := range tasks {
		best, rng := now.Best, e.fork()
		tasks[i] = func(m *work.Meter) cover.Patch {
			if e.searches[i] == nil {
				e.searches[i] = exchange.New(m, e.c, e.root.Duals, columns[i], rng)
			}
			e.searches[i].Run(m, &best, units/int64(len(tasks)))
			return cover.Patch{X: best.Plan()}
		}
	}
	e.host.Round(tasks...)
}
