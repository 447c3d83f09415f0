package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/auto/cutting"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A series answers queries on one problem in one encoding. Each starts from the plans and relaxations of those before.
type series struct {
	problem problem // its service level is the least that will be asked for
	config  Config

	model     *model           // nil until the first query
	presolved *cover.Presolved // the whole cover, unless it is searched in some other way
	whole     *solver.Solver   // of the latest query on that
	plans     []keptPlan       // of the latest queries, unless the cover is searched in parts
	slope     float64          // a guess at the multiplier for cutting planes, or 0
}

// A keptPlan is the best plan of one query, in the columns of its search.
type keptPlan struct {
	x            []int64
	cost, weight float64
}

// keptPlans is more than the queries of a bisection. A frontier needs only the last.
const keptPlans = 32

func newSeries(p problem, config Config) *series { return &series{problem: p, config: config} }

// An attempt is a series at work on one query.
type attempt struct {
	*series
	driver
	m    *work.Meter
	q    instance.Query
	opts solver.Options
	sole soleSearcher // the search of the whole cover, or nil if it is searched in parts or by sums
}

// A soleSearcher is the search of a whole cover.
type soleSearcher interface {
	searcher
	Raise(bound float64)
	Slope() float64
	Spent() float64
}

// begin cuts the cover into pieces for a query, gives each a search, and has that make a first plan.
func (se *series) begin(m *work.Meter, q instance.Query, opts solver.Options) (*attempt, error) {
	if se.model == nil {
		se.model = newModel(m, se.problem)
	}
	se.model.m = m
	if se.problem.lanes != nil && se.problem.lanes.Overlapping() {
		opts.Tuning = sparse(opts.Tuning)
	}
	a := &attempt{series: se, m: m, q: q, opts: opts}
	if err := cmp.Or(m.Err(), a.cut()); err != nil {
		return nil, err
	}
	if !a.planned() {
		a.start(se.model.pose(instance.Plan{Served: q.Served}))
	}
	return a, nil
}

// cut gives the attempt its pieces.
func (a *attempt) cut() (err error) {
	m, md := a.m, a.model
	switch {
	case m.Err() != nil:
		return m.Err()
	case md.summed():
		a.pieces = []piece{md.summedPiece(m, a.opts)}
		return m.Err()
	case md.generated():
		a.pieces = []piece{a.generatedPiece()}
		return m.Err()
	case a.q.Only && md.lanes != nil:
		if parts := md.lanes.Parts(m, md.raw); parts != nil {
			a.base = md.raw.Base
			a.pieces, err = md.piecesApart(parts, a.opts)
			return err
		}
	}
	p, err := a.wholePiece(m, a.q.Left, a.opts)
	a.pieces, a.sole = []piece{p}, a.whole
	return err
}

// generatedPiece returns the piece that cutting planes search. It starts from the best of the earlier queries' plans.
func (a *attempt) generatedPiece() piece {
	md := a.model
	if known := a.config.Witness; known != nil {
		md.raw.Witness = md.witness(known, md.raw.Bounds())
	}
	s := cutting.New(a.m, md.raw.WithMaxWeight(a.q.Left), md.division, len(md.Resources), a.series.slope, a.opts)
	for _, kept := range slices.Backward(a.plans) {
		if kept.weight <= a.q.Left && kept.cost < s.Cost() {
			s.WarmStart(slices.Clone(kept.x), nil)
		}
	}
	a.sole = s
	return piece{s, slices.Clone[[]int64], func(_, x []int64) []int64 { return slices.Clone(x) }}
}

// offer gives the searches a plan to start from, which need not be valid.
func (a *attempt) offer(plan instance.Plan) {
	a.warmStart(a.model.pose(plan), a.model.pose(instance.Plan{Copies: plan.Copies}))
}

// raise tells the search of a bound that is known, so that it can stop sooner.
func (a *attempt) raise(bound float64) {
	if a.sole != nil {
		a.sole.Raise(bound)
	}
}

