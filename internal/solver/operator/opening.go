package operator

import (
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
)

// A Step is a run of an operator before the rounds begin. It is left out while the operator has no share.
type Step struct {
	Operator
	Units    int64
	Optional bool // It is left out once the effort is spent.
	Repeated bool // It runs again for as long as it pays.
}

// opening returns the steps that make good plans of the relaxation. A step whose operator is switched off has none.
func opening(near *neighbourhoods, all map[tuning.Technique]Operator, starts Starts) (steps []Step) {
	const (
		quickRelaxation = 100_000   // A problem that is relaxed with less work than this is often finished at once.
		quickFinish     = 1_000_000 // Branch and bound gets this work to do so.
		// A rounded plan is often a few small changes from a good one. Windows with this work for each column find those
		// before anything larger is begun.
		quickWindows = 600
	)
	root := near.root
	if root.Supply != nil {
		return []Step{{Operator: all[0]}}
	}
	if root.Duals == nil {
		return nil
	}
	if root.Work < quickRelaxation {
		steps = append(steps, Step{Operator: all[tuning.Branching], Units: quickFinish})
	}
	if root.Method == relax.AggregatedFlow {
		steps = append(steps, Step{Operator: newCompletion(near.view, starts.Nearest)})
	}
	steps = append(steps,
		Step{Operator: &rounding{near, starts}},
		Step{Operator: all[tuning.Windows], Units: quickWindows * int64(len(near.c.Cols)), Optional: true, Repeated: true},
	)
	if root.Method != relax.DualSimplex { // There the rounding has dived already.
		steps = append(steps, Step{Operator: all[tuning.Dives], Optional: true})
	}
	return steps
}

// completion is the step that keeps the long columns as the relaxation rounds them. The rest is then a knapsack on each
// row.
type completion struct {
	view
	copies []int64
}

func newCompletion(v view, nearest []int64) completion {
	copies := make([]int64, len(v.root.Long))
	for i, j := range v.root.Long {
		copies[i] = nearest[j]
	}
	return completion{v, copies}
}

func (completion) Name() string { return "rounding" }

func (completion) Share() float64 { return 1 }

func (c completion) Run(int64) { c.host.Complete(c.root.Long, c.copies) }

// rounding is the step that dives from the relaxation, and polishes its nearest rounding and the hints.
type rounding struct {
	*neighbourhoods
	starts Starts
}

func (*rounding) Name() string { return "rounding" }

func (*rounding) Share() float64 { return 1 }

func (r *rounding) Run(int64) {
	now := r.host.State()
	var tasks []Task
	if now.Tuning.Uses(tuning.Dives) && r.worthPlunging(now) {
		tasks = r.plunges(now, quickPace)
	}
	tasks = append(tasks, r.polishing(now, r.starts.Nearest))
	for _, x := range r.starts.Hints {
		if r.traits.Regions == 1 || !r.c.Valid(x) {
			tasks = append(tasks, r.polishing(now, x))
		}
	}
	r.starts = Starts{}
	r.host.Round(tasks...)
}

// worthPlunging reports whether a plunge is likely to beat the polish, which knows nothing of gaps and links.
func (r *rounding) worthPlunging(now State) bool {
	if r.root.Method != relax.DualSimplex {
		return false
	}
	return !r.traits.LargeCopies || now.Plan() == nil || r.traits.Small() || r.c.GappedShare() > 0.5
}
