package fleet

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/packing/model"
)

// looks is the number of machines of a type at which a greedy rule looks, if it has some place for a job. It keeps the
// time linear in the jobs.
const looks = 64

// Keep puts jobs back on the machines of an earlier placement, as far as they still fit. That placement need not be
// valid. An earlier machine that had a pinned job stands for that job's running machine.
func (f *Fleet) Keep(earlier model.Placement) {
	now := slices.Repeat([]int32{model.None}, len(earlier.Type))
	for j, was := range earlier.Machine {
		if pinned := f.p.Jobs[j].Pinned; was != model.None && pinned != model.None {
			now[was] = pinned
		}
	}
	for _, j := range f.p.ByStart {
		was := earlier.Machine[j]
		if was == model.None || f.Machine[j] != model.None || !f.m.Spend(16) {
			continue
		}
		if now[was] == model.None {
			now[was] = f.Open(earlier.Type[was])
		}
		_, fits := slices.BinarySearch(f.p.Jobs[j].Types, f.Type[now[was]])
		if fits && f.Holds(now[was], j) && f.HasRoom(now[was], j) {
			f.Add(j, now[was])
		}
	}
}

// Complete places the jobs that have no machine yet, in order of their starts, each where it adds the least paid time.
// It leaves out the jobs that are not wanted, as far as the quotas allow, and any for which it finds no room.
func (f *Fleet) Complete(wanted []bool) {
	rates := f.p.NewRates()
	f.placeEach(rates, func(j int32) bool { return f.p.Jobs[j].Required })
	f.placeEach(rates, func(j int32) bool { return wanted[j] })
	dropped := f.p.Drops(f.Placement).Weight
	over := func(t cover.Term) bool { return dropped[t.Link] > f.p.Quotas[t.Link] }
	for _, j := range f.p.ByStart {
		job := &f.p.Jobs[j]
		needed := f.Machine[j] == model.None && !job.Required && slices.ContainsFunc(job.Quotas, over)
		if f.m.Spend(2) && needed && f.place(rates, j) {
			for _, term := range job.Quotas {
				dropped[term.Link] -= term.Coefficient
			}
		}
	}
}

// Build is Complete for many jobs at once. It takes long jobs first, so that short ones can use the room beside them.
// It also expects other jobs to fill a machine, so a job weighs only its share of the price.
func (f *Fleet) Build(wanted []bool) {
	const step = 4 // The jobs of one pass are within this factor of each other in length.
	rates := f.p.NewRates()
	f.hopeful = true
	for least := f.p.Rows / step; least > 1; least /= step {
		f.placeEach(rates, func(j int32) bool { return wanted[j] && f.p.Jobs[j].Len() >= least })
	}
	f.Complete(wanted)
}

// placeEach places those of the jobs without a machine that pass a test.
func (f *Fleet) placeEach(rates model.Rates, chosen func(j int32) bool) {
	for _, j := range f.p.ByStart {
		if f.m.Spend(2) && f.Machine[j] == model.None && chosen(j) {
			f.place(rates, j)
		}
	}
}

// place puts job j where it adds the least paid time, and reports whether there was room for it.
func (f *Fleet) place(rates model.Rates, j int32) bool {
	if f.hopeless(j) {
		return false
	}
	job := &f.p.Jobs[j]
	least, best, bestType := math.Inf(1), int32(model.None), int32(model.None)
	for _, t := range job.Types {
		slots, machines := f.p.SlotsOn(t, job.Span), f.ofType[t]
		weight := 1.0
		if f.hopeful {
			weight = f.p.Share(job, t)
		}
		price := weight * rates.Over(slots)
		f.m.Spend(8)
		if price < least && f.RoomFor(t, job.Span) {
			least, best, bestType = price, model.None, t
		}
		for at := range machines {
			if at >= looks && bestType != model.None {
				break
			}
			// Half of the looks go to the newest machines, and the others to a run that differs from job to job.
			i := len(machines) - 1 - at
			if older := len(machines) - looks/2; at >= looks/2 {
				i = (i + int(j)*looks) % older
			}
			machine := machines[i]
			if !f.Holds(machine, j) {
				continue
			}
			added := weight * f.addedPrice(rates, machine, job)
			if (added < least || added == least && (best == model.None || machine < best)) && f.HasRoom(machine, j) {
				least, best, bestType = added, machine, t
			}
		}
	}
	if bestType == model.None {
		f.refuse(j)
		return false
	}
	if best == model.None {
		best = f.Open(bestType)
	}
	f.Add(j, best)
	return true
}

