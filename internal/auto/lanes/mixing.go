package lanes

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// The supply of an epoch is the same on all its slots, and has to reach the highest of them. The linear relaxation gets
// round that by serving a small job in full and a large one in part, with the same supply. A mixing row rules this out
// (Günlük and Pochet, "Mixing mixed-integer inequalities", Math. Program. 90, 2001). It cuts the supply of a set of
// groups into tiers, and gives each tier a witness: some jobs on one slot that need all of that tier when they are
// served.
//
//	supply >= Σ over the tiers of (width - Σ over the witness of min(size, width)·dropped)

// A witness is the jobs on a slot that the point serves in full and that accept only the set in hand, and perhaps one
// more.
type witness struct {
	slot   int
	job    int32   // the variable of that one, or -1
	need   int64   // of them all and the firm demand, beyond the base supply
	served float64 // the share of that job that the point serves
}

// appendMixingRows appends the best mixing rows of a stage, for the sets that its partly served jobs accept.
func (p *Program) appendMixingRows(m *work.Meter, cuts []cover.SparseCut, s *stage, at Point) []cover.SparseCut {
	type scored struct {
		cover.SparseCut
		score float64
	}
	var classes []int
	for slot, jobs := range s.jobs {
		m.Spend(len(jobs))
		for _, job := range jobs {
			if dropped := at.X[job.variable]; dropped > cover.Whole && dropped < levels[0] {
				classes = append(classes, s.firm[slot][job.at].class)
			}
		}
	}
	slices.Sort(classes)
	classes = slices.Compact(classes)
	var sets [][]int
	for _, class := range classes[:min(len(classes), mostOwnSets)] {
		sets = append(sets, s.Accepts[class])
	}
	if len(sets) > 0 {
		for _, row := range s.found[:min(len(s.found), mostOwnSets)] {
			sets = append(sets, s.groups[row.first:row.last])
		}
	}
	var found []scored
	for _, set := range sets {
		base := s.take(set)
		if tiers := p.witnesses(m, s, at, base); len(tiers) > 1 {
			best, score := int64(1), s.mixingScore(tiers, 1, len(set))
			for _, k := range s.kinds {
				if own := s.mixingScore(tiers, k.size, len(set)); own > score {
					best, score = k.size, own
				}
			}
			if score > leastScore {
				found = append(found, scored{p.mixingCut(m, s, at, tiers, best), score})
			}
		}
		s.leave(set)
	}
	slices.SortStableFunc(found, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	for _, row := range found[:min(len(found), rowsPerStage)] {
		cuts = append(cuts, row.SparseCut)
	}
	return cuts
}

// witnesses returns those for the set in hand that no other beats in both need and share, in order of need.
func (p *Program) witnesses(m *work.Meter, s *stage, at Point, base int64) []witness {
	all := s.tiers[:0]
	for slot, jobs := range s.jobs {
		need, first := -base, len(all)
		for _, firm := range s.firm[slot] {
			if firm.amount > 0 && s.inside(firm.class) {
				need += firm.amount
			}
		}
		for _, job := range jobs {
			v := job.variable
			switch {
			case at.X[v] >= levels[0] || !s.inside(s.firm[slot][job.at].class):
			case at.X[v] <= cover.Whole:
				need += p.sizes[v]
			default:
				all = append(all, witness{slot, v, p.sizes[v], 1 - at.X[v]})
			}
		}
		for i := first; i < len(all); i++ {
			all[i].need += need
		}
		if need > 0 {
			all = append(all, witness{slot, -1, need, 1})
		}
		m.Spend(2 + len(s.firm[slot]) + 2*len(jobs))
	}
	m.Spend(16 * len(all))
	slices.SortStableFunc(all, func(a, b witness) int {
		return cmp.Or(cmp.Compare(b.served, a.served), cmp.Compare(b.need, a.need))
	})
	s.tiers = all
	tiers, highest := all[:0], int64(0)
	for _, w := range all {
		if w.need > highest {
			tiers, highest = append(tiers, w), w.need
		}
	}
	return tiers
}

// mixingScore returns how far the point is from the row of some tiers, with all amounts counted in lots and rounded up.
func (s *stage) mixingScore(tiers []witness, lot int64, groups int) float64 {
	var short, norm float64
	var top int64
	for _, w := range tiers {
		width := arith.CeilDiv(w.need, lot) - top
		short, top = short+float64(width)*w.served, top+width
		if w.job >= 0 {
			norm += float64(width) * float64(width)
		}
	}
	for _, k := range s.kinds {
		worth := float64(min(arith.CeilDiv(k.size, lot), top))
		short, norm = short-worth*k.copies, norm+worth*worth*float64(groups)
	}
	return short / math.Sqrt(max(norm, 1))
}

// mixingCut writes out the row of some tiers of the set in hand.
func (p *Program) mixingCut(m *work.Meter, s *stage, at Point, tiers []witness, lot int64) cover.SparseCut {
	var cut cover.SparseCut
	var top int64
	for _, w := range tiers {
		width := arith.CeilDiv(w.need, lot) - top
		top += width
		for _, job := range s.jobs[w.slot] {
			v := job.variable
			member := v == w.job || at.X[v] <= cover.Whole && s.inside(s.firm[w.slot][job.at].class)
			if !member || at.Hi[v] == 0 || width == 0 {
				continue
			}
			worth := float64(min(arith.CeilDiv(p.sizes[v], lot), width))
			if i := slices.Index(cut.Columns, int(v)); i >= 0 {
				cut.Coefficients[i] += worth
			} else {
				cut.Add(int(v), worth)
			}
			m.Spend(8 + len(cut.Columns)/4)
		}
	}
	cut.Least = float64(top)
	p.addSupply(m, &cut, s, at, func(size int64) float64 { return float64(min(arith.CeilDiv(size, lot), top)) })
	return cut
}
