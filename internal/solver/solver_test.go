package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/tuning"
)

// solve runs a solver as a caller does, with the defaults for the options that are 0.
func solve(c *cover.Problem, opts Options, earlier *Solver) *Solver {
	opts.Portion, opts.Workers = 1, 2
	if opts.Effort == 0 {
		opts.Effort = 1
	}
	s := New(covertest.Meter(), c, opts)
	if earlier != nil {
		s.Inherit(earlier)
	}
	s.Start(make([]int64, len(c.Cols)))
	s.Relax()
	s.Improve()
	return s
}

// witnessed gives a problem that has a plan its optimum as a witness, by plain branch and bound.
func witnessed(t *testing.T, c *cover.Problem) *cover.Problem {
	var r cover.Relaxation = flow.New(c)
	if c.General() {
		r = simplex.New(c)
	}
	best := branch.New(covertest.Meter(), c.Base, 1).Begin(covertest.FirstPlan(c), r, 1)[0].Run(covertest.Meter(), math.MaxInt64/2)
	c.Witness = &cover.Witness{X: best.Plan(), Cost: best.Cost(), Fail: func(message string) { t.Errorf("%s\n%+v", message, *c) }}
	return c
}

// drawFleet draws jobs for resources that span them all, and at times for short ones too.
func drawFleet(rng *rand.Rand) *cover.Problem {
	s := covertest.Shape{Rows: 40, Jobs: 16, Demand: 1 + 2*rng.Int64N(3)}
	c := covertest.DrawRaw(rng, s)
	c.MaxWeight = min(c.MaxWeight, 3)
	for range 1 + rng.IntN(3) {
		size := 1 + rng.Int64N(6)
		c.Cols = append(c.Cols, cover.Column{Span: interval.Span{Hi: s.Rows}, Size: size, Limit: 200, Price: float64(size * (30 + rng.Int64N(20)))})
	}
	for lo, burst := 0, rng.IntN(2) == 0; burst && lo < s.Rows; lo += 2 {
		c.Cols = append(c.Cols, cover.Column{Span: interval.Span{Lo: lo, Hi: lo + 2}, Size: 2, Limit: 99, Price: 7})
	}
	return &c.Presolve(covertest.Meter(), c.Bounds()).Problem
}

// drawFleetWithLevels draws jobs with service levels for one resource that spans them all.
func drawFleetWithLevels(rng *rand.Rand) *cover.Problem {
	s := covertest.Shape{Rows: 20, Jobs: 20, Demand: 4, Levels: 3}
	c := covertest.DrawRaw(rng, s)
	for j := range c.Cols {
		c.Cols[j].Price = 0
	}
	c.Cols = append(c.Cols, cover.Column{Span: interval.Span{Hi: s.Rows}, Size: 1 + rng.Int64N(2), Limit: 200, Price: 5})
	return &c.Presolve(covertest.Meter(), c.Bounds()).Problem
}

// drawLeases draws jobs beside short, cheap resources, which replace many of the drops.
func drawLeases(rng *rand.Rand, general bool) *cover.Problem {
	s := covertest.Shape{Rows: 18, Jobs: 16, Resources: 8, Demand: 4, Capacity: 6}
	if general {
		s.Links, s.Gaps = 2, true
	}
	return drawBesideLeases(rng, s)
}

// drawLevels is drawLeases with service levels, and at times a limit.
func drawLevels(rng *rand.Rand) *cover.Problem {
	return drawBesideLeases(rng, covertest.Shape{Rows: 18, Jobs: 16, Resources: 8, Demand: 4, Capacity: 6, Links: 1, Levels: 3})
}

func drawBesideLeases(rng *rand.Rand, s covertest.Shape) *cover.Problem {
	c := covertest.DrawRaw(rng, s)
	for lo := 0; lo < s.Rows; lo += 3 {
		c.Cols = append(c.Cols, cover.Column{Span: interval.Span{Lo: lo, Hi: lo + 3}, Size: 3, Limit: 99, Price: float64(2 + rng.IntN(8))})
	}
	return &c.Presolve(covertest.Meter(), c.Bounds()).Problem
}

