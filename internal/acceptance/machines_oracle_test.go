package acceptance

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// machineHorizon is the time by which everything in a tiny problem with machines has ended.
const machineHorizon = 6

// tinyMachines draws a problem with machine types that is small enough for exhaustive search. It may be infeasible.
func tinyMachines(rng *rand.Rand) resall.Problem {
	kinds := []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting}
	p := resall.Problem{Kind: kinds[rng.IntN(len(kinds))]}
	span := func() (start, end int64) {
		start = rng.Int64N(machineHorizon)
		return start, start + 1 + rng.Int64N(machineHorizon-start)
	}
	for range rng.IntN(6) {
		j := resall.Job{Demand: rng.Int64N(4), Penalty: float64(rng.IntN(8)), Required: rng.IntN(8) == 0}
		j.Start, j.End = span()
		p.Jobs = append(p.Jobs, j)
	}
	p.MachineTypes = make([]resall.MachineType, 1+rng.IntN(3))
	capacities := []int64{3 + rng.Int64N(3), 1 + rng.Int64N(5), 1 + rng.Int64N(7)}
	for i := range len(p.MachineTypes) + rng.IntN(5-len(p.MachineTypes)) {
		t := i % len(p.MachineTypes)
		r := resall.Resource{End: machineHorizon, Capacity: capacities[t], Cost: float64(rng.IntN(24)) / 3}
		if i > 0 && rng.IntN(4) > 0 {
			r.Start, r.End = span()
		}
		if rng.IntN(3) == 0 {
			r.MaxCopies = 1 + rng.Int64N(3)
		}
		if rng.IntN(8) == 0 {
			r.MinCopies = 1
		}
		if r.End-r.Start > 2 && rng.IntN(8) == 0 {
			p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: r.Start + 1, End: r.Start + 2})
		}
		p.Resources, p.MachineTypes[t].Resources = append(p.Resources, r), append(p.MachineTypes[t].Resources, i)
	}
	for range rng.IntN(3) {
		var d resall.Dimension
		for range p.Jobs {
			d.Jobs = append(d.Jobs, rng.Int64N(4))
		}
		for t := range p.MachineTypes {
			d.Types = append(d.Types, max(rng.Int64N(7), 3-3*int64(t)))
		}
		p.Dimensions = append(p.Dimensions, d)
	}
	if p.Kind == resall.Partial {
		p.K = rng.IntN(len(p.Jobs) + 1)
	}
	return withMachineRules(rng, p)
}

// withMachineRules adds a limit, pools, service levels and running machines, each at times.
func withMachineRules(rng *rand.Rand, p resall.Problem) resall.Problem {
	if rng.IntN(4) == 0 {
		l := resall.Limit{Bound: float64(1 + rng.IntN(3)), AtLeast: rng.IntN(4) == 0}
		l.Resources = rng.Perm(len(p.Resources))[:1+rng.IntN(len(p.Resources))]
		p.Limits = append(p.Limits, l)
	}
	for range rng.IntN(2) * rng.IntN(3) {
		pool := resall.Pool{Jobs: rng.Perm(len(p.Jobs))[:rng.IntN(len(p.Jobs)+1)]}
		for _, t := range rng.Perm(len(p.MachineTypes))[:1+rng.IntN(len(p.MachineTypes))] {
			pool.Resources = append(pool.Resources, p.MachineTypes[t].Resources...)
		}
		p.Pools = append(p.Pools, pool)
	}
	if p.Kind != resall.Full && len(p.Jobs) > 0 && rng.IntN(3) == 0 {
		p = fixture.WithRandomLevels(rng, p, 1+rng.IntN(2))
	}
	jobs := rng.Perm(len(p.Jobs))
	for range rng.IntN(2) * rng.IntN(3) {
		n := min(rng.IntN(3), len(jobs))
		more := p
		more.Running = append(slices.Clip(p.Running), resall.Machine{Type: rng.IntN(len(p.MachineTypes)), Jobs: jobs[:n]})
		if more.Validate() == nil {
			p, jobs = more, jobs[n:]
		}
	}
	return p
}

