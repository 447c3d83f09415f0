package resall

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/work"
)

var lpForms = []LPOptions{{}, {Dense: true}}

func lpText(t *testing.T, p Problem, opts LPOptions) (text string, unit float64) {
	t.Helper()
	var b strings.Builder
	unit, err := WriteLP(&b, p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return b.String(), unit
}

// lpSolvers return the optimum of the program in a file, or +Inf if it has none.
var lpSolvers = map[string]func(t *testing.T, model string) float64{"cbc": cbcOptimum, "glpsol": glpkOptimum}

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

// lpAgainstPeers checks that each solver on PATH finds the given optimum, or +Inf for no
// plan, in both forms.
func lpAgainstPeers(t *testing.T, p Problem, want float64) {
	t.Helper()
	textAgainstPeers(t, p, want, func(opts LPOptions) (string, float64) { return lpText(t, p, opts) })
}

// textAgainstPeers is lpAgainstPeers for a given way to write the program, which also returns its unit.
func textAgainstPeers(t *testing.T, p Problem, want float64, write func(LPOptions) (string, float64)) {
	t.Helper()
	tried := false
	for name, solve := range lpSolvers {
		if _, err := exec.LookPath(name); err != nil {
			continue
		}
		tried = true
		for _, opts := range lpForms {
			text, unit := write(opts)
			model := filepath.Join(t.TempDir(), "model.lp")
			if err := os.WriteFile(model, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			if got := unit * solve(t, model); got != want && !(math.Abs(got/want-1) < 1e-8) {
				t.Errorf("%s finds %v, want %v\n%+v\n%s", name, got, want, p, text)
			}
		}
	}
	if !tried {
		t.Skip("neither cbc nor glpsol is on PATH")
	}
}

// inBitsAndNanoseconds draws a small problem whose amounts are in the billions and whose
// times are in the trillions, round or not.
func inBitsAndNanoseconds(rng *rand.Rand, kind Kind, round bool) Problem {
	const giga, horizon = 1_000_000_000, 8
	large := func(n, unit int64) int64 {
		if round {
			return n * unit
		}
		return n*unit + rng.Int64N(unit/2)
	}
	p := tinyProblem(rng, kind, shape{jobs: 7, resources: 4, horizon: horizon, demand: 9, capacity: 5, limits: true})
	p.Resources = append(p.Resources, Resource{End: horizon, Capacity: 2, Cost: 31})
	var times [horizon + 1]int64
	for i := range times {
		times[i] = 1_790_000_000*giga + large(int64(i), 3600*giga)
	}
	for i := range p.Resources {
		r := &p.Resources[i]
		r.Start, r.End, r.Capacity = times[r.Start], times[r.End], large(r.Capacity, giga)
	}
	for i := range p.Jobs {
		j := &p.Jobs[i]
		j.Start, j.End, j.Demand = times[j.Start], times[j.End], large(j.demand(), giga)
		if kind == Curve {
			p.Levels = append(p.Levels, Level{j.Start, j.End, j.Demand})
		}
	}
	if kind == Curve {
		p.Jobs, p.Share = nil, 0.83
	}
	return p
}

func TestWriteLPScalesBitsAndNanoseconds(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 0))
	for i := range trials(64) {
		p := inBitsAndNanoseconds(rng, []Kind{Full, Partial, PrizeCollecting, Curve}[i%4], i/4%2 == 0)
		s := solved(t, p)
		checkOptimal(t, p, s, s.Cost)
		lpAgainstPeers(t, p, s.Cost)
	}
}

func TestWriteLPScalesPools(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 0))
	var all strings.Builder
	for i := range trials(36) {
		p := inBitsAndNanoseconds(rng, []Kind{Curve, Curve, PrizeCollecting}[i%3], i/3%2 == 0)
		if i%3 == 0 {
			for _, l := range p.Levels {
				p.Metered = append(p.Metered, MeteredLevel{l.Start, l.End, l.Demand, (1 + rng.Float64()) * 3e-22})
			}
			p.Kind, p.Levels, p.Share = Metered, nil, 0
		}
		p = withRandomPools(rng, p, 3, 0.5, 0.4)
		s, err := Solve(t.Context(), p)
		if err != nil || s.Status != Optimal {
			continue
		}
		in, err := compressAs(work.NewMeter(t.Context()), p, bothForms[i/6%2], memory.NewAccount(0))
		if err != nil {
			t.Fatal(err)
		}
		textAgainstPeers(t, p, s.Cost, func(opts LPOptions) (string, float64) {
			var text strings.Builder
			unit, err := in.program().Write(io.MultiWriter(&text, &all), opts.Dense)
			if err != nil {
				t.Fatal(err)
			}
			return text.String(), unit
		})
	}
	if !testing.Short() && !(strings.Contains(all.String(), " v0") && strings.Contains(all.String(), " g0")) {
		t.Error("the draws do not scale both uncovered demand and transfers")
	}
}

