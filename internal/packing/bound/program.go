// Package bound raises a lower bound on a problem with machines, by a linear program that sees every dimension.
//
// The program shares each job among the types that it fits, or drops a share of it, and buys fractions of leases. On
// every row, the shares that a type has need no more of any dimension than its machines have. Cuts (cuts.go) add what
// follows from jobs and machines being whole. Of the limits, only those without negative weights play a part.
//
// The program has too many constraints to write out, so a step adds those that the last point breaks most, and forgets
// those that have long had no price. It then takes a few iterations of a first-order method (iterate.go), each in
// linear time. Nothing rests on their accuracy: the bound is the Lagrangian at the prices that they reach
// (lagrangian.go).
package bound

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// A Program is the linear program of a problem, with the point and the prices that it has reached.
//
// Its variables are the shares, and then the copies of each lease. Each job has a share for each of its types, and a
// last one if it may be dropped. They add up to 1.
type Program struct {
	p          *model.Problem
	dimensions int
	first      []int32   // the first share of each job, and then the number of shares
	usable     []int32   // the shares of each job, less the last if the quotas as they are do not let it be dropped
	loads      []float32 // for each share and dimension, the part of a machine that the job takes, rounded down
	costs      []float64 // of each variable
	most       []float64 // the copies of each lease that are of any use
	running    []int32   // the number of jobs on each row

	constraints []constraint
	known       map[uint64]bool // the keys of the constraints
	terms       int             // in all the constraints
	point       []float64
	bound       float64
	steps       int // so far
	rng         *rand.Rand
	iteration
}

// A constraint is
//
//	Σ coefficient · machines paid for in a slot  +  Σ coefficient · variable  −  the load of a cell  ≥  least
//
// The first coefficients are positive. The load of a cell is the sum of share times load in one dimension, over the
// jobs on that row and their shares of that type.
type constraint struct {
	slots, variables []term
	load             int // dimension · (cells + 1) + cell, or model.None
	least            float64

	key   uint64
	price float64
	idle  int // the steps for which it has had no price
}

type term struct {
	index       int32
	coefficient float64
}

// New returns the program of a problem, or nil if its jobs have too many shares for it to be of use. The price is about
// that of a machine for a slot. The program is of no use if m stops.
func New(m *work.Meter, p *model.Problem, price float64, seed uint64) *Program {
	const (
		fixedLoads  = 1 << 20 // The program may have this many loads in any case,
		loadsPerJob = 48      // and this many for each job.
	)
	g := &Program{
		p: p, dimensions: len(p.Types[0].Size), known: map[uint64]bool{}, rng: rand.New(rand.NewPCG(seed, 0)),
		running: make([]int32, p.Rows+1),
	}
	size := len(p.SlotOf)
	for j := range p.Jobs {
		size += len(p.Jobs[j].Types)
	}
	if size > (fixedLoads+loadsPerJob*len(p.Jobs))/g.dimensions {
		return nil
	}
	for j := 0; j < len(p.Jobs) && m.Spend(16+8*g.dimensions*len(p.Jobs[j].Types)); j++ {
		g.addJob(&p.Jobs[j])
	}
	if m.Err() != nil {
		return nil
	}
	g.first = append(g.first, int32(len(g.costs)))
	for row := range p.Rows {
		g.running[row+1] += g.running[row]
	}
	busiest := int64(slices.Max(g.running))
	for _, lease := range p.Leases {
		g.costs, g.point = append(g.costs, lease.Cost), append(g.point, float64(lease.Min))
		g.most = append(g.most, float64(max(min(lease.Max, busiest), lease.Min)))
	}
	g.addQuotas()
	g.addCaps(m)
	g.Leave(p.Quotas[0])
	g.weight = cmp.Or(price, 1)
	return g
}

// addJob adds the shares of a job, which begin as equal ones of its types.
func (g *Program) addJob(job *model.Job) {
	const down = 1 - 0x1p-22 // This outweighs the rounding to 24 binary digits.
	g.first = append(g.first, int32(len(g.costs)))
	g.running[job.Lo]++
	g.running[job.Hi]--
	for _, t := range job.Types {
		g.costs, g.point = append(g.costs, 0), append(g.point, 1/float64(len(job.Types)))
		for d, need := range job.Need {
			g.loads = append(g.loads, float32(down*float64(need)/float64(max(g.p.Types[t].Size[d], 1))))
		}
	}
	if !job.Required || len(job.Types) == 0 {
		g.costs, g.point = append(g.costs, job.Penalty), append(g.point, float64(1-min(len(job.Types), 1)))
		g.loads = append(g.loads, make([]float32, g.dimensions)...)
	}
}

// shares returns the number of shares.
func (g *Program) shares() int { return int(g.first[len(g.p.Jobs)]) }

