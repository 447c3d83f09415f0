package solver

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
	slack       cover.Slack // and of the room in the links
}

// regionCount returns the number of regions. A problem with more than one is large.
func (s *Solver) regionCount() int {
	const bandRows = 1000 // beyond which a step on the simplex method gains no more, and only takes longer
	count := len(s.c.Cols)/s.opts.Tuning.RegionColumns + 1
	if s.banded {
		return max(count, len(s.c.Need)/bandRows)
	}
	return count
}

// banded reports whether nearly all columns are short, as the shifts of many days are.
func banded(c *cover.Problem) bool {
	const shortRows, fewLong = 100, 100 // no more than one column in the second figure is longer than the first
	long := 0
	for j := range c.Cols {
		if c.Cols[j].Len() > shortRows {
			long++
		}
	}
	return long*fewLong <= len(c.Cols)
}

// regions divides time afresh, so that no column crosses an edge every time.
func (s *Solver) regions() []region {
	c := s.c
	count, shift := s.regionCount(), s.rng.Float64()-0.5
	r := region{surplus: c.Surplus(s.Plan())}
	s.m.Spend(2*len(c.Cols) + 2*len(c.Need))
	r.spare = math.Floor((c.MaxWeight - c.Weight(s.Plan())) / float64(count))
	r.slack = c.Slack(s.Plan())
	for link, room := range r.slack {
		if count > 1 { // a single region keeps the fraction too
			r.slack[link] = math.Floor(room / float64(count))
		}
	}
	var all []region
	for i := 1; i <= count; i++ {
		edge := len(c.Need)
		if i < count {
			edge = c.Cols[int((float64(i)+shift)/float64(count)*float64(len(c.Cols)))].Lo
		}
		if edge > r.rows.Hi || i == count && all == nil { // a problem of links alone has no rows
			r.rows, r.first, r.last = interval.Span{Lo: r.rows.Hi, Hi: edge}, r.last, c.FirstColumn(edge)
			all = append(all, r)
		}
	}
	return all
}

// within returns the task of running a search on the columns that lie within a region.
// The search returns a plan that covers the subproblem, or nil.
func (s *Solver) within(r region, search func(*work.Meter, *lns.Sampler, *cover.Subproblem, *rand.Rand) []int64) task {
	rng := s.fork()
	return func(m *work.Meter) cover.Patch {
		cols := make([]int, 0, r.last-r.first)
		for j := r.first; j < r.last; j++ {
			if s.c.Cols[j].Hi <= r.rows.Hi {
				cols = append(cols, j)
			}
		}
		e := s.c.Subproblem(m, cols, r.rows.Lo, s.Plan(), r.surplus, r.spare, r.slack)
		t := lns.NewSampler(m, &e.Problem, s.guide().Within(e, r.rows.Lo))
		if len(e.Cols) == 0 || m.Err() != nil {
			return cover.Patch{}
		}
		y := search(m, t, e, rng)
		if y == nil {
			return cover.Patch{}
		}
		x := slices.Clone(s.Plan()[r.first:r.last])
		e.PutBack(x, r.first, y)
		return cover.Patch{First: r.first, X: x}
	}
}
