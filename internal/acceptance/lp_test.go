package acceptance

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/order"
)

func cbcOptimum(t *testing.T, model string) float64 {
	answer := model + ".cbc"
	solve := []string{"solve", "solution", answer}
	if text, err := os.ReadFile(model); err == nil && bytes.Contains(text, []byte(" unit_")) {
		solve = append([]string{"preprocess", "off"}, solve...) // as WriteLP advises
	}
	log, runErr := exec.CommandContext(t.Context(), "cbc", append([]string{model}, solve...)...).CombinedOutput()
	if bytes.Contains(log, []byte("Assertion")) {
		// CBC 2.10 aborts on a rare valid program, after its own cuts.
		log, runErr = exec.CommandContext(t.Context(), "cbc", model, "cuts", "off", "solve", "solution", answer).CombinedOutput()
	}
	result, err := os.ReadFile(answer)
	if err != nil || runErr != nil || bytes.Contains(log, []byte("###")) {
		t.Fatalf("cbc did not accept the program: %v, %v\n%s", runErr, err, log)
	}
	verdict, _, _ := strings.Cut(string(result), "\n")
	got := math.Inf(1)
	if !strings.Contains(strings.ToLower(verdict), "infeasible") {
		if _, err := fmt.Sscanf(verdict, "Optimal - objective value %g", &got); err != nil {
			t.Fatalf("cbc answered %q", verdict)
		}
	}
	return got
}

func glpkOptimum(t *testing.T, model string) float64 {
	answer := model + ".glpk"
	log, runErr := exec.CommandContext(t.Context(), "glpsol", "--lp", model, "--write", answer).CombinedOutput()
	result, err := os.ReadFile(answer)
	if err != nil || runErr != nil {
		t.Fatalf("glpsol did not accept the program: %v, %v\n%s", runErr, err, log)
	}
	if regexp.MustCompile(`HAS NO (\w+ )?FEASIBLE`).Match(log) {
		return math.Inf(1)
	}
	found := regexp.MustCompile(`(?m)^s (?:mip \d+ \d+ o|bas \d+ \d+ f f) (\S+)$`).FindSubmatch(result)
	if found == nil {
		t.Fatalf("glpsol answered\n%s\n%s", result, log)
	}
	got, err := strconv.ParseFloat(string(found[1]), 64)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestWriteLPScalesBitsAndNanoseconds(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(13, 0))
	for i := range fixture.Trials(64) {
		p := inBitsAndNanoseconds(rng, []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting, resall.Curve}[i%4], i/4%2 == 0)
		s := solved(t, p)
		checkOptimal(t, p, s, s.Cost)
		lpAgainstPeers(t, p, s.Cost)
	}
}

// withPairedPools makes eight resources of the last one, and as many copies of each demand, which accept that resource
// and one of the eight each. Their unions are so many that the shared capacity passes through transfers.
func withPairedPools(p resall.Problem) resall.Problem {
	const kinds = 8
	shared := len(p.Resources) - 1
	jobs, levels, metered := min(len(p.Jobs), 2), min(len(p.Levels), 2), min(len(p.Metered), 2)
	p.Jobs, p.Levels = slices.Repeat(p.Jobs[:jobs], kinds), slices.Repeat(p.Levels[:levels], kinds)
	p.Metered = slices.Repeat(p.Metered[:metered], kinds)
	for kind := range kinds {
		own := func(each int) []int { return order.Indices((kind + 1) * each)[kind*each:] }
		r := p.Resources[shared]
		r.Cost += float64(kind - 2)
		p.Pools = append(p.Pools, resall.Pool{
			Resources: []int{shared, len(p.Resources)}, Jobs: own(jobs), Levels: own(levels), Metered: own(metered),
		})
		p.Resources = append(p.Resources, r)
	}
	return p
}

func TestWriteLPScalesPools(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(14, 0))
	var all strings.Builder
	for i := range fixture.Trials(36) {
		p := inBitsAndNanoseconds(rng, []resall.Kind{resall.Curve, resall.Curve, resall.PrizeCollecting}[i%3], i/3%2 == 0)
		if i%3 == 0 {
			for _, l := range p.Levels {
				p.Metered = append(p.Metered, resall.MeteredLevel{Start: l.Start, End: l.End, Demand: l.Demand, Rate: (1 + rng.Float64()) * 3e-22})
			}
			p.Kind, p.Levels, p.Share = resall.Metered, nil, 0
		}
		if i/6%2 == 0 {
			p = fixture.WithRandomPools(rng, p, 3, 0.5, 0.4)
		} else {
			p = withPairedPools(p)
		}
		s, err := resall.Solve(t.Context(), p)
		if err != nil || s.Status != resall.Optimal {
			continue
		}
		text, _ := lpText(t, p, resall.LPOptions{})
		all.WriteString(text)
		lpAgainstPeers(t, p, s.Cost)
	}
	if !testing.Short() && (!strings.Contains(all.String(), " v0") || !strings.Contains(all.String(), " g0")) {
		t.Error("the draws do not scale both uncovered demand and transfers")
	}
}

