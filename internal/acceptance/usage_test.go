package acceptance

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// usageSlotBySlot follows the definitions in Usage, one unit of time after another.
func usageSlotBySlot(p resall.Problem, s resall.Solution) resall.Usage {
	var slots [reportHorizon]resall.Step
	add := func(start, end, demand, served, capacity int64) {
		for t := start; t < end; t++ {
			slots[t] = resall.Step{Start: t, End: t + 1, Demand: slots[t].Demand + demand, Served: slots[t].Served + served, Capacity: slots[t].Capacity + capacity}
		}
	}
	add(0, reportHorizon, 0, 0, 0)
	for i, j := range p.Jobs {
		add(j.Start, j.End, max(j.Demand, 1), 0, 0)
		if slices.Contains(s.Served, i) {
			add(j.Start, j.End, 0, max(j.Demand, 1), 0)
		}
	}
	for _, l := range p.Levels {
		add(l.Start, l.End, l.Demand, l.Demand, 0)
	}
	for _, l := range s.Uncovered {
		add(l.Start, l.End, 0, -l.Demand, 0)
	}
	for _, b := range s.Purchases {
		r := p.Resources[b.Resource]
		add(r.Start, r.End, 0, 0, b.Copies*r.Capacity)
	}
	u := resall.Usage{Steps: []resall.Step{}, Coverage: 1, PurchaseUtilisation: []float64{}}
	var demand, served, capacity float64
	active := func(s resall.Step) bool { return s.Demand+s.Capacity > 0 }
	for t, slot := range slots {
		demand, served, capacity = demand+float64(slot.Demand), served+float64(slot.Served), capacity+float64(slot.Capacity)
		if !slices.ContainsFunc(slots[:t+1], active) || !slices.ContainsFunc(slots[t:], active) {
			continue
		}
		if n := len(u.Steps); n > 0 && slots[t-1] == (resall.Step{Start: slot.Start - 1, End: slot.Start, Demand: slot.Demand, Served: slot.Served, Capacity: slot.Capacity}) {
			u.Steps[n-1].End++
		} else {
			u.Steps = append(u.Steps, slot)
		}
	}
	if demand > 0 {
		u.Coverage = served / demand
	}
	if capacity > 0 {
		u.Utilisation = served / capacity
	}
	for _, b := range s.Purchases {
		r, sum := p.Resources[b.Resource], 0.0
		for _, slot := range slots[r.Start:r.End] {
			sum += float64(slot.Served) / float64(slot.Capacity)
		}
		u.PurchaseUtilisation = append(u.PurchaseUtilisation, sum/float64(r.End-r.Start))
	}
	return u
}

func TestMeasureAgainstSlots(t *testing.T) {
	t.Parallel()
	rng, valid, refused := rand.New(rand.NewPCG(1, 61)), map[resall.Kind]int{}, 0
	for range 8000 {
		p, s := drawReportPlan(rng)
		got, err := resall.Measure(t.Context(), p, s)
		if want := resall.Check(p, s); (err == nil) != (want == nil) || err != nil && !errors.Is(err, resall.ErrViolation) {
			t.Fatalf("%+v\n%#v\nMeasure says %v, and Check %v", p, s, err, want)
		}
		if err != nil {
			refused++
			continue
		}
		valid[p.Kind]++
		if diff := cmp.Diff(usageSlotBySlot(p, s), got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
			t.Fatalf("%+v\n%#v\n(-want +got)\n%s", p, s, diff)
		}
	}
	if min(refused, valid[resall.Full], valid[resall.Partial], valid[resall.Mountain], valid[resall.PrizeCollecting], valid[resall.Curve]) < 400 {
		t.Errorf("too few of some case: %v valid, %d refused", valid, refused)
	}
}

