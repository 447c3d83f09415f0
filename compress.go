package resall

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// This file makes the Instance of a valid Problem, which is all that any solver sees of it. A period and breaks are
// first laid out on a line, the line is compressed to rows, and the stretches of each element are then joined again.

// compress returns the instance of a valid problem. The memory limit is the caller's, or 0. Without pools it takes
// O(n + m) time.
func compress(m *work.Meter, p Problem, memoryLimit int64) (*instance.Instance, error) {
	account := memory.NewAccount(memoryLimit)
	if err := account.Add(p.setupBytes()); err != nil {
		return nil, callerError(m, err)
	}
	by := compressTime
	if len(p.Pools) > 0 {
		by = compressPools
	}
	in, err := by(m, p, account)
	if err := cmp.Or(m.Err(), err); err != nil {
		return nil, callerError(m, err)
	}
	in.SetServiceLevels(m, p.instanceServiceLevels())
	return in, stopped(m)
}

// compressTime is compress for a problem whose pools play no part. The instance is of no use if m stops.
func compressTime(m *work.Meter, p Problem, account *memory.Account) (*instance.Instance, error) {
	if p.Period == 0 && len(p.Breaks) == 0 && len(p.Limits) == 0 {
		return compressLine(m, p, account)
	}
	l := p.laidOut(m)
	if m.Err() != nil {
		return nil, m.Err()
	}
	in, err := compressLine(m, l.Problem, account)
	if err != nil {
		return nil, err
	}
	in.Join(m, l.jobs, l.resources, p.Period > 0, p.instanceLimits())
	return in, m.Err()
}

// compressLine is compress for a problem without a period, breaks or limits.
func compressLine(m *work.Meter, p Problem, account *memory.Account) (*instance.Instance, error) {
	in := p.newInstance(m, account)
	if p.Kind.levelled() {
		if err := p.addCurve(m, in); err != nil {
			return nil, err
		}
	}
	p.addJobs(m, in)
	events := interval.NewEvents(len(in.Jobs) + len(p.Resources))
	for i := 0; i < len(in.Jobs) && m.Spend(4); i++ {
		if in.Curve != nil {
			events.Add(in.Curve.Pieces[i].Start, in.Curve.Pieces[i].End)
		} else {
			events.Add(p.Jobs[i].Start, p.Jobs[i].End)
		}
	}
	for i := 0; i < len(p.Resources) && m.Spend(4); i++ {
		events.Add(p.Resources[i].Start, p.Resources[i].End)
	}
	events.Sort(m)
	in.PlaceRows(m, events)
	return in, m.Err()
}

// newInstance returns an instance with the problem's goal and its resources, which have no rows yet.
func (p Problem) newInstance(m *work.Meter, account *memory.Account) *instance.Instance {
	in := &instance.Instance{Goal: p.goal(), K: p.K, Memory: account}
	in.Resources = make([]instance.Offer, len(p.Resources))
	for i := 0; i < len(p.Resources) && m.Spend(4); i++ {
		r := &p.Resources[i]
		in.Resources[i] = instance.Offer{
			Capacity: r.Capacity, Cost: r.Cost, MinCopies: r.MinCopies, MaxCopies: r.mostCopies(),
		}
	}
	return in
}

func (p Problem) goal() instance.Goal {
	switch {
	case p.Kind == Full || p.Share == 1:
		return instance.All
	case p.Kind == PrizeCollecting:
		return instance.Penalties
	case p.Kind == Curve:
		return instance.Share
	case p.Kind == Metered:
		return instance.Metered
	}
	return instance.Count
}

// addJobs gives an instance the problem's jobs, or a job for each piece of its curve. They have no rows yet.
func (p Problem) addJobs(m *work.Meter, in *instance.Instance) {
	all := in.Goal == instance.All
	if in.Curve != nil {
		in.Jobs = make([]instance.Job, len(in.Curve.Pieces))
		for i := 0; i < len(in.Jobs) && m.Spend(4); i++ {
			in.Jobs[i] = instance.Job{Demand: in.Curve.Pieces[i].Amount, Required: all}
		}
	} else {
		in.Jobs = make([]instance.Job, len(p.Jobs))
	}
	for i := 0; i < len(p.Jobs) && m.Spend(4); i++ {
		j := &p.Jobs[i]
		in.Jobs[i] = instance.Job{Demand: j.demand(), Required: j.Required || all}
		if p.Kind == PrizeCollecting {
			in.Jobs[i].Penalty = j.Penalty
		}
	}
	if all {
		in.K = len(in.Jobs)
	}
}

// addCurve gives an instance the sum of the problem's levels, cut wherever one of them or a resource starts or ends.
func (p Problem) addCurve(m *work.Meter, in *instance.Instance) error {
	var sum interval.Curve
	for _, l := range p.Levels {
		sum.Add(m, l.Start, l.End, l.Demand)
	}
	for _, l := range p.Metered {
		sum.Add(m, l.Start, l.End, l.Demand)
	}
	// Tours have millions of stretches, and few different ones. Most repeats are found in a small table of the latest.
	const remembered = 1 << 12
	latest := make([]interval.Stretch, min(len(p.Resources), remembered)|1)
	for i := 0; i < len(p.Resources) && m.Spend(4); i++ {
		s := interval.Stretch{Start: p.Resources[i].Start, End: p.Resources[i].End}
		if at := &latest[(uint64(s.Start)*31+uint64(s.End))%uint64(len(latest))]; *at != s {
			*at = s
			sum.Add(m, s.Start, s.End, 0)
		}
	}
	in.Curve = &instance.Curve{Pieces: slices.Collect(sum.Positive(m))}
	if p.Kind == Metered {
		level := func(i int) instance.Level { return instance.Level(p.Metered[i]) }
		return in.Curve.Meter(m, len(p.Metered), level, in.Memory)
	}
	in.Curve.Weigh(m, p.Share)
	return nil
}

