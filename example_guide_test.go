package resall_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
)

// Every line of Go in the guide is a line of this file, so that the guide's recipes run.
func TestGuideIsRun(t *testing.T) {
	guide, err := os.ReadFile("docs/guide.md")
	source, sourceErr := os.ReadFile("example_guide_test.go")
	if err := errors.Join(err, sourceErr); err != nil {
		t.Fatal(err)
	}
	squeezed := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, block := range regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(string(guide), -1) {
		for line := range strings.Lines(block[1]) {
			if !strings.Contains(squeezed(string(source)), squeezed(line)) {
				t.Errorf("no example has the line %q", line)
			}
		}
	}
}

// A price list and a service level, and what the plan then looks like.
func ExampleProblem_AddOffer() {
	ctx := context.Background()
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{
		{ID: "train", Start: 9, End: 17, Demand: 8},
		{ID: "serve", Start: 0, End: 24, Demand: 2, Required: true},
	}}
	p.Resources = []resall.Resource{{ID: "day", Start: 0, End: 24, Capacity: 4, Cost: 30}}
	hourly, err := p.AddOffer(resall.Offer{ID: "hourly", First: 0, Until: 24, Length: 1, Capacity: 4, Cost: 2})
	if err != nil {
		log.Fatal(err)
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	usage, err := resall.Measure(ctx, p, s)
	if err != nil {
		log.Fatal(err)
	}
	placements, err := resall.Assign(ctx, p, s)
	if err != nil {
		log.Fatal(err)
	}
	unit, err := resall.WriteLP(io.Discard, p, resall.LPOptions{})
	fmt.Println(len(hourly), "offers;", s)
	fmt.Printf("%.0f%% busy; %v; unit %v, %v\n", 100*usage.Utilisation, resall.CheckAssignment(p, s, placements), unit, err)
	// Output:
	// 24 offers; optimal: cost 62, 17 copies of 9 resources, 2 of 2 jobs served
	// 70% busy; <nil>; unit 1, <nil>
}

// tenantJobs returns a day's jobs of two tenants, and hourly GPUs.
func tenantJobs() (p resall.Problem, jobsOf map[string][]int) {
	p.Jobs = []resall.Job{
		{Start: 0, End: 12, Demand: 4}, {Start: 8, End: 10, Demand: 1},
		{Start: 2, End: 8, Demand: 2}, {Start: 9, End: 10, Demand: 1}, {Start: 12, End: 14, Demand: 1}, {Start: 14, End: 20, Demand: 3},
	}
	if _, err := p.AddOffer(resall.Offer{Until: 24, Length: 1, Capacity: 1, Cost: 1}); err != nil {
		log.Fatal(err)
	}
	return p, map[string][]int{"prod": {0, 1}, "research": {2, 3, 4, 5}}
}

// Each tenant has its own agreement. One K for the same number of jobs would drop the largest job, which is prod's.
func ExampleServiceLevel() {
	ctx := context.Background()
	p, jobsOf := tenantJobs()
	p.Kind = resall.Partial // K may stay 0.
	p.ServiceLevels = []resall.ServiceLevel{
		{ID: "prod", Jobs: jobsOf["prod"], Share: 0.99},
		{ID: "research", Jobs: jobsOf["research"], Share: 0.5},
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	usage, err := resall.Measure(ctx, p, s)
	fmt.Println(s.Served, s.Cost, usage.ServiceLevels, err)
	// Output: [0 1 3 4] 53 [1 0.5] <nil>
}

// The share is of the GPU-hours, so it cannot be met by serving only the small jobs.
func ExampleServiceLevel_bySize() {
	ctx := context.Background()
	p, _ := tenantJobs()
	p.Kind = resall.Partial
	hours := resall.ServiceLevel{ID: "GPU-hours", Share: 0.75}
	for i, j := range p.Jobs {
		hours.Jobs = append(hours.Jobs, i)
		hours.Weights = append(hours.Weights, float64(j.Demand*(j.End-j.Start)))
	}
	p.ServiceLevels = []resall.ServiceLevel{hours}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	usage, err := resall.Measure(ctx, p, s)
	fmt.Printf("cost %v for %.0f%% of the hours; %v\n", s.Cost, 100*usage.ServiceLevels[0], err)
	// Output: cost 63 for 76% of the hours; <nil>
}

// A share, a frontier and a budget each keep the problem's limits.
func ExampleProblem_Frontier() {
	ctx := context.Background()
	p := resall.Problem{
		Kind: resall.Curve, Levels: []resall.Level{{Start: 0, End: 24, Demand: 3}, {Start: 9, End: 17, Demand: 6}},
		Resources: []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 10}, {Start: 9, End: 17, Capacity: 1, Cost: 4}},
		Limits:    []resall.Limit{{Resources: []int{1}, Bound: 5}},
	}
	s, err := resall.Solve(ctx, p.AtShare(0.95))
	if err != nil {
		log.Fatal(err)
	}
	plans, err := p.Frontier(ctx, []float64{0, 0.9, 1}) // a Solution for each share
	if err != nil {
		log.Fatal(err)
	}
	most, err := p.SolveBudget(ctx, 50) // as much as 50 pays for
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Cost, plans[0].Cost, plans[1].Cost, plans[2].Cost, most.Uncovered)
	// Output:
	// 60 0 50 60 [{9 17 1}]
}

