package simplex

import (
	"math"

	"github.com/resall/resall/internal/work"
)

// An lu is the triangular factors of a square matrix, with rows and columns both numbered in
// the order of their pivots. Each factor is kept by columns and by rows, so that a solve in
// either direction touches only what is nonzero.
type lu struct {
	pivots         []float64
	lower, upper   []packed // by columns, without the diagonal
	lowerT, upperT []packed
	store          arena
	mem            eliminationMemory
}

// A square is a sparse matrix by columns, in an order that keeps it near its diagonal.
type square struct {
	first    []int32 // column j is elements[first[j]:first[j+1]]
	elements []element
}

func (s *square) column(j int32) []element { return s.elements[s.first[j]:s.first[j+1]] }

// An eliminationMemory is the scratch of a factorisation, kept from one to the next.
type eliminationMemory struct {
	store            arena
	lower            []packed // on the matrix's own rows
	step             []int32  // at which each row was pivoted, or -1
	rowCount, counts []int32
	byRow            square
	column, due      vector
	list             []element
}

// factorise eliminates the columns of a matrix of order k one after another, each against the
// pivots before it. It returns the row and the column of each pivot. A column that depends on
// the others gets none, and the factors are then of no use. It gives up and reports false if m
// stops, or if the factors would have more than mostEntries.
func (f *lu) factorise(m *work.Meter, k int, s *square, mostEntries int) (rows, cols []int32, ok bool) {
	const (
		threshold  = 0.1  // A pivot is at least this share of its column's largest entry, which bounds the error.
		leastPivot = 1e-8 // A column with no entry this large depends on those before it.
	)
	e := &f.mem
	f.store.reset()
	e.store.reset()
	f.pivots = f.pivots[:0]
	f.upper = f.upper[:0]
	e.lower = e.lower[:0]
	if len(e.column.values) <= k {
		e.column, e.due = newVector(2*k), newVector(2*k)
	}
	e.step = work.Resized(e.step, k)
	for i := range e.step {
		e.step[i] = -1
	}
	for _, j := range e.order(k, s) {
		for _, el := range s.column(j) {
			e.column.add(el.index, el.value)
			e.rowCount[el.index]--
			e.schedule(el.index)
		}
		units := e.eliminate(rows)
		upper := f.store.pack(e.list)
		e.list = e.list[:0]
		largest := 0.0
		for i, x := range e.column.rising() {
			if e.step[i] < 0 {
				e.list = append(e.list, element{i, x})
				largest = max(largest, e.strength(i, x))
			}
		}
		e.column.clear()
		mostEntries -= len(upper.values) + len(e.list)
		if !m.Spend(units+16+4*len(s.column(j))+3*len(e.list)+len(e.column.marks)) || mostEntries < 0 {
			return nil, nil, false
		}
		if largest < leastPivot {
			continue
		}
		// The row that the fewest columns are yet to meet spreads the least fill.
		best := -1
		for at, el := range e.list {
			stable := e.strength(el.index, el.value) >= threshold*largest
			if stable && (best < 0 || e.rowCount[el.index] < e.rowCount[e.list[best].index]) {
				best = at
			}
		}
		pivot := e.list[best]
		e.list = append(e.list[:best], e.list[best+1:]...)
		for at := range e.list {
			e.list[at].value /= pivot.value
		}
		e.step[pivot.index] = int32(len(rows))
		rows = append(rows, pivot.index)
		cols = append(cols, j)
		f.pivots = append(f.pivots, pivot.value)
		f.upper = append(f.upper, upper)
		e.lower = append(e.lower, e.store.pack(e.list))
	}
	if len(rows) == k {
		f.arrange(m)
	}
	return rows, cols, m.Err() == nil
}

// strength returns how much an entry counts as a pivot. One on a row that hundreds of columns are yet to
// meet would fill them all, so it is the last resort.
func (e *eliminationMemory) strength(row int32, x float64) float64 {
	const (
		dense    = 300  // A row that more columns than this are yet to meet is dense.
		discount = 1e-4 // An entry on such a row counts as this share of itself.
	)
	if e.rowCount[row] > dense {
		return discount * math.Abs(x)
	}
	return math.Abs(x)
}

// schedule notes that a row's pivot, if it has one, is due to be applied.
func (e *eliminationMemory) schedule(row int32) {
	if step := e.step[row]; step >= 0 {
		e.due.values[step] = 1
		e.due.mark(step)
	}
}

