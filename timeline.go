package resall

import (
	"fmt"
	"iter"
)

// A timeline is a Problem and its Solution laid out in order of time, for the
// functions that report on a plan.
type timeline struct {
	p Problem
	s Solution
	// parts holds the purchases, then the served jobs, each in the order of s, and
	// then the rest of the demand.
	parts []timelinePart
	// events has the index 2i for the start of part i, and 2i+1 for its end.
	events []keyed
}

// A timelinePart is what an interval adds to the demand and to the load served.
type timelinePart struct{ demand, served int64 }

// newTimeline applies those rules of [Check] that take one pass over the input.
// The others need a sort, which Check could not interrupt, so they are left to
// [timeline.usage].
func newTimeline(m *meter, p Problem, s Solution) (*timeline, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	for _, check := range []func(Problem, Solution) error{checkPurchases, checkJobs, checkCosts, checkClaims} {
		m.look()
		if err := m.stopped(); err != nil {
			return nil, err
		}
		if err := check(p, s); err != nil {
			return nil, err
		}
	}
	if len(s.Uncovered) > 0 && p.Kind != Curve {
		return nil, violation("Uncovered", "the problem has no demand curve")
	}
	n := len(s.Purchases) + len(p.Jobs) + len(p.Levels) + len(s.Uncovered)
	tl := &timeline{p: p, s: s, parts: make([]timelinePart, 0, n), events: make([]keyed, 0, 2*n)}
	add := func(start, end, demand, served int64) {
		if m.spend(8) {
			tl.parts = append(tl.parts, timelinePart{demand, served})
			tl.events = append(tl.events, keyed{intKey(start), len(tl.events)}, keyed{intKey(end), len(tl.events) + 1})
		}
	}
	for _, b := range s.Purchases {
		add(p.Resources[b.Resource].Start, p.Resources[b.Resource].End, 0, 0)
	}
	for _, j := range s.Served {
		add(p.Jobs[j].Start, p.Jobs[j].End, p.Jobs[j].demand(), p.Jobs[j].demand())
	}
	for _, j := range s.Dropped {
		add(p.Jobs[j].Start, p.Jobs[j].End, p.Jobs[j].demand(), 0)
	}
	for _, l := range p.Levels {
		add(l.Start, l.End, l.Demand, l.Demand)
	}
	for i, l := range s.Uncovered {
		if l.End <= l.Start || l.Demand < 1 || i > 0 && l.Start < s.Uncovered[i-1].End {
			return nil, violation("Uncovered", fmt.Sprintf("%+v is empty or out of order", l))
		}
		add(l.Start, l.End, 0, -l.Demand)
	}
	tl.events = sortKeyed(m, tl.events)
	return tl, m.stopped()
}

// A timelineEvent is the start or the end of a part.
type timelineEvent struct {
	at   int64
	part int
	sign int64 // 1 at a start, -1 at an end
	next int64 // the time of the next event; at, if there is none
}

// inOrder yields the events in order of time. It stops short if m does.
func (tl *timeline) inOrder(m *meter) iter.Seq[timelineEvent] {
	return func(yield func(timelineEvent) bool) {
		for i, e := range tl.events {
			next := tl.events[min(i+1, len(tl.events)-1)]
			if !m.spend(16) || !yield(timelineEvent{at: keyInt(e.key), part: e.index / 2, sign: int64(1 - e.index%2*2), next: keyInt(next.key)}) {
				return
			}
		}
	}
}
