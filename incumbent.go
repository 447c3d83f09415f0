package resall

import (
	"math"
	"slices"
)

// An incumbent is the best plan found for a cover. It is always valid and free
// of waste, so it can be handed to the caller at any moment.
type incumbent struct {
	c     *cover
	x     []int64 // never changed in place
	cost  float64 // +Inf while there is no plan
	grain float64
}

// offer takes a plan that is valid and cheaper, and reports whether it did.
// Every plan passes this exact check, whichever search made it.
func (b *incumbent) offer(m *meter, x []int64, toll float64) bool {
	if !m.spend(2*len(x)) || !(b.c.cost(x) < b.cost) {
		return false
	}
	if !m.spend(4*len(x)+4*len(b.c.need)) || b.c.weight(x) > b.c.allowance || !b.c.covers(x) {
		return false
	}
	if x = slices.Clone(x); !m.spend(len(x)) || !b.c.trim(m, x, toll) {
		return false
	}
	b.x, b.cost = x, b.c.cost(x)
	return true
}

// absorb takes what is good in some patches, part by part or whole. It returns the
// toll that the parts suggest.
func (b *incumbent) absorb(m *meter, toll float64, patches ...patch) float64 {
	var grafts []graft
	for _, p := range patches {
		if !m.spend(2 * len(p.x)) {
			return toll
		}
		grafts = append(grafts, b.c.grafts(b.x, p)...)
	}
	x, suggested := b.c.splice(m, b.x, grafts, toll)
	b.offer(m, x, toll)
	for _, p := range patches {
		if len(p.x) == len(x) {
			b.offer(m, p.x, toll)
		}
	}
	return suggested
}

// cutoff returns the bound from which a set of plans holds none that is better by
// enough to matter.
func (b *incumbent) cutoff() float64 {
	cutoff := b.cost * (1 - optimalGap/2)
	if b.grain > 0 {
		cutoff = min(cutoff, b.cost-b.grain+b.cost*optimalGap/2)
	}
	return cutoff
}

// lift rounds a lower bound up to a cost that a plan can have.
func (b *incumbent) lift(bound float64) float64 {
	if b.grain > 0 {
		const safety = 1 - optimalGap/8
		steps := math.Ceil((bound*safety - b.c.base) / b.grain)
		bound = max(bound, b.c.base+steps*b.grain)
	}
	return min(bound, b.cost)
}
