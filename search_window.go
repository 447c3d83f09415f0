package resall

// resolve solves a window of the plan afresh, by a short exact search. The window is
// about as long as the longer columns near a point drawn at random.
func (w *walker) resolve() {
	const (
		samples     = 4    // the longest of so many columns sets the length
		mostColumns = 4000 // which bounds the work of one window
		// The work for each column of the window: some dozens of nodes.
		leastWork, mostWork = 2000, 14_000
	)
	around := w.c.cols[w.pick(w.all())].span
	length := 0
	for range samples {
		length = max(length, w.c.cols[w.pick(around)].len())
	}
	length = int(float64(length+1)*logUniform(w.rng, 0.6, 1.7)) + 1
	lo := max(around.lo-w.rng.IntN(length), 0)
	first, last := w.starts[lo], w.starts[min(lo+length, len(w.surplus))]
	if extra := last - first - mostColumns; extra > 0 {
		first += w.rng.IntN(extra + 1)
		last = first + mostColumns
	}
	part := w.c.excerpt(w.m, first, last, span{lo, lo + 2*length}, w.x, w.surplus)
	for i := range part.cols {
		col := &part.cols[i]
		col.price, col.weight = col.charged(w.toll), 0
	}
	r := part.reduce(w.m, make([]int64, len(part.x)), part.limits())
	if r == nil {
		return
	}
	was := incumbent{c: &r.cover, cost: part.cost(part.x) - w.noise}
	if best := searchAlone(w.m, was, int64(logUniform(w.rng, leastWork, mostWork))*int64(len(r.cols)+1)); best.x != nil {
		y := r.lift(best.x)
		part.putBack(w.x[first:], y)
		copy(w.surplus[lo:], part.surplus(y))
	}
}