func TestWriteLPHasTheOptimumOfJobs(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(11, 0))
	feasible := 0
	const trials = 60
	for i := range trials {
		kind := []resall.Kind{resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting}[i%4]
		p := fixture.Tiny(rng, kind, fixture.Shape{Jobs: 7, Resources: 5, Horizon: 6, Demand: 3, Capacity: 4, Limits: true, Required: true})
		scale := []float64{1, 1e-12, 1e12}[i%3]
		for j := range p.Jobs {
			p.Jobs[j].Penalty *= scale
		}
		for r := range p.Resources {
			p.Resources[r].Cost *= scale
		}
		want := fixture.Optimum(p)
		if !math.IsInf(want, 1) {
			feasible++
		}
		lpAgainstPeers(t, p, want)
	}
	if feasible < trials/2 || feasible == trials {
		t.Errorf("%d of %d problems have a plan; want most, but not all", feasible, trials)
	}
}

func TestWriteLPHasTheOptimumOfCurves(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(12, 0))
	for i := range 15 {
		// A curve is a partial cover with a job for each unit of demand in each slot.
		units := fixture.Tiny(rng, resall.Partial, fixture.Shape{Resources: 5, Horizon: 5, Capacity: 3, Limits: true})
		curve := resall.Problem{Kind: resall.Curve, Resources: units.Resources, Share: []float64{1, 0.75, 0.5}[i%3]}
		for range 2 {
			l := resall.Level{Start: rng.Int64N(3), Demand: rng.Int64N(3)}
			l.End = l.Start + 1 + rng.Int64N(3)
			curve.Levels = append(curve.Levels, l)
			for at := l.Start; at < l.End; at++ {
				units.Jobs = append(units.Jobs, slices.Repeat([]resall.Job{{Start: at, End: at + 1}}, int(l.Demand))...)
			}
		}
		units.K = int(math.Ceil(curve.Share * float64(len(units.Jobs))))
		lpAgainstPeers(t, curve, fixture.Optimum(units))
	}
}

func TestWriteLPAtTheEdges(t *testing.T) {
	t.Parallel()
	job := []resall.Job{{Start: 0, End: 1, Penalty: 3}}
	for name, c := range map[string]struct {
		p    resall.Problem
		want float64
	}{
		"nothing":         {resall.Problem{Kind: resall.Full}, 0},
		"no levels":       {resall.Problem{Kind: resall.Curve, Share: 0.5}, 0},
		"only committed":  {resall.Problem{Kind: resall.Partial, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: 2, MinCopies: 3}}}, 6},
		"nothing to buy":  {resall.Problem{Kind: resall.Full, Jobs: job}, math.Inf(1)},
		"only a penalty":  {resall.Problem{Kind: resall.PrizeCollecting, Jobs: job}, 3},
		"negative zero":   {resall.Problem{Kind: resall.Full, Jobs: job, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: math.Copysign(0, -1)}}}, 0},
		"largest price":   {resall.Problem{Kind: resall.Full, Jobs: job, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: resall.MaxPrice}}}, resall.MaxPrice},
		"tenth left out":  {resall.Problem{Kind: resall.Curve, Share: 0.9, Levels: []resall.Level{{Start: 0, End: 1, Demand: 10}}, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: 1}}}, 9},
		"many alike jobs": {resall.Problem{Kind: resall.Mountain, K: 700, Jobs: slices.Repeat(job, 3000), Resources: []resall.Resource{{End: 1, Capacity: 7, Cost: 1}}}, 100},
		"all of time": {resall.Problem{
			Kind: resall.Curve, Share: 0.5, Levels: []resall.Level{{Start: math.MinInt64, End: math.MaxInt64, Demand: 8e9}},
			Resources: []resall.Resource{{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1e9, Cost: 5}},
		}, 20},
	} {
		t.Run(name, func(t *testing.T) { lpAgainstPeers(t, c.p, c.want) })
	}
}

