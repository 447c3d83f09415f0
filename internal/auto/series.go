package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A series answers queries on one problem. Each starts from the plans and relaxations of those before.
type series struct {
	problem problem // its service level is the least that will be asked for
	config  Config

	model     *model           // nil until the first query
	presolved *cover.Presolved // the whole cover, unless it is searched in some other way
	whole     *solver.Solver   // of the latest query on that
	plans     []keptPlan       // of the latest queries on that
}

// A keptPlan is the best plan of one query.
type keptPlan struct {
	x            []int64
	cost, weight float64
}

// keptPlans is more than the queries of a bisection. A frontier needs only the last.
const keptPlans = 32

// solveOnce answers the one query of a problem's own service level. The jobs that are served must fit.
func (p problem) solveOnce(m *work.Meter, config Config, q instance.Query) (instance.Outcome, error) {
	q.Left, q.Portion = p.MayLeave(), cmp.Or(q.Portion, 1)
	return (&series{problem: p, config: config}).solve(m, q)
}

// solve answers a query. If limits leave no plan, the error is instance.ErrInfeasible.
func (se *series) solve(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	first := se.model == nil
	d, err := se.newDriver(m, q)
	if err != nil {
		return instance.Outcome{}, err
	}
	md := se.model
	if !d.planned() {
		d.start(md.pose(instance.Plan{Served: q.Served}))
	}
	if first {
		if y := md.plannedInTurn(q.Left, se.config.options(q)); y != nil {
			d.start(y)
		}
	}
	if warm := se.config.Warm; warm != nil {
		d.warmStart(md.pose(*warm), md.pose(instance.Plan{Copies: warm.Copies}))
	}
	d.relax()
	factor := se.earnFactor(m, q)
	d.improve()

	o := instance.Outcome{Bound: d.bound()}
	se.record(&o, factor)
	switch {
	case math.IsInf(o.Bound, 1):
		return o, instance.ErrInfeasible
	case !d.planned():
		return o, cmp.Or(m.Err(), instance.ErrNoPlanFound)
	}
	o.Interrupted = d.interrupted()
	o.Plan = md.finish(d.plan(), q.Left)
	return o, nil
}

// newDriver cuts the cover into pieces for a query, and gives each a search.
func (se *series) newDriver(m *work.Meter, q instance.Query) (driver, error) {
	if se.model == nil {
		se.model = newModel(m, se.problem)
	}
	md, opts := se.model, se.config.options(q)
	switch {
	case m.Err() != nil:
		return driver{}, m.Err()
	case md.summed():
		return driver{pieces: []piece{md.summedPiece(m, opts)}}, m.Err()
	case q.Only && md.lanes != nil:
		if parts := md.lanes.Parts(m, md.raw); parts != nil {
			pieces, err := md.piecesApart(parts, opts)
			return driver{pieces, md.raw.Base}, err
		}
	}
	p, err := se.wholePiece(m, q.Left, opts)
	return driver{pieces: []piece{p}}, err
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
func (se *series) earnFactor(m *work.Meter, q instance.Query) claim {
	sv, paper := se.whole, se.config.Paper
	if sv == nil || sv.Plan() == nil || m.Err() != nil {
		return claim{}
	}
	in := se.problem.Leaving(q.Left)
	c := claim{factor: paper.Factor(m, in)}
	if c.factor == 0 || sv.Cost() <= c.factor*sv.Bound() {
		return c
	}
	o, err := paper.Solve(m, in)
	if err != nil || o.Interrupted {
		return c
	}
	x := se.presolved.Crush(se.model.pose(o.Plan))
	sv.Try(x)
	sv.Raise(o.Bound)
	c.earned = sv.Cost() <= se.presolved.Cost(x)
	return c
}

// record keeps the plan of the whole cover's solver, if there is one, and notes in an outcome how its search went.
func (se *series) record(o *instance.Outcome, c claim) {
	sv := se.whole
	if sv == nil {
		return
	}
	o.Slope, o.SearchCost, o.Spent = sv.Slope(), sv.Cost(), sv.Spent()
	if sv.Plan() == nil {
		return
	}
	if c.earned || sv.Cost() <= c.factor*sv.Bound() {
		o.Factor = c.factor
	}
	if len(se.plans) == keptPlans {
		se.plans = slices.Delete(se.plans, 0, 1)
	}
	se.plans = append(se.plans, keptPlan{sv.Plan(), sv.Cost(), se.presolved.Weight(sv.Plan())})
}
