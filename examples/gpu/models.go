package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/resall/resall"
)

// Each GPU model is leased on the same terms, at a multiple of the price.
var models = []struct {
	name   string
	factor float64
}{{"T4", 0.2}, {"V100", 0.6}, {"A100", 1}}

// withModels returns the problem of serving every job of the given number of days, when
// half of the jobs accept only some models.
func withModels(days int64) (resall.Problem, error) {
	p := resall.Problem{Kind: resall.Full, Jobs: workload(days)}
	for _, model := range models {
		pool := resall.Pool{ID: model.name}
		for _, l := range leases {
			added, err := p.AddOffer(resall.Offer{
				ID: l.name, Until: days * day, Length: l.length, Capacity: 8, Cost: model.factor * l.price,
			})
			if err != nil {
				return p, err
			}
			pool.Resources = append(pool.Resources, added...)
		}
		p.Pools = append(p.Pools, pool)
	}
	rng := rand.New(rand.NewPCG(3, 4))
	for j := range p.Jobs {
		// A job that no pool names accepts any model.
		for _, pool := range [][]int{nil, nil, nil, {1, 2}, {1, 2}, {2}}[rng.IntN(6)] {
			p.Pools[pool].Jobs = append(p.Pools[pool].Jobs, j)
		}
	}
	return p, nil
}

// runModels plans the given number of days on all the models together.
func runModels(ctx context.Context, w io.Writer, days int64, folder string) error {
	p, err := withModels(days)
	if err != nil {
		return err
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		return err
	}
	usage, err := resall.Measure(ctx, p, s)
	if err != nil {
		return err
	}
	text := fmt.Sprintf("To serve %d jobs, of which half accept only some models, lease\n", len(p.Jobs))
	for i, pool := range p.Pools {
		var gpuMinutes int64
		for _, step := range usage.Pools[i].Steps {
			gpuMinutes += step.Capacity * (step.End - step.Start)
		}
		text += fmt.Sprintf("  %6d GPU-hours of %s, busy %.0f%% of the time\n",
			gpuMinutes/hour, pool.ID, 100*usage.Pools[i].Utilisation)
	}
	text += fmt.Sprintf("for $%.0f, proven within %.2f%% of optimal.\n", s.Cost, 100*s.Gap())
	if _, err := io.WriteString(w, text); err != nil || folder == "" {
		return err
	}
	return drawPools(folder, p, s, usage)
}
