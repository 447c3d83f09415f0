package transport

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// ranks is the number of ranks of optional demand in a test.
const ranks = 3

// A model holds the pools and the amounts of one instant as plain lists.
type model struct {
	supplyOf, demandOf [][]int
	supply, firm       []int64
	optional           [ranks][]int64
}

func randomModel(rng *rand.Rand) *model {
	supplies, demands := 1+rng.IntN(5), 1+rng.IntN(5)
	m := &model{supply: make([]int64, supplies), firm: make([]int64, demands)}
	for rank := range m.optional {
		m.optional[rank] = make([]int64, demands)
	}
	for range 1 + rng.IntN(4) {
		m.supplyOf = append(m.supplyOf, rng.Perm(supplies)[:rng.IntN(min(supplies, 3)+1)])
		m.demandOf = append(m.demandOf, rng.Perm(demands)[:rng.IntN(min(demands, 3)+1)])
	}
	return m
}

// poolsOf returns the pools whose lists hold an element.
func poolsOf(lists [][]int, element int) (pools []int) {
	for pool, list := range lists {
		if slices.Contains(list, element) {
			pools = append(pools, pool)
		}
	}
	return pools
}

func (m *model) accepts(demand, supply int) bool {
	pools := poolsOf(m.demandOf, demand)
	holds := func(pool int) bool { return slices.Contains(m.supplyOf[pool], supply) }
	return pools == nil || slices.ContainsFunc(pools, holds)
}

// shortage tries every set of demands. It returns the most by which one passes the supply
// that it accepts, which by the max-flow min-cut theorem is what cannot be served, and the
// smallest set that does so, a bit for each demand.
func (m *model) shortage(supply, demand []int64) (most int64, worst int) {
	for set := range 1 << len(demand) {
		var excess int64
		accepted := make([]bool, len(supply))
		for d, amount := range demand {
			if set>>d&1 == 0 {
				continue
			}
			excess += amount
			for s := range supply {
				if !accepted[s] && m.accepts(d, s) {
					accepted[s] = true
					excess -= supply[s]
				}
			}
		}
		if excess > most {
			most, worst = excess, set
		}
	}
	return most, worst
}

// leftOut returns the firm demand that cannot be served, and the optional demand of each
// rank that cannot be served beside all that comes before it.
func (m *model) leftOut() (short int64, left [ranks]int64) {
	demand := slices.Clone(m.firm)
	short, _ = m.shortage(m.supply, demand)
	before := short
	for rank := ranks - 1; rank >= 0; rank-- {
		for d, amount := range m.optional[rank] {
			demand[d] += amount
		}
		all, _ := m.shortage(m.supply, demand)
		left[rank], before = all-before, all
	}
	return short, left
}

// change gives one amount a new value in both the model and the flow.
func (m *model) change(rng *rand.Rand, f *Flow) {
	set := func(amount *int64, below int64) int64 {
		old := *amount
		*amount = rng.Int64N(2) * rng.Int64N(below)
		return *amount - old
	}
	s, d, rank := rng.IntN(len(m.supply)), rng.IntN(len(m.firm)), rng.Int32N(ranks)
	switch rng.IntN(3) {
	case 0:
		f.AddSupply(s, set(&m.supply[s], 20))
	case 1:
		f.AddFirm(d, set(&m.firm[d], 8))
	default:
		f.AddOptional(d, rank, set(&m.optional[rank][d], 6))
	}
}

// checkLoads checks that the loads of the nodes are those of a flow that leaves out a given amount.
func (m *model) checkLoads(t *testing.T, f *Flow, loads []int64, unserved int64) {
	t.Helper()
	rest := slices.Clone(loads)
	// share takes up to an amount from the load of a node, which several elements may be in.
	share := func(node int, amount int64) int64 {
		amount = min(amount, rest[node])
		rest[node] -= amount
		return amount
	}
	used, served := make([]int64, len(m.supply)), make([]int64, len(m.firm))
	var balance int64
	for s, capacity := range m.supply {
		used[s] = share(f.SupplyNode(s), capacity)
		balance += used[s]
	}
	for d, demand := range m.firm {
		for rank := range ranks {
			demand += m.optional[rank][d]
		}
		served[d] = share(f.DemandNode(d), demand)
		balance -= served[d]
		unserved -= demand - served[d]
	}
	short, _ := m.shortage(used, served)
	if short != 0 || balance != 0 || unserved != 0 || slices.Max(rest) > 0 || slices.Min(loads) < 0 {
		t.Fatalf("the loads %v are no flow of %+v", loads, m)
	}
}

