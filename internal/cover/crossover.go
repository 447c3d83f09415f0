package cover

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Change adds copies to a column, or takes them away.
type Change struct {
	Col    int
	Copies int64
}

// A Component is a set of changes to a plan that leaves it covering, and touches only
// the rows of its span.
type Component struct {
	interval.Span
	changes      []Change
	cost, weight float64
	uses         []Term // of the service levels, in order of link
	linked       bool   // it changes a column that is in a link other than those
	after        int    // how many components end before it starts
}

// A Patch holds new copies for the columns from First on. With the rest of the best plan it
// makes a covering plan. The zero patch changes nothing.
type Patch struct {
	First int
	X     []int64
}

// Components splits what a patch changes in a covering plan into components that share no row. Changes
// in the links, other than the service levels, may hold only together, so those all go to one component.
func (c *Problem) Components(from []int64, to Patch) []Component {
	var changes []Change
	lastLinked := -1
	for i, n := range to.X {
		if j := to.First + i; n != from[j] {
			changes = append(changes, Change{j, n - from[j]})
			if c.Cols[j].Terms() != nil && !c.Cols[j].InLevels() {
				lastLinked = len(changes) - 1
			}
		}
	}
	var all []Component
	for i, ch := range changes {
		col := &c.Cols[ch.Col]
		if last := len(all) - 1; last < 0 || all[last].Hi <= col.Lo && (!all[last].linked || i > lastLinked) {
			all = append(all, Component{Span: col.Span, changes: changes[i:i]})
		}
		g := &all[len(all)-1]
		g.Hi = max(g.Hi, col.Hi, col.Lo+1)
		g.changes = g.changes[:len(g.changes)+1]
		if col.InLevels() {
			g.use(col, ch.Copies)
		} else if col.Terms() != nil {
			g.linked = true
		}
		g.cost += float64(ch.Copies) * col.Price
		g.weight += float64(ch.Copies) * col.Weight
	}
	return all
}

// use adds what some copies of a drop use of the service levels.
func (g *Component) use(col *Column, copies int64) {
	for _, t := range col.Terms() {
		at, found := slices.BinarySearchFunc(g.uses, t.Link, func(u Term, link int) int { return u.Link - link })
		if !found {
			g.uses = slices.Insert(g.uses, at, Term{Link: t.Link})
		}
		g.uses[at].Coefficient += float64(copies) * t.Coefficient
	}
}

// Crossover returns x with the best set of disjoint components: the cheapest that keeps
// the side constraint, or if none does, the lightest. It also returns the multiplier at
// which the components just fit, or half the one given if weight is left over.
//
// If the prices have scales, the set is to keep the service levels too, and the multiplier stays as it is.
func (c *Problem) Crossover(m *work.Meter, x []int64, components []Component, prices Prices) ([]int64, float64) {
	multiplier := prices.Multiplier
	if !m.Spend(len(x) + 32*len(components)) {
		return x, multiplier
	}
	slices.SortStableFunc(components, func(a, b Component) int { return cmp.Compare(a.Hi, b.Hi) })
	for i := range components {
		components[i].after = sort.Search(i, func(k int) bool { return components[k].Hi > components[i].Lo })
	}
	var chosen []bool
	if prices.Scales != nil {
		chosen = c.balanced(m, x, components, prices)
	} else {
		chosen, multiplier = selected(m, components, multiplier, c.MaxWeight-c.Weight(x))
	}
	return c.applied(x, components, chosen), multiplier
}

// applied returns x with the chosen components, but for any that would break a link other than a service level.
func (c *Problem) applied(x []int64, components []Component, chosen []bool) []int64 {
	y, slack := slices.Clone(x), c.Slack(x)
	for link, room := range slack {
		slack[link] = max(room, 0) // Only a service level can be exceeded in x.
	}
	apply := func(g *Component, sign int64) {
		for _, ch := range g.changes {
			y[ch.Col] += sign * ch.Copies
			if col := &c.Cols[ch.Col]; !col.InLevels() {
				slack.Add(col, sign*ch.Copies)
			}
		}
	}
	for i := len(components) - 1; i >= 0; i-- {
		if g := &components[i]; chosen[i] {
			apply(g, 1)
			if g.linked && !slack.Kept() {
				apply(g, -1) // Another patch has used the same room.
			}
		}
	}
	return y
}

