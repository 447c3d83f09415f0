package knapsack

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
)

// byTable returns the least cost of a need, one copy at a time.
func byTable(cols []cover.Column, need int64) float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, int(need)+1)
	least[0] = 0
	for _, col := range cols {
		for range min(col.Limit, need/col.Size+1) {
			for n := need; n > 0; n-- {
				least[n] = min(least[n], least[max(n-col.Size, 0)]+col.Price)
			}
		}
	}
	return least[need]
}

func TestSolveAgreesWithATable(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), covertest.Meter()
	for trial := range 4000 {
		cols, largest := make([]cover.Column, rng.IntN(8)), 1+rng.Int64N(40)
		for j := range cols {
			size := 1 + rng.Int64N(largest)
			cols[j] = cover.Column{Size: size, Limit: []int64{1, rng.Int64N(15), 1000}[rng.IntN(3)], Price: float64(size*10 + rng.Int64N(1+int64(trial%30)))}
			if trial%7 == 0 {
				cols[j].Price = math.Pow10(rng.IntN(20)) * float64(rng.IntN(9))
			}
		}
		need := rng.Int64N(300)
		want, got := byTable(cols, need), New(m, cols).Solve(m, need, float64(trial%2), math.MaxInt64)
		valid := got.X == nil || got.Supply >= need && covertest.Within(&cover.Problem{Cols: cols}, got.X)
		if !valid || got.Bound > want || !covertest.AtMost(got.Cost, got.Bound) {
			t.Fatalf("a need of %d costs %v, got %+v\n%+v", need, want, got, cols)
		}
	}
}

func TestWorkDoesNotGrowWithTheNeed(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	cols := make([]cover.Column, 10)
	for j := range cols {
		size := 5000 + rng.Int64N(5000)
		cols[j] = cover.Column{Size: size, Limit: 1e12, Price: float64(size + rng.Int64N(5))}
	}
	for _, need := range []int64{1e7 + 1, 1e9 + 1, 1e12 + 1} {
		m := covertest.Meter()
		if r := New(m, cols).Solve(m, need, 1, 5e6); !covertest.AtMost(r.Cost, r.Bound) {
			t.Errorf("a need of %d is left at %v..%v", need, r.Bound, r.Cost)
		}
	}
}

func TestEachRowAgreesWithExhaustiveSearch(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(3, 3)), covertest.Meter()
	for range 300 {
		raw := &cover.Problem{}
		for row := range 1 + rng.IntN(3) {
			raw.Need = append(raw.Need, 1+rng.Int64N(20))
			for range 2 {
				size := 4 + rng.Int64N(9)
				raw.Cols = append(raw.Cols, cover.Column{Span: interval.Span{Lo: row, Hi: row + 1}, Size: size, Limit: 5, Price: float64(size + rng.Int64N(4))})
			}
		}
		c := &raw.Presolve(m, raw.Bounds()).Problem
		_, want := covertest.Optimum(c)
		if x, bound := EachRow(m, c, 0, math.MaxInt64); !c.Valid(x) || c.Cost(x) != want || bound > want || !covertest.AtMost(want, bound) {
			t.Fatalf("got %v..%v, and the optimum is %v\n%+v", bound, c.Cost(x), want, *c)
		}
	}
}

// The oracle tries every number of copies of the large columns, and makes up the rest with the cheapest units.
func TestFineUnitsAreNotEnumerated(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		scale := []int64{3000, 1e9}[rng.IntN(2)]
		need := 1 + rng.Int64N(scale*[]int64{4, 40}[rng.IntN(2)])
		var cols []cover.Column
		for range 2 {
			size := scale + rng.Int64N(3*scale)
			cols = append(cols, cover.Column{Size: size, Limit: rng.Int64N(50), Price: float64(size) * (1 + rng.Float64())})
		}
		for price := 0.5; len(cols) < 5; {
			price += rng.Float64()
			cols = append(cols, cover.Column{Size: 1, Limit: rng.Int64N(need/2 + 1), Price: price})
		}
		want := math.Inf(1)
		for a := range cols[0].Limit + 1 {
			for b := range cols[1].Limit + 1 {
				cost, left := float64(a)*cols[0].Price+float64(b)*cols[1].Price, need-a*cols[0].Size-b*cols[1].Size
				for _, unit := range cols[2:] {
					taken := min(max(left, 0), unit.Limit)
					cost, left = cost+float64(taken)*unit.Price, left-taken
				}
				if left <= 0 {
					want = min(want, cost)
				}
			}
		}
		m := covertest.Meter()
		got := New(m, cols).Solve(m, need, 0, 1e6)
		valid := got.X == nil || got.Supply >= need && covertest.Within(&cover.Problem{Cols: cols}, got.X)
		if !valid || got.Bound > want || !covertest.AtMost(got.Cost, got.Bound) {
			t.Fatalf("a need of %d costs %v, got %+v\n%+v", need, want, got, cols)
		}
	}
}

// Sizes of 2 and 3 beside one of a billion make every total a state of its own.
func TestTablesKeepToTheLimit(t *testing.T) {
	cols := []cover.Column{{Size: 1e9, Limit: 3, Price: 1e9}, {Size: 2, Limit: 1e9, Price: 2.5}, {Size: 3, Limit: 1e9, Price: 3.75}}
	const need, limit = 2_500_000_001, 4 << 20
	m := covertest.Meter()
	m.LimitTables(limit)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := New(m, cols).Solve(m, need, 0, math.MaxInt64)
	runtime.ReadMemStats(&after)
	if took := after.TotalAlloc - before.TotalAlloc; took > limit || got.Supply < need || got.Bound > 2e9+1.25*(need-2e9) {
		t.Errorf("got %+v in %d bytes", got, took)
	}
}
