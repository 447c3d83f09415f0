package assign

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/work"
)

// horizon is the time by which everything in a test has ended.
const horizon = 24

// A plan is purchases that cover some jobs.
type plan struct {
	purchases []Purchase // The Resource of each is its index.
	opens     []int64    // the start of each purchase
	jobs      []Job
	starts    []int64 // the start of each job
	groups    int
	accepts   [][]int
}

func newPlan(groups int, accepts ...[]int) *plan { return &plan{groups: groups, accepts: accepts} }

func (p *plan) buy(start, end, copies, capacity int64, group int) {
	p.purchases = append(p.purchases, Purchase{len(p.purchases), copies, capacity, end, group})
	p.opens = append(p.opens, start)
}

func (p *plan) run(start, end, demand int64, class int) {
	p.jobs = append(p.jobs, Job{end, demand, class})
	p.starts = append(p.starts, start)
}

// covered applies Hall's condition at each time: no set of groups has less capacity than
// the jobs that accept only those groups need.
func (p *plan) covered() bool {
	for now := range int64(horizon) {
		for set := range 1 << p.groups {
			var room int64
			for i, b := range p.purchases {
				if p.opens[i] <= now && now < b.End && set>>b.Group&1 == 1 {
					room += b.Copies * b.Capacity
				}
			}
			outside := func(group int) bool { return set>>group&1 == 0 }
			for i, j := range p.jobs {
				if p.starts[i] <= now && now < j.End && !slices.ContainsFunc(p.accepts[j.Class], outside) {
					room -= j.Demand
				}
			}
			if room < 0 {
				return false
			}
		}
	}
	return true
}

// randomPlan draws purchases, and then jobs until few more would fit.
func randomPlan(rng *rand.Rand, groups int) *plan {
	p := newPlan(groups)
	for range groups + 1 {
		p.accepts = append(p.accepts, rng.Perm(groups)[:1+rng.IntN(groups)])
	}
	for range 3 + rng.IntN(8) {
		start := rng.Int64N(horizon / 2)
		p.buy(start, start+1+rng.Int64N(horizon-start), 1+rng.Int64N(5), 1+rng.Int64N(4), rng.IntN(groups))
	}
	for range 40 {
		start := rng.Int64N(horizon)
		p.run(start, min(start+1+rng.Int64N(10), horizon), 1+rng.Int64N(7), rng.IntN(len(p.accepts)))
		if !p.covered() {
			p.jobs, p.starts = p.jobs[:len(p.jobs)-1], p.starts[:len(p.starts)-1]
		}
	}
	return p
}

// A sweeper is an Assigner or a Grouped.
type sweeper interface {
	Open(purchase int)
	Close(purchase int)
	Start(job int, j Job)
	Finish(job int)
	PlaceWaiting(now int64)
}

// place sweeps the plan with an Assigner or a Grouped.
func (p *plan) place(t *testing.T, grouped bool) (placements []Placement) {
	m := work.NewMeter(t.Context()).Within(1 << 24) // The limit ends a search that goes round in circles.
	put := func(pl Placement) { placements = append(placements, pl) }
	var a sweeper = New(m, len(p.jobs), p.purchases, put)
	if grouped {
		a = NewGrouped(m, len(p.jobs), p.groups, p.purchases, p.accepts, put)
	}
	for now := range int64(horizon + 1) {
		for i, b := range p.purchases {
			switch now {
			case p.opens[i]:
				a.Open(i)
			case b.End:
				a.Close(i)
			}
		}
		for i, j := range p.jobs {
			switch now {
			case p.starts[i]:
				a.Start(i, j)
			case j.End:
				a.Finish(i)
			}
		}
		a.PlaceWaiting(now)
	}
	if m.Err() != nil {
		t.Fatal(m.Err())
	}
	return placements
}

// check adds up the placements on each copy and for each job, at each time.
func (p *plan) check(t *testing.T, placements []Placement) {
	t.Helper()
	type slot struct {
		resource int
		copy, at int64
	}
	used := map[slot]int64{}
	served := make([][horizon]int64, len(p.jobs))
	for _, pl := range placements {
		b := p.purchases[pl.Resource]
		inTime := p.opens[pl.Resource] <= pl.Start && pl.Start < pl.End && pl.End <= b.End
		onCopies := pl.FirstCopy >= 0 && pl.Copies > 0 && pl.FirstCopy+pl.Copies <= b.Copies
		if !inTime || !onCopies || pl.Amount <= 0 || !slices.Contains(p.accepts[p.jobs[pl.Job].Class], b.Group) {
			t.Fatalf("%+v may not be on %+v", pl, b)
		}
		for at := pl.Start; at < pl.End; at++ {
			served[pl.Job][at] += pl.Copies * pl.Amount
			for c := range pl.Copies {
				s := slot{pl.Resource, pl.FirstCopy + c, at}
				used[s] += pl.Amount
				if used[s] > b.Capacity {
					t.Fatalf("%+v holds %d, and has room for %d", s, used[s], b.Capacity)
				}
			}
		}
	}
	for i, j := range p.jobs {
		var want [horizon]int64
		for at := p.starts[i]; at < j.End; at++ {
			want[at] = j.Demand
		}
		if served[i] != want {
			t.Fatalf("job %d gets %v, want %v", i, served[i], want)
		}
	}
}

