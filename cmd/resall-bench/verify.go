package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/families"
)

const (
	// boundSlack covers the 1e-9 of an optimal plan, and as much again for rounding.
	boundSlack = 2e-9
	// peerSlack is how far above the optimum a peer's tolerances let it stop.
	peerSlack = 1e-7
	// littleEffort stops the search early, when the bound is not yet the cost.
	littleEffort = 0.01
)

// An outcome is what verify concludes about one problem.
type outcome string

const (
	agreed     outcome = "optimum found and proven"
	bracketed  outcome = "optimum between bound and cost"
	noPlan     outcome = "infeasible on both sides"
	undecided  outcome = "no fault, but one side reached no verdict"
	faultFound outcome = "FAULT"
)

func (b *bench) verify(ctx context.Context) error {
	counts := map[outcome]int{}
	for i := range b.count {
		seed := b.seed + uint64(i)
		name, p := drawn(seed)
		if !b.selects(name) {
			continue
		}
		result, fault := b.verifyProblem(ctx, name, p)
		if err := ctx.Err(); err != nil {
			return err
		}
		counts[result]++
		if result == faultFound {
			path := filepath.Join(b.save, name+".json")
			b.say(fmt.Sprintf("%s: %s: %s", faultFound, path, fault))
			if err := saveProblem(path, p); err != nil {
				return err
			}
		}
	}
	if len(counts) == 0 {
		return errNoCases
	}
	for _, result := range slices.Sorted(maps.Keys(counts)) {
		b.say(fmt.Sprintf("%5d  %s", counts[result], result))
	}
	if counts[faultFound] > 0 {
		return fmt.Errorf("%d faults, saved in %s", counts[faultFound], b.save)
	}
	return nil
}

// drawn returns the problem of a seed with its name. Two in five have pools.
func drawn(seed uint64) (name string, p resall.Problem) {
	if seed%5 < 3 {
		p = families.MidSized(seed)
		return fmt.Sprintf("%s-%d", p.Kind, seed), p
	}
	p = families.MidSizedPools(seed)
	return fmt.Sprintf("%s-pools-%d", p.Kind, seed), p
}

// An answer is the library's plan or its error.
type answer struct {
	libraryRun
	err error
}

// verifyProblem compares the library with one attempt after another until a proof
// agrees with it. A peer's proof is at times wrong, so a disagreement is a fault only
// if no attempt bears the library out; a checked plan that refutes it always is.
func (b *bench) verifyProblem(ctx context.Context, name string, p resall.Problem) (outcome, string) {
	var answers [2]answer
	for i, opt := range []resall.Option{nil, resall.WithEffort(littleEffort)} {
		r, err := b.runLibrary(ctx, p, opt)
		if err != nil && !errors.Is(err, resall.ErrInfeasible) && !errors.Is(err, resall.ErrNoPlanFound) {
			return faultFound, err.Error()
		}
		answers[i] = answer{r, err}
	}
	attempts := b.attempts()
	slices.Reverse(attempts) // at this size the dense form is the quicker
	for _, a := range attempts {
		a.cautious = true
		attempts = append(attempts, a)
	}
	var doubt string
	for _, a := range attempts {
		if a.cautious && doubt == "" {
			break
		}
		r, err := a.run(ctx, p)
		if err != nil {
			doubt = fmt.Sprintf("%v failed: %v", a, err)
			b.say(name + ": " + doubt)
			continue
		}
		fault, differs := compare(answers, r)
		switch {
		case fault != "":
			return faultFound, fault
		case differs != "":
			doubt = differs
			b.say(name + ": " + doubt)
		case r.optimal || r.infeasible:
			return classify(answers[0]), ""
		}
	}
	if doubt != "" {
		return faultFound, "no peer bears the library out: " + doubt
	}
	return undecided, ""
}

// compare returns how a peer's plan refutes an answer, and how an answer refutes its proof.
func compare(answers [2]answer, r peerRun) (fault, differs string) {
	for _, a := range answers {
		switch {
		case errors.Is(a.err, resall.ErrInfeasible) && !math.IsInf(r.cost, 1):
			return fmt.Sprintf("%s has a valid plan, but the library says: %v", r.label, a.err), ""
		case a.err != nil:
		case contradiction(a.libraryRun, r) != "":
			return contradiction(a.libraryRun, r), ""
		case differs == "":
			differs = disagreement(a.libraryRun, r)
		}
	}
	return "", differs
}

// classify names an answer that a peer's proof agrees with.
func classify(a answer) outcome {
	switch {
	case errors.Is(a.err, resall.ErrInfeasible):
		return noPlan
	case a.err != nil:
		return undecided
	case a.Status == resall.Optimal:
		return agreed
	}
	return bracketed
}

// contradiction says how a peer's checked plan refutes the library's bound, if it
// does. The checker ties an optimal status to the bound, so that is covered too.
func contradiction(ours libraryRun, r peerRun) string {
	if ours.peakBound > r.cost*(1+boundSlack) {
		return fmt.Sprintf("%s has a valid plan at %v, below the library's bound of %v (%v)",
			r.label, r.cost, ours.peakBound, ours.Status)
	}
	return ""
}

// disagreement says how the library's checked plan refutes a peer's proof, if it does.
func disagreement(ours libraryRun, r peerRun) string {
	if r.infeasible || r.optimal && r.cost > ours.Cost*(1+peerSlack) {
		return fmt.Sprintf("%s claims an optimum of %v, but the library has a valid plan at %v",
			r.label, r.cost, ours.Cost)
	}
	return ""
}
