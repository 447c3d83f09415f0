package resall_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/resall/resall"
)

// Two of three jobs are enough, and the night lease serves both at once.
func Example() {
	jobs := []resall.Job{{Start: 0, End: 8}, {Start: 2, End: 6}, {Start: 4, End: 20}}
	resources := []resall.Resource{
		{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 20},
		{ID: "night", Start: 0, End: 8, Capacity: 2, Cost: 9},
	}
	plan, err := resall.SolvePartial(context.Background(), jobs, resources, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(plan.Purchases, plan.Dropped, plan.Cost, plan.Status)
	// Output:
	// [{1 1}] [2] 9 optimal
}

// The published algorithm has a proven factor. The default method keeps it, and goes on to the optimum.
func ExampleWithMethod() {
	jobs := []resall.Job{{Start: 0, End: 4, Demand: 3}}
	resources := []resall.Resource{{Start: 0, End: 4, Capacity: 2, Cost: 4}, {Start: 0, End: 4, Capacity: 3, Cost: 7}}
	for _, method := range []resall.Method{resall.Paper, resall.Auto} {
		s, err := resall.SolveFull(context.Background(), jobs, resources, resall.WithMethod(method))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: cost %v, at most %v times the optimum\n", method, s.Cost, s.Factor)
	}
	// Output:
	// paper: cost 8, at most 4 times the optimum
	// auto: cost 7, at most 4 times the optimum
}

// A slip of the pen is named, where json.Unmarshal would read a zero.
func ExampleReadProblem() {
	_, err := resall.ReadProblem(strings.NewReader(`{"kind": "full", "resources": [{"id": "day", "start": 0, "end": 24, "capacity": 1}]}`))
	fmt.Println(err)
	// Output:
	// resall: resource 0 ("day"): "cost" is missing: it has no default
}

// One lease covers the day, and a second is bought only for the hours in which the
// jobs overlap.
func ExampleSolveFull() {
	jobs := []resall.Job{{Start: 0, End: 14}, {Start: 12, End: 24}}
	resources := []resall.Resource{
		{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 10},
		{ID: "afternoon", Start: 12, End: 18, Capacity: 1, Cost: 4},
	}
	s, err := resall.SolveFull(context.Background(), jobs, resources)
	if err != nil {
		log.Fatal(err)
	}
	for _, b := range s.Purchases {
		fmt.Println("buy", b.Copies, resources[b.Resource].ID)
	}
	fmt.Println(s)
	// Output:
	// buy 1 day
	// buy 1 afternoon
	// optimal: cost 14, 2 copies of 2 resources, 2 of 2 jobs served
}

// Two of three jobs are enough, so the one that overlaps the others is dropped.
func ExampleSolvePartial() {
	jobs := []resall.Job{{Start: 0, End: 10}, {Start: 8, End: 14}, {Start: 10, End: 24}}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}}
	s, err := resall.SolvePartial(context.Background(), jobs, resources, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", s.Cost, "served", s.Served, "dropped", s.Dropped)
	// Output:
	// cost 10 served [0 2] dropped [1]
}

// All three jobs run at noon. The two short ones fit in the cheaper lease.
func ExampleSolveMountain() {
	jobs := []resall.Job{{Start: 6, End: 20}, {Start: 10, End: 13}, {Start: 11, End: 14}}
	resources := []resall.Resource{
		{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 10},
		{ID: "midday", Start: 10, End: 14, Capacity: 1, Cost: 3},
	}
	s, err := resall.SolveMountain(context.Background(), jobs, resources, 2)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", s.Cost, "served", s.Served)
	// Output:
	// cost 6 served [1 2]
}

// A second lease costs more than the penalty of the job that would need it.
func ExampleSolvePrizeCollecting() {
	jobs := []resall.Job{{Start: 0, End: 14, Penalty: 50}, {Start: 12, End: 24, Penalty: 3}}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}}
	s, err := resall.SolvePrizeCollecting(context.Background(), jobs, resources)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("dropped", s.Dropped)
	fmt.Println(s)
	// Output:
	// dropped [1]
	// optimal: cost 13 (3 of it in penalties), 1 copy of 1 resource, 1 of 2 jobs served
}

