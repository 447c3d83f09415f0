package model

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A Cap is a limit in which no lease has a negative weight, so that fewer copies never break it.
type Cap struct {
	Leases  []int
	Weights []float64
	Bound   float64
}

// Caps returns the limits that are caps and have leases.
func (p *Problem) Caps(m *work.Meter) []Cap {
	caps := make([]Cap, len(p.Limits))
	for l, bound := range p.Limits {
		caps[l].Bound = bound
	}
	for i := 0; i < len(p.Leases) && m.Spend(1+4*len(p.Leases[i].Terms)); i++ {
		for _, term := range p.Leases[i].Terms {
			c := &caps[term.Link]
			c.Leases, c.Weights = append(c.Leases, i), append(c.Weights, term.Coefficient)
		}
	}
	return slices.DeleteFunc(caps, func(c Cap) bool { return len(c.Leases) == 0 || slices.Min(c.Weights) < 0 })
}

// applyCaps lowers what is on offer in each slot whose leases are all in one cap. That is how a number of machines is
// limited, and the search can then keep to it from the start.
func (p *Problem) applyCaps(m *work.Meter) {
	type edge struct{ slot, change int }
	leases := make([]int, len(p.Slots)+1) // on each slot
	for _, lease := range p.Leases {
		for _, part := range lease.Parts {
			leases[part.Lo]++
			leases[part.Hi]--
		}
	}
	for s := range p.Slots {
		leases[s+1] += leases[s]
	}
	var edges []edge
	for _, c := range p.Caps(m) {
		most := arith.FloorDiv(arith.Most(c.Bound), slices.Min(c.Weights), int64(len(p.Jobs)))
		edges = edges[:0]
		for _, i := range c.Leases {
			for _, part := range p.Leases[i].Parts {
				edges = append(edges, edge{part.Lo, 1}, edge{part.Hi, -1})
			}
		}
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.slot, b.slot) })
		for at, capped := 0, 0; at+1 < len(edges) && m.Spend(16); at++ {
			capped += edges[at].change
			for s := edges[at].slot; s < edges[at+1].slot && capped > 0 && m.Spend(1); s++ {
				if slot := &p.Slots[s]; leases[s] == capped {
					slot.Offered = max(min(slot.Offered, int32(most)), slot.Committed)
				}
			}
		}
	}
}
