package lanes

import (
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// A matching gives the capacity of a component's groups to its classes on one slot, by shortest augmenting paths.
// What has been served stays served, though it may move to another group.
type matching struct {
	first []int   // the arcs of class c are first[c] to first[c+1] - 1, in the order of its Accepts
	arcs  []arc   // of all classes
	used  [][]int // the arcs on which each group has given anything since the reset
	spare []int64 // the capacity of each group that is not given
	// A group is closed while a search has reached it. After a search that fails it stays closed, since it is full
	// and so is every group to which its users could move.
	closed  []bool
	reached []int // the groups of the last search
	via     []hop // how that search came to each
}

// An arc is the amount that a group gives to a class.
type arc struct {
	class, group int32
	amount       int64
	used         bool // it is in its group's list
}

// A hop is the arc by which a class takes from a group, and the arc on which it gives up as much, or -1.
type hop struct{ takes, leaves int }

func newMatching(c *instance.Component) *matching {
	groups := len(c.Users)
	f := &matching{
		first: []int{0}, used: make([][]int, groups), spare: make([]int64, groups),
		closed: make([]bool, groups), via: make([]hop, groups),
	}
	for class, own := range c.Accepts {
		for _, group := range own {
			f.arcs = append(f.arcs, arc{class: int32(class), group: int32(group)})
		}
		f.first = append(f.first, len(f.arcs))
	}
	return f
}

// reset takes everything back. The caller then sets the spare capacity.
func (f *matching) reset(m *work.Meter) {
	m.Spend(4 + 2*len(f.used))
	clear(f.closed)
	for group, arcs := range f.used {
		for _, at := range arcs {
			f.arcs[at].amount, f.arcs[at].used = 0, false
		}
		f.used[group] = arcs[:0]
	}
}

// give adds a positive amount to an arc.
func (f *matching) give(at int, amount int64) {
	a := &f.arcs[at]
	a.amount += amount
	if !a.used {
		a.used = true
		f.used[a.group] = append(f.used[a.group], at)
	}
}

// serve serves as much as it can of an amount of a class, and returns the rest. If there is any, more capacity in one
// of the groups that it has reached would serve more.
func (f *matching) serve(m *work.Meter, class int, amount int64) int64 {
	m.Spend(3 + (f.first[class+1]-f.first[class])/2)
	for at := f.first[class]; at < f.first[class+1] && amount > 0; at++ {
		spare := &f.spare[f.arcs[at].group]
		if step := min(amount, *spare); step > 0 {
			f.give(at, step)
			*spare -= step
			amount -= step
		}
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
			f.give(h.takes, step)
			f.arcs[h.leaves].amount -= step
		}
		f.give(h.takes, step)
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
	end := f.reach(m, class, -1)
	for next := 0; next < len(f.reached) && end < 0; next++ {
		for _, leaves := range f.used[f.reached[next]] {
			if end < 0 && f.arcs[leaves].amount > 0 {
				end = f.reach(m, int(f.arcs[leaves].class), leaves)
			}
		}
	}
	return end
}

// reach closes the open groups of a class, which would leave an arc for them. It stops at one with spare capacity and
// returns that, or else -1.
func (f *matching) reach(m *work.Meter, class, leaves int) int {
	m.Spend(2 + (f.first[class+1]-f.first[class])/2)
	for takes := f.first[class]; takes < f.first[class+1]; takes++ {
		if group := int(f.arcs[takes].group); !f.closed[group] {
			f.closed[group], f.via[group] = true, hop{takes, leaves}
			f.reached = append(f.reached, group)
			if f.spare[group] > 0 {
				return group
			}
		}
	}
	return -1
}
