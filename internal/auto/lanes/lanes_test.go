package lanes_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/work"
)

const horizon = 5

// A translated is a tiny problem with pools, and its cover in one encoding. A plan of the cover has the copies of each
// resource, then the drop of each job or tier, and then the transfers.
type translated struct {
	p        resall.Problem
	m        *work.Meter
	t        *lanes.Translation
	c        *cover.Problem
	division *lanes.Division
}

// translate poses the cover as package auto does, for a problem without committed copies.
func translate(t *testing.T, p resall.Problem, encoding lanes.Encoding) translated {
	t.Helper()
	pooled, err := instrument.Compressed(p)
	if err != nil {
		t.Fatal(err)
	}
	m := work.NewMeter(t.Context())
	in, translation, err := lanes.Translate(m, pooled, encoding)
	if err != nil {
		t.Fatal(err)
	}
	c := &cover.Problem{Need: in.Load, Links: make([]float64, translation.Links)}
	for i, r := range in.Resources {
		col := in.ResourceColumn(i)
		col.Size, col.Limit, col.Price = r.Capacity, r.MaxCopies, r.Cost
		c.Cols = append(c.Cols, col)
	}
	for j, job := range p.Jobs {
		col := in.JobColumn(j)
		col.Size, col.Limit, col.Drop = max(job.Demand, 1), 1, true
		c.Cols = append(c.Cols, col)
	}
	for i := 0; in.Curve != nil && i < len(in.Curve.Tiers); i++ {
		tier := in.Curve.Tiers[i]
		col := in.JobColumn(tier.Piece)
		col.Size, col.Limit, col.Drop = 1, tier.Demand, true
		col.Price = tier.Price
		c.Cols = append(c.Cols, col)
	}
	c.Cols = append(c.Cols, translation.Transfers...)
	return translated{p, m, translation, c, translation.NewDivision(m, c, in.Curve != nil)}
}

// draw returns a problem in which the pools restrict some job.
func draw(t *testing.T, rng *rand.Rand) resall.Problem {
	shape := fixture.Shape{Jobs: 5, Resources: 5, Horizon: horizon, Demand: 3, Capacity: 3}
	for {
		p := fixture.Tiny(rng, resall.PrizeCollecting, shape)
		for i := range p.Resources {
			r := &p.Resources[i]
			r.MaxCopies = 3
			if rng.IntN(2) == 0 {
				r.Start, r.End = 0, horizon
			}
		}
		p = fixture.WithRandomPools(rng, p, 2+rng.IntN(3), 0.4, 0.4)
		in, err := instrument.Compressed(p)
		if err != nil {
			t.Fatal(err)
		}
		if in.Pools != nil {
			return p
		}
	}
}

// each runs a test on seeded problems in both encodings, with a random purchase and a random set of dropped jobs.
func each(t *testing.T, test func(tr translated, x []int64)) {
	rng, transfers := rand.New(rand.NewPCG(1, 1)), 0
	for range fixture.Trials(250) {
		p := draw(t, rng)
		for _, encoding := range []lanes.Encoding{lanes.Hall, lanes.Flow} {
			tr := translate(t, p, encoding)
			transfers += len(tr.t.Transfers)
			for range 6 {
				x := make([]int64, len(tr.c.Cols))
				for j := range len(p.Resources) + len(p.Jobs) {
					x[j] = rng.Int64N(tr.c.Cols[j].Limit + 1)
				}
				test(tr, x)
			}
		}
	}
	if transfers == 0 {
		t.Error("no problem took the flow encoding")
	}
}

// accepts reports whether a job may use a resource.
func accepts(p resall.Problem, job, resource int) bool {
	inSomePool := false
	for _, pool := range p.Pools {
		if slices.Contains(pool.Jobs, job) {
			inSomePool = true
			if slices.Contains(pool.Resources, resource) {
				return true
			}
		}
	}
	return !inSomePool
}