// addedPrice returns the rates of the slots in which a machine would have a job and has none so far.
func (f *Fleet) addedPrice(rates model.Rates, machine int32, job *model.Job) (price float64) {
	t, l := f.Type[machine], &f.loads[machine]
	for rows, amounts := range f.steps(job, machine) {
		if amounts[0] > 0 {
			continue
		}
		slots, at := f.p.SlotsOn(t, rows), l.step(rows.Lo)
		if at > 0 {
			slots.Lo = max(slots.Lo, f.p.Slot(t, int(l.rows[at])-1)+1)
		}
		if at+1 < len(l.rows) {
			slots.Hi = min(slots.Hi, f.p.Slot(t, int(l.rows[at+1])))
		}
		price += rates.Over(slots)
	}
	return price
}

// Staff places the jobs that are wanted within the room, in order of their starts. Each goes to the type that ceases to
// be on offer first, which keeps the others for jobs that run longer. Where a machine takes one job at a time and each
// type is one shift, this places every job if that can be done.
func (f *Fleet) Staff(wanted []bool) {
	var types []int32
	for _, j := range f.p.ByStart {
		if f.Machine[j] != model.None || !wanted[j] || !f.m.Spend(8*len(f.p.Jobs[j].Types)) {
			continue
		}
		types = append(types[:0], f.p.Jobs[j].Types...)
		slices.SortStableFunc(types, func(a, b int32) int { return cmp.Compare(f.p.Types[a].Hi, f.p.Types[b].Hi) })
		f.placeInRoom(j, types, looks)
	}
}

// Fill places every job that has no machine and fits within the room, the highest penalty first. It reports whether it
// has placed any.
func (f *Fleet) Fill() (placed bool) {
	var dropped []int
	for _, j := range f.p.ByStart {
		if f.Machine[j] == model.None {
			dropped = append(dropped, int(j))
		}
	}
	for _, j := range order.SortBy(f.m, dropped, func(j int) uint64 { return order.FloatKey(-f.p.Jobs[j].Penalty) }) {
		if f.m.Err() != nil {
			break
		}
		placed = f.placeInRoom(int32(j), f.p.Jobs[j].Types, math.MaxInt) || placed
	}
	return placed
}

// placeInRoom puts job j on a machine of the first of its types, in some order, that can take it within the room. It
// looks at some of the newest machines of each, and at a new one. It reports whether it has found one.
func (f *Fleet) placeInRoom(j int32, types []int32, newest int) bool {
	if f.hopeless(j) {
		return false
	}
	for _, t := range types {
		takes := func(machine int32) bool { return f.Holds(machine, j) && f.HasRoom(machine, j) }
		machines := f.ofType[t][max(len(f.ofType[t])-newest, 0):]
		if at := slices.IndexFunc(machines, takes); at >= 0 {
			f.Add(j, machines[at])
			return true
		}
		if f.RoomFor(t, f.p.Jobs[j].Span) {
			f.Add(j, f.Open(t))
			return true
		}
	}
	f.refuse(j)
	return false
}

// hopeless reports whether job j asks for no less than one that was refused. That saves a look at every machine.
func (f *Fleet) hopeless(j int32) bool {
	f.m.Spend(4 + 4*len(f.refused))
	return slices.ContainsFunc(f.refused, func(other int32) bool { return f.p.Jobs[other].Within(&f.p.Jobs[j]) })
}

// refuse remembers that job j has no place.
func (f *Fleet) refuse(j int32) {
	const most = 64 // This many are quicker to compare than the machines are to look at, where that matters.
	f.refused = slices.DeleteFunc(f.refused, func(other int32) bool { return f.p.Jobs[j].Within(&f.p.Jobs[other]) })
	f.refused = append(f.refused[max(len(f.refused)+1-most, 0):], j)
}
