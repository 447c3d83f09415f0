package resall

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// tinyRange draws two or three mountains side by side.
func tinyRange(rng *rand.Rand) Problem {
	const width = 4
	mountains := 2 + rng.IntN(2)
	p := tinyProblem(rng, Partial, shape{resources: 5, horizon: width * mountains, capacity: 3})
	for range 2 + rng.IntN(5) {
		peak := int64(width*rng.IntN(mountains) + 1)
		p.Jobs = append(p.Jobs, Job{Start: peak - rng.Int64N(2), End: peak + 1 + rng.Int64N(3)})
	}
	return p
}

func TestRangeServesEveryCountFromOneTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	m := work.NewMeter(context.Background())
	for range 1500 {
		p := tinyRange(rng)
		in := compressed(t, p)
		ranges := fewestRanges(m, in.jobSpans(), len(in.load)).arrange(m, in.jobSpans())
		if len(ranges) != 1 {
			t.Fatalf("%d ranges\n%+v", len(ranges), p)
		}
		size := tableSize{limits: defaultPaperLimits(1)}
		s := planRange(m, &size, in, ranges[0], interval.Span{Lo: 0, Hi: len(p.Jobs) + 1})
		s.fill(m)
		for p.K = 0; p.K <= len(p.Jobs); p.K++ {
			best, cost := optimum(p), s.table.counts().At(p.K)
			if cost < best || cost > 384*best {
				t.Fatalf("the table has %v, and the optimum is %v\n%+v", cost, best, p)
			}
			if math.IsInf(cost, 1) {
				break
			}
			o := outcome{plan: in.idlePlan()}
			s.serve(m, p.K, o.plan)
			sol := in.solution(o)
			if err := Check(p, sol); err != nil || sol.Cost > cost {
				t.Fatalf("the table has %v, got %+v, %v\n%+v", cost, sol, err, p)
			}
		}
	}
}

func TestRangeBuysASplitResourceOnce(t *testing.T) {
	// The first resource is narrow in the outer mountains and wide on the middle one.
	p := Problem{
		Kind: Partial, K: 3,
		Jobs:      []Job{{Start: 0, End: 2}, {Start: 1, End: 2}, {Start: 3, End: 4}, {Start: 5, End: 6}, {Start: 5, End: 7}},
		Resources: []Resource{{Start: 1, End: 6, Capacity: 1, Cost: 10}},
	}
	if s := checkedPaper(t, p); s.Cost != 10 || s.Factor != 384 {
		t.Errorf("got %+v, want a cost of 10 and a factor of 384", s)
	}
}