// short returns the demand-time of some jobs that a purchase cannot serve. By Hall's theorem that is, at each instant,
// the greatest excess of any subset of them over the capacity that it accepts.
func short(p resall.Problem, copies []int64, counted func(job int) bool) (sum int64) {
	for now := range int64(horizon) {
		var most int64
		for set := range 1 << len(p.Jobs) {
			var excess int64
			var members []int
			for j, job := range p.Jobs {
				if set>>j&1 == 1 && counted(j) && job.Start <= now && now < job.End {
					excess += max(job.Demand, 1)
					members = append(members, j)
				}
			}
			for i, r := range p.Resources {
				accepted := slices.ContainsFunc(members, func(j int) bool { return accepts(p, j, i) })
				if accepted && r.Start <= now && now < r.End {
					excess -= copies[i] * r.Capacity
				}
			}
			most = max(most, excess)
		}
		sum += most
	}
	return sum
}

// fits reports whether the jobs that x serves fit on what it buys.
func (tr translated) fits(x []int64) bool {
	return short(tr.p, x, func(job int) bool { return x[len(tr.p.Resources)+job] == 0 }) == 0
}

// fitsWithFewer reports whether x still fits with one copy fewer of some column from first to end - 1.
func (tr translated) fitsWithFewer(x []int64, first, end int) bool {
	for j := first; j < end; j++ {
		fewer := slices.Clone(x)
		fewer[j]--
		if fewer[j] >= 0 && tr.fits(fewer) {
			return true
		}
	}
	return false
}

func TestBothEncodingsAcceptWhatHallAccepts(t *testing.T) {
	each(t, func(tr translated, x []int64) {
		want, settled := tr.fits(x), tr.division.Settle(tr.m, x)
		if settled != want || tr.c.Valid(x) != want {
			t.Fatalf("%v fits: %v, but Settle says %v and the cover %v\n%+v", x, want, settled, tr.c.Valid(x), tr.p)
		}
		// Nor may other transfers make up for capacity that is not there. Each is raised until a link stops it.
		slack := tr.c.Slack(x)
		for j := len(x) - len(tr.t.Transfers); j < len(x); j++ {
			col := &tr.c.Cols[j]
			more := slack.Allows(col, 1, col.Limit-x[j])
			slack.Add(col, more)
			x[j] += more
		}
		if tr.c.Valid(x) != want {
			t.Fatalf("%v fits: %v, but the cover disagrees\n%+v", x, want, tr.p)
		}
	})
}

func TestFillServesEveryJobThatFits(t *testing.T) {
	each(t, func(tr translated, x []int64) {
		want, resources := tr.fits(x), len(tr.p.Resources)
		if got := tr.division.Fill(tr.m, x); got != want {
			t.Fatalf("Fill says %v of %v\n%+v", got, x, tr.p)
		}
		if want && (!tr.fits(x) || tr.fitsWithFewer(x, resources, resources+len(tr.p.Jobs))) {
			t.Fatalf("Fill left %v\n%+v", x, tr.p)
		}
	})
}

func TestShedLeavesNoCopyThatCanGo(t *testing.T) {
	each(t, func(tr translated, x []int64) {
		if !tr.fits(x) {
			return
		}
		tr.division.Shed(tr.m, x, 0)
		if !tr.fits(x) || !tr.c.Valid(x) || tr.fitsWithFewer(x, 0, len(tr.p.Resources)) {
			t.Fatalf("Shed left %v\n%+v", x, tr.p)
		}
	})
}

func TestBuyMakesAPlanWheneverTheCopiesOnOfferDo(t *testing.T) {
	each(t, func(tr translated, x []int64) {
		everything := slices.Clone(x)
		copy(everything[:len(tr.p.Resources)], tr.c.Most())
		before := slices.Clone(x)
		tr.division.Buy(tr.m, x, 0, lanes.Rank(x[0]%2))
		needless := tr.fits(before) && !slices.Equal(x, before)
		if tr.fits(x) != tr.fits(everything) || !covertest.Within(tr.c, x) || needless {
			t.Fatalf("Buy turned %v into %v\n%+v", before, x, tr.p)
		}
	})
}

