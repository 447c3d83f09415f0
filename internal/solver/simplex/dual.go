package simplex

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A program asks for the least cost·x with A·x - surplus = need, where no surplus is negative.
// Its numbers should be near 1.
type program struct {
	*matrix
	cost      []float64
	perturbed []float64 // the costs with their ties broken
}

const (
	// feasibility is by how much a value may pass its bound.
	feasibility = 1e-7
	// optimality is by how much a reduced cost may have the wrong sign.
	optimality = 1e-10
	// finest is the least tolerance on values that a solve can be asked for.
	finest = 2e-11
	// leastPivot is the smallest entry of a pivot row that may enter.
	leastPivot = 1e-7
)

// A dual is the dual simplex method on a program. Its variables are the columns and then the
// surplus of each row.
type dual struct {
	*program
	n         int32
	need      []float64
	lo, hi    []float64
	x         []float64
	shifted   []float64 // the costs in use
	reduced   []float64
	move      []int8 // the way in which a variable can leave its bound; 0 if it is basic or fixed
	basic     []bool
	norm      []float64 // of each basic variable's row of the inverse, squared
	objective float64
	tolerance float64 // by how much a value may pass its bound

	kernel     kernel
	factorised bool
	refreshed  bool    // the values and the reduced costs are those of the present bounds
	suspects   []int32 // basic variables, among them all that are out of bounds
	suspected  []bool
	movable    []int32 // the columns that are not fixed

	row          rowCombination // of the inverse, for the leaving variable
	pivotRow     []element
	sum          vector // of the rows that make up the pivot row, if there are only side rows
	breakpoints  []breakpoint
	seen         []int32 // the pivot at which each column was last priced
	pivots       int32
	column, side solved
}

// A solved is the inverse of the basis times a vector.
type solved struct {
	slots   vector
	product // whose rows outside the kernel are their surplus
}

func newDual(p *program) *dual {
	n, all := p.columns(), p.columns()+p.rows
	d := &dual{
		program:   p,
		tolerance: feasibility,
		n:         int32(n),
		need:      make([]float64, p.rows),
		kernel:    newKernel(p.matrix),
		row:       p.newRowCombination(),
		lo:        make([]float64, all),
		hi:        make([]float64, all),
		x:         make([]float64, all),
		shifted:   make([]float64, all),
		reduced:   make([]float64, all),
		move:      make([]int8, all),
		basic:     make([]bool, all),
		norm:      slices.Repeat([]float64{1}, all),
		suspected: make([]bool, all),
		seen:      make([]int32, n),
		column:    solved{newVector(p.rows), p.newProduct()},
		side:      solved{newVector(p.rows), p.newProduct()},
	}
	if p.timeRows == 0 {
		d.sum = newVector(n)
	}
	for v := n; v < all; v++ {
		d.hi[v], d.basic[v] = math.Inf(1), true
	}
	return d
}

// copyBasis takes over the basis of another method. Variable v of that one is variable place(v) here,
// or has no counterpart if place(v) is negative. All other variables stay as they are.
func (d *dual) copyBasis(from *dual, place func(v int) int) {
	for v, basic := range from.basic {
		if to := place(v); to >= 0 {
			d.basic[to] = basic
			d.move[to] = from.move[v]
			d.norm[to] = from.norm[v]
		}
	}
}

// An ending says why the method stopped.
type ending int

const (
	optimal    ending = iota
	infeasible        // row holds the weights that show it
	cutOff
	unfinished
)

// optimise pivots, from the last basis and with the bounds and needs as they now are, until it
// has an answer, the objective passes a cutoff, or m's work passes until.
func (d *dual) optimise(m *work.Meter, cutoff float64, until int64) ending {
	clear(d.shifted[copy(d.shifted, d.perturbed):])
	d.movable, d.refreshed = d.movable[:0], false
	for j := range d.n {
		if d.lo[j] < d.hi[j] {
			d.movable = append(d.movable, j)
		}
	}
	for fresh := false; ; fresh = true {
		if !d.factorised || d.kernel.stale(m) {
			d.factorise(m)
			if !d.factorised {
				return unfinished
			}
			fresh = false
		}
		if !fresh {
			d.refresh(m)
			d.refreshed = true
		}
		leaving := d.chooseLeaving(m)
		switch {
		case leaving < 0:
			return optimal
		case d.objective > cutoff:
			return cutOff
		case m.Err() != nil || m.Work() > until:
			return unfinished
		case !d.pivot(m, leaving):
			return infeasible
		}
	}
}

