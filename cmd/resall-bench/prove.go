package main

import (
	"context"
	"fmt"
	"math"

	"github.com/resall/resall"
)

func (b *bench) prove(ctx context.Context) error {
	t := b.newTable("seconds to a proof of optimality", "best peer; the library's cost and gap", "one", "all", "peer")
	err := b.eachCase(func(name string, p resall.Problem) error {
		ours, err := b.runOneAndAll(ctx, p, resall.WithTargetGap(0))
		if err != nil {
			return err
		}
		theirs, err := b.runPeers(ctx, p, noGoal, func(r peerRun) float64 { return r.proofSeconds(ours[1]) })
		if err != nil {
			return err
		}
		label := "no proof"
		soonest := math.Inf(1)
		peer := figure{b.limit.Seconds(), true}
		for _, r := range theirs {
			if fault := contradiction(ours[1], r); fault != "" {
				return fmt.Errorf("fault: %s", fault)
			}
			if doubt := disagreement(ours[1], r); doubt != "" {
				b.say("  a false proof is left out: " + doubt)
			}
			if at := r.proofSeconds(ours[1]); at < soonest {
				label = r.label
				soonest = at
				peer = figure{value: at}
			}
		}
		remark := fmt.Sprintf("%-12s %.7g, %.2f%%", label, ours[1].Cost, 100*ours[1].Gap())
		t.add(name, remark, ours[0].proofTime(), ours[1].proofTime(), peer)
		return nil
	})
	if err == nil {
		t.printMedians()
	}
	return err
}

func (r libraryRun) proofTime() figure { return figure{r.seconds, r.Status != resall.Optimal} }

// proofSeconds returns the time of a proof that the library's plan does not refute, or +Inf.
func (r peerRun) proofSeconds(ours libraryRun) float64 {
	if !r.optimal || disagreement(ours, r) != "" {
		return math.Inf(1)
	}
	return r.seconds
}