func TestEveryCoveredJobIsPlaced(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		p := randomPlan(rng, 1)
		placements := p.place(t, false)
		p.check(t, placements)
		for _, pl := range placements {
			if pl.End != min(p.jobs[pl.Job].End, p.purchases[pl.Resource].End) {
				t.Fatalf("%+v ends before both its job and its copy", pl)
			}
		}
	}
}

func TestEveryCoveredJobIsPlacedInAGroupThatItAccepts(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 200 {
		p := randomPlan(rng, 1+round%4)
		p.check(t, p.place(t, true))
	}
}

// expect compares the placements of a plan with a list in order of job and then of start.
func (p *plan) expect(t *testing.T, grouped bool, want ...Placement) {
	t.Helper()
	got := p.place(t, grouped)
	slices.SortStableFunc(got, func(a, b Placement) int { return a.Job - b.Job })
	if !slices.Equal(got, want) {
		t.Errorf("grouped: %t\n got %+v\nwant %+v", grouped, got, want)
	}
}

// on returns the placement of an amount of a job on the first copy of a resource.
func on(job, resource int, amount, start, end int64) Placement {
	return Placement{Job: job, Resource: resource, Copies: 1, Amount: amount, Start: start, End: end}
}

func TestAJobTakesTheCopyThatFitsBest(t *testing.T) {
	p := newPlan(1, []int{0})
	p.buy(0, 20, 1, 4, 0)
	p.buy(0, 10, 2, 4, 0)
	p.buy(0, 8, 1, 1, 0)
	p.buy(0, 4, 1, 4, 0)
	p.run(0, 8, 2, 0)  // Resource 3 ends too soon, and resource 2 is too small.
	p.run(1, 8, 2, 0)  // It shares a copy, though another is empty.
	p.run(2, 20, 4, 0) // Only resource 0 lasts.
	p.run(3, 20, 0, 0) // It needs nothing.
	for _, grouped := range []bool{false, true} {
		p.expect(t, grouped, on(0, 1, 2, 0, 8), on(1, 1, 2, 1, 8), on(2, 0, 4, 2, 20))
	}
}

func TestAJobThatMustMoveMovesAsLateAsItCan(t *testing.T) {
	p := newPlan(1, []int{0})
	p.buy(0, 6, 1, 1, 0)
	p.buy(0, 4, 1, 1, 0)
	p.buy(3, 9, 1, 1, 0)
	p.run(0, 9, 1, 0)
	for _, grouped := range []bool{false, true} {
		p.expect(t, grouped, on(0, 0, 1, 0, 6), on(0, 2, 1, 6, 9))
	}
}

func TestCopiesThatAreGivenBackFormOneRunAgain(t *testing.T) {
	const third = 1e15
	p := newPlan(1, []int{0})
	p.buy(0, 10, 3*third, 2, 0)
	p.run(0, 1, 2*third, 0)
	p.run(0, 3, 2*third, 0)
	p.run(0, 2, 2*third, 0)
	p.run(3, 9, 6*third, 0)
	for _, grouped := range []bool{false, true} {
		p.expect(t, grouped,
			Placement{Job: 0, Copies: third, Amount: 2, End: 1},
			Placement{Job: 1, FirstCopy: third, Copies: third, Amount: 2, End: 3},
			Placement{Job: 2, FirstCopy: 2 * third, Copies: third, Amount: 2, End: 2},
			Placement{Job: 3, Copies: 3 * third, Amount: 2, Start: 3, End: 9})
	}
}

func TestAChainOfMovesMakesRoom(t *testing.T) {
	p := newPlan(3, []int{0, 1}, []int{1, 2}, []int{0})
	for group := range 3 {
		p.buy(0, 9, 1, 1, group)
	}
	p.run(0, 9, 1, 0)
	p.run(0, 9, 1, 1)
	p.run(5, 9, 1, 2)
	p.expect(t, true, on(0, 0, 1, 0, 5), on(0, 1, 1, 5, 9), on(1, 1, 1, 0, 5), on(1, 2, 1, 5, 9), on(2, 0, 1, 5, 9))
}

func TestAPagedListKeepsItsItemsAcrossPages(t *testing.T) {
	var l pagedList[int]
	for i := range 2*listPage + 1 {
		l.push(i)
	}
	for i := range l.len {
		if *l.at(i) != i {
			t.Fatalf("item %d is %d", i, *l.at(i))
		}
	}
}
