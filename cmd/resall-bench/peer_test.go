package main

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/resall/resall"
)

const cbcLog = `Continuous objective value is 2139.39 - 0.04 seconds
Cbc0038I Solution found of 2139.39
Cbc0038I Mini branch and bound improved solution from 2500 to 2400 (0.00 seconds)
Cbc0038I Mini branch and bound did not improve solution (0.23 seconds)
Cbc0012I Integer solution of 2372.5 found by feasibility pump after 0 iterations and 0 nodes (0.28 seconds)
Cbc0010I After 0 nodes, 1 on tree, 2372.5 best solution, best possible 2351.2621 (0.52 seconds)
Cbc0004I Integer solution of 2.355e+03 found after 1086 iterations and 16 nodes (1.12 seconds)
Time (CPU seconds):             1.27
Time (Wallclock seconds):       1.37
`

const highsLog = `Src  Proc. InQueue |  Leaves   Expl. | BestBound       BestSol              Gap |   Cuts   InLp Confl. | LpIters     Time
         0       0         0   0.00%   -inf            inf                  inf        0      0      0         0     0.0s
 J       0       0         0   0.00%   -inf            7200               Large        0      0      0         0     0.2s
 R       0       0         0   0.00%   1969.083333     4179              52.88%        0      0      0        50     0.6s
         1       0         1 100.00%   2435            2435               0.00%      861     28     34      178k     1.3s
  Gap               0%
  Timing            1.30`

const scipLog = `feasible solution found by trivial heuristic after 0.0 seconds, objective value 7.200000e+03
 time | node  | left  |LP iter|LP it/n|mem/heur|mdpt |vars |cons |rows |cuts |sepa|confs|strbr|  dualbound   | primalbound  |  gap   | compl.
  0.1s|     1 |     0 |   980 |     - |    12M |   0 |1029 | 345 | 342 |   0 |  0 |   3 |   0 | 9.354268e+02 |      --      |    Inf | unknown
d 1.3s|     1 |     0 |  2839 |     - |farkasdi|   0 |1029 | 490 | 551 |   0 | 36 | 148 |   0 | 9.689202e+02 | 2.624820e+03 |  67.69%| unknown
L11.5s|     1 |     0 |  3497 |     - |    rens|   0 |1029 | 490 | 551 | 423 | 36 | 148 |   0 | 9.689202e+02 | 1.067250e+03 |  10.15%| unknown
Solving Time (sec) : 11.60`

func TestFollowReadsLogs(t *testing.T) {
	for _, c := range []struct {
		peer    peer
		log     string
		trail   trail
		seconds float64
		stops   int
	}{
		{cbc, cbcLog, trail{{0.005, 4800}, {0.28, 4745}, {1.12, 4710}}, 1.37, 2},
		{highs, highsLog, trail{{0.2, 14400}, {0.6, 8358}, {1.3, 4870}}, 1.3, 0},
		{scip, scipLog, trail{{0.005, 14400}, {1.3, 5249.64}, {11.5, 2134.5}}, 11.6, 1},
	} {
		stops := 0
		r, _ := attempt{peer: c.peer, goal: 4750}.follow(strings.NewReader(c.log), 2, func() { stops++ })
		if !slices.Equal(r.trail, c.trail) || r.seconds != c.seconds || stops != c.stops {
			t.Errorf("%s: trail %v in %v s with %d stops, want %v in %v s with %d", c.peer.name, r.trail, r.seconds, stops, c.trail, c.seconds, c.stops)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		peer peer
		text string
		want [3]bool // optimal, infeasible, has a plan
	}{
		{cbc, "Optimal - objective value 4.0", [3]bool{true, false, true}},
		{cbc, "Stopped on time - objective value 4.0", [3]bool{false, false, true}},
		{cbc, "Stopped on time (no integer solution - continuous used) - objective value 3.5", [3]bool{}},
		{cbc, "Integer infeasible - objective value 3.5", [3]bool{false, true, false}},
		{highs, "Model status\nOptimal\n\n# Primal solution values\nFeasible\n", [3]bool{true, false, true}},
		{highs, "Model status\nInfeasible\n\n# Primal solution values\nNone\n", [3]bool{false, true, false}},
		{scip, "solution status: optimal solution found\nobjective value: 4\n", [3]bool{true, false, true}},
		{scip, "solution status: time limit reached\nobjective value: 4\n", [3]bool{false, false, true}},
		{scip, "solution status: user interrupt\nno solution available\n", [3]bool{}},
		{scip, "solution status: infeasible\nno solution available\n", [3]bool{false, true, false}},
	} {
		if got := [3]bool{c.peer.optimal.MatchString(c.text), c.peer.infeasible.MatchString(c.text), c.peer.hasPlan.MatchString(c.text)}; got != c.want {
			t.Errorf("%q reads as %v, want %v", c.text, got, c.want)
		}
	}
}

var threeAlike = resall.Problem{
	Kind:      resall.PrizeCollecting,
	Jobs:      slices.Repeat([]resall.Job{{End: 1, Penalty: 2}}, 3),
	Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: 1, MaxCopies: 1}},
}

