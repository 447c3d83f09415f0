package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// keepLinks limits the columns by the links, given their slack at the lower bounds, and then keeps
// only the links that can bind.
func (r *Presolved) keepLinks(m *work.Meter, cols []clipped, slack Slack) {
	const mostPasses = 64 // This is enough for a limit to halve from the largest to 1.
	var linked []*clipped
	var limits []int64
	for at := range cols {
		if cols[at].Terms() != nil {
			linked = append(linked, &cols[at])
			limits = append(limits, cols[at].Limit)
		}
	}
	for range mostPasses {
		if !m.Spend(16*len(linked)) || !limitByLinks(linked, slack) {
			break
		}
	}
	capUnlimited(linked, slack)
	tightest, _ := extremes(linked, slack)
	place := make([]int, len(slack))
	for link, room := range slack {
		place[link] = -1
		if tightest[link] < 0 {
			place[link] = len(r.Links)
			r.Links = append(r.Links, room)
		}
	}
	leftOut := func(t Term) bool { return place[t.Link] < 0 }
	for at, col := range linked {
		// A link that stays implies the limits that it gave, so a column whose links all stay gets its
		// own limit back. The problem without links is then the same as if the caller had set none.
		if col.Limit > 0 && !col.Eases() && !slices.ContainsFunc(col.Terms(), leftOut) {
			col.Limit = limits[at]
		}
		if len(r.Links) < len(slack) && m.Spend(32) {
			var terms []Term
			for _, t := range col.Terms() {
				if place[t.Link] >= 0 {
					terms = append(terms, Term{place[t.Link], t.Coefficient})
				}
			}
			col.SetShape(slices.Collect(col.Parts()), terms)
		}
		if col.Eases() {
			col.useful = arith.Unlimited / 2 // each of its equals may be needed too
		} else {
			col.Limit = min(col.Limit, col.useful)
		}
	}
}

// extremes returns the least slack that each link can have, and the most.
func extremes(cols []*clipped, slack Slack) (tightest, loosest Slack) {
	tightest, loosest = slices.Clone(slack), slices.Clone(slack)
	for _, col := range cols {
		for _, t := range col.Terms() {
			if used := t.Coefficient * float64(col.Limit); used > 0 {
				tightest[t.Link] -= used
			} else {
				loosest[t.Link] -= used
			}
		}
	}
	return tightest, loosest
}

// limitByLinks lowers each limit to the copies that the links allow, and to those that the rows
// or the links can call for. It reports whether the latter has lowered any.
func limitByLinks(cols []*clipped, slack Slack) (changed bool) {
	const margin = 1 + arith.CostTolerance
	_, loosest := extremes(cols, slack)
	for _, col := range cols {
		for _, t := range col.Terms() {
			if t.Coefficient > 0 {
				col.Limit = arith.FloorDiv(loosest[t.Link]*margin, t.Coefficient, col.Limit)
			}
		}
	}
	tightest, _ := extremes(cols, slack)
	for _, col := range cols {
		wanted := col.useful
		for _, t := range col.Terms() {
			if t.Coefficient < 0 {
				wanted = max(wanted, arith.FloorDiv(math.Ceil(tightest[t.Link]/t.Coefficient*margin), 1, col.Limit))
			}
		}
		changed = changed || wanted < col.Limit
		col.Limit = min(col.Limit, wanted)
	}
	return changed
}

// capUnlimited limits the columns that call for each other without end, as when two numbers must
// be equal. No bound survives rounding while they have 10¹⁸ copies, so they are taken to need at
// most a million times the copies that any row or link calls for directly.
func capUnlimited(cols []*clipped, slack Slack) {
	const (
		factor    = 1e6                    // This is far more than a real plan needs, and leaves a bound its digits.
		unlimited = arith.MaxAmount / 1000 // A limit from here up stands for none.
	)
	direct := 1.0
	for _, col := range cols {
		direct = max(direct, float64(col.useful))
		for _, t := range col.Terms() {
			if t.Coefficient < 0 {
				direct = max(direct, slack[t.Link]/t.Coefficient)
			}
		}
	}
	for _, col := range cols {
		if float64(col.Limit) > factor*direct && col.Limit >= unlimited {
			col.Limit = int64(factor * direct)
		}
	}
}
