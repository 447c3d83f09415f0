package model

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Machines is what a problem says beyond its pooled instance. All of it is valid.
type Machines struct {
	Types      [][]int // the resources of each type
	Dimensions []Dimension
	Running    []Machine
	Pools      []instance.Pool
}

// A Dimension is what each job needs of something, and what a machine of each type has.
type Dimension struct{ Jobs, Types []int64 }

// A Machine is some jobs on one machine of a type.
type Machine struct {
	Type int
	Jobs []int
}

// These are the bytes that a search takes from the system beyond those of the instance, with the garbage collector at
// its usual pace.
const (
	jobBytes    = 4500 // for a job, most of them in the linear program of the bound
	leaseBytes  = 1500 // for a lease and its slots
	amountBytes = 100  // for one dimension of a job or a type
	cellBytes   = 50   // for a row of a type
	fitBytes    = 16   // for a type that a job fits, unless the job before it fits the same types
)

// New returns the problem of an instance that has rows and jobs. The error is that of m, or a shortage of memory.
func New(m *work.Meter, line *instance.Instance, machines Machines) (*Problem, error) {
	amounts := int64(len(line.Jobs)+len(machines.Types)) * int64(len(machines.Dimensions))
	bytes := int64(len(line.Jobs))*jobBytes + int64(len(line.Resources))*leaseBytes + amounts*amountBytes
	if err := line.Memory.Add(bytes); err != nil {
		return nil, err
	}
	p := &Problem{Line: line, Rows: len(line.Load), Limits: line.Links[:line.Limits()]}
	p.Quotas = append([]float64{math.Inf(1)}, line.Links[line.Limits():]...)
	p.addJobs(m, machines)
	if err := p.addTypes(m, machines); err != nil {
		return nil, err
	}
	if err := p.matchTypes(m, machines); err != nil {
		return nil, err
	}
	return p, m.Err()
}

func (p *Problem) addJobs(m *work.Meter, machines Machines) {
	dimensions, counted := 1+len(machines.Dimensions), []cover.Term{{Link: 0, Coefficient: 1}}
	needs := make([]int64, 0, len(p.Line.Jobs)*dimensions)
	p.Jobs = make([]Job, len(p.Line.Jobs))
	for j := 0; j < len(p.Jobs) && m.Spend(8+dimensions); j++ {
		job := &p.Line.Jobs[j]
		needs = append(needs, job.Demand)
		for _, d := range machines.Dimensions {
			needs = append(needs, d.Jobs[j])
		}
		quotas := counted
		for _, term := range p.Line.DropTerms(j) {
			quotas = append(quotas, cover.Term{Link: 1 + term.Link - len(p.Limits), Coefficient: term.Coefficient})
		}
		p.Jobs[j] = Job{
			Span: job.Span, Need: slices.Clip(needs[j*dimensions:]), Penalty: job.Penalty, Required: job.Required,
			Pinned: None, Quotas: quotas,
		}
	}
	for i, running := range machines.Running {
		p.Running = append(p.Running, int32(running.Type))
		for _, j := range running.Jobs {
			p.Jobs[j].Pinned, p.Jobs[j].Required = int32(i), true
		}
	}
	for _, j := range order.SortBy(m, order.Indices(len(p.Jobs)), func(j int) uint64 { return uint64(p.Jobs[j].Lo) }) {
		p.ByStart = append(p.ByStart, int32(j))
	}
}

