// Package auto is the default method. It poses an instance as a cover, has the solver search that, and maps the plan
// back.
//
// [New] translates any pools into rows, and finds how much fits on the copies on offer. [Search.Solve] then answers one
// query after another, each starting from the plans and relaxations of those before. If limits or service levels
// leave no plan, [Search.Explain] says which of them conflict.
//
// A query goes to a portfolio (portfolio.go), which takes the easy answers (easy.go) and runs one search or two. For
// each, the model (model.go) is the instance as a cover. It is cut into one or more pieces with a searcher each
// (series.go, pieces.go), and one driver (driver.go) starts, relaxes and improves them.
package auto

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A Config holds the options of one call.
type Config struct {
	Effort  float64
	Seed    uint64
	Workers int
	Gap     float64                   // The search stops at this relative gap.
	Prove   bool                      // It goes on until the gap is closed, whatever the effort.
	Report  func(cost, bound float64) // called, if not nil, when either has improved
	Warm    *instance.Plan            // an earlier plan, valid or not; or nil
	Paper   Paper
	Instruments
}

// Paper is the paper's algorithms, by which a search earns their factor where its own bound does not.
type Paper interface {
	// Factor returns the factor that they have on an instance, or 0.
	Factor(m *work.Meter, in *instance.Instance) float64
	Solve(m *work.Meter, in *instance.Instance) (instance.Outcome, error)
}

// Instruments are what tests and benchmarks attach to a call. A caller of the library has no way to set them.
type Instruments struct {
	Tuning   tuning.Tuning
	Encoding lanes.Encoding
	Witness  *Witness
	Stats    *solver.Stats            // filled, if not nil
	Observe  func(*instance.Instance) // called, if not nil, before the instance is searched
	Work     *int64                   // set, if not nil, to all the work that the call has counted
}

// A Witness is a valid plan, against which every bound, reduction and pruned node is checked as it arises.
type Witness struct {
	instance.Plan
	Fail func(message string)
}

// probe returns the configuration of a solve that answers a question on the side. It has no target and reports nothing.
func (c Config) probe() Config {
	return Config{Effort: c.Effort, Seed: c.Seed, Workers: c.Workers, Paper: c.Paper}
}

// options returns the solver's options for a query.
func (c Config) options(q instance.Query) solver.Options {
	return solver.Options{
		Effort: c.Effort, Portion: q.Portion, Seed: c.Seed, Workers: c.Workers,
		Gap: c.Gap, Prove: c.Prove, CostTarget: q.CostTarget, TolerableGap: q.TolerableGap,
		Report: c.Report, Stats: c.Stats, Tuning: c.Tuning,
	}
}

// A Search is the default method at work on one instance.
type Search struct {
	problem   problem
	config    Config
	fit       instance.Fit
	portfolio *portfolio
}

// New returns the search of an instance. It searches only as far as it must to know whether the instance's own service
// level fits.
func New(m *work.Meter, in *instance.Instance, config Config) (*Search, error) {
	if config.Observe != nil {
		config.Observe(in)
	}
	p, err := newProblem(m, in, config.Encoding)
	if err != nil {
		return nil, err
	}
	fit, err := p.fit(m, config)
	if err != nil {
		return nil, err
	}
	return &Search{problem: p, config: config, fit: fit, portfolio: newPortfolio(p, config)}, nil
}

// Fit returns what is known of the most that can be served.
func (s *Search) Fit() instance.Fit { return s.fit }

// FitMore searches for the most jobs that fit.
func (s *Search) FitMore(m *work.Meter) error {
	fit, err := s.problem.with(s.problem.Leaving(0)).improve(m, s.fit, s.config)
	if err == nil {
		s.fit = fit
	}
	return err
}

// Lower prepares the search for queries down to a target below the instance's own. It comes before the first query.
func (s *Search) Lower(t instance.Target) {
	s.portfolio = newPortfolio(s.problem.with(s.problem.Lowered(t)), s.config)
}

// Solve answers a query.
func (s *Search) Solve(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	if q.Only && s.problem.Service != nil {
		return s.problem.with(s.problem.Weighed()).solveOnce(m, s.config, q)
	}
	return s.portfolio.solve(m, q)
}
