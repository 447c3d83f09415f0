package simplex

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/work"
)

// A breakpoint is the step of the duals at which a variable's reduced cost changes sign.
type breakpoint struct {
	variable    int32
	step, slope float64 // the slope is the magnitude of its entry in the pivot row
}

// pivot takes a variable out of the basis. It reports false if nothing can bring it within its
// bounds; row then shows that the program is infeasible.
func (d *dual) pivot(m *work.Meter, leaving int32) bool {
	k := &d.kernel
	if k.varSlot[leaving] < 0 {
		m.Spend(k.include(leaving - d.n))
	}
	slot, violation := k.varSlot[leaving], d.violation(leaving)
	sign, inverseRow := math.Copysign(1, violation), &d.side
	inverseRow.slots.add(slot, sign)
	m.Spend(k.solveTransposed(&inverseRow.slots) + d.setRow(&inverseRow.slots))
	defer inverseRow.clear()
	d.computePivotRow(m)
	flips, entering := d.ratioTest(m, math.Abs(violation))
	if entering.variable < 0 {
		return false
	}
	q := entering.variable
	if len(flips) > 0 {
		d.flip(m, flips)
	}
	column := &d.column
	defer column.clear()
	d.addVariable(column, q, 1)
	d.solve(m, column)
	// If the pivot by its row and by its column differ by more than this share, the factors have
	// gathered too much rounding error.
	const drift = 1e-6
	pivot := column.slots.values[slot]
	drifted := math.Abs(sign*float64(d.move[q])*pivot-entering.slope) > drift*entering.slope
	if drifted && len(k.updates) > 1 || pivot == 0 {
		d.factorised = false
		return true
	}
	d.updateNorms(m, leaving, q, sign*pivot)

	if entering.step <= 0 {
		d.shifted[q] -= d.reduced[q]
		d.reduced[q], entering.step = 0, 0
	}
	bound := d.lo[leaving]
	if sign > 0 {
		bound = d.hi[leaving]
	}
	amount := (d.x[leaving] - bound) / pivot
	d.objective += amount * d.reduced[q]
	for _, e := range d.pivotRow {
		d.reduced[e.index] -= entering.step * e.value
	}
	d.step(m, column, amount)
	d.x[q] += amount
	d.reduced[q] = 0
	d.move[q] = 0
	d.basic[q] = true
	d.x[leaving] = bound
	d.reduced[leaving] = -sign * entering.step
	d.basic[leaving] = false
	if d.lo[leaving] < d.hi[leaving] {
		d.move[leaving] = int8(-sign)
	}
	d.suspect(q)
	k.replace(slot, q, &column.slots)
	m.Spend(48 + len(d.pivotRow)/2)
	return true
}

// computePivotRow multiplies row by each variable that can move and that it meets.
func (d *dual) computePivotRow(m *work.Meter) {
	d.pivotRow = d.pivotRow[:0]
	listed, last := 0, int32(-1)
	for t, x := range d.row.weights.rising() {
		if !d.basic[d.n+t] {
			d.pivotRow = append(d.pivotRow, element{d.n + t, -x})
		}
		if bucket := d.bucket(t); bucket != last {
			listed += len(d.meeting(bucket))
			last = bucket
		}
	}
	if d.timeRows == 0 && listed/2 < d.pricingWork(len(d.movable)) {
		d.addUpRows()
		m.Spend(listed/2 + len(d.pivotRow) + len(d.sum.marks))
		return
	}
	if listed >= len(d.movable) {
		for _, j := range d.movable {
			d.priceColumn(j)
		}
		m.Spend(d.pricingWork(len(d.movable)))
		return
	}
	d.pivots++
	if d.pivots == math.MaxInt32 {
		clear(d.seen)
		d.pivots = 1
	}
	priced := 0
	last = -1
	for t := range d.row.weights.rising() {
		if d.bucket(t) == last {
			continue
		}
		last = d.bucket(t)
		for _, j := range d.meeting(last) {
			if d.move[j] != 0 && d.seen[j] != d.pivots {
				d.seen[j] = d.pivots
				priced++
				d.priceColumn(j)
			}
		}
	}
	m.Spend(listed/2 + d.pricingWork(priced))
}