// selected returns the best choice among some components under the side constraint alone, and the multiplier that it
// suggests.
func selected(m *work.Meter, components []Component, multiplier, spare float64) ([]bool, float64) {
	const (
		widest   = 64      // The selection keeps at most this many weights for each component.
		mostSets = 1 << 19 // It keeps at most this many in all, which bounds its memory.
	)
	s := selection{m: m, components: components}
	set := s.best(0, 1, spare)
	if set.weight > spare {
		multiplier = s.multiplier(multiplier, spare)
		set = s.best(multiplier, max(min(widest, mostSets/(len(components)+1)), 1), spare)
	} else if set.weight < spare {
		multiplier /= 2
	}
	chosen := make([]bool, len(components))
	for at := set.last; at >= 0; at = s.chain[at].before {
		chosen[s.chain[at].component] = true
	}
	return chosen, multiplier
}

// A selection chooses components by dynamic programming over their ends.
type selection struct {
	m          *work.Meter
	components []Component
	sets       []componentSet
	first      []int // the sets from the first i components are sets[first[i]:first[i+1]]
	chain      []choice
}

// multiplier returns the multiplier at which the best components just add the spare weight.
func (s *selection) multiplier(guess, spare float64) float64 {
	const (
		stride   = 1.2 // The guess is the search's own multiplier, so it is near.
		farthest = 64  // Beyond this factor of the guess, only the weight counts anyway.
	)
	bracket := NewBracket(MultiplierSearch{Stride: stride, Tolerance: arith.OptimalGap, Cutoff: math.Inf(1)})
	multiplier := guess
	for multiplier > 0 && multiplier < farthest*guess {
		set := s.best(multiplier, 1, spare)
		t := Tangent{multiplier, set.cost, set.weight - spare}
		next, more := bracket.Next(t, t.Cost+multiplier*t.Excess)
		if !more {
			break
		}
		multiplier = next
	}
	return min(max(multiplier, guess/farthest), guess*farthest)
}

// A componentSet is some disjoint components, with their sums.
type componentSet struct {
	weight, cost float64
	last         int32 // in chain, or -1
}

// A choice adds a component to an earlier choice.
type choice struct{ component, before int32 }

// best returns the cheapest set of disjoint components that adds at most spare to the weight, or
// failing that the lightest. For each prefix of the components it keeps up to width sets of different
// weights, those that are cheapest at the multiplier.
func (s *selection) best(multiplier float64, width int, spare float64) componentSet {
	s.sets = append(s.sets[:0], componentSet{last: -1})
	s.first = append(s.first[:0], 0, 1)
	s.chain = s.chain[:0]
	for i, g := range s.components {
		if !s.m.Spend(16 * width) {
			return componentSet{last: -1}
		}
		without := s.sets[s.first[i]:s.first[i+1]]
		with := s.sets[s.first[g.after]:s.first[g.after+1]]
		start := len(s.sets)
		for len(without)+len(with) > 0 {
			var next componentSet
			extends := len(without) == 0 || len(with) > 0 && with[0].weight+g.weight < without[0].weight
			if extends {
				next = componentSet{with[0].weight + g.weight, with[0].cost + g.cost, with[0].last}
				with = with[1:]
			} else {
				next, without = without[0], without[1:]
			}
			last := len(s.sets) - 1
			if last >= start && next.cost >= s.sets[last].cost {
				continue
			}
			if last >= start && next.weight == s.sets[last].weight {
				s.sets = s.sets[:last]
			}
			if extends {
				s.chain = append(s.chain, choice{int32(i), next.last})
				next.last = int32(len(s.chain) - 1)
			}
			s.sets = append(s.sets, next)
		}
		// The sets are in order of weight; the ends stray furthest from the multiplier.
		kept := s.sets[start:]
		for len(kept) > width {
			if a, b := kept[0], kept[len(kept)-1]; a.cost+multiplier*a.weight > b.cost+multiplier*b.weight {
				kept = kept[1:]
			} else {
				kept = kept[:len(kept)-1]
			}
		}
		s.sets = append(s.sets[:start], kept...)
		s.first = append(s.first, len(s.sets))
	}
	final := s.sets[s.first[len(s.components)]:]
	fits := sort.Search(len(final), func(i int) bool { return final[i].weight > spare })
	return final[max(fits-1, 0)]
}
