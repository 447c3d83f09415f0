// Package fleet keeps all the machines of a placement, and puts jobs on them one at a time.
//
// The load of a machine is a list of steps, so memory is linear in the jobs however long they run. That suits the steps
// of the method that see the whole problem: the first placement, the repair of an earlier one, the filling of spare
// capacity, and the exact search. The annealing has tables of its own, which are quicker on a part of the problem.
package fleet

import (
	"iter"
	"math"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// A Fleet is a placement with the load of each machine.
type Fleet struct {
	model.Placement
	Busy []int32 // the number of busy machines in each cell

	hopeful   bool // A job weighs only its share of the price of a machine.
	p         *model.Problem
	m         *work.Meter
	loads     []load
	ofType    [][]int32 // the machines of each type
	room      []int32   // the most machines that may be busy in each slot
	leastRoom []int32   // in any slot of each type
	refused   []int32   // some jobs for which there was no place within that room
}

// A load is what a machine has of each dimension from each of some rows to the next. The first row is 0, and from the
// last on the machine is idle.
type load struct {
	rows    []int32
	amounts []int64
}

// New returns the fleet of a placement, with room for all the machines on offer. It is of no use if m stops.
func New(m *work.Meter, p *model.Problem, pl model.Placement) *Fleet {
	f := &Fleet{p: p, m: m, Busy: make([]int32, len(p.SlotOf)), ofType: make([][]int32, len(p.Types))}
	f.Machine = slices.Repeat([]int32{model.None}, len(p.Jobs))
	f.Allow(nil)
	for _, t := range pl.Type {
		f.Open(t)
	}
	for _, j := range p.ByStart {
		if pl.Machine[j] != model.None && m.Err() == nil {
			f.Add(j, pl.Machine[j])
		}
	}
	return f
}

// Allow leaves room for the machines that some copies of each lease pay for. With nil, those are all that are on offer.
func (f *Fleet) Allow(copies []int64) {
	f.room, f.refused = nil, nil
	if copies != nil {
		f.room = f.p.Supply(func(i int) int64 { return copies[i] })
	}
	f.leastRoom = slices.Repeat([]int32{math.MaxInt32}, len(f.p.Types))
	for s, slot := range f.p.Slots {
		if copies == nil {
			f.room = append(f.room, slot.Offered)
		}
		f.leastRoom[slot.Type] = min(f.leastRoom[slot.Type], f.room[s])
	}
	f.m.Spend(4 * (len(f.p.Slots) + len(f.p.Leases)))
}

// OfType returns the machines of type t.
func (f *Fleet) OfType(t int32) []int32 { return f.ofType[t] }

// Open adds an idle machine of type t, and returns it.
func (f *Fleet) Open(t int32) int32 {
	machine := int32(len(f.Type))
	f.Type, f.ofType[t] = append(f.Type, t), append(f.ofType[t], machine)
	f.loads = append(f.loads, load{rows: []int32{0}, amounts: make([]int64, len(f.p.Types[t].Size))})
	return machine
}

// Close takes away the machine that was opened last, which is idle.
func (f *Fleet) Close() {
	last := len(f.Type) - 1
	t := f.Type[last]
	f.Type, f.loads, f.ofType[t] = f.Type[:last], f.loads[:last], f.ofType[t][:len(f.ofType[t])-1]
}

// step returns the step that has a row.
func (l *load) step(row int) int {
	if last := len(l.rows) - 1; int(l.rows[last]) <= row {
		return last
	}
	at, found := slices.BinarySearch(l.rows, int32(row))
	if found {
		return at
	}
	return at - 1
}

// cut makes a step begin on a row.
func (l *load) cut(m *work.Meter, row, dimensions int) {
	at := l.step(row)
	if int(l.rows[at]) == row {
		return
	}
	m.Spend(16 + (len(l.rows)-at)*dimensions/8)
	l.rows = slices.Insert(l.rows, at+1, int32(row))
	l.amounts = append(l.amounts, l.amounts[:dimensions]...)
	copy(l.amounts[(at+1)*dimensions:], l.amounts[at*dimensions:])
}

// steps yields the rows that a job has on each step of a machine, and the amounts there.
func (f *Fleet) steps(job *model.Job, machine int32) iter.Seq2[interval.Span, []int64] {
	return func(yield func(interval.Span, []int64) bool) {
		l, dimensions := &f.loads[machine], len(job.Need)
		for at, row := l.step(job.Lo), job.Lo; row < job.Hi; at++ {
			rows := interval.Span{Lo: row, Hi: job.Hi}
			if at+1 < len(l.rows) {
				rows.Hi = min(rows.Hi, int(l.rows[at+1]))
			}
			f.m.Spend(4 + dimensions)
			if !yield(rows, l.amounts[at*dimensions:][:dimensions]) {
				return
			}
			row = rows.Hi
		}
	}
}

// IdleOn reports whether a machine has no job on a row.
func (f *Fleet) IdleOn(machine int32, row int) bool {
	l := &f.loads[machine]
	return l.amounts[l.step(row)*len(f.p.Types[f.Type[machine]].Size)] == 0
}

// Holds reports whether job j fits beside the jobs of a machine.
func (f *Fleet) Holds(machine, j int32) bool {
	job, size := &f.p.Jobs[j], f.p.Types[f.Type[machine]].Size
	for _, amounts := range f.steps(job, machine) {
		for d, need := range job.Need {
			if amounts[d]+need > size[d] {
				return false
			}
		}
	}
	return true
}

// HasRoom reports whether a machine may be busy throughout job j, which fits its type.
func (f *Fleet) HasRoom(machine, j int32) bool {
	for rows, amounts := range f.steps(&f.p.Jobs[j], machine) {
		if amounts[0] == 0 && !f.RoomFor(f.Type[machine], rows) {
			return false
		}
	}
	return true
}

// RoomFor reports whether one more machine of type t may be busy on some of its rows.
func (f *Fleet) RoomFor(t int32, rows interval.Span) bool {
	if len(f.ofType[t]) < int(f.leastRoom[t]) {
		return true
	}
	cells := rows.Shifted(f.p.Types[t].Cell)
	for cell := cells.Lo; cell < cells.Hi; cell++ {
		if f.Busy[cell] >= f.room[f.p.SlotOf[cell]] {
			f.m.Spend(2 + cell - cells.Lo)
			return false
		}
	}
	f.m.Spend(cells.Len())
	return true
}

// Add puts job j on a machine.
func (f *Fleet) Add(j, machine int32) {
	f.Machine[j] = machine
	f.change(j, machine, 1)
}

// Remove takes job j off its machine.
func (f *Fleet) Remove(j int32) {
	f.change(j, f.Machine[j], -1)
	f.Machine[j], f.refused = model.None, nil
}

// change adds the needs of job j to a machine, or with a sign of -1 takes them away.
func (f *Fleet) change(j, machine int32, sign int64) {
	job, l := &f.p.Jobs[j], &f.loads[machine]
	l.cut(f.m, job.Lo, len(job.Need))
	l.cut(f.m, job.Hi, len(job.Need))
	for rows, amounts := range f.steps(job, machine) {
		wasIdle := amounts[0] == 0
		for d, need := range job.Need {
			amounts[d] += sign * need
		}
		if wasIdle || amounts[0] == 0 {
			cells := rows.Shifted(f.p.Types[f.Type[machine]].Cell)
			for cell := cells.Lo; cell < cells.Hi; cell++ {
				f.Busy[cell] += int32(sign)
			}
			f.m.Spend(cells.Len() / 2)
		}
	}
}
