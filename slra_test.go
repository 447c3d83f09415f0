package resall

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// lspcOptima returns the least cost of covering each count, by trying every
// purchase. Long resources add up, or with slra only the highest one counts.
func lspcOptima(p LSPCProblem, slra bool) []float64 {
	var total, top int64
	for _, d := range p.Demands {
		total, top = total+d, max(top, d)
	}
	best := slices.Repeat([]float64{math.Inf(1)}, int(total)+1)
	var buyShorts func(height []int64, slot int, covered int64, cost float64)
	buyShorts = func(height []int64, slot int, covered int64, cost float64) {
		if slot == len(p.Demands) {
			best[covered] = min(best[covered], cost)
			return
		}
		buyShorts(height, slot+1, covered+min(p.Demands[slot], height[slot]), cost)
		for _, r := range p.Short {
			if r.Start == int64(slot) {
				buyShorts(height, slot+1, covered+min(p.Demands[slot], height[slot]+r.Capacity), cost+r.Cost)
			}
		}
	}
	var buyLongs func(height []int64, longs []Resource, cost float64)
	buyLongs = func(height []int64, longs []Resource, cost float64) {
		if len(longs) == 0 {
			buyShorts(height, 0, 0, cost)
			return
		}
		r, raised := longs[0], slices.Clone(height)
		for copies := int64(0); (copies-1)*r.Capacity < top; copies++ {
			for t := r.Start; t < r.End; t++ {
				raised[t] = height[t] + copies*r.Capacity
				if slra {
					raised[t] = max(height[t], copies*r.Capacity)
				}
			}
			buyLongs(raised, longs[1:], cost+float64(copies)*r.Cost)
		}
	}
	buyLongs(make([]int64, len(p.Demands)), p.Long, 0)
	for q := total - 1; q >= 0; q-- {
		best[q] = min(best[q], best[q+1])
	}
	return best
}

// eachTinyLSPC calls test with every problem of three slots, demands up to 2
// and two long resources from a small menu, and then with seeded larger ones.
func eachTinyLSPC(test func(p LSPCProblem, rng *rand.Rand)) {
	rng := rand.New(rand.NewPCG(4, 1))
	var menu []Resource
	for start := range int64(3) {
		for end := start + 1; end <= 3; end++ {
			menu = append(menu, Resource{Start: start, End: end, Capacity: 1, Cost: 2}, Resource{Start: start, End: end, Capacity: 2, Cost: 3})
		}
	}
	for d := range int64(27) {
		for i, first := range menu {
			for _, second := range menu[i:] {
				for _, shorts := range [][]Resource{nil, {{Start: 1, End: 2, Capacity: 1, Cost: 1}}} {
					test(LSPCProblem{Demands: []int64{d % 3, d / 3 % 3, d / 9}, Short: shorts, Long: []Resource{first, second}}, rng)
				}
			}
		}
	}
	for range 5000 {
		slots := 1 + rng.IntN(7)
		test(LSPCProblem{Demands: DrawSlotDemands(rng, slots, 4), Short: DrawSlotResources(rng, 5, slots, 1), Long: DrawSlotResources(rng, 5, slots, 6)}, rng)
	}
}

// checkSLRATable compares the table for a window of counts with exhaustive
// search, and checks the cover behind each cost.
func checkSLRATable(t *testing.T, p LSPCProblem, want []float64, least, most int) {
	t.Helper()
	m := work.NewMeter(context.Background())
	shorts, longs, err := p.offers(m)
	if err != nil {
		t.Fatal(err)
	}
	budget := tablesize.New(tablesize.DefaultLimits(1))
	table := planSLRA(m, budget, p.Demands, longs, int64(least), int64(most))
	table.fill(m, shorts)
	if words := slraWords(table); float64(words) > budget.Words() {
		t.Fatalf("the table has %d words, and %v were charged\n%+v", words, budget.Words(), p)
	}
	for q := least; q <= most; q++ {
		if got := table.counts().At(q); got != want[q] {
			t.Fatalf("count %d of %d..%d costs %v, want %v\n%+v", q, least, most, got, want[q], p)
		}
		if math.IsInf(want[q], 1) {
			continue
		}
		p.K = int64(q)
		s := p.solution(table.trace(m, q))
		CheckLSPCSolution(t, p, s)
		if s.Cost != want[q] {
			t.Fatalf("got %+v, want a cost of %v\n%+v", s, want[q], p)
		}
	}
}

func slraWords(t *slraTable) (words int) {
	for _, ranges := range t.states {
		for _, states := range ranges {
			words += slraRangeWords
			for _, s := range states {
				words += slraStateWords + len(s.Cost)
			}
		}
	}
	return words
}

func TestSLRATableIsOptimal(t *testing.T) {
	eachTinyLSPC(func(p LSPCProblem, rng *rand.Rand) {
		want := lspcOptima(p, true)
		checkSLRATable(t, p, want, 0, len(want)-1)
		a, b := rng.IntN(len(want)), rng.IntN(len(want))
		checkSLRATable(t, p, want, min(a, b), max(a, b))
	})
}