// Whichever forms and operators run, no bound contradicts the optimum, and a search for a proof ends at it.
func TestEveryFormKeepsTheOptimum(t *testing.T) {
	small := tuning.Tuning{ReducedColumns: 1, RegionColumns: 20, BlockColumns: 20}
	for _, test := range []struct {
		name   string // some step of some solve has it in its form, relaxation or name
		tuning tuning.Tuning
		draw   func(*rand.Rand) *cover.Problem
	}{
		{"reduced", tuning.Tuning{ReducedColumns: 1}, func(rng *rand.Rand) *cover.Problem { return drawLeases(rng, false) }},
		{"without links", tuning.Tuning{ReducedColumns: 1}, func(rng *rand.Rand) *cover.Problem { return drawLeases(rng, true) }},
		{"without gaps", small, func(rng *rand.Rand) *cover.Problem { return drawLeases(rng, true) }},
		{"aggregated", tuning.Tuning{}, func(rng *rand.Rand) *cover.Problem { return covertest.Commitments(rng, 15, 1+2*rng.Int64N(2)) }},
		{"priced links", tuning.Tuning{LongRows: 2, Without: tuning.LazyLinks | tuning.Aggregation}, func(rng *rand.Rand) *cover.Problem { return drawLeases(rng, true) }},
		{"reduced", small, drawLevels},
		{"priced links", tuning.Tuning{LongRows: 2, ReducedColumns: 1, Without: tuning.Aggregation}, drawLevels},
		{"supply search", tuning.Tuning{LongRows: 4}, drawFleetWithLevels},
		{"by weight", tuning.Tuning{LongRows: 4}, drawFleet},
		{"proximal point", tuning.Tuning{DenseWork: 1}, func(rng *rand.Rand) *cover.Problem { return covertest.Tours(rng, 7, 40) }},
	} {
		t.Run(test.name, func(t *testing.T) {
			rng, stats, trials := rand.New(rand.NewPCG(1, 1)), &Stats{}, 25
			if testing.Short() {
				trials = 20
			}
			for range trials {
				c := witnessed(t, test.draw(rng))
				for _, without := range []tuning.Technique{0, tuning.Branching} {
					own := test.tuning
					own.Without |= without
					if s := solve(c, Options{Effort: 0.002, Tuning: own, Stats: stats}, nil); !c.Valid(s.Plan()) {
						t.Fatalf("the plan %v is not valid\n%+v", s.Plan(), *c)
					}
				}
				if s := solve(c, Options{Prove: true, Tuning: test.tuning}, nil); !s.answered() || !covertest.AtMost(s.Cost(), c.Witness.Cost) {
					t.Fatalf("got %v..%v, and the optimum is %v\n%+v", s.Bound(), s.Cost(), c.Witness.Cost, *c)
				}
			}
			if !slices.ContainsFunc(stats.Steps, func(s Step) bool { return strings.Contains(s.Form+s.Relaxation+s.Name, test.name) }) {
				t.Errorf("no solve took that way: %+v", stats.Steps)
			}
		})
	}
}

// A solver that starts from what another has learnt at another MaxWeight keeps its bounds valid.
func TestInheritedSolvesKeepTheOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 150 {
		c := drawLeases(rng, trial%2 == 0)
		var last *Solver
		for weight := 0.0; weight <= c.MaxWeight && c.Constrained(); weight += 2 {
			at := witnessed(t, c.WithMaxWeight(weight))
			if last = solve(at, Options{Effort: 0.002, Tuning: tuning.Tuning{ReducedColumns: 1}}, last); !at.Valid(last.Plan()) {
				t.Fatalf("the plan %v is not valid\n%+v", last.Plan(), *at)
			}
		}
	}
}

// A link that the search never breaks, and a column with a gap that is never worth buying, change neither the plan nor the bound.
func TestAFeatureThatIsNotUsedCostsNothing(t *testing.T) {
	covertest.Each(3, covertest.Shape{Rows: 150, Jobs: 400, Resources: 150, Demand: 3, Capacity: 9}, func(c *cover.Problem, _ *rand.Rand) {
		opts := Options{Effort: 0.02}
		want := solve(c, opts, nil)
		linked, broken := *c, *c
		linked.Cols, linked.Links = slices.Clone(c.Cols), []float64{0}
		for j := range linked.Cols {
			if col := &linked.Cols[j]; !col.Drop {
				col.SetShape([]interval.Span{col.Span}, []cover.Term{{Coefficient: 1}})
				linked.Links[0] += float64(col.Limit) / 2
			}
		}
		dear := c.Cols[0]
		dear.SetShape([]interval.Span{{Hi: 1}, {Lo: 2, Hi: dear.Hi}}, nil)
		dear.Price *= 2
		broken.Cols = append(slices.Clone(c.Cols), dear)
		for _, changed := range []*cover.Problem{&linked, &broken} {
			got := solve(&changed.Presolve(covertest.Meter(), changed.Bounds()).Problem, opts, nil)
			if !covertest.AtMost(got.Cost(), want.Cost()) || !covertest.AtMost(want.Bound(), got.Bound()) || float64(got.m.Work()) > 1.5*float64(want.m.Work()) {
				t.Errorf("%v..%v in %d units, and without it %v..%v in %d", got.Bound(), got.Cost(), got.m.Work(), want.Bound(), want.Cost(), want.m.Work())
			}
		}
	})
}

