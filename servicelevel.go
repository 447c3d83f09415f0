package resall

import (
	"fmt"
	"strconv"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
)

// A ServiceLevel asks that the jobs that are served make up at least Share of some jobs, by weight. With a tenant's
// jobs it is that tenant's agreement, and with demand times length as the weights it is a share of the work.
//
// Service levels are for the kinds that may drop jobs. They hold beside K, which may then be 0, and beside penalties.
// A job may be in several levels or in none. A level whose jobs weigh nothing is always met.
type ServiceLevel struct {
	ID      string    `json:"id,omitempty"`      // optional; shown in errors
	Jobs    []int     `json:"jobs"`              // indices into Jobs, none twice
	Weights []float64 `json:"weights,omitempty"` // one for each of Jobs, none negative; none means 1 each
	Share   float64   `json:"share"`             // from 0 to 1; it holds to a relative 1e-9
}

// weight resolves the default of Weights, for the i-th of Jobs.
func (l ServiceLevel) weight(i int) float64 {
	if len(l.Weights) == 0 {
		return 1
	}
	return l.Weights[i]
}

func (p Problem) validateServiceLevels() error {
	if err := validateCount("service levels", len(p.ServiceLevels)); err != nil || len(p.ServiceLevels) == 0 {
		return err
	}
	if !p.Kind.counted() && p.Kind != PrizeCollecting {
		reason := fmt.Sprintf("must be 0 when the kind is %q, which drops no jobs; use %q", p.Kind, Partial)
		return invalidArgument("len(ServiceLevels)", strconv.Itoa(len(p.ServiceLevels)), reason)
	}
	last, named := make([]int32, len(p.Jobs)), 0 // one more than the last level that names each
	for i, l := range p.ServiceLevels {
		named += len(l.Jobs)
		if named > MaxIntervals {
			return tooLarge(tooManyLevelJobs(len(l.Jobs), MaxIntervals).of("service level", i, l.ID))
		}
		if e := l.validate(last, int32(i)+1); e != nil {
			return e.of("service level", i, l.ID)
		}
	}
	return nil
}

// validate checks a service level, and leaves its mark on each job that it names.
func (l ServiceLevel) validate(marks []int32, mark int32) *InputError {
	switch {
	case len(l.Weights) > 0 && len(l.Weights) != len(l.Jobs):
		return invalidWeightCount(len(l.Weights), "Jobs", len(l.Jobs))
	case !(l.Share >= 0 && l.Share <= 1):
		return invalidArgument("Share", fmt.Sprint(l.Share), "must be between 0 and 1")
	}
	for at, j := range l.Jobs {
		switch {
		case j < 0 || j >= len(marks):
			return invalidIndex(fmt.Sprintf("Jobs[%d]", at), j, len(marks), "jobs")
		case marks[j] == mark:
			return invalidArgument(fmt.Sprintf("Jobs[%d]", at), strconv.Itoa(j), "it is named twice; add up its weights")
		case !validPrice(l.weight(at)):
			return invalidPrice(fmt.Sprintf("Weights[%d]", at), l.weight(at))
		}
		marks[j] = mark
	}
	return nil
}

func tooManyLevelJobs(count, most int) *InputError {
	reason := fmt.Sprintf("the service levels may name at most %d jobs in all", most)
	return invalidArgument("len(Jobs)", strconv.Itoa(count), reason)
}

func (p Problem) instanceServiceLevels() []instance.ServiceLevel {
	levels := make([]instance.ServiceLevel, len(p.ServiceLevels))
	for i, l := range p.ServiceLevels {
		levels[i] = instance.ServiceLevel{Jobs: l.Jobs, Weight: l.weight, Share: l.Share}
	}
	return levels
}

// servedShares returns the share that each service level gets, given valid indices of the jobs that are served. It is 1
// for a level whose jobs weigh nothing.
func (p Problem) servedShares(served []int) []float64 {
	if len(p.ServiceLevels) == 0 {
		return nil
	}
	isServed := make([]bool, len(p.Jobs))
	for _, j := range served {
		isServed[j] = true
	}
	shares := make([]float64, len(p.ServiceLevels))
	for i, l := range p.ServiceLevels {
		var all, got arith.Sum
		for at, j := range l.Jobs {
			all = all.Plus(l.weight(at))
			if isServed[j] {
				got = got.Plus(l.weight(at))
			}
		}
		shares[i] = 1
		if all.Value() > 0 {
			shares[i] = shareOf(got.Value(), all.Value())
		}
	}
	return shares
}

// checkServiceLevels is the checker's rule for service levels. The jobs have been checked.
func checkServiceLevels(p Problem, s Solution) error {
	for i, got := range p.servedShares(s.Served) {
		if l := p.ServiceLevels[i]; got < l.Share*(1-instance.LimitTolerance) {
			name := describe("service level", i, l.ID)
			return violation("Served", fmt.Sprintf("they make up %v of %s, below its share of %v", got, name, l.Share))
		}
	}
	return nil
}
