package branch

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

const (
	// A child's multiplier is near its parent's, so its search starts with a short stride.
	childStride = 1.06
	// childTolerance is the share of the gap to which a node's bound need be exact.
	childTolerance = 0.03
	// nodeWork caps the work on one node's relaxation, for each column and row. It is
	// reached only if the simplex cycles.
	nodeWork = 50_000
	// Buying more leads to a plan sooner, so that child goes first from this fraction up.
	upFirst = 0.3
	// leastFraction keeps a column that is all but whole from scoring 0.
	leastFraction = 0.01
	// Where a column still has a range of manyCopies, branching on it settles little.
	manyCopies = 16
	// If no more than fewDrops are open then, they are branched on first. Once they are fixed the
	// relaxation has a radius, which narrows the resources at a stroke.
	fewDrops = 12
)

// A Worker searches some of the nodes.
type Worker struct {
	best        cover.Incumbent
	relaxation  cover.Relaxation
	bounds      cover.Bounds // of the node in hand
	open        openNodes
	stack       []*node // to be searched before the open nodes, the last first
	pseudocosts []pseudocost
	observed    []observation // that the other workers have yet to see
	memory      int           // the bytes that it may add to its open nodes
	deepest     float64       // the bound up to which it follows the better child
	last        *boundChange  // of the node that the relaxation last solved
	rounded     []int64       // scratch
}

// Run searches for about the given work, or until no node is left, and returns the best
// plan that the worker knows.
func (w *Worker) Run(m *work.Meter, units int64) cover.Incumbent {
	w.memory += w.open.bytes
	for until := m.Work() + units; m.Work() < until && len(w.stack)+w.open.Len() > 0; {
		if len(w.stack) == 0 {
			w.stack = append(w.stack, heap.Pop(&w.open).(*node))
		}
		n := w.stack[len(w.stack)-1]
		var children []*node
		if n.bound < w.best.Cutoff() {
			children = w.split(m, n)
		}
		if !m.Spend(64) {
			break // the node stays, so that the bound does not pass it
		}
		w.stack = w.stack[:len(w.stack)-1]
		for i, child := range slices.Backward(children) {
			if i == 0 && child.bound < w.deepest || w.open.bytes > w.memory {
				w.stack = append(w.stack, child)
			} else {
				heap.Push(&w.open, child)
			}
		}
	}
	return w.best
}

// setBounds sets the bounds of a node, and reports false if they plainly leave no plan.
func (w *Worker) setBounds(m *work.Meter, n *node) bool {
	c := w.best.Problem()
	lo, hi := w.bounds.Lo, w.bounds.Hi
	for j := range c.Cols {
		lo[j], hi[j] = 0, c.Affordable(j, w.best.Cost())
	}
	for at := n.changes; at != nil; at = at.before {
		m.Spend(2)
		lo[at.col], hi[at.col] = max(lo[at.col], at.lo), min(hi[at.col], at.hi)
		if lo[at.col] > hi[at.col] {
			return false
		}
	}
	return c.Weight(lo) <= c.MaxWeight
}

