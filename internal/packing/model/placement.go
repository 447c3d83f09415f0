package model

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Placement puts jobs on machines on which they fit. Its first machines are the running ones.
type Placement struct {
	Machine []int32 // of each job, or None
	Type    []int32 // of each machine
}

// Clone returns a placement that shares no memory with pl.
func (pl Placement) Clone() Placement {
	return Placement{slices.Clone(pl.Machine), slices.Clone(pl.Type)}
}

// Peaks holds the most machines that are busy at once in each slot.
type Peaks []int32

// Pinned returns the placement that has only the running machines, with their jobs.
func (p *Problem) Pinned() Placement {
	pl := Placement{Machine: make([]int32, len(p.Jobs)), Type: slices.Clone(p.Running)}
	for j := range p.Jobs {
		pl.Machine[j] = p.Jobs[j].Pinned
	}
	return pl
}

// Drops is what a placement leaves out.
type Drops struct {
	Required int       // the number of those jobs that must be served
	Penalty  float64   // of the others
	Weight   []float64 // of the others, in each quota
}

// Drops returns what a placement leaves out.
func (p *Problem) Drops(pl Placement) Drops {
	d := Drops{Weight: make([]float64, len(p.Quotas))}
	var penalty arith.Sum
	for j, machine := range pl.Machine {
		switch job := &p.Jobs[j]; {
		case machine != None:
		case job.Required:
			d.Required++
		default:
			penalty = penalty.Plus(job.Penalty)
			for _, term := range job.Quotas {
				d.Weight[term.Link] += term.Coefficient
			}
		}
	}
	d.Penalty = penalty.Value()
	return d
}

// Allows reports whether a plan may leave some jobs out.
func (p *Problem) Allows(d Drops) bool {
	for q, weight := range d.Weight {
		if weight > p.Quotas[q] {
			return false
		}
	}
	return d.Required == 0
}

// A stretch is a longest run of rows on which a machine has jobs that overlap each other in a chain.
type stretch struct {
	interval.Span
	machine int32
	pinned  bool // One of its jobs is.
}

// stretches returns the stretches of a placement in order of their first rows, and that of each job that is placed.
func (p *Problem) stretches(m *work.Meter, pl Placement) (all []stretch, of []int32) {
	of, latest := make([]int32, len(p.Jobs)), slices.Repeat([]int32{None}, len(pl.Type))
	for _, j := range p.ByStart {
		job, machine := &p.Jobs[j], pl.Machine[j]
		if machine == None {
			continue
		}
		if latest[machine] == None || all[latest[machine]].Hi <= job.Lo {
			latest[machine], all = int32(len(all)), append(all, stretch{Span: job.Span, machine: machine})
		}
		s := &all[latest[machine]]
		s.Hi, s.pinned = max(s.Hi, job.Hi), s.pinned || job.Pinned != None
		of[j] = latest[machine]
	}
	m.Spend(8 * len(p.Jobs))
	return all, of
}

// Busy returns the number of busy machines in each cell.
func (p *Problem) Busy(m *work.Meter, pl Placement) []int32 {
	busy := make([]int32, len(p.SlotOf)+1)
	all, _ := p.stretches(m, pl)
	for _, s := range all {
		cell := p.Types[pl.Type[s.machine]].Cell
		busy[cell+s.Lo]++
		busy[cell+s.Hi]--
	}
	for cell := range p.SlotOf {
		busy[cell+1] += busy[cell]
	}
	m.Spend(len(busy))
	return busy[:len(p.SlotOf)]
}

// Peaks returns the peaks of the numbers of busy machines in the cells.
func (p *Problem) Peaks(m *work.Meter, busy []int32) Peaks {
	peaks := make(Peaks, len(p.Slots))
	for cell, s := range p.SlotOf {
		peaks[s] = max(peaks[s], busy[cell])
	}
	m.Spend(len(busy))
	return peaks
}

// Compact returns a placement in which the same jobs run together, on as few machines as a sweep can manage. Beyond the
// running machines, a type has no more of them than are busy at once. A stretch of jobs goes to the machine that fell
// idle last, so that a slot has jobs on no more machines than its peak, unless running machines stand in the way.
func (p *Problem) Compact(m *work.Meter, pl Placement) Placement {
	all, of := p.stretches(m, pl)
	c := compaction{
		types: slices.Clone(p.Running), idle: make([][]int32, len(p.Types)), reserved: make([][]int32, len(p.Types)),
		booked: make([][]int, len(p.Running)), until: make([]int, len(p.Running)),
	}
	for _, s := range all {
		if s.pinned {
			c.booked[s.machine] = append(c.booked[s.machine], s.Lo)
		}
	}
	for machine, t := range slices.Backward(p.Running) {
		if len(c.booked[machine]) == 0 {
			c.idle[t] = append(c.idle[t], int32(machine))
		} else {
			c.reserved[t] = append(c.reserved[t], int32(machine))
		}
	}
	for i := range all {
		all[i].machine = c.place(m, all[i], pl.Type[all[i].machine])
	}
	for j, machine := range pl.Machine {
		if machine == None {
			of[j] = None
		} else {
			of[j] = all[of[j]].machine
		}
	}
	return Placement{Machine: of, Type: c.types}
}

// A compaction hands out machines to stretches, in order of their first rows.
type compaction struct {
	types    []int32    // of each machine so far
	busy     order.Heap // the machines that will fall idle for good, by the row on which they do
	idle     [][]int32  // the machines of each type that are idle for good; the last fell idle last
	reserved [][]int32  // the running machines of each type that may have pinned stretches to come
	booked   [][]int    // the first rows of the pinned stretches that each running machine has to come
	until    []int      // the row up to which each running machine is busy
}

// place returns the machine for a stretch of type t.
func (c *compaction) place(m *work.Meter, s stretch, t int32) int32 {
	m.Spend(24)
	for len(c.busy) > 0 && c.busy[0].Key <= uint64(s.Lo) {
		machine := int32(c.busy.Pop().Index)
		c.idle[c.types[machine]] = append(c.idle[c.types[machine]], machine)
	}
	machine := s.machine
	if s.pinned {
		c.booked[machine] = c.booked[machine][1:]
	} else {
		machine = c.take(m, s, t)
	}
	if int(machine) < len(c.booked) && len(c.booked[machine]) > 0 {
		c.until[machine] = s.Hi
	} else {
		c.busy.Push(order.Item{Key: uint64(s.Hi), Index: int(machine)})
	}
	return machine
}

// take returns a machine of type t that is idle throughout a stretch.
func (c *compaction) take(m *work.Meter, s stretch, t int32) int32 {
	if last := len(c.idle[t]) - 1; last >= 0 {
		machine := c.idle[t][last]
		c.idle[t] = c.idle[t][:last]
		return machine
	}
	m.Spend(len(c.reserved[t]))
	c.reserved[t] = slices.DeleteFunc(c.reserved[t], func(machine int32) bool { return len(c.booked[machine]) == 0 })
	for _, machine := range c.reserved[t] {
		if c.until[machine] <= s.Lo && s.Hi <= c.booked[machine][0] {
			return machine
		}
	}
	c.types = append(c.types, t)
	return int32(len(c.types) - 1)
}
