package packing

import (
	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/packing/bound"
	"github.com/resall/resall/internal/work"
)

// A bounding is the linear program of an attempt. It runs beside the parts of a round.
type bounding struct {
	program *bound.Program // nil if the problem is too large for it
	spent   float64
	step    float64   // the work of its last step, or a guess at that of its first
	bounds  []float64 // after each step
}

// newBounding returns the bounding of an attempt, which goes on with the program of any earlier query.
func (a *attempt) newBounding() bounding {
	if a.program == nil {
		paid := 1.0 // machines, added up over the slots
		for _, peak := range a.current.Peaks {
			paid += float64(peak)
		}
		a.program = bound.New(a.m, a.p, a.jobCost()*float64(len(a.p.Jobs))/paid, a.config.Seed)
	}
	if a.program == nil {
		return bounding{}
	}
	a.program.Leave(a.p.Quotas[0])
	return bounding{program: a.program, step: a.program.StepWork()}
}

// steps returns how many steps the program should take beside a round of some work. It has a share of the work that
// the schedule has planned so far, and that share grows with the gap.
func (b *bounding) steps(cost, bound, round, planned float64) int {
	const (
		mostShare   = 0.22 // It has this share of the work while the gap is wide,
		sharePerGap = 2    // and else this many times the gap,
		leastShare  = 0.02 // but at least this, since a few steps more may close a narrow one.
		leastSteps  = 6    // With fewer steps than this it would seldom pass the pooled bound.
		// It rests once its last few steps have raised the bound by too small a share. That share is the one of the
		// planned work that it has had, times progress.
		patience = 4
		progress = 0.015
	)
	allowed := planned * min(max(sharePerGap*arith.RelativeGap(cost, bound), leastShare), mostShare)
	n := len(b.bounds)
	switch {
	case b.program == nil || b.spent+b.step*float64(max(leastSteps-b.program.Steps(), 1)) > allowed:
		return 0
	case n > 2*patience && (b.bounds[n-1]-b.bounds[n-1-patience])*planned < progress*b.bounds[n-1]*b.spent:
		return 0
	}
	return min(max(int(round/b.step), 1), patience)
}

// run takes some steps.
func (b *bounding) run(m *work.Meter, steps int) {
	for ; steps > 0 && m.Err() == nil; steps-- {
		before := m.Work()
		b.program.Step(m)
		b.step = float64(m.Work() - before)
		b.spent, b.bounds = b.spent+b.step, append(b.bounds, b.program.Bound())
	}
}
