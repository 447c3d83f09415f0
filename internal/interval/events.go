package interval

import (
	"iter"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Events holds the starts and ends of intervals of time, which are numbered from 0 in
// the order in which they are added.
type Events struct {
	items []order.Item // index 2i is the start of interval i, and 2i+1 its end
}

// NewEvents returns no events, with memory for those of n intervals.
func NewEvents(n int) *Events { return &Events{make([]order.Item, 0, 2*n)} }

// Add adds the interval [start, end).
func (e *Events) Add(start, end int64) {
	n := len(e.items)
	e.items = append(e.items,
		order.Item{Key: order.IntKey(start), Index: n},
		order.Item{Key: order.IntKey(end), Index: n + 1})
}

// Sort puts the events in order of time, and those of one time in order of interval.
func (e *Events) Sort(m *work.Meter) { e.items = order.Sort(m, e.items) }

// An Instant is a time at which some intervals start or end.
type Instant struct {
	At    int64
	Next  int64 // the instant after it; At, if there is none
	items []order.Item
}

// Len returns the number of events at the instant.
func (in Instant) Len() int { return len(in.items) }

// Event returns the interval of the i-th event, and 1 for its start or -1 for its end.
func (in Instant) Event(i int) (interval int, sign int64) {
	index := in.items[i].Index
	return index >> 1, int64(1 - index&1*2)
}

// Instants yields the instants of sorted events in turn. It stops short if m does.
func (e *Events) Instants(m *work.Meter) iter.Seq[Instant] {
	return func(yield func(Instant) bool) {
		for rest := e.items; len(rest) > 0; {
			n := 1
			for n < len(rest) && rest[n].Key == rest[0].Key {
				n++
			}
			next := rest[min(n, len(rest)-1)]
			now := Instant{At: order.KeyInt(rest[0].Key), Next: order.KeyInt(next.Key), items: rest[:n]}
			if !m.Spend(8*n) || !yield(now) {
				return
			}
			rest = rest[n:]
		}
	}
}

// A Curve adds up amounts on intervals of time. The zero value is ready.
type Curve struct {
	events  Events
	amounts []int64
}

// Add adds an amount of either sign on [start, end), unless m has stopped.
func (c *Curve) Add(m *work.Meter, start, end, amount int64) {
	if m.Spend(8) {
		c.events.Add(start, end)
		c.amounts = append(c.amounts, amount)
	}
}

// A Step is an amount throughout [Start, End).
type Step struct{ Start, End, Amount int64 }

// Positive yields, in order of time, each interval between two instants on which the
// sum is positive, with the sum up to MaxAmount. It stops short if m does.
func (c *Curve) Positive(m *work.Meter) iter.Seq[Step] {
	return func(yield func(Step) bool) {
		c.events.Sort(m)
		var sum arith.Int128
		for now := range c.events.Instants(m) {
			for e := range now.Len() {
				i, sign := now.Event(e)
				sum.Add(sign * c.amounts[i])
			}
			if arith.Wide(0).Less(sum) && !yield(Step{now.At, now.Next, sum.AtMost(arith.MaxAmount)}) {
				return
			}
		}
	}
}

// AppendStep appends s to steps in order of time, or extends the last one if s carries
// on from it with the same amount.
func AppendStep(steps []Step, s Step) []Step {
	if last := len(steps) - 1; last >= 0 && steps[last].End == s.Start && steps[last].Amount == s.Amount {
		steps[last].End = s.End
		return steps
	}
	return append(steps, s)
}
