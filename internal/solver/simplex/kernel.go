package simplex

import (
	"slices"

	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A kernel is the submatrix of a basis that has to be inverted: the basic columns on the rows that
// bind. The surplus of any other row follows from them. Each slot holds a row and a basic
// variable. Between factorisations the inverse is kept in product form, and a row that comes
// to bind gets a new slot.
type kernel struct {
	a        *matrix
	rows     []int32 // of each slot
	vars     []int32
	rowSlot  []int32 // or -1
	varSlot  []int32
	factors  lu
	updates  []update
	store    arena
	stored   int   // the entries of the updates
	cost     int64 // the work of the last factorisation
	overhead int64 // that the updates have caused since

	square square
	list   []element
}

// An update brings a row in with its surplus, if pivot is 0, or else changes a slot's variable.
type update struct {
	slot   int32
	pivot  float64
	others packed // the row's entries for the basic columns, or the new variable's solved column
}

// mostUpdates bounds the rounding error that builds up between two factorisations.
const mostUpdates = 400

func newKernel(a *matrix) kernel {
	return kernel{
		a:       a,
		rowSlot: slices.Repeat([]int32{-1}, a.rows),
		varSlot: slices.Repeat([]int32{-1}, a.columns()+a.rows),
	}
}

// stale reports whether a new factorisation would pay for itself, or the updates take too much memory.
func (k *kernel) stale(m *work.Meter) bool {
	return len(k.updates) >= mostUpdates || k.overhead > k.cost || k.stored > k.mostEntries(m)
}

// factorise starts again from some rows, in rising order, and as many columns. It leaves out those that
// make the matrix singular, and reports false if m has stopped or the factors are too large.
func (k *kernel) factorise(m *work.Meter, rows, cols []int32) bool {
	began := m.Work()
	for slot := range k.rows {
		k.rowSlot[k.rows[slot]], k.varSlot[k.vars[slot]] = -1, -1
	}
	k.rows = k.rows[:0]
	k.vars = k.vars[:0]
	k.updates = k.updates[:0]
	k.overhead = 0
	k.store.reset()
	k.stored = 0
	for {
		cols = k.byEnd(m, cols)
		if !k.gather(m, rows, cols) {
			return false
		}
		pivotRows, pivotCols, ok := k.factors.factorise(m, len(rows), &k.square, k.mostEntries(m))
		if !ok {
			return false
		}
		for slot := range pivotRows {
			pivotRows[slot], pivotCols[slot] = rows[pivotRows[slot]], cols[pivotCols[slot]]
		}
		if len(pivotRows) == len(rows) {
			k.rows, k.vars = pivotRows, pivotCols
			break
		}
		rows, cols = pivotRows, pivotCols
		slices.Sort(rows)
	}
	for slot := range int32(len(k.rows)) {
		k.rowSlot[k.rows[slot]], k.varSlot[k.vars[slot]] = slot, slot
	}
	k.cost = m.Work() - began + int64(4*len(k.varSlot)+len(k.a.spans))
	return true
}

// byEnd sorts columns by their last row, which makes the matrix banded but for its long columns.
func (k *kernel) byEnd(m *work.Meter, cols []int32) []int32 {
	items := make([]order.Item, len(cols))
	for i, j := range cols {
		items[i] = order.Item{Key: uint64(k.a.timeRows + 1), Index: int(j)}
		if spans := k.a.spansOf(j); len(spans) > 0 {
			items[i].Key = uint64(spans[len(spans)-1].hi)
		}
	}
	for i, it := range order.Sort(m, items) {
		cols[i] = int32(it.Index)
	}
	return cols
}

// mostEntries returns the entries that the kernel or its factors may have.
func (k *kernel) mostEntries(m *work.Meter) int {
	const (
		usualBytes = 96 << 20 // This holds a dense kernel of 1,400 rows, which takes a second to factorise.
		entryBytes = 48       // An entry is kept by rows and by columns, and copied on the way.
	)
	return int(m.TableBytes(usualBytes)/entryBytes) + 2*(len(k.a.spans)+len(k.a.entries)+k.a.rows)
}

// gather writes out the columns on the rows. It reports false if m has stopped or they have too many entries.
func (k *kernel) gather(m *work.Meter, rows, cols []int32) bool {
	before := make([]int32, k.a.rows+1)
	for _, t := range rows {
		before[t+1] = 1
	}
	for t := range k.a.rows {
		before[t+1] += before[t]
	}
	s, most := &k.square, k.mostEntries(m)
	s.first = append(s.first[:0], 0)
	s.elements = s.elements[:0]
	for _, j := range cols {
		for _, on := range k.a.spansOf(j) {
			for i := before[on.lo]; i < before[on.hi]; i++ {
				s.elements = append(s.elements, element{i, 1})
			}
		}
		for _, e := range k.a.entriesOf(j) {
			if before[e.index+1] > before[e.index] {
				s.elements = append(s.elements, element{before[e.index], e.value})
			}
		}
		written := len(s.elements) - int(s.first[len(s.first)-1])
		s.first = append(s.first, int32(len(s.elements)))
		if !m.Spend(4*written) || len(s.elements) > most {
			return false
		}
	}
	return m.Spend(k.a.rows)
}

// include gives a row a slot, with its surplus as the variable, and returns the work.
func (k *kernel) include(row int32) int {
	a := k.a
	candidates := a.meeting(a.bucket(row))
	if len(k.vars) < len(candidates) {
		candidates = k.vars
	}
	k.list = k.list[:0]
	for _, j := range candidates {
		if int(j) < a.columns() && k.varSlot[j] >= 0 {
			if x := a.at(row, j); x != 0 {
				k.list = append(k.list, element{k.varSlot[j], x})
			}
		}
	}
	slot, surplus := int32(len(k.rows)), int32(a.columns())+row
	k.rows = append(k.rows, row)
	k.vars = append(k.vars, surplus)
	k.rowSlot[row] = slot
	k.varSlot[surplus] = slot
	k.updates = append(k.updates, update{slot: slot, others: k.store.pack(k.list)})
	return 3 * len(candidates)
}

// replace puts a variable in a slot, given its solved column.
func (k *kernel) replace(slot, entering int32, column *vector) {
	k.list = k.list[:0]
	for i, x := range column.rising() {
		if i != slot {
			k.list = append(k.list, element{i, x})
		}
	}
	k.updates = append(k.updates, update{slot, column.values[slot], k.store.pack(k.list)})
	k.stored += len(k.updates[len(k.updates)-1].others.values)
	k.varSlot[k.vars[slot]] = -1
	k.vars[slot], k.varSlot[entering] = entering, slot
}

// solve turns a right-hand side for each slot's row into a value for each slot's variable, and
// returns the work.
func (k *kernel) solve(v *vector) int {
	units, extra := k.factors.solve(v), len(k.updates)
	for i := range k.updates {
		switch u := &k.updates[i]; {
		case u.pivot == 0:
			if x := u.others.dot(v) - v.values[u.slot]; x != 0 || v.values[u.slot] != 0 {
				v.values[u.slot] = x
				v.mark(u.slot)
			}
			extra += u.others.work()
		case v.values[u.slot] > tiny || v.values[u.slot] < -tiny:
			v.values[u.slot] /= u.pivot
			extra += u.others.addTo(v, -v.values[u.slot])
		}
	}
	k.overhead += int64(extra)
	return units + extra
}

// solveTransposed turns a cost for each slot's variable into a price for each slot's row, and
// returns the work.
func (k *kernel) solveTransposed(v *vector) int {
	extra := len(k.updates)
	for i := len(k.updates) - 1; i >= 0; i-- {
		u := &k.updates[i]
		switch x := v.values[u.slot]; {
		case u.pivot != 0:
			if y := (x - u.others.dot(v)) / u.pivot; x != 0 || y != 0 {
				v.values[u.slot] = y
				v.mark(u.slot)
			}
			extra += u.others.work()
		case x != 0:
			v.values[u.slot] = -x
			extra += u.others.addTo(v, x)
		}
	}
	k.overhead += int64(extra)
	return extra + k.factors.solveTransposed(v)
}
