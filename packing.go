package resall

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// This file hands a problem with machine types to the packing method, and puts its answers in the caller's terms.

// newPacking returns the method for a problem with machine types.
func (c *call) newPacking(s settings) (*packing.Search, error) {
	if s.method == Paper {
		return nil, &UnsupportedError{Reason: "the paper pools all capacity, and has no machine types"}
	}
	line := c.in
	if line.Pools != nil { // The method needs one line of rows for all the jobs.
		var err error
		line, err = compressTime(c.m, c.p, c.in.Memory)
		if err != nil {
			return nil, err
		}
		line.SetServiceLevels(c.m, c.p.instanceServiceLevels())
	}
	if c.m.Err() != nil {
		return nil, c.m.Err()
	}
	posed, err := model.New(c.m, line, c.p.modelMachines())
	if err != nil {
		return nil, err
	}
	if e := cmp.Or(c.misfits(posed.Misfits), c.shortDimension()); e != nil {
		return nil, cmp.Or[error](c.m.Err(), e)
	}
	config := packing.Config{
		Effort: s.Effort, Seed: s.Seed, Workers: s.Workers, Gap: s.Gap, Prove: s.Prove, Report: s.Report,
	}
	if c.warm != nil {
		config.Warm = &packing.Plan{Placement: c.p.placementOf(c.warm.Machines), Copies: planOf(line, c.warm).Copies}
	}
	return packing.New(c.m, posed, c.in, config)
}

func (p Problem) modelMachines() (machines model.Machines) {
	for _, t := range p.MachineTypes {
		machines.Types = append(machines.Types, t.Resources)
	}
	for _, d := range p.Dimensions {
		machines.Dimensions = append(machines.Dimensions, model.Dimension{Jobs: d.Jobs, Types: d.Types})
	}
	for _, running := range p.Running {
		machines.Running = append(machines.Running, model.Machine(running))
	}
	for _, pool := range p.Pools {
		machines.Pools = append(machines.Pools, instance.Pool{Resources: pool.Resources, Demands: pool.Jobs})
	}
	return machines
}

// placementOf returns what some machines, perhaps of another problem, say of this one.
func (p Problem) placementOf(machines []Machine) model.Placement {
	pl := model.Placement{Machine: slices.Repeat([]int32{model.None}, len(p.Jobs))}
	for _, machine := range machines {
		if machine.Type < 0 || machine.Type >= len(p.MachineTypes) {
			continue
		}
		for _, j := range machine.Jobs {
			if 0 <= j && j < len(p.Jobs) {
				pl.Machine[j] = int32(len(pl.Type))
			}
		}
		pl.Type = append(pl.Type, int32(machine.Type))
	}
	return pl
}

// machinesOf lists the machines of a placement. No list of jobs is nil.
func machinesOf(pl model.Placement) (machines []Machine) {
	for _, t := range pl.Type {
		machines = append(machines, Machine{Type: int(t), Jobs: []int{}})
	}
	for j, machine := range pl.Machine {
		if machine != model.None {
			machines[machine].Jobs = append(machines[machine].Jobs, j)
		}
	}
	return machines
}

// validateEarlierMachines checks the indices in the machines of a warm start, against the problem that they are of.
func validateEarlierMachines(p Problem, machines []Machine) error {
	for i, machine := range machines {
		unknown := func(j int) bool { return j < 0 || j >= len(p.Jobs) }
		if machine.Type < 0 || machine.Type >= len(p.MachineTypes) || slices.ContainsFunc(machine.Jobs, unknown) {
			field := fmt.Sprintf("WithWarmStartFrom: Machines[%d]", i)
			reason := fmt.Sprintf("must have one of the earlier problem's %d machine types, and some of its %d jobs",
				len(p.MachineTypes), len(p.Jobs))
			return invalidArgument(field, fmt.Sprintf("of type %d", machine.Type), reason)
		}
	}
	return nil
}

// alignMachines returns the machines of an earlier problem in the indices of this one, given the present index of each
// earlier resource and job, or -1.
func (p Problem) alignMachines(earlier Problem, machines []Machine, resources, jobs []int) (aligned []Machine) {
	if len(p.MachineTypes) == 0 {
		return nil
	}
	typeOf, named := p.typeOfResources(), map[string]int{}
	for t, own := range slices.Backward(p.MachineTypes) {
		named[own.ID] = t
	}
	types := slices.Repeat([]int{-1}, len(earlier.MachineTypes))
	for t, own := range earlier.MachineTypes {
		matched := func(r int) bool { return 0 <= r && r < len(resources) && resources[r] >= 0 }
		if now, ok := named[own.ID]; ok && own.ID != "" {
			types[t] = now
		} else if at := slices.IndexFunc(own.Resources, matched); at >= 0 {
			types[t] = typeOf[resources[own.Resources[at]]]
		}
	}
	for _, machine := range machines {
		now := Machine{Type: types[machine.Type]}
		for _, j := range machine.Jobs {
			now.Jobs = append(now.Jobs, jobs[j])
		}
		aligned = append(aligned, now)
	}
	return aligned
}

// setMachines puts the served jobs of a Solution that has no machines on those that its purchases pay for.
func (s *Solution) setMachines(m *work.Meter, c *checker) error {
	var broken *ViolationError
	if err := c.check(m, *s); errors.As(err, &broken) && broken.Field != "Machines" {
		return err
	}
	p := c.p.withRunningRequired()
	if err := checkJobs(p, *s); err != nil {
		return err
	}
	// Only the served jobs are required, and the others are given a need that no type meets.
	machines := p.modelMachines()
	unmet := model.Dimension{Jobs: make([]int64, len(p.Jobs)), Types: make([]int64, len(p.MachineTypes))}
	machines.Dimensions = append(machines.Dimensions, unmet)
	free := Problem{Kind: PrizeCollecting, Resources: p.Resources, Breaks: p.Breaks}
	for _, j := range p.Jobs {
		free.Jobs = append(free.Jobs, Job{Start: j.Start, End: j.End, Demand: j.Demand, Required: true})
	}
	for _, j := range s.Dropped {
		free.Jobs[j].Required, unmet.Jobs[j] = false, 1
	}
	line, err := compress(m, free, 0)
	if err != nil {
		return err
	}
	for i, copies := range planOf(line, s).Copies {
		r := &line.Resources[i]
		r.Cost, r.MinCopies, r.MaxCopies = 0, 0, copies
	}
	s.Machines, err = packAtNoCost(m, line, machines)
	if errors.Is(err, instance.ErrInfeasible) {
		return violation("Machines", "the served jobs do not fit whole on the machines that the purchases pay for")
	}
	return callerError(m, err)
}

// packAtNoCost returns machines for the required jobs of an instance in which nothing has a price.
func packAtNoCost(m *work.Meter, line *instance.Instance, machines model.Machines) ([]Machine, error) {
	posed, err := model.New(m, line, machines)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(posed.Misfits, func(misfit model.Misfit) bool { return line.Jobs[misfit.Job].Required }) {
		return nil, instance.ErrInfeasible
	}
	search, err := packing.New(m, posed, line, packing.Config{Effort: 1, Workers: 1})
	if err != nil {
		return nil, err
	}
	if _, err := search.Solve(m, instance.Query{Left: line.MayLeave(), Only: true, Portion: 1}); err != nil {
		return nil, err
	}
	return machinesOf(search.Placement()), nil
}