// addQuotas adds a constraint for each quota that can bind, and first one for the count of jobs in any case. They are
// never forgotten.
func (g *Program) addQuotas() {
	quotas, totals := make([]constraint, len(g.p.Quotas)), make([]float64, len(g.p.Quotas))
	for j, job := range g.p.Jobs {
		for _, t := range job.Quotas {
			if !job.Required {
				quotas[t.Link].variables = append(quotas[t.Link].variables, term{g.first[j+1] - 1, -t.Coefficient})
				totals[t.Link] += t.Coefficient
			}
		}
	}
	for q, c := range quotas {
		if q > 0 && totals[q] <= g.p.Quotas[q] {
			continue
		}
		mean := max(totals[q], 1) / float64(max(len(c.variables), 1))
		for at := range c.variables {
			c.variables[at].coefficient /= mean
		}
		c.load, c.least = model.None, -min(g.p.Quotas[q], totals[q])/mean
		g.constraints, g.terms = append(g.constraints, c), g.terms+len(c.variables)
	}
}

// Leave changes the number of jobs that may be dropped. The program keeps its cuts, its point and its prices, and has
// no bound until its next step.
func (g *Program) Leave(left float64) {
	g.constraints[0].least, g.bound, g.usable = -min(left, float64(len(g.p.Jobs))), 0, g.usable[:0]
	tooHeavy := func(t cover.Term) bool {
		return t.Link == 0 && t.Coefficient > left || t.Link > 0 && t.Coefficient > g.p.Quotas[t.Link]
	}
	for j, job := range g.p.Jobs {
		usable := g.first[j+1] - g.first[j]
		if len(job.Types) > 0 && slices.ContainsFunc(job.Quotas, tooHeavy) {
			usable = int32(len(job.Types))
			clear(g.point[g.first[j]+usable : g.first[j+1]])
		}
		g.usable = append(g.usable, usable)
	}
}

// Steps returns the number of steps so far.
func (g *Program) Steps() int { return g.steps }

// addCaps adds a constraint for each cap. They are never forgotten.
func (g *Program) addCaps(m *work.Meter) {
	for _, limit := range g.p.Caps(m) {
		// At this scale a lease has about as much weight in its caps as in its slots, and their prices move as quickly.
		var weights, slots float64
		for at, i := range limit.Leases {
			lease := &g.p.Leases[i]
			weights, slots = weights+limit.Weights[at], slots+float64(max(lease.Slots, 1))/float64(len(lease.Terms))
		}
		unit := weights / slots
		c := constraint{load: model.None, least: -arith.Most(limit.Bound) / unit}
		for at, i := range limit.Leases {
			c.variables = append(c.variables, term{int32(g.shares() + i), -limit.Weights[at] / unit})
		}
		g.constraints, g.terms = append(g.constraints, c), g.terms+len(c.variables)
	}
}

// Bound returns a cost that no plan is below.
func (g *Program) Bound() float64 { return g.bound }

// LongLeases returns the machines that the point pays for in each slot by leases of several slots. It adds a fraction
// for each type to them, and rounds down.
func (g *Program) LongLeases(up []float64) []int32 {
	change := make([]float64, len(g.p.Slots)+1)
	for i, lease := range g.p.Leases {
		for _, part := range lease.Parts {
			if lease.Slots > 1 {
				change[part.Lo] += g.point[g.shares()+i]
				change[part.Hi] -= g.point[g.shares()+i]
			}
		}
	}
	accumulate(change)
	machines := make([]int32, len(g.p.Slots))
	for s := range machines {
		machines[s] = int32(min(max(change[s], 0)+up[g.p.Slots[s].Type], float64(g.p.Slots[s].Offered)))
	}
	return machines
}

// StepWork returns about the work of a step.
func (g *Program) StepWork() float64 { return 300 * float64(len(g.costs)+len(g.p.SlotOf)/2) }

// Step changes the constraints, and takes some iterations. The program is of no further use if m stops.
func (g *Program) Step(m *work.Meter) {
	const iterations = 40 // These take about twice as long as the search for cuts.
	g.forget()
	g.separate(m)
	g.iterate(m, iterations)
	if bound := g.safeBound(m); m.Err() == nil && bound > g.bound {
		g.bound = bound
	}
}

// add adds a constraint, unless the program has it.
func (g *Program) add(c constraint) {
	if !g.known[c.key] {
		g.known[c.key], g.constraints, g.terms = true, append(g.constraints, c), g.terms+len(c.variables)
	}
}

// forget removes the constraints on machines that have had no price for a few steps.
func (g *Program) forget() {
	const patience = 2 // steps; one that is needed again is soon found again
	kept := g.constraints[:0]
	for _, c := range g.constraints {
		c.idle++
		if c.price > 0 || c.slots == nil {
			c.idle = 0
		}
		if c.idle < patience {
			kept = append(kept, c)
		} else {
			delete(g.known, c.key)
			g.terms -= len(c.variables)
		}
	}
	clear(g.constraints[len(kept):])
	g.constraints = kept
}
