package resall

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// This file holds the checker's rules for machines. Like its other rules, they work on the caller's own times and share
// nothing with the method that made the plan.

// checkMachines verifies the machines of a Solution whose purchases and jobs have been checked.
func checkMachines(m *work.Meter, p Problem, s Solution) error {
	if len(p.MachineTypes) == 0 {
		if len(s.Machines) > 0 {
			return violation("Machines", "there are some, and the problem has no machine types")
		}
		return nil
	}
	rules, busy := p.newMachineRules(m, "machine"), make([]ledger, len(p.MachineTypes))
	for i, machine := range s.Machines {
		if e := rules.fault(i, machine); e != nil {
			return violation("Machines", fmt.Sprintf("machine %d: %s is %s: %s", i, e.Field, e.Value, e.Reason))
		}
		busy[machine.Type].addAll(rules.busy, -1, 1)
	}
	if err := cmp.Or(rules.checkServed(s), rules.checkRunning(s)); err != nil {
		return err
	}
	typeOf, breaks := p.typeOfResources(), p.breaksOf(s.Purchases)
	for _, b := range s.Purchases {
		r := p.Resources[b.Resource]
		busy[typeOf[b.Resource]].addAll(p.stretches(r.Start, r.End, breaks[b.Resource]), b.Copies, 1)
	}
	for t := 0; t < len(busy) && m.Spend(64*len(busy[t])); t++ {
		fault := "the busy machines of " + describe("machine type", t, p.MachineTypes[t].ID) + " outnumber its copies"
		if err := busy[t].check("Machines", fault); err != nil {
			return err
		}
	}
	return nil
}

// machineRules checks some machines one at a time.
type machineRules struct {
	p       Problem
	m       *work.Meter
	noun    string // for a machine
	accepts func(job, resource int) bool
	on      []int              // the machine of each job so far, or -1
	busy    []interval.Stretch // when the last machine that had no fault is
}

func (p Problem) newMachineRules(m *work.Meter, noun string) *machineRules {
	return &machineRules{p: p, m: m, noun: noun, accepts: p.acceptance(), on: slices.Repeat([]int{-1}, len(p.Jobs))}
}

// fault says what is wrong with machine i, if anything.
func (r *machineRules) fault(i int, machine Machine) *InputError {
	p := r.p
	if machine.Type < 0 || machine.Type >= len(p.MachineTypes) {
		return invalidIndex("Type", machine.Type, len(p.MachineTypes), "machine types")
	}
	own := p.MachineTypes[machine.Type]
	events := make([]order.Item, 0, 2*len(machine.Jobs))
	for at, j := range machine.Jobs {
		var reason string
		switch {
		case j < 0 || j >= len(p.Jobs):
			reason = mustIndex(len(p.Jobs), "jobs")
		case r.on[j] >= 0:
			reason = fmt.Sprintf("%s is on %s %d already", p.describeJob(j), r.noun, r.on[j])
		case !r.accepts(j, own.Resources[0]):
			reason = fmt.Sprintf("%s is in none of the pools of %s",
				describe("machine type", machine.Type, own.ID), p.describeJob(j))
		default:
			r.on[j], events = i, append(events, order.Item{Key: order.IntKey(p.Jobs[j].End), Index: 2*at + 1})
			continue
		}
		return invalidArgument(fmt.Sprintf("Jobs[%d]", at), strconv.Itoa(j), reason)
	}
	for at, j := range machine.Jobs { // The sort keeps the ends of an instant before its starts.
		events = append(events, order.Item{Key: order.IntKey(p.Jobs[j].Start), Index: 2 * at})
	}
	return r.overfull(machine, order.Sort(r.m, events))
}

// overfull replays the sorted starts and ends of a machine's jobs, and names the first job for which it has no room.
func (r *machineRules) overfull(machine Machine, events []order.Item) *InputError {
	p, loads := r.p, make([]int64, 1+len(r.p.Dimensions))
	r.busy = r.busy[:0]
	for i := 0; i < len(events) && r.m.Spend(4*len(loads)); i++ {
		at, ends, now := events[i].Index/2, events[i].Index%2 == 1, order.KeyInt(events[i].Key)
		j := machine.Jobs[at]
		if loads[0] == 0 {
			r.busy = append(r.busy, interval.Stretch{Start: now})
		}
		r.busy[len(r.busy)-1].End = now
		for d := range loads {
			need, size := r.needAndSize(d-1, j, machine.Type)
			if ends {
				need = -need
			}
			loads[d] += need
			if loads[d] > size {
				reason := fmt.Sprintf("when %s starts, at %d, the jobs need %d of %s, and the machine has %d",
					p.describeJob(j), now, loads[d], p.describeDimension(d-1), size)
				return invalidArgument(fmt.Sprintf("Jobs[%d]", at), strconv.Itoa(j), reason)
			}
		}
	}
	return nil
}