// A machineOracle solves a tiny problem with machines by trying every placement and every purchase.
type machineOracle struct {
	p         resall.Problem
	purchases []machinePurchase // the cheapest first
	// least holds the least cost of serving each number of jobs, with the penalties of prize collecting. K plays no part.
	least []float64
}

// A machineCount is a number of machines of each type at each time.
type machineCount [3][machineHorizon]int64

type machinePurchase struct {
	cost   float64
	active machineCount
}

func newMachineOracle(p resall.Problem) *machineOracle {
	o := &machineOracle{p: p, least: slices.Repeat([]float64{math.Inf(1)}, len(p.Jobs)+1)}
	o.eachPurchase(nil)
	slices.SortFunc(o.purchases, func(a, b machinePurchase) int { return cmp.Compare(a.cost, b.cost) })
	var machines []resall.Machine
	for _, running := range p.Running {
		machines = append(machines, resall.Machine{Type: running.Type, Jobs: slices.Clone(running.Jobs)})
	}
	o.place(0, machines, map[machineCount]float64{})
	return o
}

// optimum returns the least cost of serving at least k jobs, or +Inf.
func (o *machineOracle) optimum(k int) float64 { return slices.Min(o.least[k:]) }

func (o *machineOracle) eachPurchase(purchases []resall.Purchase) {
	p := o.p
	if i := len(purchases); i < len(p.Resources) {
		most := cmp.Or(p.Resources[i].MaxCopies, int64(max(len(p.Jobs), 3)))
		for copies := p.Resources[i].MinCopies; copies <= most; copies++ {
			o.eachPurchase(append(purchases, resall.Purchase{Resource: i, Copies: copies}))
		}
		return
	}
	if keepsLimits(p, purchases) {
		own := machinePurchase{active: activeMachines(p, purchases)}
		for _, b := range purchases {
			own.cost += float64(b.Copies) * p.Resources[b.Resource].Cost
		}
		o.purchases = append(o.purchases, own)
	}
}

func activeMachines(p resall.Problem, purchases []resall.Purchase) (active machineCount) {
	for t, own := range p.MachineTypes {
		for _, b := range purchases {
			if !slices.Contains(own.Resources, b.Resource) {
				continue
			}
			onSlots(active[t][:], p.Resources[b.Resource].Start, p.Resources[b.Resource].End, b.Copies)
			for _, pause := range p.Breaks {
				if pause.Resource == b.Resource {
					onSlots(active[t][:], pause.Start, pause.End, -b.Copies)
				}
			}
		}
	}
	return active
}

func busyMachines(p resall.Problem, machines []resall.Machine) (busy machineCount) {
	for _, machine := range machines {
		for at := range int64(machineHorizon) {
			if slices.ContainsFunc(machine.Jobs, func(j int) bool { return p.Jobs[j].Start <= at && at < p.Jobs[j].End }) {
				busy[machine.Type][at]++
			}
		}
	}
	return busy
}

func (c *machineCount) covers(busy *machineCount) bool {
	for t := range c {
		for at := range c[t] {
			if c[t][at] < busy[t][at] {
				return false
			}
		}
	}
	return true
}

// takes reports whether a machine can take job j beside its own.
func takes(p resall.Problem, machine resall.Machine, j int) bool {
	first := p.MachineTypes[machine.Type].Resources[0]
	named, accepts := false, false
	for _, pool := range p.Pools {
		if slices.Contains(pool.Jobs, j) {
			named, accepts = true, accepts || slices.Contains(pool.Resources, first)
		}
	}
	for d := range 1 + len(p.Dimensions) {
		var load [machineHorizon]int64
		size := p.Resources[first].Capacity
		for _, own := range append(slices.Clip(machine.Jobs), j) {
			need := max(p.Jobs[own].Demand, 1)
			if d > 0 {
				need, size = p.Dimensions[d-1].Jobs[own], p.Dimensions[d-1].Types[machine.Type]
			}
			onSlots(load[:], p.Jobs[own].Start, p.Jobs[own].End, need)
		}
		if slices.Max(load[:]) > size {
			return false
		}
	}
	return accepts || !named
}

