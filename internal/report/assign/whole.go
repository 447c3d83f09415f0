package assign

import (
	"math"

	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Whole places jobs that have their machines already. A machine takes a copy of its type when it becomes busy, the
// one that lasts longest, and keeps it until it falls idle or the copy ends. The group of a purchase is its type.
//
// It is told of the starts and ends of a plan as an [Assigner] is. The plan must have a copy for each busy machine.
type Whole struct {
	m         *work.Meter
	put       func(Placement)
	purchases []Purchase
	stocks    []stock      // of each purchase
	spare     []order.Heap // the purchases of each type that may have a free copy; the latest end comes first
	machines  []wholeMachine
	machineOf []int32 // each job
	jobs      []Job
	started   []int   // the jobs that have started at this instant
	changed   []int32 // the machines that may have fallen idle or lost their copies at this instant
}

// A stock is the copies of a purchase.
type stock struct {
	open, listed bool    // It is active, and it is among the spare ones.
	holders      []int32 // the machine on each copy that has been handed out, or -1
	free         []int64 // those of them that have been given back
}

type wholeMachine struct {
	group    int32
	purchase int // or -1
	number   int64
	running  int   // the number of its jobs that have not ended
	jobs     []int // those that have been placed, some of which may have ended
}

// NewWhole returns the assigner of some purchases, given the type of each machine and the machine of each job.
func NewWhole(m *work.Meter, types int, purchases []Purchase, typeOf, machineOf []int32, put func(Placement)) *Whole {
	w := &Whole{
		m: m, put: put, purchases: purchases, stocks: make([]stock, len(purchases)), spare: make([]order.Heap, types),
		machineOf: machineOf, jobs: make([]Job, len(machineOf)),
	}
	for _, t := range typeOf {
		w.machines = append(w.machines, wholeMachine{group: t, purchase: -1})
	}
	return w
}

// Open makes the copies of a purchase available.
func (w *Whole) Open(purchase int) {
	w.stocks[purchase].open = true
	w.list(purchase)
}

func (w *Whole) list(purchase int) {
	if s, p := &w.stocks[purchase], w.purchases[purchase]; !s.listed {
		s.listed = true
		w.spare[p.Group].Push(order.Item{Key: math.MaxUint64 - order.IntKey(p.End), Index: purchase})
	}
}

// Close takes the copies of a purchase from their machines.
func (w *Whole) Close(purchase int) {
	s := &w.stocks[purchase]
	for _, machine := range s.holders {
		if machine >= 0 {
			w.machines[machine].purchase, w.changed = -1, append(w.changed, machine)
		}
	}
	*s = stock{}
}

// Start notes that a job starts.
func (w *Whole) Start(job int, j Job) {
	w.jobs[job], w.started = j, append(w.started, job)
	w.machines[w.machineOf[job]].running++
}

// Finish notes that a job ends.
func (w *Whole) Finish(job int) {
	w.machines[w.machineOf[job]].running--
	w.changed = append(w.changed, w.machineOf[job])
}

// PlaceWaiting ends an instant. It moves the machines whose copies have ended, and places the jobs that have started.
func (w *Whole) PlaceWaiting(now int64) {
	for _, i := range w.changed {
		if machine := &w.machines[i]; machine.running == 0 && machine.purchase >= 0 {
			s := &w.stocks[machine.purchase]
			s.holders[machine.number], s.free = -1, append(s.free, machine.number)
			w.list(machine.purchase)
			machine.purchase, machine.jobs = -1, machine.jobs[:0]
		}
	}
	for _, i := range w.changed {
		w.house(i, now)
	}
	for _, job := range w.started {
		machine := &w.machines[w.machineOf[job]]
		w.house(w.machineOf[job], now)
		machine.jobs = append(machine.jobs, job)
		w.place(job, now)
	}
	w.changed, w.started = w.changed[:0], w.started[:0]
}

// house gives a machine a copy if it is busy and has none, and moves its jobs there.
func (w *Whole) house(i int32, now int64) {
	machine := &w.machines[i]
	if machine.running == 0 || machine.purchase >= 0 {
		return
	}
	for spare := &w.spare[machine.group]; machine.purchase < 0; {
		purchase := (*spare)[0].Index
		s := &w.stocks[purchase]
		switch last := len(s.free) - 1; {
		case last >= 0:
			machine.purchase, machine.number = purchase, s.free[last]
			s.holders[machine.number], s.free = i, s.free[:last]
		case s.open && int64(len(s.holders)) < w.purchases[purchase].Copies:
			machine.purchase, machine.number = purchase, int64(len(s.holders))
			s.holders = append(s.holders, i)
		default:
			s.listed = false
			spare.Pop()
		}
	}
	kept := machine.jobs[:0]
	for _, job := range machine.jobs {
		if w.jobs[job].End > now {
			kept = append(kept, job)
			w.place(job, now)
		}
	}
	machine.jobs = kept
}

// place puts a job on the copy of its machine.
func (w *Whole) place(job int, now int64) {
	machine, j := &w.machines[w.machineOf[job]], w.jobs[job]
	p := w.purchases[machine.purchase]
	w.m.Spend(16)
	w.put(Placement{
		Job: job, Resource: p.Resource, FirstCopy: machine.number, Copies: 1, Amount: j.Demand,
		Start: now, End: min(j.End, p.End),
	})
}