// plainSLRA returns the cost of each count by the recurrence as it stands, with every range, height and cut.
func plainSLRA(p LSPCProblem) []float64 {
	top := slices.Max(p.Demands)
	known := map[[3]int64][]float64{}
	var costs func(a, b, h int64) []float64
	costs = func(a, b, h int64) []float64 {
		if c, ok := known[[3]int64{a, b, h}]; ok {
			return c
		}
		var total, free int64
		for _, d := range p.Demands[a:b] {
			total, free = total+d, free+min(d, h)
		}
		c := slices.Repeat([]float64{math.Inf(1)}, int(total)+1)
		clear(c[:free+1])
		for _, r := range p.Short {
			for q := int64(0); b == a+1 && r.Start == a && q <= min(total, h+r.Capacity); q++ {
				c[q] = min(c[q], r.Cost)
			}
		}
		for cut := a + 1; cut < b; cut++ {
			right := costs(cut, b, h)
			for i, first := range costs(a, cut, h) {
				for j, second := range right {
					c[i+j] = min(c[i+j], first+second)
				}
			}
		}
		for _, r := range p.Long {
			for g := h + 1; r.Start <= a && b <= r.End && g <= top; g++ {
				for q, rest := range costs(a, b, g) {
					c[q] = min(c[q], float64((g+r.Capacity-1)/r.Capacity)*r.Cost+rest)
				}
			}
		}
		known[[3]int64{a, b, h}] = c
		return c
	}
	return costs(0, int64(len(p.Demands)), 0)
}

func TestSLRATableMatchesThePlainRecurrence(t *testing.T) {
	// These windows are wide enough for a convolution to skip tiles. Whole prices keep the sums exact.
	rng := rand.New(rand.NewPCG(4, 2))
	for range 100 {
		slots := 8 + rng.IntN(12)
		p := LSPCProblem{
			Demands: DrawSlotDemands(rng, slots, 9),
			Short:   DrawSlotResources(rng, 60, slots, 1),
			Long:    DrawSlotResources(rng, 20, slots, slots),
		}
		want := plainSLRA(p)
		a, b := rng.IntN(len(want)), rng.IntN(len(want))
		checkSLRATable(t, p, want, min(a, b), max(a, b))
	}
}

func TestSLRARefusesAbsurdSizesWithNoCaps(t *testing.T) {
	const slots = 50_000
	for name, c := range map[string]struct {
		demands []int64
		limit   int64
		want    string
	}{
		"high":            {[]int64{MaxAmount / 2, MaxAmount / 2}, math.MaxInt64, "no memory limit allows"},
		"high and wide":   {slices.Repeat([]int64{slots}, slots), math.MaxInt64, "no memory limit allows"},
		"beyond counting": {slices.Repeat([]int64{20}, slots), 0, "more than"},
	} {
		var total int64
		for _, d := range c.demands {
			total += d
		}
		m, size := work.NewMeter(t.Context()), tablesize.New(tablesize.CallerLimits(true, c.limit, 1))
		longs := []instance.Offer{{Span: interval.Span{Lo: 1, Hi: len(c.demands)}, Capacity: 1}}
		planSLRA(m, size, c.demands, longs, total/2, total/2)
		if reason := size.Refusal(m, nil, tablesize.Cause{}); !strings.Contains(reason, c.want) {
			t.Errorf("%s: got %q, want %q in it", name, reason, c.want)
		}
	}
}

func TestSLRAMemoryEstimateIsCloseFromAbove(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 3))
	for _, c := range []struct{ slots, height, span int }{{2000, 4, 3}, {100, 6, 90}, {12, 100, 8}} {
		demands, total := make([]int64, c.slots), int64(0)
		var longs []instance.Offer
		for s := range demands {
			demands[s] = 1 + rng.Int64N(int64(c.height))
			total += demands[s]
			longs = append(longs, instance.Offer{Span: interval.Span{Lo: s, Hi: min(s+c.span, c.slots)}, Capacity: 2, Cost: 1})
		}
		m, size := work.NewMeter(t.Context()), tablesize.New(tablesize.DefaultLimits(1))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		planSLRA(m, size, demands, longs, total-100, total-100).fill(m, nil)
		runtime.ReadMemStats(&after)
		if ratio := size.Words() * 8 / float64(after.TotalAlloc-before.TotalAlloc); ratio < 1 || ratio > 2 {
			t.Errorf("%+v: the estimate is %.2f times what was allocated", c, ratio)
		}
	}
}

func TestSLRAStoresOnlyWhatItReaches(t *testing.T) {
	// With resources of three slots, and one of all, the ranges reached grow
	// with the slots and not with their square.
	const slots = 200
	longs := []instance.Offer{{Span: interval.Span{Lo: 0, Hi: slots}, Capacity: 1, Cost: slots}}
	for s := range slots - 2 {
		longs = append(longs, instance.Offer{Span: interval.Span{Lo: s, Hi: s + 3}, Capacity: 2, Cost: 5})
	}
	m := work.NewMeter(context.Background())
	table := planSLRA(m, tablesize.New(tablesize.DefaultLimits(1)), slices.Repeat([]int64{3}, slots), longs, 590, 590)
	table.fill(m, nil)
	ranges := len(slices.Concat(table.states...))
	if words := slraWords(table); ranges > 4*slots || words > ranges*(slraRangeWords+3*(slraStateWords+11)) {
		t.Errorf("%d ranges in %d words", ranges, words)
	}
}