// place tries every way to place the jobs from j on.
func (o *machineOracle) place(j int, machines []resall.Machine, prices map[machineCount]float64) {
	p := o.p
	if j == len(p.Jobs) {
		o.record(machines, prices)
		return
	}
	running := slices.ContainsFunc(p.Running, func(m resall.Machine) bool { return slices.Contains(m.Jobs, j) })
	if running || p.Kind != resall.Full && !p.Jobs[j].Required {
		o.place(j+1, machines, prices)
	}
	for i := 0; i < len(machines)+len(p.MachineTypes) && !running; i++ {
		more := slices.Clone(machines)
		if i >= len(machines) {
			more = append(more, resall.Machine{Type: i - len(machines)})
		}
		if own := &more[min(i, len(machines))]; takes(p, *own, j) {
			own.Jobs = append(slices.Clip(own.Jobs), j)
			o.place(j+1, more, prices)
		}
	}
}

// record takes in a placement of all the jobs that are served.
func (o *machineOracle) record(machines []resall.Machine, prices map[machineCount]float64) {
	p, busy := o.p, busyMachines(o.p, machines)
	cost, known := prices[busy]
	if !known {
		cost = math.Inf(1)
		if i := slices.IndexFunc(o.purchases, func(b machinePurchase) bool { return b.active.covers(&busy) }); i >= 0 {
			cost = o.purchases[i].cost
		}
		prices[busy] = cost
	}
	served, count := make([]bool, len(p.Jobs)), 0
	for _, machine := range machines {
		for _, j := range machine.Jobs {
			served[j], count = true, count+1
		}
	}
	for _, l := range p.ServiceLevels {
		var all, got float64
		for at, j := range l.Jobs {
			weight := weightIn(resall.Limit{Weights: l.Weights}, at)
			if all += weight; served[j] {
				got += weight
			}
		}
		if got < l.Share*all*(1-1e-9) {
			return
		}
	}
	for j, job := range p.Jobs {
		if !served[j] && p.Kind == resall.PrizeCollecting {
			cost += job.Penalty
		}
	}
	o.least[count] = min(o.least[count], cost)
}

// machineWaste says what a valid plan of a tiny problem wastes, if anything.
func machineWaste(p resall.Problem, s resall.Solution) string {
	active, busy := activeMachines(p, s.Purchases), busyMachines(p, s.Machines)
	for i, b := range s.Purchases {
		fewer := slices.Clone(s.Purchases)
		fewer[i].Copies--
		left := activeMachines(p, fewer)
		if b.Copies > p.Resources[b.Resource].MinCopies && left.covers(&busy) && keepsLimits(p, fewer) {
			return fmt.Sprintf("a copy of resource %d", b.Resource)
		}
	}
	machines := slices.Clone(s.Machines)
	for t := range p.MachineTypes {
		var beyond, running int64
		for i, machine := range s.Machines {
			if machine.Type == t && i >= len(p.Running) {
				beyond++
			} else if machine.Type == t {
				running++
			}
		}
		if beyond > slices.Max(busy[t][:]) {
			return fmt.Sprintf("a machine of type %d, beside %d that are running", t, running)
		}
		machines = append(machines, resall.Machine{Type: t})
	}
	for _, j := range s.Dropped {
		for i, machine := range machines {
			more := slices.Clone(machines)
			more[i].Jobs = append(slices.Clip(machine.Jobs), j)
			if needed := busyMachines(p, more); takes(p, machine, j) && active.covers(&needed) {
				return fmt.Sprintf("the room for job %d on machine %d", j, i)
			}
		}
	}
	return ""
}

// checkOnMachines fails the test unless a plan of a tiny problem is valid, wastes nothing, and can be assigned.
func checkOnMachines(t *testing.T, p resall.Problem, s resall.Solution) {
	t.Helper()
	placements, err := resall.Assign(t.Context(), p, s)
	if err := cmp.Or(err, resall.CheckAssignment(p, s, placements)); err != nil {
		t.Fatalf("%v\n%+v\n%#v", err, p, s)
	}
	if waste := machineWaste(p, s); waste != "" || s.Factor != 0 {
		t.Fatalf("the plan wastes %q\n%+v\n%#v", waste, p, s)
	}
}