func (p Problem) instanceLimits() []instance.Limit {
	limits := make([]instance.Limit, len(p.Limits))
	for i, l := range p.Limits {
		limits[i] = instance.Limit{Resources: l.Resources, Weight: l.weight, Bound: l.Bound, AtLeast: l.AtLeast}
	}
	return limits
}

// A layout is a problem laid out on a line. It has neither period nor breaks: each element is cut into the stretches on
// which it is active, in order of time, and each stretch is an element of its own.
type layout struct {
	Problem
	jobs, resources instance.Stretches
}

// A cutting appends the stretches of an element that runs from start to end.
type cutting func(to []interval.Stretch, start, end int64) []interval.Stretch

// laidOut lays out a valid problem. The result is of no use if m stops.
func (p Problem) laidOut(m *work.Meter) layout {
	l := layout{Problem: p}
	l.Period = 0
	l.Breaks, l.Limits = nil, nil
	fold := func(to []interval.Stretch, start, end int64) []interval.Stretch {
		return interval.AppendFolded(to, interval.Stretch{Start: start, End: end}, p.Period)
	}
	if p.Period > 0 {
		l.Jobs, l.jobs = cutUp(m, p.Jobs, 0, fold, func(j *Job) (*int64, *int64) { return &j.Start, &j.End })
		l.Levels, _ = cutUp(m, p.Levels, 0, fold, func(v *Level) (*int64, *int64) { return &v.Start, &v.End })
		l.Metered, _ = cutUp(m, p.Metered, 0, fold, func(v *MeteredLevel) (*int64, *int64) { return &v.Start, &v.End })
	}
	if p.Period == 0 && len(p.Breaks) == 0 {
		return l
	}
	breaks, resource := breakOrder(m, p.Breaks), 0
	withoutBreaks := func(to []interval.Stretch, start, end int64) []interval.Stretch {
		for ; len(breaks) > 0 && p.Breaks[breaks[0]].Resource == resource; breaks = breaks[1:] {
			b := p.Breaks[breaks[0]]
			if start < b.Start {
				to = fold(to, start, b.Start)
			}
			start = b.End
		}
		resource++
		if start < end {
			to = fold(to, start, end)
		}
		return to
	}
	times := func(r *Resource) (*int64, *int64) { return &r.Start, &r.End }
	more := len(p.Breaks)
	if p.Period > 0 { // The end of the period may cut each resource once more.
		more += len(p.Resources)
	}
	l.Resources, l.resources = cutUp(m, p.Resources, more, withoutBreaks, times)
	return l
}

// cutUp returns a copy of each element for each of its stretches. It makes room for so many more stretches than
// elements.
func cutUp[T Job | Level | MeteredLevel | Resource](
	m *work.Meter, elements []T, more int, cut cutting, times func(*T) (start, end *int64),
) ([]T, instance.Stretches) {
	all, index := make([]T, 0, len(elements)+more), make(instance.Stretches, 1, len(elements)+1)
	var own []interval.Stretch
	for i := 0; i < len(elements) && m.Spend(16*len(own)); i++ {
		start, end := times(&elements[i])
		own = cut(own[:0], *start, *end)
		slices.SortFunc(own, func(a, b interval.Stretch) int { return cmp.Compare(a.Start, b.Start) })
		for _, s := range own {
			all = append(all, elements[i])
			start, end = times(&all[len(all)-1])
			*start, *end = s.Start, s.End
		}
		index = append(index, len(all))
	}
	return all, index
}

// setupBytes estimates what a solve takes from the system for the instance, the cover before presolve, the checker and
// the Solution. The later stages add what only they can count: the rates in force, the rows of pools, and the search.
func (p Problem) setupBytes() int64 {
	// Each figure covers the hungriest shape that was measured at 400,000 elements, with the collector at its usual
	// pace.
	const (
		elementBytes = 400  // for a job, a resource, a break or a piece of a curve
		listBytes    = 1250 // for a limit, a pool, a service level, a machine type or a running machine
		indexBytes   = 100  // for each index in one of those
	)
	elements := int64(len(p.Jobs)+len(p.Resources)+len(p.Breaks)) + p.levelPieces()
	if p.Kind.levelled() {
		elements += int64(len(p.Resources)) // Each may cut a piece in two.
	}
	var indices int64
	for _, l := range p.Limits {
		indices += int64(len(l.Resources))
	}
	for _, pool := range p.Pools {
		indices += int64(len(pool.Resources) + len(pool.Jobs) + len(pool.Levels) + len(pool.Metered))
	}
	for _, l := range p.ServiceLevels {
		indices += int64(len(l.Jobs))
	}
	lists := int64(len(p.Limits) + len(p.Pools) + len(p.ServiceLevels) + len(p.MachineTypes) + len(p.Running))
	return elements*elementBytes + lists*listBytes + indices*indexBytes
}

// levelPieces returns about the most pieces that the levels cut time into. A level adds one piece if it comes
// after the one before it, as in a series, and otherwise up to two.
func (p Problem) levelPieces() int64 {
	pieces := int64(len(p.Levels) + len(p.Metered))
	for i := 1; i < len(p.Levels); i++ {
		if p.Levels[i].Start < p.Levels[i-1].End {
			pieces++
		}
	}
	for i := 1; i < len(p.Metered); i++ {
		if p.Metered[i].Start < p.Metered[i-1].End {
			pieces++
		}
	}
	return pieces
}