// needAndSize returns what job j needs of dimension d, and what a machine of type t has. Dimension -1 is Capacity.
func (r *machineRules) needAndSize(d, j, t int) (need, size int64) {
	p := &r.p
	if d < 0 {
		return p.Jobs[j].demand(), p.Resources[p.MachineTypes[t].Resources[0]].Capacity
	}
	return p.Dimensions[d].Jobs[j], p.Dimensions[d].Types[t]
}

func (p Problem) describeJob(j int) string { return describe("job", j, p.Jobs[j].ID) }

// describeDimension names dimension d, which is Capacity if it is -1.
func (p Problem) describeDimension(d int) string {
	if d < 0 {
		return "Capacity"
	}
	return describe("dimension", d, p.Dimensions[d].ID)
}

// checkServed verifies that the jobs on the machines are those that are served.
func (r *machineRules) checkServed(s Solution) error {
	if at := slices.IndexFunc(s.Served, func(j int) bool { return r.on[j] < 0 }); at >= 0 {
		return violation("Machines", r.p.describeJob(s.Served[at])+" is served, and is on no machine")
	}
	if at := slices.IndexFunc(s.Dropped, func(j int) bool { return r.on[j] >= 0 }); at >= 0 {
		j := s.Dropped[at]
		return violation("Machines", fmt.Sprintf("%s is dropped, and is on machine %d", r.p.describeJob(j), r.on[j]))
	}
	return nil
}

// checkRunning verifies that the machines begin with the running ones, which have kept their jobs.
func (r *machineRules) checkRunning(s Solution) error {
	for i, running := range r.p.Running {
		if i >= len(s.Machines) || s.Machines[i].Type != running.Type {
			reason := fmt.Sprintf("machine %d must be running machine %d, of type %d", i, i, running.Type)
			return violation("Machines", reason)
		}
		for _, j := range running.Jobs {
			if r.on[j] != i {
				return violation("Machines", fmt.Sprintf("%s has left running machine %d", r.p.describeJob(j), i))
			}
		}
	}
	return nil
}

// checkPlacedOnMachines verifies that placements, which keep every other rule, follow the machines of a Solution.
func checkPlacedOnMachines(p Problem, s Solution, placements []Placement) error {
	typeOf, machineOf := p.typeOfResources(), make([]int, len(p.Jobs))
	for i, machine := range s.Machines {
		for _, j := range machine.Jobs {
			machineOf[j] = i
		}
	}
	type copyOf struct {
		resource int
		number   int64
	}
	type tenancy struct {
		machine int
		on      copyOf
		until   int64
	}
	ofMachine, ofCopy := map[int]tenancy{}, map[copyOf]tenancy{}
	byStart := func(a, b int) int { return cmp.Compare(placements[a].Start, placements[b].Start) }
	for _, i := range slices.SortedStableFunc(slices.Values(order.Indices(len(placements))), byStart) {
		pl := placements[i]
		now := tenancy{machineOf[pl.Job], copyOf{pl.Resource, pl.FirstCopy}, pl.End}
		held, isHeld := ofMachine[now.machine]
		taken, isTaken := ofCopy[now.on]
		fault := ""
		switch {
		case pl.Copies != 1 || pl.Amount != p.Jobs[pl.Job].demand():
			fault = "is split"
		case typeOf[pl.Resource] != s.Machines[now.machine].Type:
			fault = fmt.Sprintf("is on a resource that is not of the type of machine %d", now.machine)
		case isHeld && held.until > pl.Start && held.on != now.on:
			fault = fmt.Sprintf("is on another copy than the other jobs of machine %d", now.machine)
		case isTaken && taken.until > pl.Start && taken.machine != now.machine:
			fault = fmt.Sprintf("shares a copy with machine %d", taken.machine)
		}
		if fault != "" {
			return violation("Placements", fmt.Sprintf("placement %d: %s %s", i, p.describeJob(pl.Job), fault))
		}
		if isHeld {
			now.until = max(now.until, held.until)
		}
		ofMachine[now.machine], ofCopy[now.on] = now, now
	}
	return nil
}