func TestRebuild(t *testing.T) {
	var model strings.Builder
	if _, err := resall.WriteLP(&model, threeAlike, resall.LPOptions{}); err != nil {
		t.Fatal(err)
	}
	want := resall.Solution{
		Purchases: []resall.Purchase{{Resource: 0, Copies: 1}}, Served: []int{2}, Dropped: []int{0, 1}, Cost: 5, ResourceCost: 1, PenaltyCost: 4,
	}
	for _, answer := range []string{
		"Optimal - objective value 5\n      0 x0   0.99999999   1\n**    1 z0   2   2\n",
		"solution status: optimal solution found\nobjective value:  5\nx0    1 \t(obj:1)\nz0    2 \t(obj:2)\n",
		"# Columns 3\nx0 1\nz0 2.0000000001\ns0 0\n# Dual solution values\nx0 7\n",
	} {
		if got := rebuild(threeAlike, model.String(), answer); !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, want %+v", answer, got, want)
		}
	}
}

func TestSettleTrustsOnlyTheCheckedPlan(t *testing.T) {
	r := peerRun{trail: trail{{1, 120}, {2, 90}, {3, 100.00001}}, seconds: 4}
	r.settle(100)
	if want := (trail{{1, 120}, {3, 100}, {4, 100}}); !slices.Equal(r.trail, want) {
		t.Errorf("trail %v, want %v", r.trail, want)
	}
}

// scripted returns a peer that is a shell script and writes as CBC does.
func scripted(t *testing.T, script string) peer {
	t.Helper()
	if !onPath("sh") {
		t.Skip("sh is not on PATH")
	}
	p := cbc
	p.name, p.command = "sh", func(time.Duration, bool) ([]string, string) { return []string{"-c", script}, "" }
	return p
}

func TestDeafPeerIsKilled(t *testing.T) {
	deaf := scripted(t, `trap "" INT; echo "Cbc0012I Integer solution of 6 found by luck (0.50 seconds)"; exec sleep 3600`)
	r, err := attempt{peer: deaf, limit: time.Hour, cutoff: time.Hour, goal: 6}.run(t.Context(), threeAlike)
	if err != nil || r.optimal || !math.IsInf(r.cost, 1) || !slices.Equal(r.trail, trail{{0.5, 6}}) {
		t.Errorf("run %+v, error %v; want only the logged plan", r, err)
	}
}

func TestBadPeersFail(t *testing.T) {
	run := func(script string) error {
		_, err := attempt{peer: scripted(t, script), limit: time.Hour, cutoff: time.Hour, goal: noGoal}.run(t.Context(), threeAlike)
		return err
	}
	if err := run(`echo "Optimal - objective value 0" >` + solutionFile); !errors.Is(err, resall.ErrViolation) {
		t.Errorf("a plan that buys and drops nothing: error %v", err)
	}
	if err := run("echo out of memory; exit 3"); err == nil || !strings.Contains(err.Error(), "out of memory") {
		t.Errorf("a crash: error %v", err)
	}
}

func TestDenseProgramIsCapped(t *testing.T) {
	if _, err := resall.WriteLP(&cappedBuffer{room: 10}, threeAlike, resall.LPOptions{Dense: true}); !errors.Is(err, errTooLarge) {
		t.Errorf("error %v", err)
	}
}