// A MaxCopies of 0 means any number, but a Limit of 0 means none, so a stock that may be 0 is a Limit.
func ExampleLimit_owned() {
	for _, owned := range []float64{0, 2} {
		p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 24, Demand: 3}}, Resources: []resall.Resource{{ID: "rented", End: 24, Capacity: 1, Cost: 10}}}
		p.Limits = append(p.Limits, resall.Limit{Resources: []int{len(p.Resources)}, Bound: owned})
		p.Resources = append(p.Resources, resall.Resource{ID: "owned", Start: 0, End: 24, Capacity: 1, Cost: 0})
		s, err := resall.Solve(context.Background(), p)
		fmt.Println(owned, "owned:", s.Cost, err)
	}
	// Output:
	// 0 owned: 30 <nil>
	// 2 owned: 10 <nil>
}

// A reservation pays where a machine is in use for over half the day.
func ExampleSolveMetered() {
	usage := []resall.MeteredLevel{{Start: 0, End: 24, Demand: 2, Rate: 1}, {Start: 9, End: 17, Demand: 3, Rate: 1}}
	s, err := resall.SolveMetered(context.Background(), usage, []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 12}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Purchases, s.ResourceCost, s.PenaltyCost, s.Uncovered)
	// Output:
	// [{0 2}] 24 24 [{9 17 3}]
}

// day returns a metered problem in which a unit for the day costs 24.
func day() resall.Problem {
	return resall.Problem{Kind: resall.Metered, Resources: []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 24}}}
}

// show prints what a metered problem buys and saves, unless making it has failed.
func show(p resall.Problem, err error) {
	s, solveErr := resall.Solve(context.Background(), p)
	u, measureErr := resall.Measure(context.Background(), p, s)
	if err := errors.Join(err, solveErr, measureErr); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("buy %v for %.0f, pay %.0f by the use, save %.0f\n", s.Purchases, s.ResourceCost, s.PenaltyCost, u.Saving)
}

// Reservations beside on-demand, for a series of samples and for a job that is billed while it runs.
func Example_reservations() {
	p, job := day(), resall.Job{Start: 6, End: 20, Demand: 2}
	const onDemand = 2.5
	err := p.AddMeteredSeries(0, 6, []int64{0, 4, 5, 1}, onDemand)
	p.Metered = append(p.Metered, resall.MeteredLevel{Start: job.Start, End: job.End, Demand: job.Demand, Rate: onDemand})
	show(p, err)
	// Output:
	// buy [{0 6}] for 144, pay 15 by the use, save 61
}

// A savings plan commits cents an hour, and discounts each family of machines differently.
func Example_savingsPlan() {
	p := day()
	for _, f := range []struct{ start, end, machines, planCents, listCents int64 }{{0, 24, 10, 6, 10}, {8, 20, 5, 16, 20}, {0, 24, 0, 3, 9}} {
		p.Metered = append(p.Metered, resall.MeteredLevel{
			Start: f.start, End: f.end, Demand: f.machines * f.planCents, Rate: float64(f.listCents) / float64(f.planCents),
		})
	}
	show(p, nil)
	// Output:
	// buy [{0 60}] for 1440, pay 1200 by the use, save 960
}

