package operator

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/lns"
	"github.com/resall/resall/internal/work"
)

// A region is a stretch of time that can be searched on its own.
type region struct {
	rows        interval.Span
	first, last int         // the columns that start in it
	surplus     []int64     // of the best plan, on all rows
	spare       float64     // its share of the weight that the best plan leaves
	slack       cover.Slack // its share of the room that the best plan leaves in the links
}

// regions divides time afresh, so that no column crosses an edge every time.
func (n *neighbourhoods) regions(plan []int64) []region {
	c, count := n.c, n.traits.Regions
	shift := n.host.Rand().Float64() - 0.5
	r := region{surplus: c.Surplus(plan), slack: c.Slack(plan)}
	n.host.Meter().Spend(2*len(c.Cols) + 2*len(c.Need))
	r.spare = math.Floor((c.MaxWeight - c.Weight(plan)) / float64(count))
	for link, room := range r.slack {
		if count > 1 { // A single region keeps the fraction too.
			r.slack[link] = math.Floor(room / float64(count))
		}
	}
	var all []region
	for i := 1; i <= count; i++ {
		edge := len(c.Need)
		if i < count {
			edge = c.Cols[int((float64(i)+shift)/float64(count)*float64(len(c.Cols)))].Lo
		}
		// A problem of links alone has no rows, and still gets one region.
		if edge > r.rows.Hi || i == count && all == nil {
			r.rows = interval.Span{Lo: r.rows.Hi, Hi: edge}
			r.first, r.last = r.last, c.FirstColumn(edge)
			all = append(all, r)
		}
	}
	return all
}

// A regionSearch returns a plan that covers the subproblem of a region, or nil.
type regionSearch func(*work.Meter, *lns.Sampler, *cover.Subproblem, *rand.Rand) []int64

// within returns the task of running a search on the columns that lie within a region.
func (n *neighbourhoods) within(now State, r region, search regionSearch) Task {
	rng, guide := n.fork(), n.guide(now)
	return func(m *work.Meter) cover.Patch {
		cols := make([]int, 0, r.last-r.first)
		for j := r.first; j < r.last; j++ {
			if n.c.Cols[j].Hi <= r.rows.Hi {
				cols = append(cols, j)
			}
		}
		sub := n.c.Subproblem(m, cols, r.rows.Lo, now.Plan(), r.surplus, r.spare, r.slack)
		sampler := lns.NewSampler(m, &sub.Problem, guide.Within(sub, r.rows.Lo))
		if len(sub.Cols) == 0 || m.Err() != nil {
			return cover.Patch{}
		}
		y := search(m, sampler, sub, rng)
		if y == nil {
			return cover.Patch{}
		}
		x := slices.Clone(now.Plan()[r.first:r.last])
		sub.PutBack(x, r.first, y)
		return cover.Patch{First: r.first, X: x}
	}
}