// A Problem can come from JSON.
func ExampleSolve() {
	p, err := resall.ReadProblem(strings.NewReader(`{
		"kind": "partial", "k": 1,
		"jobs": [{"start": 0, "end": 5, "demand": 8}, {"start": 2, "end": 9, "demand": 3}],
		"resources": [{"start": 0, "end": 10, "capacity": 2, "cost": 7}]
	}`))
	if err != nil {
		log.Fatal(err)
	}
	s, err := resall.Solve(context.Background(), p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %v, served %v, purchases %+v\n", s.Cost, s.Served, s.Purchases)
	// Output:
	// cost 14, served [1], purchases [{Resource:0 Copies:2}]
}

// Covering 90% of the demand-time leaves out the top of a short peak.
func ExampleSolveCurve() {
	levels := []resall.Level{
		{Start: 0, End: 12, Demand: 2},
		{Start: 12, End: 13, Demand: 6},
		{Start: 13, End: 24, Demand: 2},
	}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}}
	s, err := resall.SolveCurve(context.Background(), levels, resources, 0.9)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cost %v, uncovered %+v\n", s.Cost, s.Uncovered)
	// Output:
	// cost 20, uncovered [{Start:12 End:13 Demand:4}]
}

// A budget of 25 pays for two leases, and those serve three of the four jobs.
func ExampleSolveBudget() {
	jobs := []resall.Job{{Start: 0, End: 10}, {Start: 10, End: 24}, {Start: 0, End: 24}, {Start: 8, End: 14, Demand: 2}}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}}
	s, err := resall.SolveBudget(context.Background(), jobs, resources, 25)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("cost", s.Cost, "served", s.Served)
	// Output:
	// cost 20 served [0 1 2]
}

// The last job costs as much to serve as the other three together.
func ExampleFrontier() {
	jobs := []resall.Job{{Start: 0, End: 10}, {Start: 10, End: 24}, {Start: 0, End: 24}, {Start: 8, End: 14, Demand: 2}}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}}
	ks := []int{2, 3, 4}
	plans, err := resall.Frontier(context.Background(), jobs, resources, ks)
	if err != nil {
		log.Fatal(err)
	}
	for i, s := range plans {
		fmt.Println(ks[i], "jobs cost", s.Cost)
	}
	// Output:
	// 2 jobs cost 10
	// 3 jobs cost 20
	// 4 jobs cost 40
}

// A job is added, and the search starts from the plan made without it.
func ExampleWithWarmStart() {
	ctx := context.Background()
	jobs := []resall.Job{{Start: 0, End: 24}}
	resources := []resall.Resource{
		{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 10},
		{ID: "afternoon", Start: 12, End: 18, Capacity: 1, Cost: 4},
	}
	before, err := resall.SolveFull(ctx, jobs, resources)
	if err != nil {
		log.Fatal(err)
	}
	jobs = append(jobs, resall.Job{Start: 13, End: 15})
	after, err := resall.SolveFull(ctx, jobs, resources, resall.WithWarmStart(before))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the cost goes from", before.Cost, "to", after.Cost)
	// Output:
	// the cost goes from 10 to 14
}

// Check takes a plan from anywhere. This one buys a copy too few.
func ExampleCheck() {
	p := resall.Problem{
		Kind:      resall.Full,
		Jobs:      []resall.Job{{Start: 0, End: 14}, {Start: 12, End: 24}},
		Resources: []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}}, Served: []int{0, 1}, Cost: 10, ResourceCost: 10}
	fmt.Println(resall.Check(p, s))
	// Output:
	// resall: check failed: Purchases: capacity is short by 1 on [12, 14)
}

// Only one copy is for sale, and two jobs overlap.
func ExampleInfeasibleError() {
	jobs := []resall.Job{{Start: 0, End: 14}, {Start: 12, End: 24}}
	resources := []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10, MaxCopies: 1}}
	_, err := resall.SolveFull(context.Background(), jobs, resources)
	var infeasible *resall.InfeasibleError
	if errors.As(err, &infeasible) {
		fmt.Printf("short: %+v\n", infeasible.Shortfalls)
		fmt.Println("jobs that can be served:", infeasible.MaxServed)
	}
	// Output:
	// short: [{Start:12 End:14 Amount:1}]
	// jobs that can be served: 1
}

