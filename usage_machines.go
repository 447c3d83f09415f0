package resall

import (
	"slices"

	"github.com/resall/resall/internal/work"
)

// A DimensionUsage is the [Usage] of one dimension: what the jobs need of it, and what the machines have that the
// purchases pay for.
type DimensionUsage struct {
	// Steps runs without a gap from the first instant at which there is need or capacity to the last.
	Steps []Step `json:"steps"`
	// Coverage is the share of the need that is served; 1 if there is none.
	Coverage float64 `json:"coverage"`
	// Utilisation is the share of the capacity that is in use; 0 if none is bought.
	Utilisation float64 `json:"utilisation"`
}

// measureMachines sets the Dimensions of the Usage of a valid plan with machines. It also corrects what depends on
// where the jobs run, which the machines settle. It is of no use if m stops.
func (tl *timeline) measureMachines(m *work.Meter, p Problem, u *Usage) {
	typeOf := p.typeOfResources()
	own := *tl
	own.parts, own.line.Resources = slices.Clone(tl.parts), slices.Clone(tl.line.Resources)
	for _, d := range p.Dimensions {
		for i := 0; i < len(own.parts) && m.Spend(4); i++ {
			part := &own.parts[i]
			if i < tl.purchases {
				own.line.Resources[part.element].Capacity = d.Types[typeOf[tl.s.Purchases[part.owner].Resource]]
				continue
			}
			part.demand = d.Jobs[part.owner]
			if i < tl.purchases+tl.served {
				part.served = part.demand
			}
		}
		if use, err := own.usage(m); err == nil {
			u.Dimensions = append(u.Dimensions, DimensionUsage{use.Steps, use.Coverage, use.Utilisation})
		}
	}

	// Each type becomes a pool that has the jobs of its machines. The caller's pools keep only their resources.
	placed := Problem{Kind: p.Kind, Jobs: p.Jobs, Resources: p.Resources, Breaks: p.Breaks}
	for _, t := range p.MachineTypes {
		placed.Pools = append(placed.Pools, Pool{Resources: t.Resources})
	}
	for _, machine := range tl.s.Machines {
		placed.Pools[machine.Type].Jobs = append(placed.Pools[machine.Type].Jobs, machine.Jobs...)
	}
	for _, pool := range p.Pools {
		placed.Pools = append(placed.Pools, Pool{Resources: pool.Resources})
	}
	byType, c := Usage{PurchaseUtilisation: u.PurchaseUtilisation}, newChecker(m, placed)
	if m.Err() == nil {
		c.measurePools(m, tl.s, &byType)
	}
	for i := 0; i < len(p.Pools) && m.Spend(8*len(u.Pools[i].Steps)); i++ {
		supply := byType.Pools[len(p.MachineTypes)+i]
		u.Pools[i].Steps, u.Pools[i].Utilisation = withUsed(u.Pools[i].Steps, supply.Steps), supply.Utilisation
	}
}

// withUsed returns the steps of a pool with Used taken from other steps, which lie within them.
func withUsed(steps, used []PoolStep) []PoolStep {
	merged := []PoolStep{}
	for _, s := range steps {
		for end := s.End; s.Start < end; s.Start = s.End {
			for len(used) > 0 && used[0].End <= s.Start {
				used = used[1:]
			}
			s.End, s.Used = end, 0
			switch {
			case len(used) == 0:
			case used[0].Start <= s.Start:
				s.End, s.Used = min(end, used[0].End), used[0].Used
			default:
				s.End = min(end, used[0].Start)
			}
			merged = appendPoolStep(merged, s)
		}
	}
	return merged
}

// appendPoolStep extends the last step if s has the same amounts.
func appendPoolStep(steps []PoolStep, s PoolStep) []PoolStep {
	if last := len(steps) - 1; last >= 0 {
		longer := s
		longer.Start, steps[last].End = steps[last].Start, s.End
		if longer == steps[last] {
			return steps
		}
		steps[last].End = s.Start
	}
	return append(steps, s)
}
