package resall

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/work"
)

// A MachineType is the resources that pay for the same machines, such as an hour, a day and a year of one instance
// type. If a problem has any, every job runs whole on one machine from its start to its end, and at every instant the
// jobs of a machine fit in the Capacity and in every [Dimension].
//
// Each resource is in exactly one type. Those of a type have the same Capacity and are in the same pools, and a copy
// pays for one machine. A machine is busy while a job runs on it, and at no instant has a type more busy machines than
// active copies. So one lease takes over from another without moving a job, as in a cloud. A shift, or a lease that
// takes its machine with it, is a type of its own.
type MachineType struct {
	ID        string `json:"id,omitempty"` // optional; shown in errors
	Resources []int  `json:"resources"`    // indices into Resources; at least one
}

// A Dimension is something that jobs need of a machine beside their Demand, such as memory or GPUs. No amount is
// negative, and the needs add up to at most [MaxAmount].
type Dimension struct {
	ID    string  `json:"id,omitempty"` // optional; shown in errors
	Jobs  []int64 `json:"jobs"`         // what each of the Jobs needs; 0 means none
	Types []int64 `json:"types"`        // what a machine of each of the MachineTypes has
}

// A Machine is the jobs that run on one machine, at the same time or one after another. Nothing has to pay for it while
// it is idle.
type Machine struct {
	Type int   `json:"type"` // index into MachineTypes
	Jobs []int `json:"jobs"` // indices into Jobs
}

// typeOfResources returns the machine type of each resource of a valid problem.
func (p Problem) typeOfResources() []int {
	typeOf := make([]int, len(p.Resources))
	for t, own := range p.MachineTypes {
		for _, r := range own.Resources {
			typeOf[r] = t
		}
	}
	return typeOf
}

// withRunningRequired returns a valid problem with the jobs of its running machines marked as required.
func (p Problem) withRunningRequired() Problem {
	if len(p.Running) == 0 {
		return p
	}
	p.Jobs = slices.Clone(p.Jobs)
	for _, running := range p.Running {
		for _, j := range running.Jobs {
			p.Jobs[j].Required = true
		}
	}
	return p
}

// validateMachines checks the machine types, the dimensions and the running machines. All else is valid.
func (p Problem) validateMachines() error {
	count := func(field string, n int, reason string) error {
		return invalidArgument("len("+field+")", strconv.Itoa(n), reason)
	}
	const untyped = "must be 0 when there are no MachineTypes"
	switch {
	case len(p.MachineTypes) == 0 && len(p.Dimensions) > 0:
		return count("Dimensions", len(p.Dimensions), untyped)
	case len(p.MachineTypes) == 0 && len(p.Running) > 0:
		return count("Running", len(p.Running), untyped)
	case len(p.MachineTypes) == 0:
		return nil
	case p.Kind.levelled():
		reason := fmt.Sprintf("must be 0 when the kind is %q, which has no jobs to put on machines", p.Kind)
		return count("MachineTypes", len(p.MachineTypes), reason)
	case p.Period != 0:
		return invalidAmount("Period", p.Period, "must be 0 when there are MachineTypes")
	}
	err := cmp.Or(validateCount("machine types", len(p.MachineTypes)), validateCount("running", len(p.Running)))
	inTurn := []func() error{p.validateTypes, p.validateTypePools, p.validateDimensions, p.validateRunning}
	for _, validate := range inTurn {
		if err == nil {
			err = validate()
		}
	}
	return err
}

