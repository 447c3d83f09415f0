package model

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// An Opening is a longest run of rows on which a type is on offer.
type Opening struct {
	interval.Span
	Type int32
}

// Openings returns the openings of all types, in order of their first rows.
func (p *Problem) Openings() (all []Opening) {
	for _, slot := range p.Slots {
		last := len(all) - 1
		switch {
		case slot.Offered == 0:
		case last >= 0 && all[last].Type == slot.Type && all[last].Hi == slot.Lo:
			all[last].Hi = slot.Hi
		default:
			all = append(all, Opening{slot.Span, slot.Type})
		}
	}
	slices.SortStableFunc(all, func(a, b Opening) int { return cmp.Compare(a.Lo, b.Lo) })
	return all
}

// An acceptance says which types each job accepts.
type acceptance struct {
	poolsOf [][]int   // of each job; nil if there are no pools
	typesIn [][]int32 // each pool
	marked  []int     // for each type, one more than the last job that was found to accept it
}

func (p *Problem) newAcceptance(m *work.Meter, machines Machines) acceptance {
	a := acceptance{marked: make([]int, len(p.Types))}
	if len(machines.Pools) > 0 {
		a.poolsOf = make([][]int, len(p.Jobs))
	}
	for i, pool := range machines.Pools {
		var types []int32
		for _, r := range pool.Resources {
			if t := p.Leases[r].Type; p.Types[t].Leases[0] == r {
				types = append(types, t)
			}
		}
		a.typesIn = append(a.typesIn, types)
		for at := 0; at < len(pool.Demands) && m.Spend(8); at++ {
			a.poolsOf[pool.Demands[at]] = append(a.poolsOf[pool.Demands[at]], i)
		}
	}
	return a
}

// of returns the test of whether job j accepts a type. It holds until the next call.
func (a acceptance) of(m *work.Meter, j int) func(t int32) bool {
	if a.poolsOf == nil || a.poolsOf[j] == nil {
		return func(int32) bool { return true }
	}
	for _, pool := range a.poolsOf[j] {
		m.Spend(len(a.typesIn[pool]))
		for _, t := range a.typesIn[pool] {
			a.marked[t] = j + 1
		}
	}
	return func(t int32) bool { return a.marked[t] == j+1 }
}

// matchTypes gives each job its types, and says what is short for a job that has none.
func (p *Problem) matchTypes(m *work.Meter, machines Machines) error {
	if m.Err() != nil {
		return m.Err()
	}
	accepted, waiting := p.newAcceptance(m, machines), p.Openings()
	var open []Opening // in order of type
	var types, last []int32
	byType := func(a, b Opening) int { return cmp.Compare(a.Type, b.Type) }
	for _, j := range p.ByStart {
		job := &p.Jobs[j]
		if !m.Spend(8 + len(open)*(2+len(job.Need))) {
			return m.Err()
		}
		before := len(open)
		for ; len(waiting) > 0 && waiting[0].Lo <= job.Lo; waiting = waiting[1:] {
			open = append(open, waiting[0])
		}
		if len(open) > before {
			open = slices.DeleteFunc(open, func(o Opening) bool { return o.Hi <= job.Lo })
			slices.SortFunc(open, byType)
		}
		accepts, short := accepted.of(m, int(j)), 0
		types = types[:0]
		for _, o := range open {
			if o.Hi < job.Hi || !accepts(o.Type) || job.Pinned != None && p.Running[job.Pinned] != o.Type {
				continue
			}
			enough := p.Types[o.Type].enoughFor(job)
			short = max(short, enough)
			if enough == len(job.Need) {
				types = append(types, o.Type)
			}
		}
		if len(types) == 0 {
			p.Misfits = append(p.Misfits, Misfit{int(j), short})
		}
		if !slices.Equal(types, last) {
			if err := p.Line.Memory.Add(int64(len(types)) * fitBytes); err != nil {
				return err
			}
			last = slices.Clone(types)
		}
		job.Types = last
	}
	slices.SortFunc(p.Misfits, func(a, b Misfit) int { return cmp.Compare(a.Job, b.Job) })
	return nil
}

// enoughFor returns the number of dimensions, from the first on, of which the type has what a job needs.
func (t *Type) enoughFor(job *Job) int {
	for d, need := range job.Need {
		if need > t.Size[d] {
			return d
		}
	}
	return len(job.Need)
}

// Holds reports whether two jobs fit together on a machine of the type.
func (t *Type) Holds(a, b *Job) bool {
	for d, size := range t.Size {
		if a.Need[d]+b.Need[d] > size {
			return false
		}
	}
	return true
}

// A Misfit is a job that fits no type.
type Misfit struct {
	Job int
	// Dimension is short in every type that has enough of those before it, among the types that the job accepts and
	// that are on offer throughout. It is 0 if there are no such types.
	Dimension int
}
