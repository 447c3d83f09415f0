package operator

import (
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/dualtree"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// trees is the tree decomposition of a problem, on which the ascent and the tree dives both work.
type trees struct {
	view
	near      *neighbourhoods
	kept      *dualtree.Decomposition // nil until it is built, and if it is too large to visit again
	begun     bool
	visitWork int64 // of the last visit to the first block
	inherited Legacy
}

// A Legacy is what the operators of one solve leave to a solve of the same problem at another MaxWeight. The zero
// Legacy has nothing.
type Legacy struct {
	trees      *dualtree.Decomposition
	multiplier float64 // of the linear relaxation in that solve
}

// Legacy returns what the next solve can start from.
func (s *Set) Legacy() Legacy {
	if t := s.trees; t.kept != nil {
		return Legacy{t.kept, t.root.Duals.Multiplier()}
	}
	return s.trees.inherited
}

const (
	// A visit is about the work of this many passes over a tree.
	visitPasses = 8
	// Building and starting the trees may take this share of the quota.
	buildShare = 0.4
	// Smoothing costs this share of the relaxation's gap. More lets costs move further, and less tightens the bound.
	smoothing = 0.08
)

// ascent is the operator that raises the bound of the tree decomposition.
type ascent struct{ *trees }

func (ascent) Name() string { return "ascent" }

// Run visits every block of the decomposition, or builds it if there is none yet.
func (a ascent) Run(int64) {
	if a.begun || a.reuse() {
		a.visit()
	} else {
		a.build()
	}
	a.begun = true
}

func (t *trees) keep(d *dualtree.Decomposition) {
	t.kept, t.visitWork = d, d.PassWork()*visitPasses
	t.near.treesAreKept = true
}

// reuse takes over the decomposition of another solve if its multiplier was near, and reports whether it did.
func (t *trees) reuse() bool {
	const near = 1.4 // Further off, the old shares of the costs are a worse start than the duals.
	was, now := t.inherited.multiplier, t.root.Duals.Multiplier()
	if t.inherited.trees == nil || now >= near*was || was >= near*now {
		return false
	}
	t.inherited.trees.Retarget(t.c.MaxWeight, now)
	t.keep(t.inherited.trees)
	return true
}

// build builds the decomposition and takes its first bound. If the quota does not allow the visits that rounding needs,
// it spends what the quota does allow on each block in turn, for the bound alone, and keeps no tree.
func (t *trees) build() {
	const (
		startPasses = 4  // A tree that is kept starts with this many passes, after which it gains slowly.
		mostPasses  = 12 // One that is not kept gets up to this many on a wide gap, and else half.
	)
	now, m, quota := t.host.State(), t.host.Meter(), float64(t.traits.Quota)
	sizes := dualtree.Sizes{BlockColumns: now.Tuning.BlockColumns, BlockEntries: now.Tuning.BlockEntries}
	d := dualtree.New(m, t.c, t.root.Duals, now.Plan(), t.traits.Floor, t.traits.Portion*quota, sizes)
	if d == nil {
		return
	}
	pass := float64(d.PassWork()) * float64(d.Blocks())
	units, passes := buildShare*quota, startPasses
	keep := units >= pass*visitPasses && d.Loadable()
	if !keep {
		units *= t.traits.Portion
		passes = mostPasses / 2
		if now.Gap() > 2*WideGap {
			passes = mostPasses
		}
	}
	t.smooth(now, d)
	started := make([]bool, d.Blocks())
	tasks := onBlocks(d, func(m *work.Meter, i int) {
		started[i] = d.Start(m, i, units/float64(d.Blocks()), passes, keep)
	})
	t.host.Round(append(tasks, t.sideWindows(now, d, int64(min(pass*float64(passes), units)))...)...)
	if m.Err() != nil || slices.Contains(started, false) {
		return
	}
	t.takeBound(d)
	if d.Complete() {
		d.Finish()
		t.keep(d)
	}
}

// visit ascends on every block.
func (t *trees) visit() {
	now, d := t.host.State(), t.kept
	tasks := onBlocks(d, func(m *work.Meter, i int) {
		d.Visit(m, i)
		if i == 0 {
			t.visitWork = m.Work()
		}
	})
	tasks = append(tasks, t.sideWindows(now, d, t.visitWork)...)
	t.smooth(now, d)
	t.host.Round(tasks...)
	if t.host.Meter().Err() == nil {
		t.takeBound(d)
		d.Finish()
		t.host.SetPrices(d.Multiplier(), d.LinkPrices())
	}
}

func (t *trees) smooth(now State, d *dualtree.Decomposition) {
	d.Smooth(t.host.Meter(), smoothing*(now.Best.Cost()-t.root.Bound))
}

// sideWindows returns tasks with the given work for the other workers, if the decomposition has only one block.
func (t *trees) sideWindows(now State, d *dualtree.Decomposition, units int64) []Task {
	if d.Blocks() > 1 || !now.Tuning.Uses(tuning.Windows) {
		return nil
	}
	return t.near.windowTasks(now, 2, units)
}

// takeBound takes the decomposition's bound, and has its min-marginals guide the searches. The less it leaves of the
// linear relaxation's gap, the more they count.
func (t *trees) takeBound(d *dualtree.Decomposition) {
	const mostTrust = 10 // However small the gap, some columns must stay in doubt.
	t.host.Raise(d.Bound())
	if !t.host.Done() {
		now := t.host.State()
		t.near.follow(d.Marginals(min(max(t.linearGap(now)/now.Gap(), 1), mostTrust)))
	}
}

// onBlocks returns a task for each block of a decomposition.
func onBlocks(d *dualtree.Decomposition, do func(m *work.Meter, i int)) []Task {
	tasks := make([]Task, d.Blocks())
	for i := range tasks {
		tasks[i] = func(m *work.Meter) cover.Patch {
			do(m, i)
			return cover.Patch{}
		}
	}
	return tasks
}

// treeDives is the operator that rounds the decomposition to plans. It alone reconsiders a long lease.
type treeDives struct {
	*trees
	dived bool
}

func (*treeDives) Name() string { return "tree dives" }

// Urgent holds for the first dive. That takes less work than the ascent did, and turns the ascent's work into a plan.
func (t *treeDives) Urgent() bool { return !t.dived && t.Share() > 0 }

func (t *treeDives) Run(units int64) {
	t.dived = true
	d := t.kept
	if d.Blocks() == 1 {
		diver := d.Diver(0)
		t.near.diveTwice(t.host.State(), units, func(m *work.Meter, rng *rand.Rand) []int64 {
			x := make([]int64, len(t.c.Cols))
			diver.Run(m, rng, x)
			return x
		})
		return
	}
	x := make([]int64, len(t.c.Cols))
	divers, rngs := make([]dualtree.Diver, d.Blocks()), make([]*rand.Rand, d.Blocks())
	for i := range rngs {
		divers[i], rngs[i] = d.Diver(i), t.fork()
	}
	t.host.Round(onBlocks(d, func(m *work.Meter, i int) { divers[i].Run(m, rngs[i], x) })...)
	t.host.Round(t.near.polishing(t.host.State(), x))
}
