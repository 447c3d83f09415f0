package acceptance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// pods draws pods of heavy-tailed length over some days, in minutes, with three types of node by the hour and the day.
func pods(seed uint64, kind resall.Kind, jobs int, days int64) resall.Problem {
	const hour, day = 60, 24 * 60
	rng := rand.New(rand.NewPCG(seed, 34))
	p := resall.Problem{Kind: kind, Dimensions: []resall.Dimension{
		{ID: "memory", Types: []int64{64, 64, 192}}, {ID: "gpu", Types: []int64{0, 1, 4}},
	}}
	for i := range jobs {
		start, cores, gpus := rng.Int64N(days*day), int64(1)<<rng.IntN(5), rng.Int64N(2)*(1+rng.Int64N(5)/4)
		end := min(start+int64(10/math.Pow(1-rng.Float64(), 1.3)), start+2*day, days*day)
		penalty := (0.05*float64(cores) + 0.8*float64(gpus)) * float64(end-start+20) / hour
		p.Jobs = append(p.Jobs, resall.Job{ID: fmt.Sprint(i), Start: start, End: end, Demand: cores, Penalty: penalty})
		p.Dimensions[0].Jobs = append(p.Dimensions[0].Jobs, min(cores*(1+rng.Int64N(8)), 64))
		p.Dimensions[1].Jobs = append(p.Dimensions[1].Jobs, gpus)
	}
	for t, price := range []float64{0.77, 1.2, 3.9} {
		cores := []int64{16, 16, 48}[t]
		hours, _ := p.AddOffer(resall.Offer{Until: days * day, Length: hour, Capacity: cores, Cost: price})
		long, _ := p.AddOffer(resall.Offer{Until: days * day, Length: day, Capacity: cores, Cost: 16 * price})
		p.MachineTypes = append(p.MachineTypes, resall.MachineType{ID: fmt.Sprint(t), Resources: append(hours, long...)})
	}
	if kind == resall.Partial {
		return p.AtShare(0.9)
	}
	return p
}

// podsWithRules returns pods under all the rules at once: a service level, a pool, a break, a cap on the large nodes in
// each hour, and a running machine.
func podsWithRules() resall.Problem {
	p := pods(4, resall.Partial, 150, 1)
	level, large := resall.ServiceLevel{Share: 0.95}, p.MachineTypes[2].Resources
	pool := resall.Pool{Resources: p.MachineTypes[1].Resources}
	for j, job := range p.Jobs {
		if j%2 == 0 {
			level.Jobs, level.Weights = append(level.Jobs, j), append(level.Weights, float64(job.End-job.Start))
		}
		if j%7 == 0 && p.Dimensions[1].Jobs[j] < 2 {
			pool.Jobs = append(pool.Jobs, j)
		}
	}
	p.ServiceLevels, p.Pools = []resall.ServiceLevel{level}, []resall.Pool{pool}
	p.Breaks = []resall.Break{{Resource: p.MachineTypes[0].Resources[24], Start: 600, End: 700}}
	for _, hour := range large[:24] {
		p.Limits = append(p.Limits, resall.Limit{Resources: []int{hour, large[24]}, Bound: 1})
	}
	p.Running = []resall.Machine{{Type: 2, Jobs: []int{1}}}
	return p
}

func machineProblems() []resall.Problem {
	problems := []resall.Problem{pods(2, resall.PrizeCollecting, 200, 2), pods(1, resall.Full, 200, 2), podsWithRules()}
	if testing.Short() {
		return problems[:1]
	}
	return problems
}