func TestFlowAgreesWithTheLeastCut(t *testing.T) {
	rng, meter := rand.New(rand.NewPCG(1, 1)), work.NewMeter(t.Context())
	for range 150 {
		m := randomModel(rng)
		f := NewGraph(meter, len(m.supply), len(m.firm), m.supplyOf, m.demandOf).NewFlow(meter)
		var told [ranks]int64
		f.LeftOut = func(rank int32, change int64) { told[rank] += change }
		loads := make([]int64, f.Nodes())
		for range 30 {
			for range 1 + rng.IntN(4) {
				m.change(rng, f)
			}
			wantShort, want := m.leftOut()
			short, left := f.Divide()
			if short != wantShort || told != want || left != want[0]+want[1]+want[2] {
				t.Fatalf("%+v: %d are short and %d = %v left, want %d and %v", m, short, left, told, wantShort, want)
			}
			if short > 0 {
				m.checkShortPools(t, f)
			}
			withheld := rng.Int64N(2) * rng.Int64N(6)
			f.Withhold(withheld)
			for rank := range want {
				served := -want[rank]
				for _, amount := range m.optional[rank] {
					served += amount
				}
				step := min(withheld, served)
				want[rank] += step
				withheld -= step
			}
			if told != want {
				t.Fatalf("%+v: after Withhold %v are left, want %v", m, told, want)
			}
			f.EachChanged(func(n int) { loads[n] = f.Load(n) })
			m.checkLoads(t, f, loads, short+want[0]+want[1]+want[2])
		}
	}
}

// checkShortPools checks the pools that are blamed for a shortage of firm demand. They
// must hold those of the smallest set of demands that is short by the whole amount.
func (m *model) checkShortPools(t *testing.T, f *Flow) {
	t.Helper()
	got := f.ShortPools()
	_, worst := m.shortage(m.supply, m.firm)
	for d := range m.firm {
		for _, pool := range poolsOf(m.demandOf, d) {
			if worst>>d&1 == 1 && !slices.Contains(got, pool) {
				t.Fatalf("%+v: pool %d is not among %v", m, pool, got)
			}
		}
	}
}

func TestShortPoolsAreThoseThatCompete(t *testing.T) {
	// Pools 0 and 1 share a supply, and pools 2 and 3 have their own.
	m := work.NewMeter(t.Context())
	f := NewGraph(m, 3, 4, [][]int{{0}, {0}, {1}, {2}}, [][]int{{0}, {1}, {2}, {3}}).NewFlow(m)
	for i := range 3 {
		f.AddSupply(i, 3)
		f.AddFirm(i, 2)
	}
	f.AddOptional(3, 0, 4)
	for _, want := range [][]int{{0, 1}, {3}, nil} {
		f.Divide()
		if got := f.ShortPools(); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
		f.AddSupply(0, 1)
		if len(want) == 1 {
			f.AddSupply(2, 1)
		}
	}
}

func TestElementsInTheSamePoolsShareANode(t *testing.T) {
	rng, meter := rand.New(rand.NewPCG(2, 2)), work.NewMeter(t.Context())
	for range 200 {
		m := randomModel(rng)
		g := NewGraph(meter, len(m.supply), len(m.firm), m.supplyOf, m.demandOf)
		check := func(n int, lists [][]int, nodeOf func(int) int, isSupply bool) {
			for i := range n {
				var pools []int
				g.EachPool(nodeOf(i), func(pool int) { pools = append(pools, pool) })
				if !slices.Equal(pools, poolsOf(lists, i)) || g.IsSupply(nodeOf(i)) != isSupply {
					t.Fatalf("element %d of %v is in %v", i, lists, pools)
				}
				for other := range i {
					if (nodeOf(i) == nodeOf(other)) != slices.Equal(pools, poolsOf(lists, other)) {
						t.Fatalf("elements %d and %d of %v have the wrong nodes", i, other, lists)
					}
				}
			}
		}
		check(len(m.supply), m.supplyOf, g.SupplyNode, true)
		check(len(m.firm), m.demandOf, g.DemandNode, false)
	}
}

func TestSharedSupplyIsUsedLastHoweverLargeItIs(t *testing.T) {
	m := work.NewMeter(t.Context())
	f := NewGraph(m, 2, 1, [][]int{{0, 1}, {0}}, [][]int{{0}, {}}).NewFlow(m)
	for range 10 {
		f.AddSupply(0, arith.MaxAmount) // The sum passes 63 bits.
	}
	f.AddSupply(1, 5)
	f.AddFirm(0, arith.MaxAmount)
	short, _ := f.Divide()
	if own := f.Load(f.SupplyNode(1)); short != 0 || own != 5 {
		t.Errorf("%d are short, and the pool uses %d of its own 5", short, own)
	}
}