func ExampleMeasure() {
	ctx := context.Background()
	p := resall.Problem{
		Kind: resall.Full,
		Jobs: []resall.Job{{Start: 0, End: 15}, {Start: 12, End: 24}},
		Resources: []resall.Resource{
			{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 10},
			{ID: "afternoon", Start: 12, End: 18, Capacity: 1, Cost: 4},
		},
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	u, err := resall.Measure(ctx, p, s)
	if err != nil {
		log.Fatal(err)
	}
	for _, step := range u.Steps {
		fmt.Printf("[%d, %d): %d of %d in use\n", step.Start, step.End, step.Served, step.Capacity)
	}
	fmt.Printf("coverage %.2f, utilisation %.2f\n", u.Coverage, u.Utilisation)
	for i, b := range s.Purchases {
		fmt.Printf("%s: %.2f\n", p.Resources[b.Resource].ID, u.PurchaseUtilisation[i])
	}
	// Output:
	// [0, 12): 1 of 1 in use
	// [12, 15): 2 of 2 in use
	// [15, 18): 1 of 2 in use
	// [18, 24): 1 of 1 in use
	// coverage 1.00, utilisation 0.90
	// day: 0.94
	// afternoon: 0.75
}

// A job straddles two small machines in the morning, and moves to a large one when
// their lease ends.
func ExampleAssign() {
	ctx := context.Background()
	p := resall.Problem{
		Kind: resall.Full,
		Jobs: []resall.Job{{ID: "training", Start: 9, End: 17, Demand: 8}},
		Resources: []resall.Resource{
			{ID: "small", Start: 0, End: 12, Capacity: 4, Cost: 3},
			{ID: "large", Start: 12, End: 24, Capacity: 8, Cost: 5},
		},
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	placements, err := resall.Assign(ctx, p, s)
	if err != nil {
		log.Fatal(err)
	}
	for _, pl := range placements {
		fmt.Printf("[%d, %d): %s takes %d units on each of %d %s, from copy %d\n",
			pl.Start, pl.End, p.Jobs[pl.Job].ID, pl.Amount, pl.Copies, p.Resources[pl.Resource].ID, pl.FirstCopy)
	}
	// Output:
	// [9, 12): training takes 4 units on each of 2 small, from copy 0
	// [12, 17): training takes 8 units on each of 1 large, from copy 0
}

// There are copies enough, but both jobs have been put on the first.
func ExampleCheckAssignment() {
	p := resall.Problem{
		Kind:      resall.Full,
		Jobs:      []resall.Job{{Start: 0, End: 14}, {Start: 12, End: 24}},
		Resources: []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 2}}, Served: []int{0, 1}, Cost: 20, ResourceCost: 20}
	placements := []resall.Placement{
		{Job: 0, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 0, End: 14},
		{Job: 1, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 12, End: 24},
	}
	fmt.Println(resall.CheckAssignment(p, s, placements))
	placements[1].FirstCopy = 1
	fmt.Println(resall.CheckAssignment(p, s, placements))
	// Output:
	// resall: check failed: Placements: copy 0 of resource 0 is overfilled at 12: it holds 2 or more, and its capacity is 1
	// <nil>
}

func ExampleSolution_String() {
	fmt.Println(resall.Solution{
		Status: resall.Feasible, Cost: 125, ResourceCost: 125, LowerBound: 120,
		Purchases: []resall.Purchase{{Resource: 0, Copies: 3}, {Resource: 4, Copies: 2}},
		Served:    []int{0, 1, 3}, Dropped: []int{2},
	})
	// Output:
	// feasible: cost 125, lower bound 120 (gap 4%), 5 copies of 2 resources, 3 of 4 jobs served
}

// Saved as model.lp, the output is solved by "cbc model.lp solve".
func ExampleWriteLP() {
	p := resall.Problem{
		Kind: resall.Partial,
		K:    2,
		Jobs: []resall.Job{{Start: 0, End: 4}, {Start: 2, End: 9, Demand: 2}, {Start: 6, End: 9}},
		Resources: []resall.Resource{
			{Start: 0, End: 9, Capacity: 2, Cost: 10},
			{Start: 0, End: 5, Capacity: 1, Cost: 3.5, MaxCopies: 1},
		},
	}
	if _, err := resall.WriteLP(os.Stdout, p, resall.LPOptions{Dense: true}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// \ cost = objective * 1
	// Minimize
	//  cost: + 10 x0 + 3.5 x1 + 0 z0 + 0 z1 + 0 z2
	// Subject To
	//  r0: + 2 x0 + 1 x1 + 1 z0 + 2 z1 >= 3
	//  r1: + 2 x0 + 2 z1 + 1 z2 >= 3
	//  allowance: + 1 z0 + 1 z1 + 1 z2 <= 1
	// Bounds
	//  0 <= x1 <= 1
	//  0 <= z0 <= 1
	//  0 <= z1 <= 1
	//  0 <= z2 <= 1
	// Generals
	//  x0
	//  x1
	//  z0
	//  z1
	//  z2
	// End
}