func (a *attempt) slope() float64 {
	if a.sole == nil {
		return 0
	}
	return a.sole.Slope()
}

func (a *attempt) answered() bool { return a.opts.Answered(a.cost(), a.bound()) }

// plan returns the best plan as it is, once there is one.
func (a *attempt) plan() instance.Plan { return a.model.plan(a.columns()) }

// price returns the cost of a plan.
func (a *attempt) price(plan instance.Plan) float64 {
	resources, penalties := a.problem.Price(plan)
	return resources + penalties
}

// outcome returns the answer. If limits leave no plan, the error is instance.ErrInfeasible.
func (a *attempt) outcome(c claim) (instance.Outcome, error) {
	o := instance.Outcome{Bound: a.bound()}
	a.record(&o, c)
	switch {
	case math.IsInf(o.Bound, 1):
		return o, instance.ErrInfeasible
	case !a.planned():
		return o, cmp.Or(a.m.Err(), instance.ErrNoPlanFound)
	}
	o.Interrupted = a.interrupted()
	o.Plan = a.model.finish(a.columns(), a.q.Left)
	return o, nil
}

// wholePiece returns the piece of the whole cover. Its solver starts from what the earlier queries have found.
func (se *series) wholePiece(m *work.Meter, left float64, opts solver.Options) (piece, error) {
	md := se.model
	if se.presolved == nil {
		presolved := md.presolve(se.config.Witness)
		if presolved == nil {
			return piece{}, m.Err()
		}
		if err := reserve(m, md.Memory, &presolved.Problem); err != nil {
			return piece{}, err
		}
		se.presolved = presolved
	}
	p := wholePiece(se.presolved)
	opts.Tidy = md.tidying(p, md.division, left)
	sv := solver.New(m, se.presolved.WithMaxWeight(left), opts)
	if se.whole != nil {
		sv.Inherit(se.whole)
	}
	for _, kept := range slices.Backward(se.plans) {
		if kept.weight <= left && kept.cost < sv.Cost() {
			sv.Try(kept.x)
		}
	}
	p.searcher, se.whole = sv, sv
	return p, nil
}

// A claim is the paper's factor on a query, and whether the paper's own plan has earned it.
type claim struct {
	factor float64
	earned bool
}

// earnFactor runs the paper's algorithm if the first bound does not certify its factor, and gives the solver that plan.
// It comes before the search, so that effort has no say in whether it runs.
func (a *attempt) earnFactor() claim {
	m, sv, paper := a.m, a.whole, a.config.Paper
	if sv == nil || sv.Plan() == nil || m.Err() != nil {
		return claim{}
	}
	in := a.problem.Leaving(a.q.Left)
	c := claim{factor: paper.Factor(m, in)}
	if c.factor == 0 || sv.Cost() <= c.factor*sv.Bound() {
		return c
	}
	o, err := paper.Solve(m, in)
	if err != nil || o.Interrupted {
		return c
	}
	x := a.presolved.Crush(a.model.pose(o.Plan))
	sv.Try(x)
	sv.Raise(o.Bound)
	c.earned = sv.Cost() <= a.presolved.Cost(x)
	return c
}

// record keeps the plan of the whole cover's search, if there is one, and notes in an outcome how that search went.
func (a *attempt) record(o *instance.Outcome, c claim) {
	s := a.sole
	if s == nil {
		return
	}
	o.Slope, o.SearchCost, o.Spent = s.Slope(), s.Cost(), s.Spent()
	if s.Plan() == nil {
		return
	}
	if c.earned || s.Cost() <= c.factor*s.Bound() {
		o.Factor = c.factor
	}
	if len(a.plans) == keptPlans {
		a.plans = slices.Delete(a.plans, 0, 1)
	}
	searched := a.model.raw
	if a.presolved != nil {
		searched = &a.presolved.Problem
	}
	a.plans = append(a.plans, keptPlan{s.Plan(), s.Cost(), searched.Weight(s.Plan())})
}
