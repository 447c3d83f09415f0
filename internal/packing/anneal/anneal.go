// Package anneal improves a placement by taking some jobs off their machines and putting them back, many times over.
//
// The work goes in rounds. A [Round] cuts the placement into parts that share no job, by time and by machine
// (split.go), so that the parts can be searched side by side and each fits in the processor's cache. A part keeps what
// every machine has free on every row (state.go), and a price for one more machine in every slot (prices.go).
//
// A move (move.go, ruin.go, insert.go) takes jobs off a few machines near one time, and puts each back where it adds
// the least. It is kept by the rule of simulated annealing. This is the ruin and recreate of Christiaens and Vanden
// Berghe, "Slack Induction by String Removals for Vehicle Routing Problems", Transportation Science 54 (2020).
//
// Where a machine is dear beside any one job, few moves change the cost. A squeeze (squeeze.go) then gives up a machine
// first, and searches for a way to place its jobs, as that paper does to make a fleet smaller.
package anneal

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// An Annealer holds what all the rounds on one problem share.
type Annealer struct {
	p      *model.Problem
	fields []field   // of each dimension
	guards []uint64  // the guard bits of each word
	needs  []uint64  // the words of each job
	sizes  []uint64  // the words of each type, with their guard bits set
	worth  []float64 // of each job
	bulk   []float64 // for each job, about the share of a machine that it takes
	edges  []bool    // Some slot begins on the row.
}

// A field is the bits that a dimension has in some words. Above them is a guard bit. It is set in what a machine has
// free, and a subtraction clears it exactly if the dimension is short. So one subtraction tests several dimensions.
type field struct {
	word  int
	shift uint
	mask  uint64
	unit  int64 // Every need is a multiple of it.
	most  int64 // in that unit; no size has to be greater
}

// New returns the annealer of a problem. It is of no use if m stops.
func New(m *work.Meter, p *model.Problem) *Annealer {
	a := &Annealer{p: p, edges: make([]bool, p.Rows+1)}
	a.layOutFields(m)
	words, rates := len(a.guards), p.NewRates()
	a.needs, a.sizes = make([]uint64, words*len(p.Jobs)), make([]uint64, 0, words*len(p.Types))
	a.worth, a.bulk = make([]float64, len(p.Jobs)), make([]float64, len(p.Jobs))
	for j := 0; j < len(p.Jobs) && m.Spend((8+4*len(a.fields))*(1+len(p.Jobs[j].Types))); j++ {
		job := &p.Jobs[j]
		a.encode(a.needs[j*words:], job.Need)
		a.worth[j] = rates.Worth(job)
		least, most := float64(len(job.Need)), 0.0
		for _, t := range job.Types {
			share := 0.0
			for d, need := range job.Need {
				own := float64(need) / float64(max(p.Types[t].Size[d], 1))
				share += own * own
			}
			least, most = min(least, math.Sqrt(share)), max(most, math.Sqrt(share))
		}
		a.bulk[j] = math.Sqrt(least * most)
	}
	for t := range p.Types {
		a.sizes = append(a.sizes, a.guards...)
		a.encode(a.sizes[t*words:], p.Types[t].Size)
	}
	for _, slot := range p.Slots {
		a.edges[slot.Lo], a.edges[slot.Hi] = true, true
	}
	return a
}

// layOutFields gives each dimension the fewest bits that will do. The first is in the first word.
func (a *Annealer) layOutFields(m *work.Meter) {
	const wordBits = 64
	used := wordBits
	for d := range a.p.Types[0].Size {
		var unit, total, largest int64
		for j := 0; j < len(a.p.Jobs) && m.Spend(8); j++ {
			need := a.p.Jobs[j].Need[d]
			unit, total = arith.GCD(need, unit), total+need
		}
		for _, t := range a.p.Types {
			largest = max(largest, t.Size[d])
		}
		f := field{unit: max(unit, 1)}
		f.most = min(total, largest) / f.unit
		width := bits.Len64(uint64(f.most))
		if used+width+1 > wordBits {
			a.guards, used = append(a.guards, 0), 0
		}
		f.word, f.shift, f.mask = len(a.guards)-1, uint(used), 1<<width-1
		a.guards[f.word] |= 1 << (used + width)
		a.fields, used = append(a.fields, f), used+width+1
	}
}

// encode writes an amount of each dimension into some words.
func (a *Annealer) encode(words []uint64, amounts []int64) {
	for d, f := range a.fields {
		words[f.word] |= uint64(min(amounts[d]/f.unit, f.most)) << f.shift
	}
}

// Worth returns the least that job j costs if it pays only for its share of a machine.
func (a *Annealer) Worth(j int) float64 { return a.worth[j] }

// dice are a quick source of random choices.
type dice struct{ rand.PCG }

// below returns a whole number from 0 to n - 1.
func (d *dice) below(n int) int { return int(d.Uint64() >> 32 * uint64(n) >> 32) }

// share returns a number that is above 0 and at most 1.
func (d *dice) share() float64 { return float64(d.Uint64()>>11+1) * 0x1p-53 }

// chance reports true with a probability.
func (d *dice) chance(p float64) bool { return d.share() <= p }

// scale returns a number from lo to below lo << doublings, each doubling as likely as another.
func (d *dice) scale(lo, doublings int) int {
	n := lo << d.below(doublings)
	return n + d.below(n)
}