func TestPartsAreValidAndCostWhatTheWholeDoes(t *testing.T) {
	split := 0
	each(t, func(tr translated, x []int64) {
		parts := tr.t.Parts(tr.m, tr.c)
		if parts == nil {
			return
		}
		split++
		tr.division.Settle(tr.m, x)
		valid, rest := true, slices.Clone(x)
		var cost float64
		for _, part := range parts {
			own := make([]int64, len(part.Columns))
			for at, j := range part.Columns {
				own[at], rest[j] = rest[j], 0
			}
			if got := tr.division.Within(part).Settle(tr.m, slices.Clone(x)); got != part.Valid(own) {
				t.Fatalf("the division of a part says %v of %v\n%+v", got, x, tr.p)
			}
			valid = valid && part.Valid(own)
			cost += part.Cost(own)
		}
		if valid != tr.fits(x) || cost+tr.c.Cost(rest) != tr.c.Cost(x) {
			t.Fatalf("the parts say %v at a cost of %v for %v\n%+v", valid, cost, x, tr.p)
		}
	})
	if split == 0 {
		t.Error("no problem had parts")
	}
}

// Each job becomes a metered level. What is short of all the demand from a rate up pays the step to that rate.
func TestSettleAndSumsFindTheLeastBill(t *testing.T) {
	const highestRate = 3
	rng := rand.New(rand.NewPCG(2, 2))
	for range fixture.Trials(250) {
		jobs := draw(t, rng)
		p := resall.Problem{Kind: resall.Metered, Resources: jobs.Resources}
		for _, j := range jobs.Jobs {
			level := resall.MeteredLevel{Start: j.Start, End: j.End, Demand: max(j.Demand, 1)}
			level.Rate = float64(1 + rng.IntN(highestRate))
			p.Metered = append(p.Metered, level)
		}
		for _, pool := range jobs.Pools {
			p.Pools = append(p.Pools, resall.Pool{Resources: pool.Resources, Metered: pool.Jobs})
		}
		var want float64
		copies := make([]int64, len(p.Resources))
		for i, r := range p.Resources {
			copies[i] = rng.Int64N(2)
			want += float64(copies[i]) * r.Cost
		}
		for rate := range highestRate {
			want += float64(short(jobs, copies, func(j int) bool { return p.Metered[j].Rate > float64(rate) }))
		}
		for _, encoding := range []lanes.Encoding{lanes.Hall, lanes.Flow} {
			tr := translate(t, p, encoding)
			x := make([]int64, len(tr.c.Cols))
			copy(x, copies)
			if !tr.division.Settle(tr.m, x) || !tr.c.Valid(x) || tr.c.Cost(x) != want {
				t.Fatalf("%v costs %v, want %v\n%+v", x, tr.c.Cost(x), want, p)
			}
		}
		if got := summedCost(t, translate(t, p, lanes.Summed), copies); math.Abs(got-want) > 1e-6 {
			t.Fatalf("%v costs %v in the summed encoding, want %v\n%+v", copies, got, want, p)
		}
	}
}

// summedCost returns the cost of a purchase in the summed encoding, and checks that the purchase keeps its own cuts.
func summedCost(t *testing.T, tr translated, copies []int64) (cost float64) {
	sums := tr.division.NewSums(tr.m, len(copies))
	point := make([]float64, len(sums.Cover.Cols))
	for i, n := range copies {
		point[i] = float64(n)
	}
	cuts, valid := sums.Separate(tr.m, point)
	if !valid || slices.ContainsFunc(cuts, func(cut cover.SparseCut) bool { return cut.Shortfall(point) > 1e-6 }) {
		t.Fatalf("%v is valid: %v, with the cuts %v\n%+v", point, valid, cuts, tr.p)
	}
	for j, n := range point {
		cost += n * sums.Cover.Cols[j].Price
	}
	return cost
}
