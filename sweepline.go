package resall

import "iter"

// A sweepLine adds up amounts on intervals of the caller's time.
type sweepLine struct {
	events  []keyed
	amounts []int64 // by which each event raises the sum
}

func (s *sweepLine) add(m *meter, start, end, amount int64) {
	if m.spend(8) {
		s.events = append(s.events, keyed{intKey(start), len(s.events)}, keyed{intKey(end), len(s.events) + 1})
		s.amounts = append(s.amounts, amount, -amount)
	}
}

// positive yields, in order of time, each interval between two events on which the
// sum is positive. It stops short if m does.
func (s *sweepLine) positive(m *meter) iter.Seq[Level] {
	return func(yield func(Level) bool) {
		events := sortKeyed(m, s.events)
		var sum tally
		for i := 0; i+1 < len(events) && m.spend(8); i++ {
			sum.add(s.amounts[events[i].index])
			if events[i].key == events[i+1].key || sum.hi < 0 || sum == (tally{}) {
				continue
			}
			if !yield(Level{Start: keyInt(events[i].key), End: keyInt(events[i+1].key), Demand: sum.atMost(MaxAmount)}) {
				return
			}
		}
	}
}
