package resall

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall/internal/solver/tuning"
)

// A fuzzed reads values from bytes: mostly small ones, with extremes among them.
type fuzzed struct{ data []byte }

func (f *fuzzed) byte() byte {
	if len(f.data) == 0 {
		return 0
	}
	b := f.data[0]
	f.data = f.data[1:]
	return b
}

func (f *fuzzed) below(n int) int { return int(f.byte()) % n }

// amount returns a number below small, or now and then a large or invalid one.
func (f *fuzzed) amount(small byte) int64 {
	rare := []int64{1_000_003, 999_983, 1e9 + 7, 1 << 53, 3e17, MaxAmount, math.MaxInt64, 65_535, -1, math.MinInt64}
	b := f.byte()
	if int(b) >= 256-len(rare) {
		return rare[255-b]
	}
	return int64(b % small)
}

func (f *fuzzed) price() float64 {
	rare := []float64{1e-12, 1e12, 0.1, 1.0 / 3, 5e-324, MaxPrice, 1e-200, math.NaN(), math.Inf(1), -1}
	b := f.byte()
	if int(b) >= 256-len(rare) {
		return rare[255-b]
	}
	return float64(b % 50)
}

func (f *fuzzed) interval() (start, end int64) {
	start = f.amount(30)
	return start, start + 1 + f.amount(20)
}

func (f *fuzzed) resources(most int) []Resource {
	resources := make([]Resource, f.below(most+1))
	for i := range resources {
		r := &resources[i]
		r.Start, r.End = f.interval()
		r.Capacity, r.Cost = 1+f.amount(9), f.price()
		switch f.below(8) {
		case 0:
			r.Start, r.End = math.MinInt64, math.MaxInt64
		case 1:
			r.MinCopies = f.amount(3)
		case 2, 3:
			r.MaxCopies = f.amount(4)
		}
	}
	return resources
}

func (f *fuzzed) problem() Problem {
	p := Problem{Kind: []Kind{Full, Partial, Mountain, PrizeCollecting, Curve, Metered}[f.below(6)], Resources: f.resources(12)}
	demands := byte(1 + f.below(5))
	for range f.below(25) {
		j := Job{Demand: f.amount(demands), Penalty: f.price(), Required: f.below(20) == 19}
		switch j.Start, j.End = f.interval(); p.Kind {
		case Metered:
			if !j.Required {
				p.Metered = append(p.Metered, MeteredLevel{j.Start, j.End, j.Demand, j.Penalty})
				continue
			}
			fallthrough
		case Curve:
			p.Levels = append(p.Levels, Level{Start: j.Start, End: j.End, Demand: j.Demand})
			continue
		case Mountain:
			j.Start, j.End = min(j.Start, 15), max(j.End, 16)
		}
		p.Jobs = append(p.Jobs, j)
	}
	if p.Kind.counted() {
		p.K = f.below(len(p.Jobs) + 1)
	} else if p.Kind == Curve {
		p.Share = min(float64(f.byte())/200, 1)
	}
	if f.below(2) == 1 {
		f.extend(&p)
	}
	return p
}

// extend adds a period, breaks and limits, each at times.
func (f *fuzzed) extend(p *Problem) {
	if f.below(2) == 1 {
		p.Period = 20 + f.amount(15)
	}
	for i := range p.Resources {
		r := &p.Resources[i]
		if p.Period > 0 && r.Start == math.MinInt64 {
			r.End = r.Start + p.Period
		}
		if at := r.Start + f.amount(12); f.below(3) == 1 && (at+1 < r.End || f.below(50) == 1) {
			p.Breaks = append(p.Breaks, Break{i, at, at + 1 + int64(f.below(2))})
		}
	}
	for range f.below(4) {
		l, weighted := Limit{Bound: f.price(), AtLeast: f.below(4) == 1}, f.below(2) == 1
		for i := range p.Resources {
			if f.below(2) == 1 {
				if l.Resources = append(l.Resources, i); weighted {
					l.Weights = append(l.Weights, f.price()*float64(f.below(4)-1))
				}
			}
		}
		p.Limits = append(p.Limits, l)
	}
}