// Scenarios of growth, stacked so that the expected bill is the least.
func Example_uncertainGrowth() {
	p, rate := day(), 2.5
	scenarios := []struct {
		demand int64
		chance float64
	}{{0, 0.1}, {10, 0.4}, {14, 0.3}, {30, 0.2}}
	below, needed := int64(0), 1.0
	for _, s := range scenarios { // in order of demand
		p.Metered = append(p.Metered, resall.MeteredLevel{Start: 0, End: 24, Demand: s.demand - below, Rate: rate * needed})
		below, needed = s.demand, needed-s.chance
	}
	show(p, nil)
	// Output:
	// buy [{0 14}] for 336, pay 192 by the use, save 324
}

// Understaffing at a price, above a firm minimum.
func Example_understaffing() {
	for _, minimum := range []int64{0, 3} {
		p, wanted, lossPerHour := day(), int64(5), 2.0
		p.Levels = []resall.Level{{Start: 9, End: 17, Demand: minimum}}
		p.Metered = []resall.MeteredLevel{{Start: 9, End: 17, Demand: wanted - minimum, Rate: lossPerHour}}
		show(p, nil)
	}
	// Output:
	// buy [] for 0, pay 80 by the use, save 0
	// buy [{0 3}] for 72, pay 32 by the use, save -72
}

// A day that repeats, shifts with a lunch break, and a cap on part-timers.
func ExampleLimit() {
	for _, mostPartTimers := range []float64{0, 1, 9} {
		p := resall.Problem{Kind: resall.Curve, Share: 1, Period: 24}
		seriesErr := p.AddSeries(0, 4, []int64{1, 0, 3, 3, 2, 1})
		_, fullErr := p.AddOffer(resall.Offer{Until: 24, Every: 1, Length: 9, Breaks: []resall.Pause{{After: 4, Length: 1}}, Capacity: 1, Cost: 160})
		partTime, err := p.AddOffer(resall.Offer{Until: 24, Every: 1, Length: 4, Capacity: 1, Cost: 70})
		p.Limits = append(p.Limits, resall.Limit{ID: "part-timers", Resources: partTime, Bound: mostPartTimers})
		s, solveErr := resall.Solve(context.Background(), p)
		fmt.Println(s.Cost, s.Status, errors.Join(seriesErr, fullErr, err, solveErr))
	}
	// Output:
	// 960 optimal <nil>
	// 960 optimal <nil>
	// 790 optimal <nil>
}

// fourSlots returns a need for each of four slots, with shifts of three slots at 30 and of one slot at 40.
func fourSlots() (p resall.Problem, needs []int64) {
	p, needs = resall.Problem{Kind: resall.Curve, Share: 1}, []int64{1, 3, 2, 1}
	_, longErr := p.AddOffer(resall.Offer{Until: 2, Every: 1, Length: 3, Capacity: 1, Cost: 30})
	_, shortErr := p.AddOffer(resall.Offer{Until: 4, Length: 1, Capacity: 1, Cost: 40})
	if err := errors.Join(longErr, shortErr, p.AddSeries(0, 1, needs)); err != nil {
		log.Fatal(err)
	}
	return p, needs
}

// onDuty returns the shifts that cover a slot, in a problem without breaks or a period.
func onDuty(p resall.Problem, slot int64) (shifts []int) {
	for i, r := range p.Resources {
		if r.Start <= slot && slot < r.End {
			shifts = append(shifts, i)
		}
	}
	return shifts
}

// Three long shifts are cheapest, and leave one person idle in two slots. An exact cover takes two long shifts and a short one.
func ExampleLimit_overstaffing() {
	for _, spare := range []int64{1, 0} {
		p, needs := fourSlots()
		for slot, need := range needs {
			p.Limits = append(p.Limits, resall.Limit{Resources: onDuty(p, int64(slot)), Bound: float64(need + spare)})
		}
		s, err := resall.Solve(context.Background(), p)
		fmt.Println(spare, "spare:", s.Cost, err)
	}
	// Output:
	// 1 spare: 90 <nil>
	// 0 spare: 100 <nil>
}

