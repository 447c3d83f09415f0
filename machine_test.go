package resall_test

import (
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// twoTypes returns a problem with machines, and a plan in which one small machine passes from lease to lease.
func twoTypes() (resall.Problem, resall.Solution) {
	p := resall.Problem{
		Kind: resall.Partial, K: 3,
		Jobs: []resall.Job{
			{ID: "web", End: 4, Demand: 2}, {Start: 1, End: 3, Demand: 2}, {ID: "db", End: 2, Demand: 2}, {End: 4, Demand: 8},
		},
		Resources: []resall.Resource{
			{End: 2, Capacity: 4, Cost: 1}, {Start: 2, End: 4, Capacity: 4, Cost: 1}, {End: 4, Capacity: 8, Cost: 5},
		},
		MachineTypes: []resall.MachineType{{ID: "small", Resources: []int{0, 1}}, {ID: "large", Resources: []int{2}}},
		Dimensions:   []resall.Dimension{{ID: "memory", Jobs: []int64{4, 4, 16, 32}, Types: []int64{8, 32}}},
	}
	return p, resall.Solution{
		Purchases: []resall.Purchase{{0, 1}, {1, 1}, {2, 1}}, Served: []int{0, 1, 2}, Dropped: []int{3}, Cost: 7, ResourceCost: 7,
		Machines: []resall.Machine{{Type: 0, Jobs: []int{0, 1}}, {Type: 1, Jobs: []int{2}}},
	}
}

func TestMachinesAreValidated(t *testing.T) {
	type problem = resall.Problem
	run := func(machines ...resall.Machine) func(*problem) { return func(p *problem) { p.Running = machines } }
	for want, spoil := range map[string]func(p *problem){
		"len(Dimensions) is 1: must be 0 when there are no": func(p *problem) { p.MachineTypes = nil },
		"len(Running) is 1":            func(p *problem) { p.MachineTypes, p.Dimensions, p.Running = nil, nil, []resall.Machine{{}} },
		"Period is 24":                 func(p *problem) { p.Period = 24 },
		"no jobs to put on machines":   func(p *problem) { p.Kind, p.K, p.Jobs = resall.Curve, 0, nil },
		`"large"): len(Resources) is`:  func(p *problem) { p.MachineTypes[1].Resources = nil },
		"one of the 3 resources":       func(p *problem) { p.MachineTypes[1].Resources[0] = 3 },
		`in machine type 0 ("small")`:  func(p *problem) { p.MachineTypes[1].Resources[0] = 1 },
		"its Capacity is 5":            func(p *problem) { p.Resources[1].Capacity = 5 },
		"resource 1: its machine type": func(p *problem) { p.MachineTypes[0].Resources = []int{0} },
		"must then have all 2":         func(p *problem) { p.Pools = []resall.Pool{{Resources: []int{1, 2}}} },
		"the number of jobs, 4":        func(p *problem) { p.Dimensions[0].Jobs = nil },
		"number of machine types, 2":   func(p *problem) { p.Dimensions[0].Types = []int64{1} },
		`"memory"): Jobs[1] is -1`:     func(p *problem) { p.Dimensions[0].Jobs[1] = -1 },
		"Types[0] is -1":               func(p *problem) { p.Dimensions[0].Types[0] = -1 },
		"sum of all needs overflows":   func(p *problem) { p.Dimensions[0].Jobs[1] = math.MaxInt64 },
		"running machine 0: Type is 2": run(resall.Machine{Type: 2}),
		"one of the 4 jobs":            run(resall.Machine{Jobs: []int{4}}),
		"on running machine 0 already": run(resall.Machine{Jobs: []int{0}}, resall.Machine{Jobs: []int{0}}),
		`16 of dimension 0 ("memory")`: run(resall.Machine{Jobs: []int{2}}),
		"need 10 of Capacity":          run(resall.Machine{Type: 1, Jobs: []int{0, 3}}),
	} {
		p, _ := twoTypes()
		spoil(&p)
		fixture.CheckInputError(t, p.Validate(), want)
	}
}

func TestWhatMachinesRefuse(t *testing.T) {
	p, s := twoTypes()
	var unsupported *resall.UnsupportedError
	if _, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper)); !errors.As(err, &unsupported) {
		t.Errorf("the paper gives %v", err)
	}
	_, err := resall.WriteLP(io.Discard, p, resall.LPOptions{})
	fixture.CheckInputError(t, err, "len(MachineTypes)")
	s.Machines[1].Jobs[0] = 9
	_, err = resall.Solve(t.Context(), p, resall.WithWarmStartFrom(p, s))
	fixture.CheckInputError(t, err, "Machines[1]")
	if _, err := resall.Solve(t.Context(), p, resall.WithWarmStart(s)); err != nil {
		t.Errorf("a warm start by index gives %v", err)
	}
	for text, want := range map[string]string{
		`"machine_types": [{"id": "a"}]`:   `machine type 0 ("a"): "resources" is missing`,
		`"dimensions": [{"jobs": []}]`:     `dimension 0: "types" is missing`,
		`"running": [{"jobs": []}]`:        `running machine 0: "type" is missing`,
		`"dimensions": [{"jobs": [0.5]}]`:  "whole number",
		`"running": [{"type": 0, "x": 1}]`: `"x"`,
	} {
		_, err := resall.ReadProblem(strings.NewReader(`{"kind": "full", ` + text + "}"))
		fixture.CheckInputError(t, err, want)
	}
}

