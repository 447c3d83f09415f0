// Package model holds a problem with machine types as the packing method sees it, and a placement of its jobs.
//
// Time is the rows of an instance. Each type cuts its rows into slots, within which none of its leases starts or ends.
// What a placement has to buy therefore depends only on its [Peaks]: the most machines that are busy at once in each
// slot. K and the service levels are alike here. Each is a quota, which limits the weight of the jobs that are dropped.
package model

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
)

// None is the machine of a job that is on no machine.
const None = -1

// A Job runs whole on one machine throughout some rows.
type Job struct {
	interval.Span
	Need     []int64 // of each dimension; the first is its demand, which is at least 1
	Penalty  float64
	Required bool
	Pinned   int32        // the running machine that it is on, or None
	Types    []int32      // those that it fits and accepts and that are on offer throughout, rising; never changed
	Quotas   []cover.Term // its weight in each quota, which is a whole number
}

// Within reports whether the job would fit wherever another does.
func (j *Job) Within(other *Job) bool {
	if j.Lo < other.Lo || j.Hi > other.Hi {
		return false
	}
	for d, need := range j.Need {
		if need > other.Need[d] {
			return false
		}
	}
	return slices.Equal(j.Types, other.Types)
}

// A Type is a kind of machine.
type Type struct {
	interval.Span               // from the first row of its leases to the last
	Size          []int64       // of each dimension
	Leases        []int         // indices into the leases
	Slots         interval.Span // indices into the slots
	Cell          int           // A table with a cell for each row of each type has that of row r at Cell + r.
}

// A Slot is a run of rows on which the same leases of a type are active.
type Slot struct {
	interval.Span
	Type      int32
	Offered   int32   // the most machines that can be paid for, up to the number of jobs
	Committed int32   // the machines that every plan pays for, up to the number of jobs
	Rate      float64 // the least price of a machine, when the cost of a lease is spread evenly over its slots
}

// A Lease is a resource, of which a copy pays for one machine.
type Lease struct {
	Type     int32
	Parts    []interval.Span // its slots, in order
	Slots    int             // how many those are
	Cost     float64
	Min, Max int64        // copies; Max may be arith.Unlimited
	Terms    []cover.Term // in the limits
}

// A Problem is an instance with its machine types. It is not changed once it is built.
type Problem struct {
	Line    *instance.Instance // on whose rows it is laid out
	Rows    int
	Jobs    []Job
	ByStart []int32 // the jobs in order of their first rows
	Types   []Type
	Slots   []Slot  // those of each type in order of time
	SlotOf  []int32 // of each cell
	Leases  []Lease
	Limits  []float64 // the bound of each limit
	Quotas  []float64 // the weight of jobs that each lets go; the first counts jobs, and may be +Inf
	Running []int32   // the type of each running machine
	Misfits []Misfit  // in order of job
}

// Leaving returns the problem in which a number of jobs may be dropped. The goal must be a count of jobs.
func (p *Problem) Leaving(left float64) *Problem {
	own := *p
	own.Quotas = append([]float64{left}, p.Quotas[1:]...)
	return &own
}

// Slot returns the slot that has a row of type t.
func (p *Problem) Slot(t int32, row int) int { return int(p.SlotOf[p.Types[t].Cell+row]) }

// SlotsOn returns the slots that have some rows of type t. The span of rows is not empty.
func (p *Problem) SlotsOn(t int32, rows interval.Span) interval.Span {
	return interval.Span{Lo: p.Slot(t, rows.Lo), Hi: p.Slot(t, rows.Hi-1) + 1}
}

// Share returns the share of a machine of type t that a job takes, in the dimension in which that is most.
func (p *Problem) Share(job *Job, t int32) (share float64) {
	for d, need := range job.Need {
		if need > 0 {
			share = max(share, float64(need)/float64(p.Types[t].Size[d]))
		}
	}
	return share
}

// Supply returns the machines that some copies of each lease pay for in each slot, up to the number of jobs.
func (p *Problem) Supply(copies func(lease int) int64) []int32 {
	most := int64(len(p.Jobs))
	change := make([]int64, len(p.Slots)+1)
	for i := range p.Leases {
		own := min(copies(i), most)
		for _, part := range p.Leases[i].Parts {
			change[part.Lo] += own
			change[part.Hi] -= own
		}
	}
	supply, level := make([]int32, len(p.Slots)), int64(0)
	for s := range supply {
		level += change[s]
		supply[s] = int32(min(level, most))
	}
	return supply
}

// Rates holds the sum of the rates of the slots before each, counted from the first slot of its type.
type Rates struct {
	p      *Problem
	before []float64
}

// NewRates returns the rates of a problem.
func (p *Problem) NewRates() Rates {
	r := Rates{p, make([]float64, len(p.Slots))}
	for s := 1; s < len(p.Slots); s++ {
		if p.Slots[s].Type == p.Slots[s-1].Type {
			r.before[s] = r.before[s-1] + p.Slots[s-1].Rate
		}
	}
	return r
}

// Over returns the sum of the rates of some slots of one type.
func (r Rates) Over(slots interval.Span) float64 {
	if slots.Len() <= 0 {
		return 0
	}
	return r.before[slots.Hi-1] - r.before[slots.Lo] + r.p.Slots[slots.Hi-1].Rate
}

// Worth returns the least that a job costs if it pays only for its share of a machine and of each slot's rows. It is 0
// if the job fits no type.
func (r Rates) Worth(job *Job) float64 {
	if len(job.Types) == 0 {
		return 0
	}
	least := math.Inf(1)
	for _, t := range job.Types {
		slots := r.p.SlotsOn(t, job.Span)
		first, last := &r.p.Slots[slots.Lo], &r.p.Slots[slots.Hi-1]
		before := first.Rate * float64(job.Lo-first.Lo) / float64(first.Len())
		after := last.Rate * float64(last.Hi-job.Hi) / float64(last.Len())
		least = min(least, r.p.Share(job, t)*max(r.Over(slots)-before-after, 0))
	}
	return least
}
