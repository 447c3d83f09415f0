package resall

import "slices"

// A model is an instance posed as a cover. The raw cover has a column for each
// resource and then one for each job; the solver works on its reduction, in
// which all capacity that costs nothing is taken for granted.
type model struct {
	*reduction
	in *instance
}

// newModel returns the model of an instance, or nil if m has stopped.
func newModel(m *meter, in *instance) *model {
	raw := resourceCover(in.load, in.resources, len(in.jobs))
	raw.allowance = float64(len(in.jobs) - in.k)
	for _, j := range in.jobs {
		col := column{span: j.span, size: j.demand, price: j.penalty, drop: true}
		if !j.required {
			col.limit = 1
		}
		if in.kind.counted() {
			col.weight = 1
		}
		raw.cols = append(raw.cols, col)
	}
	r := raw.reduceToPaid(m)
	if r == nil {
		return nil
	}
	return &model{r, in}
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

// reduceToPaid returns the reduction in which every free column is at its limit.
func (c *cover) reduceToPaid(m *meter) *reduction {
	lo := make([]int64, len(c.cols))
	for j := range c.cols {
		if c.cols[j].free() {
			lo[j] = c.cols[j].limit
		}
	}
	return c.reduce(m, lo, c.limits())
}

// liftUsed lifts a plan of reduceToPaid, and gives back the free copies that it
// does not use.
func (r *reduction) liftUsed(m *meter, x []int64) []int64 {
	y := r.lift(x)
	var free []int
	for j := range y {
		if r.parent.cols[j].free() {
			free = append(free, j)
		}
	}
	r.parent.trimInOrder(m, y, free)
	return y
}

// plan turns a plan of the reduction into one of the instance.
func (md *model) plan(m *meter, x []int64) plan {
	y := md.liftUsed(m, x)
	n := len(md.in.resources)
	p := plan{copies: slices.Clone(y[:n]), served: make([]bool, len(md.in.jobs))}
	for i, r := range md.in.resources {
		p.copies[i] += r.minCopies
	}
	for j, dropped := range y[n:] {
		p.served[j] = dropped == 0
	}
	return p
}

// pose turns a plan of the instance, valid or not, into one of the reduction.
// Without copies it buys nothing.
func (md *model) pose(p plan) []int64 {
	y := make([]int64, len(md.parent.cols))
	for i, copies := range p.copies {
		y[i] = max(copies-md.in.resources[i].minCopies, 0)
	}
	for j, served := range p.served {
		if !served {
			y[len(md.in.resources)+j] = 1
		}
	}
	return md.project(y)
}