// split bounds a node by the relaxation, and returns its children, the better first.
func (w *Worker) split(m *work.Meter, n *node) []*node {
	if !w.setBounds(m, n) {
		return nil
	}
	c := w.best.Problem()
	resumable, _ := w.relaxation.(cover.Resumable)
	if n.basis != nil && n.changes.before != w.last {
		resumable.Resume(m, n.basis)
	}
	w.last = n.changes
	r := w.relaxation.Solve(m, w.bounds, cover.MultiplierSearch{
		Guess:     n.multiplier,
		Stride:    childStride,
		Tolerance: childTolerance * arith.RelativeGap(w.best.Cost(), n.bound),
		Cutoff:    w.best.Cutoff(),
		Until:     nodeDeadline(m, c),
	})
	bound, witnessed := max(r.Bound(), n.bound), c.Witness.Within(w.bounds)
	if witnessed {
		c.Witness.CheckBound("a node", bound)
	}
	w.observe(n.from, n.bound, bound, false)
	if !r.Solved() || bound >= w.best.Cutoff() {
		w.checkPruned(witnessed && m.Err() == nil, "pruning a node")
		return nil
	}
	w.rounded = work.Resized(w.rounded, len(c.Cols))
	r.RoundUp(w.rounded)
	w.best.Try(m, w.rounded, n.multiplier)
	if bound >= w.best.Cutoff() {
		return nil
	}
	radius := r.Radius(w.bounds)
	changes := w.fixByReducedCost(n.changes, r)
	w.checkPruned(witnessed && !c.Witness.Within(w.bounds), "fixing by reduced cost")
	changes = w.fixByRadius(changes, r, radius) // which may leave out a best plan, if it keeps another
	j, at, fraction := w.chooseColumn(r, false)
	if j >= 0 && w.bounds.Hi[j]-w.bounds.Lo[j] >= manyCopies && w.fewDropsOpen() {
		j, at, fraction = w.chooseColumn(r, true)
	}
	m.Spend(14 * len(c.Cols))
	if j >= 0 && len(c.Links) > 0 && w.probe(m, r) {
		j, at, fraction = w.chooseColumn(r, false)
	}
	if j < 0 {
		copy(w.rounded, w.bounds.Lo)
	}
	if j < 0 || c.Divisible && r.Value(j, w.bounds.Lo[j], w.bounds.Hi[j]).Whole {
		if c.Divisible {
			c.Settle(m, w.rounded) // exactly, where the relaxation may be a few units off
		}
		w.best.Try(m, w.rounded, n.multiplier)
	}
	if j < 0 || bound >= w.best.Cutoff() {
		w.checkPruned(c.Witness.Within(w.bounds) && m.Err() == nil, "closing a node")
		return nil
	}
	child := node{bound: bound, multiplier: cmp.Or(r.Duals().Multiplier(), n.multiplier), bytes: nodeBytes}
	for at := changes; at != n.changes; at = at.before {
		child.bytes += changeBytes / 2 // the two children share it
	}
	w.last = changes
	if resumable != nil {
		child.basis = resumable.Basis()
		child.bytes += 2 * len(child.basis) // half of it
	}
	fewer, more := child, child
	fewer.from, fewer.changes = branching{j, 0, fraction}, &boundChange{changes, j, 0, at}
	more.from = branching{j, 1, 1 - fraction}
	more.changes = &boundChange{changes, j, at + 1, math.MaxInt64}
	if fraction < upFirst {
		return []*node{&fewer, &more}
	}
	return []*node{&more, &fewer}
}

// nodeDeadline returns the work at which to give up the relaxation of a node that starts now.
func nodeDeadline(m *work.Meter, c *cover.Problem) int64 {
	return m.Work() + nodeWork*int64(len(c.Cols)+len(c.Need))
}

// probe solves both children of some fractional columns whose pseudocosts rest on too few branchings,
// which is reliability branching. It reports whether there were any.
func (w *Worker) probe(m *work.Meter, r cover.Relaxed) bool {
	const (
		reliable    = 2    // After this many branchings on each side, a column's pseudocosts are trusted.
		most        = 8    // At most this many columns are probed at a node, for two solves each.
		mostColumns = 1000 // With more columns, the solves cost more than the nodes that they save.
		mostRows    = 60   // So they do with more rows.
	)
	c := w.best.Problem()
	lo, hi := w.bounds.Lo, w.bounds.Hi
	if len(c.Cols) > mostColumns || len(c.Need) > mostRows {
		return false
	}
	var doubtful []order.Item
	for j := range c.Cols {
		v := r.Value(j, lo[j], hi[j])
		p := &w.pseudocosts[j]
		settled := c.Divisible && c.Cols[j].Drop
		if !v.Whole && !settled && min(p.count[0], p.count[1]) < reliable {
			score := p.score(v.Fraction, cmp.Or(c.Cols[j].Price, r.Bound()-c.Base))
			doubtful = append(doubtful, order.Item{Key: ^order.FloatKey(score), Index: j})
		}
	}
	for _, it := range order.Sort(m, doubtful)[:min(len(doubtful), most)] {
		j := it.Index
		v := r.Value(j, lo[j], hi[j])
		least, greatest := lo[j], hi[j]
		for side, distance := range [2]float64{v.Fraction, 1 - v.Fraction} {
			lo[j], hi[j] = least, v.Floor
			if side == 1 {
				lo[j], hi[j] = v.Floor+1, greatest
			}
			search := cover.MultiplierSearch{Cutoff: w.best.Cutoff(), Until: nodeDeadline(m, c)}
			child := w.relaxation.Solve(m, w.bounds, search)
			w.observe(branching{j, side, max(distance, leastFraction)}, r.Bound(), max(child.Bound(), r.Bound()), true)
		}
		lo[j], hi[j] = least, greatest
	}
	return len(doubtful) > 0
}

// checkPruned reports a step that has discarded the witness, unless the best plan is as good.
func (w *Worker) checkPruned(discarded bool, step string) {
	if discarded {
		w.best.Problem().Witness.CheckBound(step, w.best.Cutoff())
	}
}