// factorise factorises the basis afresh. If it is singular, the surpluses of some rows take the place
// of the columns that depend on others.
func (d *dual) factorise(m *work.Meter) {
	var rows, cols []int32
	for v, basic := range d.basic {
		if v := int32(v); basic && v < d.n {
			cols = append(cols, v)
		} else if !basic && v >= d.n {
			rows = append(rows, v-d.n)
		}
	}
	d.factorised = d.kernel.factorise(m, slices.Clone(rows), cols)
	if !d.factorised {
		return
	}
	for _, j := range cols {
		d.basic[j] = d.kernel.varSlot[j] >= 0
	}
	for _, t := range rows {
		if d.kernel.rowSlot[t] < 0 {
			d.basic[d.n+t] = true
			d.norm[d.n+t] = 1
			d.shifted[d.n+t] = 0
		}
	}
}

// price sets row to the prices at which the basic variables have no reduced cost. Variables beyond the
// costs have none. Without factors it takes the prices that the pivots have kept up, as the reduced
// cost of each surplus. Those are for the perturbed costs, and so give a bound that is a little lower.
func (d *dual) price(m *work.Meter, costs []float64) {
	if !d.factorised {
		d.row.weights.clear()
		for t, reduced := range d.reduced[d.n:] {
			d.row.weights.add(int32(t), reduced-d.shifted[int(d.n)+t])
		}
		return
	}
	v := &d.side.slots
	for slot, j := range d.kernel.vars {
		if int(j) < len(costs) {
			v.add(int32(slot), costs[j])
		}
	}
	m.Spend(d.kernel.solveTransposed(v) + d.setRow(v))
	v.clear()
}

// setRow sets row from a weight for each slot, and returns the work.
func (d *dual) setRow(slots *vector) (units int) {
	d.row.weights.clear()
	for slot, x := range slots.rising() {
		d.row.weights.add(d.kernel.rows[slot], x)
		units += 2
	}
	return units + d.row.sum(d.matrix)
}

// refresh computes all reduced costs and values afresh. Each variable outside the basis goes to the
// bound that its reduced cost favours, or has its cost shifted if that is rounding. A surplus has no
// upper bound, but is lent one if it needs it, as it can after a change of costs.
func (d *dual) refresh(m *work.Meter) {
	const (
		rounding = 1e3 * optimality // A reduced cost with the wrong sign by less than this is put down to rounding.
		lent     = 10               // The bound that a surplus is lent is about this multiple of the greatest need.
	)
	for v := d.n; int(v) < len(d.basic); v++ {
		if d.basic[v] {
			d.shifted[v] = 0
		}
		d.hi[v] = math.Inf(1)
	}
	ample := lent * (1 + floats.Norm(d.need, math.Inf(1)))
	d.price(m, d.shifted)
	rest := &d.column
	for v := range int32(len(d.basic)) {
		side := d.move[v]
		d.move[v], d.reduced[v], d.x[v] = 0, 0, 0
		switch {
		case d.basic[v]:
			continue
		case v >= d.n:
			d.reduced[v], d.move[v] = d.shifted[v]+d.row.weights.values[v-d.n], 1
			if d.reduced[v] < -rounding {
				d.move[v], d.hi[v] = -1, ample
			}
		case d.lo[v] < d.hi[v]:
			d.reduced[v], d.move[v] = d.shifted[v]-d.row.times(d.matrix, v), 1
			if d.reduced[v] < -rounding || side < 0 && d.reduced[v] < rounding {
				d.move[v] = -1
			}
		}
		if float64(d.move[v])*d.reduced[v] < 0 {
			d.shifted[v] -= d.reduced[v]
			d.reduced[v] = 0
		}
		d.x[v] = d.lo[v]
		if d.move[v] < 0 {
			d.x[v] = d.hi[v]
		}
		if d.x[v] != 0 {
			d.addVariable(rest, v, d.x[v])
		}
	}
	for t, need := range d.need {
		rest.rows.add(int32(t), -need)
	}
	d.suspects = d.suspects[:0]
	clear(d.suspected)
	d.solve(m, rest)
	d.step(m, rest, 1)
	rest.clear()
	d.objective = 0
	for j, cost := range d.perturbed {
		d.objective += cost * d.x[j]
		if d.basic[j] {
			d.suspect(int32(j))
		}
	}
	m.Spend(3*len(d.basic) + d.pricingWork(len(d.movable)))
}

