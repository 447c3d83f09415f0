package auto

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// PlannedInTurn returns the raw cover of an instance, and the plan that is made of it in turns, or nil.
func PlannedInTurn(m *work.Meter, in *instance.Instance, encoding lanes.Encoding) (*cover.Problem, []int64, error) {
	p, err := newProblem(m, in, encoding)
	if err != nil {
		return nil, nil, err
	}
	md := newModel(m, p)
	return md.raw, md.plannedInTurn(p.MayLeave(), solver.Options{Workers: 1}), nil
}

// Evicted returns the jobs of an instance that the first, greedy pass finds to fit.
func Evicted(m *work.Meter, in *instance.Instance, encoding lanes.Encoding) ([]bool, error) {
	p, err := newProblem(m, in, encoding)
	if err != nil {
		return nil, err
	}
	served, _ := p.evict(m, p.maxSupply())
	return served, nil
}