func TestWriteLPNamesVariablesByIndex(t *testing.T) {
	t.Parallel()
	const id = "hostile\nEnd\\"
	p := resall.Problem{
		Kind: resall.Partial, K: 2,
		Jobs:      []resall.Job{{ID: id, End: 2, Required: true}, {ID: id, End: 2}, {End: 2, Demand: 5}, {Start: 1, End: 2}},
		Resources: []resall.Resource{{ID: id, End: 2, Capacity: 3, Cost: 1, MinCopies: 2}, {Start: 8, End: 9, Capacity: 1, MaxCopies: 4}},
	}
	for _, opts := range lpForms {
		text, _ := lpText(t, p, opts)
		for _, want := range []string{"\\ z1 jobs 1 3\n", " x0 >= 2\n", " 0 <= x1 <= 4\n", " 0 <= z1 <= 2\n", " + 5 z2", " allowance: + 1 z1 + 1 z2 <= 2\n"} {
			if !strings.Contains(text, want) {
				t.Errorf("no %q in\n%s", want, text)
			}
		}
		for _, unwanted := range []string{"hostile", "z0", "z3"} {
			if strings.Contains(text, unwanted) {
				t.Errorf("%q in\n%s", unwanted, text)
			}
		}
	}
}

func TestWriteLPUnit(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ least, most, want float64 }{
		{0, 0, 1}, {1e-3, 1e9, 1}, {1e-12, 1e-12, 1e-15}, {1e12, 1e12, 1e9}, {1e-12, 2e12, 1e-2}, {5e-324, 5e-324, 1e-307},
	} {
		p := resall.Problem{Kind: resall.Full, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: c.least}, {End: 1, Capacity: 1, Cost: c.most}}}
		text, unit := lpText(t, p, resall.LPOptions{})
		if math.Abs(unit/c.want-1) > 1e-12 || !strings.HasPrefix(text, fmt.Sprintf("\\ cost = objective * %v\n", unit)) {
			t.Errorf("prices %v to %v: unit %v, want %v, in\n%s", c.least, c.most, unit, c.want, text)
		}
	}
}

// lpStaircase has n rows, and each job and resource is on half of them on average.
func lpStaircase(n int64) resall.Problem {
	p := resall.Problem{Kind: resall.PrizeCollecting}
	for i := range n {
		p.Jobs = append(p.Jobs, resall.Job{Start: 2 * i, End: 2 * n, Penalty: 1})
		p.Resources = append(p.Resources, resall.Resource{Start: 2*i + 1, End: 2 * n, Capacity: 1, Cost: 1})
	}
	return p
}

func TestWriteLPSizeIsLinear(t *testing.T) {
	t.Parallel()
	const n = 300
	sparse, _ := lpText(t, lpStaircase(n), resall.LPOptions{})
	dense, _ := lpText(t, lpStaircase(n), resall.LPOptions{Dense: true})
	// A variable is in the objective, on two rows, and in each of two lists.
	if named := strings.Count(sparse, " x") + strings.Count(sparse, " z"); named > 5*2*n {
		t.Errorf("the default form names %d variables %d times", 2*n, named)
	}
	if len(dense) < 10*len(sparse) {
		t.Errorf("%d bytes dense and %d sparse: the problem does not tell the forms apart", len(dense), len(sparse))
	}
	for line := range strings.Lines(dense) {
		if len(line) > 255 {
			t.Fatalf("a line has %d bytes", len(line))
		}
	}
}

var errLPFull = errors.New("disk full")

// An lpFullDisk takes so many bytes and then fails.
type lpFullDisk struct{ room int }

func (d *lpFullDisk) Write(b []byte) (int, error) {
	d.room -= len(b)
	if d.room < 0 {
		return 0, errLPFull
	}
	return len(b), nil
}

func TestWriteLPErrors(t *testing.T) {
	t.Parallel()
	p := lpStaircase(100)
	for _, opts := range lpForms {
		text, _ := lpText(t, p, opts)
		for _, room := range []int{0, len(text) / 2, len(text) - 1} {
			if _, err := resall.WriteLP(&lpFullDisk{room}, p, opts); !errors.Is(err, errLPFull) || !strings.HasPrefix(err.Error(), "resall: ") {
				t.Errorf("room for %d of %d bytes: error %v", room, len(text), err)
			}
		}
	}
	if _, err := resall.WriteLP(nil, p, resall.LPOptions{}); !errors.Is(err, resall.ErrInvalid) {
		t.Errorf("nil writer: error %v", err)
	}
	var b strings.Builder
	p.Jobs[3].End = -1
	if _, err := resall.WriteLP(&b, p, resall.LPOptions{}); !errors.Is(err, resall.ErrInvalid) || b.Len() > 0 {
		t.Errorf("invalid problem: error %v after %d bytes", err, b.Len())
	}
}