// addTypes adds the types with their slots and leases.
func (p *Problem) addTypes(m *work.Meter, machines Machines) error {
	p.Leases = make([]Lease, len(p.Line.Resources))
	cells := 0
	for t, leases := range machines.Types {
		size := []int64{min(p.Line.Resources[leases[0]].Capacity, arith.MaxAmount)}
		for _, d := range machines.Dimensions {
			size = append(size, min(d.Types[t], arith.MaxAmount))
		}
		own := Type{Size: size, Leases: leases}
		p.addSlots(m, int32(t), &own)
		own.Cell = cells - own.Lo
		p.Types, cells = append(p.Types, own), cells+own.Len()
	}
	if err := p.Line.Memory.Add(int64(cells) * cellBytes); err != nil || m.Err() != nil {
		return err
	}
	p.SlotOf = make([]int32, 0, cells)
	for s := 0; s < len(p.Slots) && m.Spend(p.Slots[s].Len()); s++ {
		for range p.Slots[s].Len() {
			p.SlotOf = append(p.SlotOf, int32(s))
		}
	}
	for t := range p.Types {
		for at := 0; at < len(p.Types[t].Leases) && m.Spend(16); at++ {
			p.addLease(int32(t), p.Types[t].Leases[at])
		}
	}
	offered := p.Supply(func(i int) int64 { return p.Leases[i].Max })
	committed := p.Supply(func(i int) int64 { return p.Leases[i].Min })
	rates := p.Cheapest(m, func(i int) float64 { return p.Leases[i].Cost / float64(p.Leases[i].Slots) })
	for s := range p.Slots {
		slot := &p.Slots[s]
		slot.Offered, slot.Committed = offered[s], committed[s]
		if i := rates[s]; i != None {
			slot.Rate = p.Leases[i].Cost / float64(p.Leases[i].Slots)
		}
	}
	p.applyCaps(m)
	return nil
}

// addSlots cuts the rows of a type wherever one of its leases starts or ends.
func (p *Problem) addSlots(m *work.Meter, t int32, own *Type) {
	var edges []order.Item
	for at := 0; at < len(own.Leases) && m.Spend(8); at++ {
		col := p.Line.ResourceColumn(own.Leases[at])
		for part := range col.Parts() {
			edges = append(edges, order.Item{Key: uint64(part.Lo)}, order.Item{Key: uint64(part.Hi)})
		}
	}
	edges = slices.Compact(order.Sort(m, edges))
	own.Slots.Lo = len(p.Slots)
	for at := 1; at < len(edges) && m.Spend(4); at++ {
		rows := interval.Span{Lo: int(edges[at-1].Key), Hi: int(edges[at].Key)}
		p.Slots = append(p.Slots, Slot{Span: rows, Type: t})
		own.Span = interval.Span{Lo: int(edges[0].Key), Hi: rows.Hi}
	}
	own.Slots.Hi = len(p.Slots)
}

// addLease sets lease i, which is of type t.
func (p *Problem) addLease(t int32, i int) {
	offer, col := &p.Line.Resources[i], p.Line.ResourceColumn(i)
	lease := Lease{Type: t, Cost: offer.Cost, Min: offer.MinCopies, Max: offer.MaxCopies, Terms: col.Terms()}
	for part := range col.Parts() {
		slots := p.SlotsOn(t, part)
		lease.Parts, lease.Slots = append(lease.Parts, slots), lease.Slots+slots.Len()
	}
	p.Leases[i] = lease
}

// Cheapest returns for each slot the lease on it that has the least price, or None. A lease whose price is +Inf does
// not count. The result is of no use if m stops.
func (p *Problem) Cheapest(m *work.Meter, price func(lease int) float64) []int {
	var items []order.Item
	for i := 0; i < len(p.Leases) && m.Spend(4); i++ {
		if p.Leases[i].Slots > 0 && !math.IsInf(price(i), 1) {
			items = append(items, order.Item{Key: order.FloatKey(price(i)), Index: i})
		}
	}
	cheapest := slices.Repeat([]int{None}, len(p.Slots))
	next := order.Indices(len(p.Slots) + 1) // leads from a slot towards the next one that has no lease yet
	open := func(s int) int {
		for next[s] != s {
			next[s] = next[next[s]]
			s = next[s]
		}
		return s
	}
	for _, item := range order.Sort(m, items) {
		for _, part := range p.Leases[item.Index].Parts {
			for s := open(part.Lo); s < part.Hi && m.Spend(4); s = open(s) {
				cheapest[s], next[s] = item.Index, s+1
			}
		}
	}
	return cheapest
}