// Two idle slots at 3 are cheaper than the 10 that an exact cover adds, and at 8 they are dearer.
func Example_priceOnOverstaffing() {
	for _, idlePrice := range []float64{3, 8} {
		p, _ := fourSlots()
		for i, r := range p.Resources {
			p.Resources[i].Cost += idlePrice * float64(r.Capacity*(r.End-r.Start))
		}
		s, err := resall.Solve(context.Background(), p)
		const demandTime = 1 + 3 + 2 + 1
		fmt.Println(s.Cost-idlePrice*demandTime, err)
	}
	// Output:
	// 96 <nil>
	// 100 <nil>
}

// A half shift saves 35 on a third full one, so it is used only while the fee for a second distinct shift is below that.
func ExampleLimit_feeForEachShift() {
	const most = 3
	for _, fee := range []float64{20, 50} {
		p := resall.Problem{
			Kind: resall.Curve, Share: 1, Levels: []resall.Level{{Start: 0, End: 4, Demand: 3}, {Start: 4, End: 8, Demand: 2}},
			Resources: []resall.Resource{{End: 8, Capacity: 1, Cost: 80}, {End: 4, Capacity: 1, Cost: 45}},
		}
		for i, first := range p.Resources {
			first.Cost, first.MaxCopies = first.Cost+fee, 1
			p.Limits = append(p.Limits, resall.Limit{Resources: []int{i, len(p.Resources)}, Weights: []float64{1, 1 - most}})
			p.Resources = append(p.Resources, first)
		}
		s, err := resall.Solve(context.Background(), p)
		fmt.Println(s.Purchases, s.Cost, err)
	}
	// Output:
	// [{0 1} {2 1} {3 1}] 245 <nil>
	// [{0 2} {2 1}] 290 <nil>
}

// The work runs from 12:00 to 20:00 on two days. A shift that must start by 10:00 leaves two hours a day at 30 each.
func ExampleOffer_dailyWindow() {
	const earliest, days = int64(6), 2
	for _, latest := range []int64{10, 12} {
		p := resall.Problem{Kind: resall.Metered, Metered: []resall.MeteredLevel{{Start: 12, End: 20, Demand: 1, Rate: 30}, {Start: 36, End: 44, Demand: 1, Rate: 30}}}
		for start := earliest; start <= latest; start++ {
			_, err := p.AddOffer(resall.Offer{First: start, Until: days * 24, Every: 24, Length: 8, Capacity: 1, Cost: 100})
			if err != nil {
				log.Fatal(err)
			}
		}
		s, err := resall.Solve(context.Background(), p)
		fmt.Println(len(p.Resources), "shifts:", s.Cost, err)
	}
	// Output:
	// 10 shifts: 320 <nil>
	// 14 shifts: 200 <nil>
}

// The morning's calls are mostly in English and the afternoon's in Spanish. Two teams apart would take six people.
func ExamplePool() {
	p := resall.Problem{Kind: resall.Curve, Share: 1}
	p.Levels = []resall.Level{{Start: 8, End: 12, Demand: 3}, {Start: 12, End: 16, Demand: 1}, {Start: 8, End: 12, Demand: 1}, {Start: 12, End: 16, Demand: 3}}
	p.Resources = []resall.Resource{
		{ID: "English", Start: 8, End: 16, Capacity: 1, Cost: 100},
		{ID: "Spanish", Start: 8, End: 16, Capacity: 1, Cost: 100},
		{ID: "bilingual", Start: 8, End: 16, Capacity: 1, Cost: 110},
	}
	p.Pools = []resall.Pool{
		{ID: "English", Resources: []int{0, 2}, Levels: []int{0, 1}},
		{ID: "Spanish", Resources: []int{1, 2}, Levels: []int{2, 3}},
	}
	s, err := resall.Solve(context.Background(), p)
	fmt.Println(s.Purchases, s.Cost, err)

	for i := range p.Resources {
		p.Resources[i].MaxCopies = 1
	}
	p.Levels[2].Demand, p.Levels[3].Demand = 2, 2
	_, err = resall.Solve(context.Background(), p)
	fmt.Println(err)
	// Output:
	// [{0 1} {1 1} {2 2}] 420 <nil>
	// resall: no plan exists: capacity is short by 2 on [8, 12) in pool 0 ("English") and pool 1 ("Spanish"); a share of at most 0.75 can be covered
}