// addUpRows finds the columns' part of the pivot row by rows, where there are only side rows. Such a column can have
// hundreds of entries, of which row meets few.
func (d *dual) addUpRows() {
	for t, weight := range d.row.weights.rising() {
		from := d.starts[d.bucket(t)]
		members := d.meeting(d.bucket(t))
		values := d.values[from:][:len(members)]
		for at, j := range members {
			d.sum.add(j, weight*values[at])
		}
	}
	for j, x := range d.sum.rising() {
		if d.move[j] != 0 {
			d.pivotRow = append(d.pivotRow, element{j, x})
		}
	}
	d.sum.clear()
}

func (d *dual) priceColumn(j int32) {
	if d.move[j] != 0 {
		if x := d.row.times(d.matrix, j); math.Abs(x) > tiny {
			d.pivotRow = append(d.pivotRow, element{j, x})
		}
	}
}

// ratioTest takes the longest step of the duals that pays. The variables whose breakpoints it
// passes flip to their other bounds, until that would remove the violation. Of those that nearly
// tie there, the largest entry enters. The variable is -1 if the violation cannot be removed.
func (d *dual) ratioTest(m *work.Meter, violation float64) (flips []breakpoint, entering breakpoint) {
	points, longest := d.breakpoints[:0], math.Inf(1)
	for _, e := range d.pivotRow {
		v, move := e.index, float64(d.move[e.index])
		slope, reduced := move*e.value, move*d.reduced[v]
		if reduced > longest*slope || slope < leastPivot {
			continue
		}
		points = append(points, breakpoint{v, reduced / slope, slope})
		if slope*(d.hi[v]-d.lo[v]) >= violation {
			longest = min(longest, (max(reduced, 0)+optimality)/slope)
		}
	}
	points = slices.DeleteFunc(points, func(b breakpoint) bool { return b.step > longest })
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Compare(a.step, b.step) })
	d.breakpoints = points
	m.Spend(len(d.pivotRow) + 24*len(points))
	stop := slices.IndexFunc(points, func(b breakpoint) bool {
		violation -= b.slope * (d.hi[b.variable] - d.lo[b.variable])
		return violation <= d.tolerance/2
	})
	if stop < 0 {
		return nil, breakpoint{variable: -1}
	}
	entering, longest = points[stop], math.Inf(1)
	for _, b := range points[stop:] {
		if b.step > longest {
			break
		}
		longest = min(longest, max(b.step, 0)+optimality/b.slope)
		if b.slope > entering.slope {
			entering = b
		}
	}
	const unstable = 1e-3 // A pivot under this share of an earlier one is not worth the longer step.
	for at := stop - 1; at >= 0; at-- {
		if entering.slope < unstable*points[at].slope {
			stop, entering = at, points[at]
		}
	}
	return points[:stop], entering
}

// flip moves variables to their other bounds.
func (d *dual) flip(m *work.Meter, flips []breakpoint) {
	for _, b := range flips {
		j, to := b.variable, d.lo[b.variable]
		if d.move[j] > 0 {
			to = d.hi[j]
		}
		m.Spend(d.addVariable(&d.column, j, to-d.x[j]))
		d.objective += (to - d.x[j]) * d.reduced[j]
		d.x[j], d.move[j] = to, -d.move[j]
	}
	d.solve(m, &d.column)
	d.step(m, &d.column, 1)
	d.column.clear()
}

// updateNorms carries the steepest-edge weights over a pivot. The leaving variable's row of the
// inverse is in side, and has the sign of the pivot given.
func (d *dual) updateNorms(m *work.Meter, leaving, entering int32, pivot float64) {
	const least = 1e-4 // Rounding can take a weight to 0 or below, and the choice of a row divides by it.
	products, norm, units := &d.side, 0.0, 0
	for _, x := range products.slots.rising() {
		norm += x * x
	}
	d.solveSlots(m, products)
	update := func(v int32, entry, product float64) {
		ratio := entry / pivot
		d.norm[v] = max(d.norm[v]+ratio*(ratio*norm-2*product), least)
		units += 3
	}
	for slot, x := range d.column.slots.rising() {
		if v := d.kernel.vars[slot]; v != leaving {
			update(v, x, products.slots.values[slot])
		}
	}
	for t, x := range d.column.rows.rising() {
		if d.kernel.rowSlot[t] < 0 {
			update(d.n+t, x, products.rows.values[t])
		}
	}
	d.norm[entering] = max(norm/(pivot*pivot), least)
	m.Spend(units)
}
