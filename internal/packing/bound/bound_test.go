package bound

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/packing/fleet"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/model/modeltest"
	"github.com/resall/resall/internal/packing/pooled"
)

// pointOf returns a plan as a point of the program.
func (g *Program) pointOf(pl model.Placement, copies []int64) []float64 {
	point := make([]float64, g.shares())
	for j, machine := range pl.Machine {
		if machine == model.None {
			point[g.first[j+1]-1] = 1
		} else {
			point[int(g.first[j])+slices.Index(g.p.Jobs[j].Types, pl.Type[machine])] = 1
		}
	}
	for _, n := range copies {
		point = append(point, float64(n))
	}
	return point
}

func TestNoConstraintCutsOffAPlan(t *testing.T) {
	rng, m, cuts := rand.New(rand.NewPCG(5, 1)), modeltest.Meter(), 0
	for range 100 {
		p := modeltest.Draw(rng, 5+rng.IntN(25), 8)
		g := New(m, p, 3, 0)
		var all []constraint
		for range 8 {
			g.Step(m)
			all = append(all, g.constraints...)
		}
		cuts += g.terms
		for range 10 {
			earlier, wanted := model.Placement{Type: []int32{0, 0, 1, 1, 1, 2, 2}}, make([]bool, len(p.Jobs))
			for range p.Jobs {
				earlier.Machine = append(earlier.Machine, rng.Int32N(8)-1)
			}
			f := fleet.New(m, p, p.Pinned())
			f.Keep(earlier)
			f.Complete(wanted)
			bought, err := pooled.Buy(m, p, p.Peaks(m, f.Busy), pooled.Order{Effort: 0.01})
			if cost := bought.Cost + p.Drops(f.Placement).Penalty; err != nil || g.Bound() > cost {
				t.Fatalf("the bound is %v, and a plan costs %v: %v", g.Bound(), cost, err)
			}
			point := g.pointOf(f.Placement, bought.Copies)
			g.measure(m, point)
			for _, c := range all {
				if got := g.activity(&c, point); got < c.least-1e-13 {
					t.Fatalf("a plan comes to %v in %+v", got, c)
				}
			}
		}
	}
	if cuts == 0 {
		t.Error("no cut was found")
	}
}