func TestWriteLPHasTheOptimumOfJobs(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 0))
	feasible := 0
	const trials = 60
	for i := range trials {
		kind := []Kind{Full, Partial, Mountain, PrizeCollecting}[i%4]
		p := tinyProblem(rng, kind, shape{jobs: 7, resources: 5, horizon: 6, demand: 3, capacity: 4, limits: true, required: true})
		scale := []float64{1, 1e-12, 1e12}[i%3]
		for j := range p.Jobs {
			p.Jobs[j].Penalty *= scale
		}
		for r := range p.Resources {
			p.Resources[r].Cost *= scale
		}
		want := optimum(p)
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
	rng := rand.New(rand.NewPCG(12, 0))
	for i := range 15 {
		// A curve is a partial cover with a job for each unit of demand in each slot.
		units := tinyProblem(rng, Partial, shape{resources: 5, horizon: 5, capacity: 3, limits: true})
		curve := Problem{Kind: Curve, Resources: units.Resources, Share: []float64{1, 0.75, 0.5}[i%3]}
		for range 2 {
			l := Level{Start: rng.Int64N(3), Demand: rng.Int64N(3)}
			l.End = l.Start + 1 + rng.Int64N(3)
			curve.Levels = append(curve.Levels, l)
			for at := l.Start; at < l.End; at++ {
				units.Jobs = append(units.Jobs, slices.Repeat([]Job{{Start: at, End: at + 1}}, int(l.Demand))...)
			}
		}
		units.K = int(math.Ceil(curve.Share * float64(len(units.Jobs))))
		lpAgainstPeers(t, curve, optimum(units))
	}
}

func TestWriteLPAtTheEdges(t *testing.T) {
	job := []Job{{Start: 0, End: 1, Penalty: 3}}
	for name, c := range map[string]struct {
		p    Problem
		want float64
	}{
		"nothing":         {Problem{Kind: Full}, 0},
		"no levels":       {Problem{Kind: Curve, Share: 0.5}, 0},
		"only committed":  {Problem{Kind: Partial, Resources: []Resource{{End: 1, Capacity: 1, Cost: 2, MinCopies: 3}}}, 6},
		"nothing to buy":  {Problem{Kind: Full, Jobs: job}, math.Inf(1)},
		"only a penalty":  {Problem{Kind: PrizeCollecting, Jobs: job}, 3},
		"negative zero":   {Problem{Kind: Full, Jobs: job, Resources: []Resource{{End: 1, Capacity: 1, Cost: math.Copysign(0, -1)}}}, 0},
		"largest price":   {Problem{Kind: Full, Jobs: job, Resources: []Resource{{End: 1, Capacity: 1, Cost: MaxPrice}}}, MaxPrice},
		"tenth left out":  {Problem{Kind: Curve, Share: 0.9, Levels: []Level{{0, 1, 10}}, Resources: []Resource{{End: 1, Capacity: 1, Cost: 1}}}, 9},
		"many alike jobs": {Problem{Kind: Mountain, K: 700, Jobs: slices.Repeat(job, 3000), Resources: []Resource{{End: 1, Capacity: 7, Cost: 1}}}, 100},
		"all of time": {Problem{
			Kind: Curve, Share: 0.5, Levels: []Level{{math.MinInt64, math.MaxInt64, 8e9}},
			Resources: []Resource{{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1e9, Cost: 5}},
		}, 20},
	} {
		t.Run(name, func(t *testing.T) { lpAgainstPeers(t, c.p, c.want) })
	}
}

func TestWriteLPNamesVariablesByIndex(t *testing.T) {
	const id = "hostile\nEnd\\"
	p := Problem{
		Kind: Partial, K: 2,
		Jobs:      []Job{{ID: id, End: 2, Required: true}, {ID: id, End: 2}, {End: 2, Demand: 5}, {Start: 1, End: 2}},
		Resources: []Resource{{ID: id, End: 2, Capacity: 3, Cost: 1, MinCopies: 2}, {Start: 8, End: 9, Capacity: 1, MaxCopies: 4}},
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
	for _, c := range []struct{ least, most, want float64 }{
		{0, 0, 1}, {1e-3, 1e9, 1}, {1e-12, 1e-12, 1e-15}, {1e12, 1e12, 1e9}, {1e-12, 2e12, 1e-2}, {5e-324, 5e-324, 1e-307},
	} {
		p := Problem{Kind: Full, Resources: []Resource{{End: 1, Capacity: 1, Cost: c.least}, {End: 1, Capacity: 1, Cost: c.most}}}
		text, unit := lpText(t, p, LPOptions{})
		if math.Abs(unit/c.want-1) > 1e-12 || !strings.HasPrefix(text, fmt.Sprintf("\\ cost = objective * %v\n", unit)) {
			t.Errorf("prices %v to %v: unit %v, want %v, in\n%s", c.least, c.most, unit, c.want, text)
		}
	}
}

// lpStaircase has n rows, and each job and resource is on half of them on average.
func lpStaircase(n int64) Problem {
	p := Problem{Kind: PrizeCollecting}
	for i := range n {
		p.Jobs = append(p.Jobs, Job{Start: 2 * i, End: 2 * n, Penalty: 1})
		p.Resources = append(p.Resources, Resource{Start: 2*i + 1, End: 2 * n, Capacity: 1, Cost: 1})
	}
	return p
}

func TestWriteLPSizeIsLinear(t *testing.T) {
	const n = 300
	sparse, _ := lpText(t, lpStaircase(n), LPOptions{})
	dense, _ := lpText(t, lpStaircase(n), LPOptions{Dense: true})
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
	p := lpStaircase(100)
	for _, opts := range lpForms {
		text, _ := lpText(t, p, opts)
		for _, room := range []int{0, len(text) / 2, len(text) - 1} {
			if _, err := WriteLP(&lpFullDisk{room}, p, opts); !errors.Is(err, errLPFull) || !strings.HasPrefix(err.Error(), "resall: ") {
				t.Errorf("room for %d of %d bytes: error %v", room, len(text), err)
			}
		}
	}
	if _, err := WriteLP(nil, p, LPOptions{}); !errors.Is(err, ErrInvalid) {
		t.Errorf("nil writer: error %v", err)
	}
	var b strings.Builder
	p.Jobs[3].End = -1
	if _, err := WriteLP(&b, p, LPOptions{}); !errors.Is(err, ErrInvalid) || b.Len() > 0 {
		t.Errorf("invalid problem: error %v after %d bytes", err, b.Len())
	}
}
