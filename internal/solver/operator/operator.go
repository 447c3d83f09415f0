// Package operator holds the ways in which the default solver improves a plan or a bound, once the linear relaxation
// has been solved.
//
// [New] returns the [Set] of operators for one problem. The solver runs the steps of its Opening, and then shares the
// work among its Operators, one round at a time. An [Operator] sees the solver only through a [Host]. Beside that it
// has the problem, its [Traits] and its relaxation, none of which it changes.
//
// To add an operator, give it a file here, a share in shares.go, a line in [New], and a name in package tuning.
package operator

import (
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// An Operator is one way to improve the plan or the bound.
type Operator interface {
	// Name is the operator's name in a table of statistics.
	Name() string
	// Share returns its present share of the work, where the windows have 1. It is 0 while the operator cannot run.
	Share() float64
	// Run runs one round, of about the given work.
	Run(units int64)
}

// An Urgent is an operator that at times has to run next, whatever its share and the effort that is left.
type Urgent interface {
	Urgent() bool
}

// A Host is the solver, as an operator sees it.
type Host interface {
	// State returns where the search stands now.
	State() State
	// Done reports whether there is no point in going on.
	Done() bool
	// Meter counts the work that an operator does between rounds, and Rand makes the random draws there.
	Meter() *work.Meter
	Rand() *rand.Rand
	// Round runs tasks side by side, and takes what is good in their patches.
	Round(tasks ...Task)
	// Raise takes a lower bound that holds with the side constraint priced at a multiplier.
	Raise(bound, multiplier float64)
	// Branched takes the bound of branch and bound alone, whose rise counts as progress even below the best bound.
	Branched(bound float64)
	// SetPrices takes better prices of the side constraint and the links than the relaxation's.
	SetPrices(multiplier float64, links []float64)
	// Complete gives some columns fixed copies, and takes the plainest plan for the rest.
	Complete(cols []int, copies []int64)
}

// A Task is one worker's piece of a round. It may read the problem and the best plan, and must not call the host.
type Task func(m *work.Meter) cover.Patch

// A State is where a search stands between two rounds.
type State struct {
	Best  cover.Incumbent // a copy, which a task may improve on its own
	Bound float64

	cover.Prices            // for searches on plans
	BoundMultiplier float64 // the multiplier that has given the best bound

	Spent       int64   // the work so far
	UsualWork   float64 // the work that an effort of 1 allows at the present gap
	UsualIsOver bool    // an effort of 1 would have stopped the search by now
	Effort      float64
	Prove       bool // the search goes on until the gap is closed
	Tuning      tuning.Tuning
}

// Gap returns the relative gap between the best plan and the bound.
func (s State) Gap() float64 { return arith.RelativeGap(s.Best.Cost(), s.Bound) }

// Plan returns the best plan, which must not be changed, or nil.
func (s State) Plan() []int64 { return s.Best.Plan() }

// A view is all that an operator is given.
type view struct {
	host   Host
	c      *cover.Problem
	traits Traits
	root   relax.Root
}

// searchable reports whether there is a plan to search from, and duals to guide the search.
func (v *view) searchable(now State) bool { return now.Plan() != nil && v.root.Duals != nil }

// linearGap returns the gap to the linear relaxation, which says how much whole copies matter.
func (v *view) linearGap(now State) float64 { return arith.RelativeGap(now.Best.Cost(), v.root.Bound) }

// fork returns a source of random numbers for a task.
func (v *view) fork() *rand.Rand { return rand.New(rand.NewPCG(v.host.Rand().Uint64(), 0)) }

// width is the number of tasks in a round of a small problem, and so the most workers that it can use. A large
// problem has a task for each region.
const width = 4

// A Set is the operators of one problem.
type Set struct {
	Opening   []Step
	Operators []Operator

	trees *trees
}

// Starts are what the operators have to begin with.
type Starts struct {
	Nearest []int64   // the point of the relaxation at the nearest copies, or nil
	Hints   [][]int64 // other plans to polish, valid or not
	Legacy  Legacy
}

// New returns the operators of a presolved problem whose relaxation has been solved, as far as that was possible. It
// takes over the plans of the starts.
func New(host Host, c *cover.Problem, traits Traits, root relax.Root, starts Starts) *Set {
	v := view{host, c, traits, root}
	near := &neighbourhoods{view: v}
	trees := &trees{view: v, near: near, inherited: starts.Legacy}
	all := map[tuning.Technique]Operator{}
	set := &Set{trees: trees}
	for _, o := range []struct {
		technique tuning.Technique
		Operator
	}{
		{0, &supplying{view: v}},
		{tuning.Branching, &branching{view: v}},
		{tuning.Ascent, ascent{trees}},
		{tuning.Windows, windows{near}},
		{tuning.Rebuilds, rebuilds{near}},
		{tuning.Exchanges, &exchanges{view: v}},
		{tuning.Dives, &dives{view: v, near: near}},
		{tuning.TreeDives, &treeDives{trees: trees}},
	} {
		if host.State().Tuning.Uses(o.technique) {
			all[o.technique] = o.Operator
			set.Operators = append(set.Operators, o.Operator)
		}
	}
	set.Opening = slices.DeleteFunc(opening(near, all, starts), func(step Step) bool { return step.Operator == nil })
	return set
}