func TestMeasureAtTheEndsOfInt64(t *testing.T) {
	t.Parallel()
	const lo, hi = math.MinInt64, math.MaxInt64
	p, s := fixture.ServingAll(
		[]resall.Job{{Start: lo, End: hi, Demand: 1}, {Start: hi - 1, End: hi, Demand: 2}},
		[]resall.Resource{{Start: lo, End: hi, Capacity: 3}, {Start: lo, End: lo + 1, Capacity: hi}, {Start: hi - 1, End: hi, Capacity: 1}},
		1, hi, 1)
	got, err := resall.Measure(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	want := resall.Usage{
		Steps:    []resall.Step{{Start: lo, End: lo + 1, Demand: 1, Served: 1, Capacity: hi}, {Start: lo + 1, End: hi - 1, Demand: 1, Served: 1, Capacity: 3}, {Start: hi - 1, End: hi, Demand: 3, Served: 3, Capacity: 4}},
		Coverage: 1, Utilisation: 0x1p-62, PurchaseUtilisation: []float64{1.0 / 3, 0x1p-126, 0.75},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func TestReportsOfNothingMarshal(t *testing.T) {
	t.Parallel()
	u, errU := resall.Measure(t.Context(), resall.Problem{Kind: resall.Full}, resall.Solution{})
	placements, errA := resall.Assign(t.Context(), resall.Problem{Kind: resall.Full}, resall.Solution{})
	textU, errTextU := json.Marshal(u)
	textA, errTextA := json.Marshal(placements)
	if err := errors.Join(errU, errA, errTextU, errTextA); err != nil {
		t.Fatal(err)
	}
	if got := string(textU) + string(textA); got != `{"steps":[],"coverage":1,"utilisation":0,"purchase_utilisation":[]}[]` {
		t.Errorf("got %s", got)
	}
}

// planReports are the functions that report on a plan, reduced to their errors.
var planReports = map[string]func(context.Context, resall.Problem, resall.Solution) error{
	"Measure": func(ctx context.Context, p resall.Problem, s resall.Solution) error {
		_, err := resall.Measure(ctx, p, s)
		return err
	},
	"Assign": func(ctx context.Context, p resall.Problem, s resall.Solution) error {
		_, err := resall.Assign(ctx, p, s)
		return err
	},
}

func TestReportsRefuseBadInput(t *testing.T) {
	t.Parallel()
	for fault, c := range map[string]struct {
		spoil func(*resall.Problem, *resall.Solution)
		want  error
	}{
		"no kind":          {func(p *resall.Problem, _ *resall.Solution) { p.Kind = "" }, resall.ErrInvalid},
		"backward job":     {func(p *resall.Problem, _ *resall.Solution) { p.Jobs[0].End = -1 }, resall.ErrInvalid},
		"zero Solution":    {func(_ *resall.Problem, s *resall.Solution) { *s = resall.Solution{} }, resall.ErrViolation},
		"unknown job":      {func(_ *resall.Problem, s *resall.Solution) { s.Served[0] = 7 }, resall.ErrViolation},
		"unknown resource": {func(_ *resall.Problem, s *resall.Solution) { s.Purchases[0].Resource = -1 }, resall.ErrViolation},
		"wrong cost":       {func(_ *resall.Problem, s *resall.Solution) { s.Cost = math.NaN() }, resall.ErrViolation},
		"wrong bound":      {func(_ *resall.Problem, s *resall.Solution) { s.LowerBound = 9 }, resall.ErrViolation},
		"short capacity":   {func(p *resall.Problem, _ *resall.Solution) { p.Jobs[0].Demand = 3 }, resall.ErrViolation},
		"empty uncovered": {func(_ *resall.Problem, s *resall.Solution) {
			s.Uncovered = []resall.Level{{Start: 1, End: 1, Demand: 1}}
		}, resall.ErrViolation},
		"jobs uncovered": {func(_ *resall.Problem, s *resall.Solution) {
			s.Uncovered = []resall.Level{{Start: 0, End: 1, Demand: 1}}
		}, resall.ErrViolation},
		"huge uncovered": {func(_ *resall.Problem, s *resall.Solution) {
			s.Uncovered = []resall.Level{{Start: 0, End: 1, Demand: math.MaxInt64}}
		}, resall.ErrViolation},
	} {
		for name, report := range planReports {
			p, s := fixture.ServingAll([]resall.Job{{End: 2}}, []resall.Resource{{End: 2, Capacity: 2, Cost: 1}}, 1)
			c.spoil(&p, &s)
			if err := report(t.Context(), p, s); !errors.Is(err, c.want) {
				t.Errorf("%s, %s: got %v, want %v", name, fault, err, c.want)
			}
		}
	}
}

func TestReportsStopAtAnyPoint(t *testing.T) {
	t.Parallel()
	p, s := fixture.NestedReportPlan(2000)
	for name, report := range planReports {
		looks := fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
			if err := report(ctx, p, s); ended() != (err != nil) || err != nil && !errors.Is(err, context.Canceled) {
				t.Errorf("%s: the context has ended: %v, and the error is %v", name, ended(), err)
			}
		})
		if looks < 10 {
			t.Errorf("%s looks at its context only %d times", name, looks)
		}
	}
}

// BenchmarkReportDeafness reports the longest that a cancellation could go unseen.
func BenchmarkReportDeafness(b *testing.B) {
	p, _ := fixture.NestedReportPlan(1_000_000)
	p, s := fixture.ServingAll(p.Jobs, p.Resources[990_000:], 1_000_000)
	for name, report := range planReports {
		b.Run(name, func(b *testing.B) {
			var longest time.Duration
			for b.Loop() {
				ctx := &fixture.Stopwatch{Context: b.Context(), Last: time.Now()}
				if err := report(ctx, p, s); err != nil {
					b.Fatal(err)
				}
				longest = max(longest, ctx.Longest, time.Since(ctx.Last))
			}
			b.ReportMetric(longest.Seconds()*1000, "ms-deaf")
		})
	}
}