// fuzz runs a target on seeded bytes, and under go test -fuzz on many more.
func fuzz(f *testing.F, target func(*testing.T, *fuzzed)) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range trials(300) {
		data := make([]byte, 450)
		for i := range data {
			data[i] = byte(rng.IntN(246 + seed%11))
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { target(t, &fuzzed{data}) })
}

// answered reports whether there is no error, and fails on one that is not the package's.
func answered(t *testing.T, err error) bool {
	t.Helper()
	known := slices.ContainsFunc([]error{ErrInvalid, ErrInfeasible, ErrNoPlanFound, ErrUnsupported, ErrViolation}, func(e error) bool { return errors.Is(err, e) })
	if err != nil && (!known || !strings.HasPrefix(err.Error(), "resall: ")) {
		t.Fatalf("unexpected error: %v", err)
	}
	return err == nil
}

// fuzzEffort keeps one input to milliseconds.
var fuzzEffort = WithEffort(0.02)

// checkBounds checks that neither of two answers to one problem has a bound above the
// other's cost.
func checkBounds(t *testing.T, p Problem, a, b Solution) {
	t.Helper()
	if !atMostPrice(a.LowerBound, b.Cost) || !atMostPrice(b.LowerBound, a.Cost) {
		t.Fatalf("%#v\ncontradicts\n%#v\n%+v", a, b, p)
	}
}

func FuzzSolve(f *testing.F) {
	fuzz(f, func(t *testing.T, in *fuzzed) {
		p := in.problem()
		_, err := WriteLP(io.Discard, p, LPOptions{Dense: in.below(2) == 0})
		answered(t, err)
		s, err := Solve(t.Context(), p, fuzzEffort)
		paper, paperErr := Solve(t.Context(), p, WithMethod(Paper))
		if answered(t, paperErr) {
			if err != nil || Check(p, paper) != nil {
				t.Fatalf("the paper's plan is %#v, and the default method's error %v\n%+v", paper, err, p)
			}
			checkBounds(t, p, s, paper)
		}
		if !answered(t, err) {
			return
		}
		checkLean(t, p, s)
		if _, err := json.Marshal(s); err != nil {
			t.Fatal(err)
		}
		if _, err := Measure(t.Context(), p, s); err != nil {
			t.Fatal(err)
		}
		placements, err := Assign(t.Context(), p, s)
		if err == nil {
			err = CheckAssignment(p, s, placements)
		}
		if err != nil {
			t.Fatalf("%v\n%+v\n%#v", err, p, s)
		}
	})
}

// FuzzOperators leaves out branch and bound, which would finish so small a problem before
// any other operator ran, and cuts the problem into regions and blocks.
func FuzzOperators(f *testing.F) {
	fuzz(f, func(t *testing.T, in *fuzzed) {
		p := in.problem()
		s, err := Solve(t.Context(), p, fuzzEffort)
		if err != nil {
			return
		}
		tuning := tuning.Tuning{Without: tuning.Branching, RegionColumns: 5 + in.below(50)}
		tuning.BlockColumns, tuning.LongRows, tuning.ReducedColumns = 5+in.below(50), in.below(3), in.below(2)
		searched, err := Solve(t.Context(), p, fuzzEffort, WithTuning(tuning))
		if answered(t, err) {
			checkLean(t, p, searched)
			checkBounds(t, p, s, searched)
		}
	})
}

func FuzzPlanning(f *testing.F) {
	fuzz(f, func(t *testing.T, in *fuzzed) {
		p := in.problem()
		p = Problem{Kind: Partial, Jobs: p.Jobs, Resources: p.Resources}
		ks, budget := []int{in.below(len(p.Jobs) + 2), in.below(len(p.Jobs) + 1), in.below(len(p.Jobs) + 1)}, in.price()
		slices.Sort(ks)
		option := []Option{fuzzEffort, WithMethod(Paper)}[in.below(2)]
		points, err := Frontier(t.Context(), p.Jobs, p.Resources, ks, option)
		answered(t, err)
		checkRising(t, p, ks, points)
		s, err := SolveBudget(t.Context(), p.Jobs, p.Resources, budget, option)
		if !answered(t, err) {
			return
		}
		if err := Check(p, s); err != nil || s.Cost > budget {
			t.Fatalf("%#v for a budget of %v: %v\n%+v", s, budget, err, p)
		}
		for _, point := range points {
			if s.Status == Optimal && point.Cost <= budget && len(point.Served) > len(s.Served) {
				t.Fatalf("%#v is not the most for %v, given %#v\n%+v", s, budget, point, p)
			}
		}
	})
}