// validateTypes checks that each resource is in exactly one type, and has the capacity of the others there.
func (p Problem) validateTypes() error {
	typeOf := slices.Repeat([]int{-1}, len(p.Resources))
	for t, own := range p.MachineTypes {
		if len(own.Resources) == 0 {
			return invalidArgument("len(Resources)", "0", "must be at least 1").of("machine type", t, own.ID)
		}
		for at, r := range own.Resources {
			var reason string
			switch first := own.Resources[0]; {
			case r < 0 || r >= len(typeOf):
				reason = mustIndex(len(typeOf), "resources")
			case typeOf[r] >= 0:
				reason = "it is in " + describe("machine type", typeOf[r], p.MachineTypes[typeOf[r]].ID) + " already"
			case p.Resources[r].Capacity != p.Resources[first].Capacity:
				other := describe("resource", first, p.Resources[first].ID)
				reason = fmt.Sprintf("its Capacity is %d, and that of %s, of the same type, is %d",
					p.Resources[r].Capacity, other, p.Resources[first].Capacity)
			default:
				typeOf[r] = t
				continue
			}
			field := fmt.Sprintf("Resources[%d]", at)
			return invalidArgument(field, strconv.Itoa(r), reason).of("machine type", t, own.ID)
		}
	}
	if r := slices.Index(typeOf, -1); r >= 0 {
		const reason = "each resource must be in one of the MachineTypes"
		return invalidArgument("its machine type", "missing", reason).of("resource", r, p.Resources[r].ID)
	}
	return nil
}

// validateTypePools checks that each pool has all the resources of a type, or none.
func (p Problem) validateTypePools() error {
	typeOf, inPool := p.typeOfResources(), make([]int, len(p.MachineTypes))
	for i, pool := range p.Pools {
		for _, r := range pool.Resources {
			inPool[typeOf[r]]++
		}
		for at, r := range pool.Resources {
			if own := p.MachineTypes[typeOf[r]]; inPool[typeOf[r]] < len(own.Resources) {
				reason := fmt.Sprintf("the pool must then have all %d resources of %s",
					len(own.Resources), describe("machine type", typeOf[r], own.ID))
				return invalidArgument(fmt.Sprintf("Resources[%d]", at), strconv.Itoa(r), reason).of("pool", i, pool.ID)
			}
		}
		for _, r := range pool.Resources {
			inPool[typeOf[r]] = 0
		}
	}
	return nil
}

func (p Problem) validateDimensions() error {
	amounts := 0
	for i, d := range p.Dimensions {
		amounts += len(d.Jobs) + len(d.Types)
		if amounts > MaxIntervals {
			return tooLarge(tooManyAmounts(len(d.Jobs), MaxIntervals).of("dimension", i, d.ID))
		}
		if e := d.validate(len(p.Jobs), len(p.MachineTypes)); e != nil {
			return e.of("dimension", i, d.ID)
		}
	}
	return nil
}

func tooManyAmounts(count, most int) *InputError {
	reason := fmt.Sprintf("the dimensions may hold at most %d amounts in all", most)
	return invalidArgument("len(Jobs)", strconv.Itoa(count), reason)
}

// validate checks a dimension of a problem that has some numbers of jobs and of types.
func (d Dimension) validate(jobs, types int) *InputError {
	switch {
	case len(d.Jobs) != jobs:
		reason := fmt.Sprintf("must be the number of jobs, %d", jobs)
		return invalidArgument("len(Jobs)", strconv.Itoa(len(d.Jobs)), reason)
	case len(d.Types) != types:
		reason := fmt.Sprintf("must be the number of machine types, %d", types)
		return invalidArgument("len(Types)", strconv.Itoa(len(d.Types)), reason)
	}
	var total int64
	for j, need := range d.Jobs {
		switch {
		case need < 0:
			return invalidAmount(fmt.Sprintf("Jobs[%d]", j), need, "must not be negative")
		case need > MaxAmount-total:
			reason := fmt.Sprintf("the sum of all needs overflows the limit of %d", MaxAmount)
			return invalidAmount(fmt.Sprintf("Jobs[%d]", j), need, reason)
		}
		total += need
	}
	if t := slices.IndexFunc(d.Types, func(size int64) bool { return size < 0 }); t >= 0 {
		return invalidAmount(fmt.Sprintf("Types[%d]", t), d.Types[t], "must not be negative")
	}
	return nil
}

// validateRunning checks that the running machines could be those of a plan.
func (p Problem) validateRunning() error {
	if len(p.Running) == 0 {
		return nil
	}
	rules := p.newMachineRules(work.NewMeter(context.Background()), "running machine")
	for i, running := range p.Running {
		if e := rules.fault(i, running); e != nil {
			return e.of("running machine", i, "")
		}
	}
	return nil
}