// observe records that a branching has raised a bound.
func (w *Worker) observe(b branching, from, to float64, probed bool) {
	if b.col >= 0 && !math.IsInf(min(to, w.best.Cost()), 1) {
		o := observation{b, (min(to, w.best.Cost()) - from) / b.distance, probed}
		o.record(w.pseudocosts)
		w.observed = append(w.observed, o)
	}
}

// fixByReducedCost narrows each column to the copies that its reduced cost leaves below
// the cutoff, in the worker's bounds and in the changes that it returns.
func (w *Worker) fixByReducedCost(changes *boundChange, r cover.Relaxed) *boundChange {
	lo, hi := w.bounds.Lo, w.bounds.Hi
	gap := (w.best.Cutoff() - r.Bound()) * (1 + arith.OptimalGap)
	for j := range lo {
		if lo[j] == hi[j] {
			continue
		}
		reduced := r.ReducedCost(j)
		copies := gap / math.Abs(reduced)
		if !(copies < float64(hi[j]-lo[j])) {
			continue
		}
		if 2*int64(copies) > hi[j]-lo[j] {
			continue // narrowing by less than half would add a change at every node
		}
		if reduced > 0 {
			hi[j] = min(hi[j], lo[j]+int64(copies))
		} else {
			lo[j] = max(lo[j], hi[j]-int64(copies))
		}
		changes = &boundChange{changes, j, lo[j], hi[j]}
	}
	return changes
}

// fixByRadius narrows each column to the copies within a radius of the relaxation, if that
// is positive, as fixByReducedCost does.
func (w *Worker) fixByRadius(changes *boundChange, r cover.Relaxed, radius int64) *boundChange {
	c := w.best.Problem()
	lo, hi := w.bounds.Lo, w.bounds.Hi
	for j := 0; j < len(lo) && radius > 0; j++ {
		// Narrowing by less than half would add a change at every node.
		if hi[j]-lo[j] < manyCopies || hi[j]-lo[j] < 4*(radius/c.Cols[j].Size+1) {
			continue
		}
		at, copies := r.Value(j, lo[j], hi[j]).Floor, radius/c.Cols[j].Size+1
		lo[j], hi[j] = max(lo[j], at-copies), min(hi[j], at+1+copies)
		changes = &boundChange{changes, j, lo[j], hi[j]}
	}
	return changes
}

// fewDropsOpen reports whether some drops are left to decide, and at most fewDrops.
func (w *Worker) fewDropsOpen() bool {
	c := w.best.Problem()
	var open int64
	if c.Divisible {
		return false
	}
	for j := 0; j < len(c.Cols) && open <= fewDrops; j++ {
		if c.Cols[j].Drop {
			open += w.bounds.Hi[j] - w.bounds.Lo[j]
		}
	}
	return 0 < open && open <= fewDrops
}

// chooseColumn returns a column to split between at and at+1 copies, and how far between them the
// relaxation is, or -1 if every column is fixed. Head counts go first, and then resources: once they
// are whole, the flow for jobs of unit demand is whole too. The drops of a divisible problem follow
// from its resources, and are never split.
func (w *Worker) chooseColumn(r cover.Relaxed, dropsOnly bool) (_ int, at int64, fraction float64) {
	// A column of a higher rank goes first, whatever its score.
	const (
		whole = iota
		fractionalDrop
		fractionalResource
		fractionalCount
	)
	c := w.best.Problem()
	lo, hi := w.bounds.Lo, w.bounds.Hi
	multiplier := r.Duals().Multiplier()
	col, untried := -1, r.Bound()-c.Base // a column without a price is tried before it is judged
	bestRank, bestScore := -1, 0.0
	for j := range c.Cols {
		if lo[j] == hi[j] || dropsOnly && !c.Cols[j].Drop || c.Divisible && c.Cols[j].Drop {
			continue
		}
		v, rank := r.Value(j, lo[j], hi[j]), fractionalResource
		switch {
		case v.Whole:
			rank = whole
		case c.Cols[j].Drop:
			rank = fractionalDrop
		case c.Cols[j].Len() == 0 && c.Cols[j].Price == 0:
			rank = fractionalCount
		}
		if rank < bestRank {
			continue
		}
		if v.Floor == hi[j] {
			v.Floor, v.Fraction = hi[j]-1, 1
		}
		f := min(max(v.Fraction, leastFraction), 1-leastFraction)
		score := w.pseudocosts[j].score(f, cmp.Or(c.Cols[j].Lagrangian(multiplier), untried))
		if rank > bestRank || score > bestScore {
			col = j
			at = v.Floor
			fraction = f
			bestRank = rank
			bestScore = score
		}
	}
	return col, at, fraction
}
