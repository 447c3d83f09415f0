// Package modeltest draws problems with machines for the tests of the packing method, and checks their placements.
package modeltest

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// Meter returns a meter that never stops.
func Meter() *work.Meter { return work.NewMeter(context.Background()) }

// Draw returns a problem of some jobs within a horizon, which has a plan. It asks for all the jobs, for a count of
// them, or weighs penalties. Its first type holds any job, its second has leases of several lengths, and its third is a
// shift.
// One time in three its amounts are so large that a dimension takes a word of its own.
func Draw(rng *rand.Rand, jobs int, horizon int64) *model.Problem {
	return draw(rng, jobs, horizon, false)
}

// DrawCapped is Draw with a limit of two copies in all on the leases of the second type.
func DrawCapped(rng *rand.Rand, jobs int, horizon int64) *model.Problem {
	return draw(rng, jobs, horizon, true)
}

func draw(rng *rand.Rand, jobs int, horizon int64, capped bool) *model.Problem {
	goals := []instance.Goal{instance.All, instance.Count, instance.Penalties}
	in := &instance.Instance{Goal: goals[rng.IntN(len(goals))], Memory: memory.NewAccount(0)}
	unit := []int64{1, 1, 1 << 40}[rng.IntN(3)]
	amount := func(most int64) int64 { return rng.Int64N(most*unit) + 1 }
	events, needs := interval.NewEvents(jobs), make([]int64, jobs)
	for j := range jobs {
		start := rng.Int64N(horizon)
		end := start + 1 + rng.Int64N(1+rng.Int64N(horizon-start))
		job := instance.Job{Demand: amount(6), Required: in.Goal == instance.All || rng.IntN(8) == 0}
		if in.Goal == instance.Penalties {
			job.Penalty = 3 * rng.Float64() * float64(end-start)
		}
		in.Jobs, needs[j] = append(in.Jobs, job), amount(7)-1
		events.Add(start, end)
	}
	machines := model.Machines{Types: make([][]int, 3), Dimensions: []model.Dimension{{Jobs: needs}}}
	for t := range machines.Types {
		capacity, size := (8-2*int64(t))*unit+amount(4), (7-2*int64(t))*unit+amount(4)
		machines.Dimensions[0].Types = append(machines.Dimensions[0].Types, size)
		offer := func(start, length int64, rate float64, most int64) {
			machines.Types[t] = append(machines.Types[t], len(in.Resources))
			cost := rate * float64(length) * (3 - float64(t) + rng.Float64())
			in.Resources = append(in.Resources, instance.Offer{Capacity: capacity, Cost: cost, MaxCopies: most})
			events.Add(start, start+length)
		}
		offer(int64(t/2)*horizon/4, horizon/int64(1+t/2), 0.6, []int64{arith.Unlimited, 2, 2}[t])
		for start := int64(0); start < horizon && t < 2; start += 2 {
			offer(start, 2, 1, arith.Unlimited)
		}
	}
	m := Meter()
	events.Sort(m)
	in.PlaceRows(m, events)
	if capped {
		limit := instance.Limit{Resources: machines.Types[1], Weight: func(int) float64 { return 1 }, Bound: 2}
		in.Join(m, nil, nil, false, []instance.Limit{limit})
	}
	if jobs > 0 && rng.IntN(3) == 0 {
		pinned := rng.IntN(jobs)
		in.Jobs[pinned].Required = true
		machines.Running = []model.Machine{{Type: 0, Jobs: []int{pinned}}, {Type: 1}}
	}
	in.K = map[instance.Goal]int{instance.All: jobs, instance.Count: jobs * 3 / 4}[in.Goal]
	p, err := model.New(m, in, machines)
	if err != nil {
		panic(err) // The problem is far too small to be short of memory.
	}
	if in.Goal == instance.Count {
		return p.Leaving(in.MayLeave())
	}
	return p
}

// Peaks returns the peaks of a placement, found row by row. The error says which rule the placement breaks, if any.
// What it leaves out plays no part.
func Peaks(p *model.Problem, pl model.Placement) (model.Peaks, error) {
	for j, machine := range pl.Machine {
		job := &p.Jobs[j]
		if job.Pinned != model.None && machine != job.Pinned {
			return nil, fmt.Errorf("job %d has left running machine %d", j, job.Pinned)
		}
		if machine != model.None && !slices.Contains(job.Types, pl.Type[machine]) {
			return nil, fmt.Errorf("job %d is on a type that is not one of its own", j)
		}
	}
	peaks := make(model.Peaks, len(p.Slots))
	for row := range p.Rows {
		free, busy := make([][]int64, len(pl.Type)), make([]int32, len(p.Types))
		for j, machine := range pl.Machine {
			if machine == model.None || row < p.Jobs[j].Lo || row >= p.Jobs[j].Hi {
				continue
			}
			if t := pl.Type[machine]; free[machine] == nil {
				free[machine] = slices.Clone(p.Types[t].Size)
				busy[t]++
				peaks[p.Slot(t, row)] = max(peaks[p.Slot(t, row)], busy[t])
			}
			for d, need := range p.Jobs[j].Need {
				free[machine][d] -= need
			}
			if slices.Min(free[machine]) < 0 {
				return nil, fmt.Errorf("machine %d is too full on row %d", machine, row)
			}
		}
	}
	for s, peak := range peaks {
		if peak > p.Slots[s].Offered {
			return nil, fmt.Errorf("slot %d has more machines than are on offer", s)
		}
	}
	return peaks, nil
}

// Apart returns the placement that has each job that is not pinned on a machine of its own, of the first type.
func Apart(p *model.Problem) model.Placement {
	pl := p.Pinned()
	for j, machine := range pl.Machine {
		if machine == model.None {
			pl.Machine[j], pl.Type = int32(len(pl.Type)), append(pl.Type, 0)
		}
	}
	return pl
}