// The night on which the clocks go back is an hour longer, and costs that much more.
func ExampleProblem_AddCalendarOffer() {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		log.Fatal(err)
	}
	var p resall.Problem
	friday := time.Date(2025, time.October, 24, 22, 0, 0, 0, berlin)
	nights, err := p.AddCalendarOffer(resall.CalendarOffer{
		ID: "night", First: friday, Until: friday.AddDate(0, 0, 3),
		Length: resall.Term{Clock: 8 * time.Hour}, Every: resall.Term{Days: 1}, Capacity: 1, HourlyCost: 25,
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, i := range nights {
		r := p.Resources[i]
		fmt.Println(time.Unix(r.Start, 0).In(berlin).Format("Mon 15:04 MST"), "to", time.Unix(r.End, 0).In(berlin).Format("Mon 15:04 MST"), r.Cost)
	}
	// Output:
	// Fri 22:00 CEST to Sat 06:00 CEST 200
	// Sat 22:00 CEST to Sun 06:00 CET 225
	// Sun 22:00 CET to Mon 06:00 CET 200
}

// A day later, the first lease has gone from the list, and the second is still matched.
func ExampleWithWarmStartFrom() {
	ctx := context.Background()
	yesterday := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{Start: 0, End: 48}}, Resources: []resall.Resource{
		{Start: 0, End: 24, Capacity: 1, Cost: 10}, {Start: 24, End: 48, Capacity: 1, Cost: 10},
	}}
	earlier, err := resall.Solve(ctx, yesterday)
	if err != nil {
		log.Fatal(err)
	}
	today := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{Start: 24, End: 48}}, Resources: yesterday.Resources[1:]}
	s, err := resall.Solve(ctx, today, resall.WithWarmStartFrom(yesterday, earlier))
	fmt.Println(s.Purchases, err)
	// Output:
	// [{0 1}] <nil>
}

// With too few people, the error says how much can be covered, and the next call plans for that.
func ExampleInfeasibleError_maxShare() {
	ctx := context.Background()
	for _, people := range []float64{0, 3} {
		p := resall.Problem{
			Kind: resall.Curve, Share: 1, Levels: []resall.Level{{End: 8, Demand: 4}}, Resources: []resall.Resource{{End: 8, Capacity: 1, Cost: 100}},
			Limits: []resall.Limit{{ID: "people", Resources: []int{0}, Bound: people}},
		}
		s, err := resall.Solve(ctx, p)
		if short := (*resall.InfeasibleError)(nil); errors.As(err, &short) {
			s, err = resall.Solve(ctx, p.AtShare(short.MaxShare))
		}
		fmt.Println(s.Uncovered, err)
	}
	// Output:
	// [{0 8 4}] <nil>
	// [{0 8 1}] <nil>
}

// What one more job adds to a plan that has been bought.
func Example_quote() {
	ctx := context.Background()
	p := resall.Problem{
		Kind: resall.Partial, K: 2,
		Jobs:      []resall.Job{{Start: 0, End: 8}, {Start: 2, End: 6}, {Start: 4, End: 20}},
		Resources: []resall.Resource{{Start: 0, End: 24, Capacity: 1, Cost: 20}, {Start: 0, End: 8, Capacity: 2, Cost: 9}},
	}
	plan, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	for _, extra := range []resall.Job{{Start: 6, End: 8}, {Start: 3, End: 5}, {Start: 6, End: 12}} {
		quote := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{extra}, Resources: slices.Clone(p.Resources)}
		for _, j := range plan.Served {
			quote.Jobs = append(quote.Jobs, p.Jobs[j])
		}
		for _, b := range plan.Purchases {
			quote.Resources[b.Resource].MinCopies = b.Copies
		}
		s, err := resall.Solve(ctx, quote)
		if err != nil {
			log.Fatal(err)
		}
		price := s.Cost - plan.ResourceCost
		fmt.Println(extra.Start, "to", extra.End, "adds", price)
	}
	// Output:
	// 6 to 8 adds 0
	// 3 to 5 adds 9
	// 6 to 12 adds 20
}