// eliminate applies the pivots so far to the column in hand, lists its entries on their rows,
// and returns the work.
func (e *eliminationMemory) eliminate(rows []int32) (units int) {
	e.list = e.list[:0]
	var from, to int32 // rows whose pivots have all been scheduled
	for step := range e.due.rising() {
		x := e.column.values[rows[step]]
		if math.Abs(x) <= tiny {
			continue
		}
		l := &e.lower[step]
		e.list = append(e.list, element{step, x})
		units += 4 + 2*l.addTo(&e.column, -x)
		for _, i := range l.indices {
			e.schedule(i)
		}
		if l.indices == nil && len(l.values) > 0 {
			if l.lo > to || l.hi < from {
				from, to = l.lo, l.lo
			}
			for ; from > l.lo; from-- {
				e.schedule(from - 1)
			}
			for ; to <= l.hi; to++ {
				e.schedule(to)
			}
		}
	}
	e.due.clear()
	return units
}

// order returns the columns: first those that are left with one row as the ones before them are
// taken out, which cause no fill, and then the rest as they come. It counts the entries of each row.
func (e *eliminationMemory) order(k int, s *square) []int32 {
	e.byRow.transpose(k, func(j int32, visit func(int32, float64)) {
		for _, el := range s.column(j) {
			visit(el.index, el.value)
		}
	})
	e.rowCount, e.counts = work.Resized(e.rowCount, k), work.Resized(e.counts, k)
	cols, gone := make([]int32, 0, k), make([]bool, k)
	for j := range int32(k) {
		e.rowCount[j], e.counts[j] = int32(len(e.byRow.column(j))), int32(len(s.column(j)))
		if e.counts[j] == 1 {
			cols = append(cols, j)
		}
	}
	for at := 0; at < len(cols); at++ {
		for _, el := range s.column(cols[at]) {
			if gone[el.index] {
				continue
			}
			gone[el.index] = true
			for _, other := range e.byRow.column(el.index) {
				e.counts[other.index]--
				if e.counts[other.index] == 1 {
					cols = append(cols, other.index)
				}
			}
		}
	}
	for j := range int32(k) {
		if e.counts[j] > 1 || len(s.column(j)) == 0 {
			cols = append(cols, j)
		}
	}
	return cols
}

// transpose sets s to the transpose of the matrix whose columns a function visits.
func (s *square) transpose(k int, column func(j int32, visit func(i int32, x float64))) {
	s.first = work.Resized(s.first, k+2)
	count := func(i int32, _ float64) { s.first[i+2]++ }
	for j := range int32(k) {
		column(j, count)
	}
	for i := range k {
		s.first[i+2] += s.first[i+1]
	}
	s.elements = work.Resized(s.elements, int(s.first[k+1]))
	var j int32
	place := func(i int32, x float64) {
		s.elements[s.first[i+1]] = element{j, x}
		s.first[i+1]++
	}
	for ; j < int32(k); j++ {
		column(j, place)
	}
}

// arrange renumbers the lower factor, and stores both by rows.
func (f *lu) arrange(m *work.Meter) {
	e, k := &f.mem, len(f.pivots)
	f.lower = f.lower[:0]
	for j := range e.lower {
		e.list = e.list[:0]
		for i, x := range e.lower[j].all() {
			e.list = append(e.list, element{e.step[i], x})
		}
		f.lower = append(f.lower, f.store.pack(e.list))
	}
	byRows := func(rows, columns []packed) []packed {
		e.byRow.transpose(k, func(j int32, visit func(int32, float64)) {
			for i, x := range columns[j].all() {
				visit(i, x)
			}
		})
		for i := range int32(k) {
			rows = append(rows, f.store.pack(e.byRow.column(i)))
		}
		m.Spend(12*k + 5*len(e.byRow.elements))
		return rows
	}
	f.lowerT, f.upperT = byRows(f.lowerT[:0], f.lower), byRows(f.upperT[:0], f.upper)
}

// solve replaces the first entries of v by the inverse times them, and returns the work.
func (f *lu) solve(v *vector) (units int) {
	k := int32(len(f.pivots))
	for i, x := range v.rising() {
		if i >= k {
			break
		}
		units += 2 + f.lower[i].addTo(v, -x)
	}
	for i, x := range v.falling() {
		if i < k {
			x /= f.pivots[i]
			v.values[i], units = x, units+3+f.upper[i].addTo(v, -x)
		}
	}
	return units + len(v.marks)
}

// solveTransposed is solve for the transpose.
func (f *lu) solveTransposed(v *vector) (units int) {
	k := int32(len(f.pivots))
	for i, x := range v.rising() {
		if i >= k {
			break
		}
		x /= f.pivots[i]
		v.values[i], units = x, units+3+f.upperT[i].addTo(v, -x)
	}
	for i, x := range v.falling() {
		if i < k {
			units += 2 + f.lowerT[i].addTo(v, -x)
		}
	}
	return units + len(v.marks)
}