// addVariable adds a multiple of a variable's column to s, and returns the work.
func (d *dual) addVariable(s *solved, v int32, scale float64) int {
	if v >= d.n {
		s.rows.add(v-d.n, -scale)
		return 1
	}
	return s.add(d.matrix, v, scale)
}

// pricingWork returns the work of multiplying the given number of columns by a row.
func (d *dual) pricingWork(columns int) int {
	return columns + int(int64(columns)*int64(len(d.spans)+len(d.entries))/int64(2*d.n+1))
}

// solve takes a combination of columns in the product of s, and solves for it.
func (d *dual) solve(m *work.Meter, s *solved) {
	units := s.finish()
	for t, x := range s.rows.rising() {
		if slot := d.kernel.rowSlot[t]; slot >= 0 {
			s.slots.add(slot, x)
		}
		s.rows.values[t] = -x
		units++
	}
	m.Spend(units)
	d.solveSlots(m, s)
}

// solveSlots solves for the slots of s, and adds what that supplies to its rows.
func (d *dual) solveSlots(m *work.Meter, s *solved) {
	units := d.kernel.solve(&s.slots)
	for slot, x := range s.slots.rising() {
		if j := d.kernel.vars[slot]; j < d.n {
			units += s.add(d.matrix, j, x)
		}
	}
	m.Spend(units + s.finish())
}

func (s *solved) clear() {
	s.slots.clear()
	s.rows.clear()
}

// step moves the basic variables to make up for amount times a solved column.
func (d *dual) step(m *work.Meter, s *solved, amount float64) {
	units := 0
	for slot, x := range s.slots.rising() {
		v := d.kernel.vars[slot]
		d.x[v] -= amount * x
		d.suspect(v)
		units += 2
	}
	for t, x := range s.rows.rising() {
		if d.kernel.rowSlot[t] < 0 {
			d.x[d.n+t] -= amount * x
			d.suspect(d.n + t)
		}
		units += 2
	}
	m.Spend(units)
}

// violation returns how far a variable is above its upper bound, or minus how far below its lower.
func (d *dual) violation(v int32) float64 {
	if x := d.x[v]; x < d.lo[v]-d.tolerance {
		return x - d.lo[v]
	} else if x > d.hi[v]+d.tolerance {
		return x - d.hi[v]
	}
	return 0
}

// suspect lists a variable among the suspects if it is out of bounds.
func (d *dual) suspect(v int32) {
	if !d.suspected[v] && d.violation(v) != 0 {
		d.suspected[v] = true
		d.suspects = append(d.suspects, v)
	}
}

// chooseLeaving returns the variable whose violation is steepest, or -1 if there is none.
func (d *dual) chooseLeaving(m *work.Meter) int32 {
	// It looks at no more than this many, the latest first, so that a pivot's work does not grow with the rows.
	const most = 500
	leaving, steepest, looked := int32(-1), 0.0, 0
	for at := len(d.suspects) - 1; at >= 0 && looked < most; at-- {
		v := d.suspects[at]
		violation := d.violation(v)
		if violation == 0 {
			last := len(d.suspects) - 1
			d.suspects[at], d.suspected[v] = d.suspects[last], false
			d.suspects = d.suspects[:last]
			continue
		}
		looked++
		if slope := violation * violation / d.norm[v]; slope > steepest {
			leaving, steepest = v, slope
		}
	}
	m.Spend(8 + looked)
	return leaving
}