func TestCheckFindsFaultsOfMachines(t *testing.T) {
	if p, s := twoTypes(); resall.Check(p, s) != nil {
		t.Fatal(resall.Check(p, s))
	}
	type problem = resall.Problem
	type plan = resall.Solution
	for want, spoil := range map[string]func(*problem, *plan){
		"no machine types":             func(p *problem, _ *plan) { p.MachineTypes, p.Dimensions = nil, nil },
		"served, and is on no machine": func(_ *problem, s *plan) { s.Machines = s.Machines[:1] },
		"dropped, and is on machine 2": func(_ *problem, s *plan) { s.Machines = append(s.Machines, resall.Machine{1, []int{3}}) },
		"on machine 0 already":         func(_ *problem, s *plan) { s.Machines[1].Jobs = []int{2, 0} },
		"Type is -1":                   func(_ *problem, s *plan) { s.Machines[1].Type = -1 },
		`at 1, the jobs need 9 of dim`: func(p *problem, _ *plan) { p.Dimensions[0].Jobs[1] = 5 },
		"need 5 of Capacity":           func(p *problem, _ *plan) { p.Jobs[1].Demand = 3 },
		"none of the pools of job 1":   func(p *problem, _ *plan) { p.Pools = []resall.Pool{{Resources: []int{2}, Jobs: []int{1}}} },
		"must be running machine 0":    func(p *problem, _ *plan) { p.Running = []resall.Machine{{Type: 1}} },
		"has left running machine 1":   func(p *problem, _ *plan) { p.Running = []resall.Machine{{}, {1, []int{1}}} },
		"its copies by 1 on [2, 3)":    func(p *problem, _ *plan) { p.Breaks = []resall.Break{{1, 2, 3}} },
		"its copies by 1 on [1, 2)": func(_ *problem, s *plan) {
			s.Machines = []resall.Machine{{0, []int{0}}, {0, []int{1}}, {1, []int{2}}}
		},
	} {
		p, s := twoTypes()
		spoil(&p, &s)
		var e *resall.ViolationError
		if err := resall.Check(p, s); !errors.As(err, &e) || e.Field != "Machines" || !strings.Contains(e.Reason, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAssignFollowsTheMachines(t *testing.T) {
	p, s := twoTypes()
	whole := func(job, resource int, start, end int64) resall.Placement {
		return resall.Placement{Job: job, Resource: resource, Copies: 1, Amount: 2, Start: start, End: end}
	}
	want := []resall.Placement{whole(0, 0, 0, 2), whole(0, 1, 2, 4), whole(1, 0, 1, 2), whole(1, 1, 2, 3), whole(2, 2, 0, 2)}
	got, err := resall.Assign(t.Context(), p, s)
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Fatal(err, diff)
	}
	s.Purchases[0].Copies, s.Cost, s.ResourceCost = 2, 8, 8
	for fault, spoil := range map[string]func(pl []resall.Placement){
		"is split":              func(pl []resall.Placement) { pl[0].Copies, pl[0].Amount = 2, 1 },
		"on another copy":       func(pl []resall.Placement) { pl[2].FirstCopy = 1 },
		"the type of machine 1": func(pl []resall.Placement) { pl[4].Resource, pl[4].FirstCopy = 0, 1 },
		"shares a copy": func([]resall.Placement) {
			s.Purchases[1].Copies, s.Cost, s.ResourceCost = 2, 9, 9
			s.Machines = []resall.Machine{{0, []int{0}}, {0, []int{1}}, {1, []int{2}}}
		},
	} {
		spoilt, machines := append([]resall.Placement(nil), want...), s.Machines
		spoil(spoilt)
		if err := resall.CheckAssignment(p, s, spoilt); err == nil || !strings.Contains(err.Error(), fault) {
			t.Errorf("got %v, want %q", err, fault)
		}
		s.Machines = machines
	}
}

func TestMeasureReportsEachDimension(t *testing.T) {
	p, s := twoTypes()
	p.Pools = []resall.Pool{{Resources: []int{2}, Jobs: []int{3}}}
	u, err := resall.Measure(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	memory := resall.DimensionUsage{Coverage: 56.0 / 184, Utilisation: 56.0 / 160, Steps: []resall.Step{
		{0, 1, 52, 20, 40}, {1, 2, 56, 24, 40}, {2, 3, 40, 8, 40}, {3, 4, 36, 4, 40},
	}}
	large := resall.PoolUsage{Utilisation: 4.0 / 32, Steps: []resall.PoolStep{
		{resall.Step{0, 2, 8, 0, 8}, 2}, {resall.Step{2, 4, 8, 0, 8}, 0},
	}}
	want := resall.Usage{
		PurchaseUtilisation: []float64{0.75, 0.75, 4.0 / 32}, Dimensions: []resall.DimensionUsage{memory}, Pools: []resall.PoolUsage{large},
	}
	pooled := cmpopts.IgnoreFields(resall.Usage{}, "Steps", "Coverage", "Utilisation")
	if diff := cmp.Diff(want, u, pooled, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestWhyMachinesLeaveNoPlan(t *testing.T) {
	type problem = resall.Problem
	for want, spoil := range map[string]func(p *problem){
		`dimension 0 ("memory") is short for job 2 ("db"); at most 3`: func(p *problem) {
			p.Dimensions[0].Jobs[2], p.Jobs[2].Required = 33, true
		},
		`capacity is short for job 0 ("web"), capacity is short for job 3; at most 2`: func(p *problem) {
			p.Jobs[0].End, p.Jobs[3].Demand = 5, 9
		},
		`meets service level 0: on every machine type`: func(p *problem) {
			p.Jobs[3].Demand, p.ServiceLevels = 9, []resall.ServiceLevel{{Jobs: []int{3}, Share: 1}}
		},
		`dimension 0 ("memory") is short by 12 on [0, 1), by 16 on [1, 2)`: func(p *problem) {
			p.Kind, p.K, p.Resources[0].MaxCopies, p.Resources[2].MaxCopies = resall.Full, 0, 1, 1
		},
		"do not fit whole on the machines that can be bought; at most 3": func(p *problem) { p.K, p.Resources[2].MaxCopies = 4, 1 },
		"within limit 0": func(p *problem) { p.K, p.Limits = 4, []resall.Limit{{Resources: []int{2}, Bound: 1}} },
	} {
		p, _ := twoTypes()
		spoil(&p)
		var e *resall.InfeasibleError
		if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || e.Exact || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEvaluateFindsMachinesOrSaysWhyNot(t *testing.T) {
	p, s := twoTypes()
	if got, err := resall.Evaluate(p, s.Purchases, s.Served); err != nil || resall.Check(p, got) != nil || got.Cost != 7 {
		t.Errorf("got %v and %v", got, err)
	}
	if _, err := resall.Evaluate(p, s.Purchases, []int{0, 2, 3}); !errors.Is(err, resall.ErrViolation) {
		t.Errorf("two jobs that each need the large machine give %v", err)
	}
	p.Running = []resall.Machine{{Type: 1, Jobs: []int{3}}}
	if _, err := resall.Evaluate(p, s.Purchases, s.Served); !errors.Is(err, resall.ErrViolation) {
		t.Errorf("dropping a running job gives %v", err)
	}
}