// A table test of code that builds problems. In a test file, report each diff with t.Errorf.
func ExampleEvaluate() {
	// nights stands for the code under test: it poses the problem of serving k of some jobs.
	nights := func(k int) resall.Problem {
		return resall.Problem{
			Kind: resall.Partial, K: k,
			Jobs:      []resall.Job{{Start: 0, End: 8}, {Start: 24, End: 32}},
			Resources: []resall.Resource{{Start: 0, End: 8, Capacity: 1, Cost: 9}, {Start: 24, End: 32, Capacity: 1, Cost: 9}},
		}
	}
	// A nil list equals an empty one, sums may differ by rounding, and only a solve has a bound.
	samePlan := cmp.Options{
		cmpopts.EquateEmpty(),
		cmpopts.EquateApprox(1e-9, 0),
		cmpopts.IgnoreFields(resall.Solution{}, "LowerBound", "Factor", "Status"),
	}
	// Where plans tie, any of them may come back.
	sameCost := cmp.Options{samePlan, cmpopts.IgnoreFields(resall.Solution{}, "Purchases", "Served", "Dropped", "Machines")}

	for _, test := range []struct {
		name      string
		k         int
		purchases []resall.Purchase
		served    []int
		same      cmp.Options
	}{
		{"neither night", 0, nil, nil, samePlan},
		{"either night", 1, []resall.Purchase{{Resource: 1, Copies: 1}}, []int{1}, sameCost},
		{"both nights", 2, []resall.Purchase{{Resource: 0, Copies: 1}, {Resource: 1, Copies: 1}}, []int{0, 1}, samePlan},
	} {
		p := nights(test.k)
		if err := p.Validate(); err != nil {
			log.Fatal(err)
		}
		want, err := resall.Evaluate(p, test.purchases, test.served)
		if err != nil {
			log.Fatal(err)
		}
		got, err := resall.Solve(context.Background(), p)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: cost %v, diff %q\n", test.name, got.Cost, cmp.Diff(want, got, test.same))
	}
	// Output:
	// neither night: cost 0, diff ""
	// either night: cost 9, diff ""
	// both nights: cost 18, diff ""
}

// Each job runs whole on one machine. The database needs the large type for its memory, and the others then fit beside it.
func ExampleMachineType() {
	ctx := context.Background()
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{
		{ID: "web", Start: 0, End: 24, Demand: 4},
		{ID: "batch", Start: 6, End: 18, Demand: 4},
		{ID: "database", Start: 2, End: 24, Demand: 4},
	}}
	p.Resources = []resall.Resource{
		{ID: "small, morning", Start: 0, End: 12, Capacity: 8, Cost: 5},
		{ID: "small, afternoon", Start: 12, End: 24, Capacity: 8, Cost: 5},
		{ID: "large", Start: 0, End: 24, Capacity: 16, Cost: 18},
	}
	p.MachineTypes = []resall.MachineType{{ID: "small", Resources: []int{0, 1}}, {ID: "large", Resources: []int{2}}}
	p.Dimensions = []resall.Dimension{{ID: "memory", Jobs: []int64{4, 24, 100}, Types: []int64{32, 128}}}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Machines, s.Cost, s.Status)

	// Had the web server already started on a small machine, it would stay there.
	p.Running = []resall.Machine{{Type: 0, Jobs: []int{0}}}
	again, err := resall.Solve(ctx, p, resall.WithWarmStart(s))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(again.Machines[0].Jobs[0], again.Cost, again.Status)
	// Output:
	// [{1 [0 1 2]}] 18 optimal
	// 0 28 optimal
}

// A job that must be served and fits no type is named, with the dimension that is short.
func ExampleDimension() {
	p := resall.Problem{
		Kind:         resall.Full,
		Jobs:         []resall.Job{{ID: "train", Start: 0, End: 8, Demand: 4}},
		Resources:    []resall.Resource{{Start: 0, End: 24, Capacity: 48, Cost: 94}},
		MachineTypes: []resall.MachineType{{ID: "four GPUs", Resources: []int{0}}},
		Dimensions:   []resall.Dimension{{ID: "GPUs", Jobs: []int64{8}, Types: []int64{4}}},
	}
	_, err := resall.Solve(context.Background(), p)
	if short := (*resall.InfeasibleError)(nil); errors.As(err, &short) {
		fmt.Println(short.JobIDs, short.DimensionIDs)
	}
	// Output: [train] [GPUs]
}