// More effort only adds rounds, also where a form is left because its plans break the links.
func TestMoreEffortIsNeverWorse(t *testing.T) {
	covertest.Each(2, covertest.Shape{Rows: 60, Jobs: 150, Resources: 60, Demand: 3, Capacity: 9, Links: 3, Gaps: true}, func(c *cover.Problem, _ *rand.Rand) {
		last := solve(c, Options{Effort: 1e-6}, nil)
		for _, effort := range []float64{0.01, 0.04} {
			s := solve(c, Options{Effort: effort}, nil)
			if s.Cost() > last.Cost() || s.Bound() < last.Bound() {
				t.Errorf("an effort of %v turned %v..%v into %v..%v", effort, last.Bound(), last.Cost(), s.Bound(), s.Cost())
			}
			last = s
		}
	})
}

// A stub is an operator with a fixed share.
type stub struct {
	name  string
	share float64
}

func (o stub) Name() string   { return o.name }
func (o stub) Share() float64 { return o.share }
func (stub) Run(int64)        {}

func TestScheduleSharesTheWork(t *testing.T) {
	runs := func(closed map[string]float64) map[string]int {
		sc, counts := newSchedule([]operator.Operator{stub{"a", 3}, stub{"b", 1}, stub{"off", 0}}, 10), map[string]int{}
		for range 400 {
			o, share := sc.next()
			sc.charge(o, share, 10, closed[o.Name()])
			counts[o.Name()]++
		}
		return counts
	}
	if got := runs(map[string]float64{"a": 0.1, "b": 0.1}); got["a"] != 300 || got["b"] != 100 {
		t.Errorf("shares of 3 and 1 gave %v", got)
	}
	if got := runs(map[string]float64{"b": 0.1}); got["a"] < 60 || got["a"] > 70 {
		t.Errorf("an idle share of 3 beside a busy one of 1 gave %v, want about 3 to 16", got)
	}
}

func TestStatsCountTheWorkAndTheGains(t *testing.T) {
	c, stats := covertest.Draw(rand.New(rand.NewPCG(3, 3)), covertest.Shape{Rows: 150, Jobs: 400, Resources: 150, Demand: 3, Capacity: 9}), &Stats{}
	s := solve(c, Options{Effort: 0.02, Stats: stats}, nil)
	var units int64
	var raised float64
	for _, step := range stats.Steps {
		units, raised = units+step.Work, raised+step.Raised
	}
	if all := s.m.Work(); units > all || float64(units) < 0.9*float64(all) || math.Abs(raised/(s.Bound()-c.Base)-1) > 1e-9 {
		t.Errorf("the steps have %d of %d units, and raise the bound by %v of %v", units, all, raised, s.Bound()-c.Base)
	}
}

func TestAProblemOfLinksAloneIsSolved(t *testing.T) {
	const columns, links = 40, 12
	rng, c := rand.New(rand.NewPCG(4, 4)), &cover.Problem{Links: slices.Repeat([]float64{-100}, links)}
	for range columns {
		col, terms := cover.Column{Size: 1, Limit: 9, Price: float64(50 + rng.IntN(50))}, make([]cover.Term, links)
		for link := range terms {
			terms[link] = cover.Term{Link: link, Coefficient: -float64(1 + rng.IntN(20))}
		}
		col.SetShape(nil, terms)
		c.Cols = append(c.Cols, col)
	}
	if s := solve(c, Options{Effort: 0.05, Tuning: tuning.Tuning{Without: tuning.Branching}}, nil); !c.Valid(s.Plan()) || s.gap() > 0.2 {
		t.Errorf("got %v..%v at %v", s.Bound(), s.Cost(), s.Plan())
	}
}