// packed solves a problem with machines, and checks the plan and its assignment.
func packed(t testing.TB, p resall.Problem, opts ...resall.Option) resall.Solution {
	t.Helper()
	s, err := resall.Solve(t.Context(), p, opts...)
	if err != nil {
		t.Fatal(err)
	}
	placements, err := resall.Assign(t.Context(), p, s)
	if err := cmp.Or(err, resall.CheckAssignment(p, s, placements)); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMachinePlansAreTheSameOnAnyCoresAndBetterWithEffort(t *testing.T) {
	t.Parallel()
	for _, p := range machineProblems() {
		last := resall.Solution{Cost: math.Inf(1)}
		var reports []resall.Progress
		watch := resall.WithProgress(func(now resall.Progress) { reports = append(reports, now) })
		for _, effort := range []float64{1e-6, 0.003, 0.01} {
			reports = nil
			s := packed(t, p, resall.WithEffort(effort), watch)
			if s.Cost > last.Cost || s.LowerBound < last.LowerBound {
				t.Errorf("an effort of %v gives %v, and less gave %v", effort, s, last)
			}
			last = s
		}
		if alone := packed(t, p, resall.WithEffort(0.01), resall.WithWorkers(1)); !reflect.DeepEqual(alone, last) {
			t.Errorf("one worker gives %v, and all give %v", alone, last)
		}
		for i, now := range reports[1:] {
			if was := reports[i]; now.Cost > was.Cost || now.LowerBound < was.LowerBound {
				t.Errorf("%+v is reported after %+v", now, was)
			}
		}
		if final := reports[len(reports)-1]; !samePrice(final.Cost, last.Cost) || final.LowerBound != last.LowerBound {
			t.Errorf("the last report is %+v for %v", final, last)
		}
		if warm := packed(t, p, resall.WithEffort(1e-6), resall.WithWarmStart(last)); warm.Cost > last.Cost {
			t.Errorf("a warm start from %v gives %v", last, warm)
		}
	}
}

func TestMachinesStopAtAnyPoint(t *testing.T) {
	t.Parallel()
	effort := resall.WithEffort(0.004)
	for _, p := range machineProblems() {
		whole, interrupted := packed(t, p, effort), 0
		for looks, ended := int64(0), true; ended; looks += 1 + looks/int64(fixture.Trials(2)) {
			ctx := &fixture.Countdown{Context: t.Context()}
			ctx.Left.Store(looks)
			s, err := resall.Solve(ctx, p, effort, resall.WithWorkers(1))
			ended = ctx.Left.Load() < 0
			if err != nil && errors.Is(err, context.Canceled) && interrupted == 0 {
				continue
			}
			if err != nil || resall.Check(p, s) != nil || s.LowerBound > whole.Cost {
				t.Fatalf("after %d looks: %v and %v", looks, s, err)
			}
			if s.Status == resall.Interrupted {
				interrupted++
			} else if s.Cost != whole.Cost {
				t.Fatalf("after %d looks: %v, and %v when left alone", looks, s, whole)
			}
		}
		if interrupted == 0 {
			t.Error("no plan was interrupted")
		}
	}
}

// Every hour the pods that have ended leave the problem, and those that have started stay on their machines.
func TestAControllerPlansEveryHour(t *testing.T) {
	t.Parallel()
	all, effort := pods(5, resall.Full, 150, 1), resall.WithEffort(0.002)
	p, s := all, packed(t, all, effort)
	for now := int64(60); now < 12*60; now += 60 {
		next, index := all, map[string]int{}
		next.Jobs, next.Dimensions = nil, slices.Clone(all.Dimensions)
		next.Dimensions[0].Jobs, next.Dimensions[1].Jobs = nil, nil
		for j, job := range all.Jobs {
			if job.End > now {
				index[job.ID], job.Start = len(next.Jobs), max(job.Start, now)
				next.Jobs = append(next.Jobs, job)
				for d := range next.Dimensions {
					next.Dimensions[d].Jobs = append(next.Dimensions[d].Jobs, all.Dimensions[d].Jobs[j])
				}
			}
		}
		for _, machine := range s.Machines {
			running := resall.Machine{Type: machine.Type}
			for _, j := range machine.Jobs {
				if job := p.Jobs[j]; job.Start < now && now < job.End {
					running.Jobs = append(running.Jobs, index[job.ID])
				}
			}
			next.Running = append(next.Running, running)
		}
		again := packed(t, next, resall.WithEffort(1e-6), resall.WithWarmStartFrom(p, s))
		if !fixture.AtMostPrice(again.Cost, s.Cost) {
			t.Fatalf("at %d fewer pods cost %v in place of %v", now, again.Cost, s.Cost)
		}
		p, s = next, again
	}
}

// Jobs that were cut from full machines have a known optimum, which takes an exact fit in two dimensions.
func TestMachinesThatMustBeFilledExactly(t *testing.T) {
	t.Parallel()
	const machines, size = 12, 100
	rng := rand.New(rand.NewPCG(34, 4))
	p := resall.Problem{
		Kind: resall.Full, Resources: []resall.Resource{{End: 1, Capacity: size, Cost: 1}},
		MachineTypes: []resall.MachineType{{Resources: []int{0}}}, Dimensions: []resall.Dimension{{Types: []int64{size}}},
	}
	for range machines {
		a, b, c, d := 25+rng.Int64N(15), 25+rng.Int64N(15), 20+rng.Int64N(20), 20+rng.Int64N(20)
		p.Jobs = append(p.Jobs, resall.Job{End: 1, Demand: a}, resall.Job{End: 1, Demand: b}, resall.Job{End: 1, Demand: size - a - b})
		p.Dimensions[0].Jobs = append(p.Dimensions[0].Jobs, c, d, size-c-d)
	}
	if s := packed(t, p); s.Cost != machines || s.Status != resall.Optimal {
		t.Errorf("got %v, want %d machines", s, machines)
	}
	p.Resources[0].MaxCopies = machines
	if s := packed(t, p); s.Cost != machines {
		t.Errorf("with no machine to spare: got %v", s)
	}
}

func TestTheGapOnPodsIsNarrow(t *testing.T) {
	if testing.Short() {
		t.Skip("searches for about a second")
	}
	t.Parallel()
	for _, p := range []resall.Problem{pods(6, resall.Full, 300, 2), pods(7, resall.Partial, 300, 2)} {
		if s := packed(t, p, resall.WithTargetGap(0.15), resall.WithEffort(0.3)); s.Gap() > 0.15 {
			t.Errorf("%s: %v", p.Kind, s)
		}
	}
}

func TestMachinesAtAnyMagnitude(t *testing.T) {
	t.Parallel()
	for _, factor := range []float64{1e-250, 1e190} {
		p := pods(8, resall.PrizeCollecting, 60, 1)
		want := packed(t, p, resall.WithEffort(0.03))
		const time, amount = math.MaxInt64 / 1440, 1e14 + 1
		for j := range p.Jobs {
			job := &p.Jobs[j]
			job.Start, job.End, job.Penalty = (2*job.Start-1440)*time, (2*job.End-1440)*time, job.Penalty*factor
			job.Demand, p.Dimensions[0].Jobs[j] = job.Demand*amount-int64(j), p.Dimensions[0].Jobs[j]*amount
		}
		for i := range p.Resources {
			r := &p.Resources[i]
			r.Start, r.End, r.Cost, r.Capacity = (2*r.Start-1440)*time, (2*r.End-1440)*time, r.Cost*factor, r.Capacity*amount
		}
		p.Dimensions[0].Types = []int64{64 * amount, 64 * amount, 192 * amount}
		s := packed(t, p, resall.WithEffort(0.03))
		if s.LowerBound/factor > want.Cost || s.Cost/factor > 1.1*want.Cost || s.LowerBound/factor < 0.9*want.LowerBound {
			t.Errorf("prices times %v give %v, and as they are %v", factor, s, want)
		}
	}
}

func TestMachinesKeepToAMemoryLimit(t *testing.T) {
	t.Parallel()
	_, err := resall.Solve(t.Context(), pods(9, resall.Full, 2000, 1), resall.WithMemoryLimit(4<<20))
	fixture.CheckTooLarge(t, err, "WithMemoryLimit")
}

// BenchmarkMachines solves pods at rising sizes, over more days or more crowded. Its memory is the most that the process
// has held so far, so run one case at a time to read that.
func BenchmarkMachines(b *testing.B) {
	for _, size := range []struct{ jobs, days int }{{2000, 7}, {10_000, 35}, {100_000, 350}, {100_000, 7}} {
		b.Run(fmt.Sprintf("%d jobs in %d days", size.jobs, size.days), func(b *testing.B) {
			p := pods(1, resall.Full, size.jobs, int64(size.days))
			for b.Loop() {
				var first time.Duration
				s := packed(b, p, resall.WithProgress(func(now resall.Progress) { first = cmp.Or(first, now.Elapsed) }))
				var mem runtime.MemStats
				runtime.ReadMemStats(&mem)
				b.ReportMetric(first.Seconds(), "s-to-first-plan")
				b.ReportMetric(100*s.Gap(), "%-gap")
				b.ReportMetric(float64(mem.Sys>>20), "MB")
			}
		})
	}
}
