package resall

import (
	"context"
	"slices"
)

// A model is a problem posed as a cover. The raw cover, the reduction's parent, has
// a column for each resource and then one for each job. The solver works on the
// reduction, in which all capacity that costs nothing is taken for granted.
type model struct {
	*reduction
	resources []offer
}

// newModel poses an instance, with the drop column that each job is to have, or
// returns nil if m has stopped.
func newModel(m *meter, in *instance, allowance float64, drop func(j int) column) *model {
	raw := resourceCover(in.load, in.resources, len(in.jobs))
	raw.allowance = allowance
	for j := 0; j < len(in.jobs) && m.spend(4); j++ {
		raw.cols = append(raw.cols, drop(j))
	}
	lo := make([]int64, len(raw.cols))
	for i := range in.resources {
		if raw.cols[i].free() {
			lo[i] = raw.cols[i].limit
		}
	}
	if r := raw.reduce(m, lo, raw.limits()); r != nil {
		return &model{r, in.resources}
	}
	return nil
}

// dropColumn returns the column for dropping job j.
func (in *instance) dropColumn(j int) column {
	job := &in.jobs[j]
	col := column{span: job.span, size: job.demand, price: job.penalty, drop: true}
	if !job.required {
		col.limit = 1
	}
	if in.kind.counted() {
		col.weight = 1
	}
	return col
}

// resourceCover returns a cover of the load with a column for the copies of each
// resource above its minimum, and with room for more columns.
func resourceCover(load []int64, resources []offer, more int) *cover {
	c := &cover{cols: make([]column, len(resources), len(resources)+more)}
	committed := newProfile(len(load))
	for i, r := range resources {
		size := min(r.capacity, MaxAmount)
		c.cols[i] = column{span: r.span, size: size, price: r.cost, limit: min(r.maxCopies-r.minCopies, ceilDiv(MaxAmount, size))}
		c.base += float64(r.minCopies) * r.cost
		committed.add(r.span, r.minCopies*r.capacity)
	}
	c.need = committed.levels()
	for t, supply := range c.need {
		c.need[t] = max(load[t]-supply, 0)
	}
	return c
}

// free reports whether the column is capacity that costs nothing.
func (c *column) free() bool { return !c.drop && c.price == 0 && c.len() > 0 }

// unpose turns a plan of the reduction into the copies of each resource and the
// drops of each job. It gives back the free copies that the plan does not use, and
// cannot be stopped.
func (md *model) unpose(x []int64) (copies, drops []int64) {
	y := md.lift(x)
	var free []int
	for i := range md.resources {
		if md.parent.cols[i].free() {
			free = append(free, i)
		}
	}
	md.parent.trimInOrder(newMeter(context.Background()), y, free)
	for i, r := range md.resources {
		y[i] += r.minCopies
	}
	return y[:len(md.resources)], y[len(md.resources):]
}

// pose turns a plan, valid or not, into one of the reduction. Without copies it
// buys nothing, and without jobs it drops nothing.
func (md *model) pose(p plan) []int64 {
	y := make([]int64, len(md.parent.cols))
	for i, copies := range p.copies {
		y[i] = max(copies-md.resources[i].minCopies, 0)
	}
	for j, served := range p.served {
		if !served {
			y[len(md.resources)+j] = 1
		}
	}
	return md.project(y)
}

// poseEarlier turns a Solution, perhaps of another problem, into two plans of the
// reduction: with the jobs that it dropped, and with none dropped.
func (md *model) poseEarlier(s *Solution) [][]int64 {
	p := plan{copies: make([]int64, len(md.resources)), served: slices.Repeat([]bool{true}, len(md.parent.cols)-len(md.resources))}
	for _, b := range s.Purchases {
		if b.Resource < len(p.copies) {
			p.copies[b.Resource] = b.Copies
		}
	}
	for _, j := range s.Dropped {
		if 0 <= j && j < len(p.served) {
			p.served[j] = false
		}
	}
	return [][]int64{md.pose(p), md.pose(plan{copies: p.copies})}
}
