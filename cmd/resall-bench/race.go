package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall"
)

// within is the factor on the best cost that counts as having arrived.
const within = 1.01

func (b *bench) race(ctx context.Context) error {
	title := "seconds to come within 1% of the best plan"
	if b.quick {
		title += " (-quick: may flatter the library)"
	}
	t := b.newTable(title, "best peer; final costs", "one", "all", "peer", "peer/one", "peer/all")
	err := b.eachCase(func(name string, p resall.Problem) error {
		ours, err := b.runOneAndAll(ctx, p, nil)
		if err != nil {
			return err
		}
		goal := b.goal(ours)
		theirs, err := b.runPeers(ctx, p, goal, func(r peerRun) float64 { return r.trail.reach(goal) })
		if err != nil {
			return err
		}
		for _, r := range theirs {
			if fault := contradiction(ours[1], r); fault != "" {
				return fmt.Errorf("fault: %s", fault)
			}
		}
		h := b.judge(ours, theirs)
		t.add(name, fmt.Sprintf("%-12s library %.7g, peer %.7g", h.label, ours[1].Cost, h.peerCost),
			h.one, h.all, h.peer, ratio(h.peer, h.one), ratio(h.peer, h.all))
		return nil
	})
	if err != nil {
		return err
	}
	t.printMedians()
	worst := func(column int) string { return slices.MinFunc(t.columns[column], compareFigures).String() }
	t.print("worst", []string{"", "", "", worst(3), worst(4)}, "below 1, the peer was first")
	return nil
}

// goal returns the cost at which a peer may be stopped. The best cost can fall no
// lower than the bound, so a plan within 1% of the bound has arrived for good, and
// the library's times are final if they are the same at both ends of that range.
func (b *bench) goal(ours [2]libraryRun) float64 {
	cost, bound := min(ours[0].Cost, ours[1].Cost), max(ours[0].LowerBound, ours[1].LowerBound)
	if b.quick {
		return within * cost
	}
	for _, r := range ours {
		if r.trail.reach(within*bound) != r.trail.reach(within*cost) {
			return noGoal
		}
	}
	return within * bound
}

// A heat is the times of one case.
type heat struct {
	one, all, peer figure
	label          string  // of the attempt that arrived first, or else came closest
	peerCost       float64 // the least of all attempts
}

func (b *bench) judge(ours [2]libraryRun, theirs []peerRun) heat {
	h := heat{label: "no plan", peerCost: math.Inf(1), peer: figure{b.limit.Seconds(), true}}
	for _, r := range theirs {
		if cost := r.trail.best(); cost < h.peerCost {
			h.label, h.peerCost = r.label, cost
		}
		h.peer.value = min(h.peer.value, r.seconds)
	}
	target := within * min(ours[0].Cost, ours[1].Cost, h.peerCost)
	h.one, h.all = figure{value: ours[0].trail.reach(target)}, figure{value: ours[1].trail.reach(target)}
	soonest := math.Inf(1)
	for _, r := range theirs {
		if at := r.trail.reach(target); at < soonest {
			soonest = at
			h.label = r.label
			h.peer = figure{value: at}
		}
	}
	return h
}

// ratio returns how many times sooner the library arrived than the peer.
func ratio(peer, library figure) figure {
	if math.IsInf(library.value, 1) {
		return figure{}
	}
	return figure{peer.value / library.value, peer.more}
}