// FuzzSolution passes a spoilt Solution and assignment to all that reads them.
func FuzzSolution(f *testing.F) {
	fuzz(f, func(t *testing.T, in *fuzzed) {
		p := in.problem()
		s, _ := Solve(t.Context(), p, fuzzEffort)
		placements, _ := Assign(t.Context(), p, s)
		placements = append(placements, Placement{
			Job: int(in.amount(9)), Resource: int(in.amount(9)), FirstCopy: in.amount(3), Copies: in.amount(3), Amount: in.amount(3), Start: in.amount(30), End: in.amount(30),
		})
		answered(t, CheckAssignment(p, s, placements[in.below(len(placements)):]))
		switch in.below(4) {
		case 0:
			s.Purchases = append(s.Purchases, Purchase{Resource: int(in.amount(13)), Copies: in.amount(4)})
		case 1:
			s.Served, s.Dropped = append(s.Served, int(in.amount(25))), s.Dropped[:in.below(len(s.Dropped)+1)]
		case 2:
			s.Uncovered = append(s.Uncovered, Level{Start: in.amount(30), End: in.amount(30), Demand: in.amount(4)})
		default:
			s.Cost, s.LowerBound, s.Status = in.price(), in.price(), Status(in.below(6))
		}
		valid := answered(t, Check(p, s))
		if _, err := Measure(t.Context(), p, s); !answered(t, err) && valid || s.String() == "" {
			t.Fatalf("%v: %v\n%+v", s, err, p)
		}
		_, err := Assign(t.Context(), p, s)
		answered(t, err)
		if warm, err := Solve(t.Context(), p, fuzzEffort, WithWarmStart(s)); answered(t, err) {
			checkLean(t, p, warm)
		}
	})
}

func FuzzLayers(f *testing.F) {
	fuzz(f, func(t *testing.T, in *fuzzed) {
		demands := make([]int64, in.below(8))
		for i := range demands {
			demands[i] = in.amount(5)
		}
		slots := func(longest int) (resources []Resource) {
			for range in.below(6) {
				start := in.amount(byte(max(len(demands), 1)))
				end := min(start+1+int64(in.below(longest)), int64(len(demands)))
				resources = append(resources, Resource{Start: start, End: end, Capacity: 1 + in.amount(4), Cost: in.price()})
			}
			return resources
		}
		p := LSPCProblem{Demands: demands, Short: slots(1), Long: slots(8), K: in.amount(12)}
		if s, err := SolveLSPC(t.Context(), p); answered(t, err) {
			checkLSPCSolution(t, p, s)
		}
		if s, err := SolveSMFC(t.Context(), SMFCProblem{Demands: demands, Single: p.Short, Multiple: p.Long}); answered(t, err) && !atMostPrice(s.LowerBound, s.Cost) {
			t.Fatalf("%+v\n%+v", s, p)
		}
		jobs := in.problem().Jobs
		if ranges, err := Decompose(t.Context(), jobs); answered(t, err) {
			checkRanges(t, jobs, ranges)
		}
	})
}

func FuzzJSON(f *testing.F) {
	for _, name := range []string{"problem", "solution", "curve-problem", "curve-solution"} {
		text, err := os.ReadFile("testdata/" + name + ".json")
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var p Problem
		var s Solution
		if json.Unmarshal(text, &p) != nil || json.Unmarshal(text, &s) != nil {
			return
		}
		answered(t, Check(p, s))
		if s, err := Solve(t.Context(), p, fuzzEffort); answered(t, err) {
			checkLean(t, p, s)
		}
	})
}
