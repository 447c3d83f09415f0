package lanes

import (
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// A matching gives the capacity of a component's groups to its classes on one slot, by shortest augmenting paths.
// What has been served stays served, though it may move to another group.
type matching struct {
	first    []int   // the arcs of class c are first[c] to first[c+1] - 1, in the order of its Accepts
	arcs     []arc   // of all classes
	entering [][]int // the arcs of each group
	spare    []int64 // the capacity of each group that is not given
	// A group is closed while a search has reached it. After a search that fails it stays closed, since it is full
	// and so is every group to which its users could move.
	closed  []bool
	reached []int // the groups of the last search
	via     []hop // how that search came to each
}

// An arc is the amount that a group gives to a class.
type arc struct {
	class, group int
	amount       int64
}

// A hop is the arc by which a class takes from a group, and the arc on which it gives up as much, or -1.
type hop struct{ takes, leaves int }

func newMatching(c *instance.Component) *matching {
	groups := len(c.Users)
	f := &matching{first: []int{0}, entering: make([][]int, groups), spare: make([]int64, groups), closed: make([]bool, groups), via: make([]hop, groups)}
	for class, own := range c.Accepts {
		for _, group := range own {
			f.entering[group], f.arcs = append(f.entering[group], len(f.arcs)), append(f.arcs, arc{class: class, group: group})
		}
		f.first = append(f.first, len(f.arcs))
	}
	return f
}

// reset takes everything back. The caller then sets the spare capacity.
func (f *matching) reset() {
	clear(f.closed)
	for i := range f.arcs {
		f.arcs[i].amount = 0
	}
}

// serve serves as much as it can of an amount of a class, and returns the rest. If there is any, more capacity in one
// of the groups that it has reached would serve more.
func (f *matching) serve(m *work.Meter, class int, amount int64) int64 {
	for at := f.first[class]; at < f.first[class+1] && amount > 0; at++ {
		a := &f.arcs[at]
		step := min(amount, f.spare[a.group])
		a.amount, f.spare[a.group], amount = a.amount+step, f.spare[a.group]-step, amount-step
	}
	for amount > 0 {
		end := f.search(m, class)
		if end < 0 {
			break
		}
		f.reopen()
		step := min(amount, f.spare[end])
		for h := f.via[end]; h.leaves >= 0; h = f.via[f.arcs[h.leaves].group] {
			step = min(step, f.arcs[h.leaves].amount)
		}
		h := f.via[end]
		for ; h.leaves >= 0; h = f.via[f.arcs[h.leaves].group] {
			f.arcs[h.takes].amount += step
			f.arcs[h.leaves].amount -= step
		}
		f.arcs[h.takes].amount += step
		f.spare[end] -= step
		amount -= step
	}
	return amount
}

// reopen opens the groups of the last search.
func (f *matching) reopen() {
	for _, group := range f.reached {
		f.closed[group] = false
	}
}

// search returns the nearest group with spare capacity that a class can make use of, or -1.
func (f *matching) search(m *work.Meter, class int) int {
	f.reached = f.reached[:0]
	reach := func(class, leaves int) int {
		m.Spend(2 + f.first[class+1] - f.first[class])
		for takes := f.first[class]; takes < f.first[class+1]; takes++ {
			if group := f.arcs[takes].group; !f.closed[group] {
				f.closed[group], f.via[group], f.reached = true, hop{takes, leaves}, append(f.reached, group)
				if f.spare[group] > 0 {
					return group
				}
			}
		}
		return -1
	}
	end := reach(class, -1)
	for next := 0; next < len(f.reached) && end < 0; next++ {
		for _, leaves := range f.entering[f.reached[next]] {
			if end < 0 && f.arcs[leaves].amount > 0 {
				end = reach(f.arcs[leaves].class, leaves)
			}
		}
	}
	return end
}
