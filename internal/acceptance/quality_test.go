package acceptance

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/families"
)

// A standard says how near a seeded problem's optimum the plan and the bound must be, in percent, at some
// effort. Work is counted, so it holds on any machine.
type standard struct {
	family        string
	seed          uint64
	size          int
	optimum       float64
	effort        float64
	excess, slack float64
}

// The optima were proven by CBC 2.10.8, as "cbc FILE solve" on the dense form of WriteLP. An optimum of 0
// stands for one that CBC does not prove, and the excess is then above the solver's own bound.
var standards = []standard{
	{"gpu", 2, 1500, 26418.53, 0.15, 0.3, 0.3},
	{"gpu", 2, 1500, 26418.53, 0.05, 0.15, 0.2},
	{"hpc", 1, 400, 785.96, 0.15, 1, 0.2},
	{"hpc", 1, 400, 785.96, 1, 0.1, 0.1},
	{"shifts", 2, 1500, 18802.95, 0.03, 0.15, 0.45},
	{"lumpy", 1, 400, 1485.58, 1, 1, 6},
	{"lumpy", 2, 400, 2007.50, 1, 0.3, 3.2},
	{"lumpy", 1, 400, 1485.58, 0.15, 1, 8.5},
	{"mountain", 3, 400, 2536.63, 1, 0.3, 1},
	{"curve", 1, 400, 1474.00, 0.4, 0.3, 0.3},
	{"limits", 2, 400, 5667.59, 0.15, 0.4, 0.6},
	{"reserved", 1, 400, 406618.56, 1, 0.001, 0.001},
	{"metered", 1, 400, 518585.9456, 1, 0, 0},
	{"fleet", 1, 400, 2604.64, 1, 0.7, 1.6},
	{"burst", 1, 400, 779.95, 1, 0.1, 0.5},
	{"sizes", 1, 60, 1474.48, 1, 0, 0},
	{"roster", 1, 36, 5462, 1, 0, 0},
	{"roster", 1, 400, 0, 0.5, 1, 0},
	{"tours", 3, 21, 126645, 1, 0.1, 0.1},
	{"tours", 1, 168, 0, 0.1, 1.2, 0},
	{"cycle", 3, 1000, 16099.54, 0.15, 0.4, 0.6},
	{"upfront", 1, 400, 6112.53, 0.4, 0.2, 0.6},
	{"tenants", 2, 300, 857.78, 0.15, 0.2, 0.6},
	{"tenants", 3, 300, 1358.33, 0.4, 0.3, 0.5},
}

func (c standard) String() string { return fmt.Sprintf("%s-%d-%d", c.family, c.seed, c.size) }

func familyProblem(name string, seed uint64, size int) resall.Problem {
	return families.All[slices.IndexFunc(families.All, func(f families.Family) bool { return f.Name == name })].Problem(seed, size)
}

// solve returns the excess and the slack, and whether they meet the standard.
func (c standard) solve(t *testing.T) (excess, slack float64, met bool) {
	const rounding = 1e-4
	s := solved(t, familyProblem(c.family, c.seed, c.size), resall.WithEffort(c.effort))
	optimum := cmp.Or(c.optimum, s.LowerBound)
	excess, slack = 100*(s.Cost/optimum-1), 100*(1-s.LowerBound/optimum)
	if min(excess, slack) < -rounding {
		t.Fatalf("%v, and the optimum is %v", s, optimum)
	}
	return excess, slack, excess <= c.excess+rounding && slack <= c.slack+rounding
}

func TestQuality(t *testing.T) {
	t.Parallel()
	if testing.Short() || runtime.GOARCH != "amd64" {
		t.Skip("a plan is the same only on one platform, and these take a few seconds")
	}
	for _, c := range standards {
		t.Run(c.String(), func(t *testing.T) {
			t.Parallel()
			if excess, slack, met := c.solve(t); !met {
				t.Errorf("the excess is %.3f%% and the slack %.3f%%, want at most %v%% and %v%%", excess, slack, c.excess, c.slack)
			}
		})
	}
	for _, f := range families.All {
		if !slices.ContainsFunc(standards, func(c standard) bool { return c.family == f.Name && c.optimum > 0 }) {
			t.Errorf("the family %s has no standard", f.Name)
		}
	}
}

// Where leases are large beside the jobs that are kept, a point has to give up some that the last point bought. The
// costs to meet are on record from solves of their own at the same effort, so a better solver does not move them.
func TestPointsOfLowServiceLevelsAreNearTheirOwnSolves(t *testing.T) {
	t.Parallel()
	if testing.Short() || runtime.GOARCH != "amd64" {
		t.Skip("a plan is the same only on one platform, and this takes a few seconds")
	}
	p, effort := familyProblem("lumpy", 3, 600), resall.WithEffort(0.05)
	shares := []float64{0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1}
	points, err := p.Frontier(t.Context(), shares, effort)
	if err != nil {
		t.Fatal(err)
	}
	for i, own := range []float64{836.92, 1021.77, 1137.75, 1413.06} {
		checkLean(t, p.AtShare(shares[i]), points[i])
		if points[i].Cost > 1.05*own {
			t.Errorf("the point at %v costs %v, and a solve of its own %v", shares[i], points[i].Cost, own)
		}
	}
}
