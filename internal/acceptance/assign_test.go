package acceptance

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// soundSlotBySlot judges placements for a tiny valid plan, copy by copy and slot by slot.
func soundSlotBySlot(p resall.Problem, s resall.Solution, placements []resall.Placement) bool {
	placed, load := map[[2]int64]int64{}, map[[3]int64]int64{}
	for _, pl := range placements {
		at := slices.IndexFunc(s.Purchases, func(b resall.Purchase) bool { return b.Resource == pl.Resource })
		if at < 0 || !slices.Contains(s.Served, pl.Job) || min(pl.Copies, pl.Amount, pl.End-pl.Start) < 1 {
			return false
		}
		j, r := p.Jobs[pl.Job], p.Resources[pl.Resource]
		if pl.Start < max(j.Start, r.Start) || pl.End != min(j.End, r.End) {
			return false
		}
		for c := pl.FirstCopy; c < pl.FirstCopy+pl.Copies; c++ {
			for t := pl.Start; t < pl.End; t++ {
				placed[[2]int64{int64(pl.Job), t}] += pl.Amount
				slot := [3]int64{int64(pl.Resource), c, t}
				load[slot] += pl.Amount
				if c < 0 || c >= s.Purchases[at].Copies || load[slot] > r.Capacity {
					return false
				}
			}
		}
	}
	for _, j := range s.Served {
		for t := p.Jobs[j].Start; t < p.Jobs[j].End; t++ {
			if placed[[2]int64{int64(j), t}] != max(p.Jobs[j].Demand, 1) {
				return false
			}
		}
	}
	return true
}

// eachTinyAssignment calls test with Assign's answer for thousands of tiny valid plans.
func eachTinyAssignment(t *testing.T, test func(rng *rand.Rand, p resall.Problem, s resall.Solution, placements []resall.Placement)) {
	t.Helper()
	rng := rand.New(rand.NewPCG(2, 61))
	for done := 0; done < 4000; {
		p, s := drawReportPlan(rng)
		if resall.Check(p, s) != nil {
			continue
		}
		placements, err := resall.Assign(t.Context(), p, s)
		if err != nil {
			t.Fatalf("%+v\n%#v\n%v", p, s, err)
		}
		test(rng, p, s, placements)
		if len(placements) > 0 {
			done++
		}
	}
}

func TestAssignAgainstSlots(t *testing.T) {
	t.Parallel()
	eachTinyAssignment(t, func(_ *rand.Rand, p resall.Problem, s resall.Solution, placements []resall.Placement) {
		ordered := slices.IsSortedFunc(placements, func(a, b resall.Placement) int {
			return cmp.Or(cmp.Compare(a.Job, b.Job), cmp.Compare(a.Start, b.Start))
		})
		if err := resall.CheckAssignment(p, s, placements); err != nil || !ordered || !soundSlotBySlot(p, s, placements) {
			t.Fatalf("%+v\n%#v\n%+v\nordered: %v, checker: %v", p, s, placements, ordered, err)
		}
	})
}

func TestAssignKeepsAJobWholeWhereItCan(t *testing.T) {
	t.Parallel()
	eachTinyAssignment(t, func(_ *rand.Rand, p resall.Problem, s resall.Solution, placements []resall.Placement) {
		for _, pl := range placements {
			j := p.Jobs[pl.Job]
			if pl.Start > j.Start || pl.Amount == max(j.Demand, 1) && pl.End == j.End {
				continue
			}
			for _, b := range s.Purchases {
				r := p.Resources[b.Resource]
				for c := range b.Copies {
					room := r.Capacity
					for _, o := range placements {
						if o.Job != pl.Job && o.Resource == b.Resource && o.FirstCopy <= c && c < o.FirstCopy+o.Copies && o.Start <= j.Start && j.Start < o.End {
							room -= o.Amount
						}
					}
					if r.Start <= j.Start && j.End <= r.End && room >= max(j.Demand, 1) {
						t.Fatalf("%+v\n%#v\n%+v\njob %d fits on copy %d of resource %d", p, s, placements, pl.Job, c, b.Resource)
					}
				}
			}
		}
	})
}

func TestAssignIgnoresTheNumberOfCopies(t *testing.T) {
	t.Parallel()
	const lo, hi = math.MinInt64, math.MaxInt64
	p, s := fixture.ServingAll(
		[]resall.Job{{Start: lo, End: hi, Demand: 1e9}, {Start: lo + 1, End: hi, Demand: 1e17}},
		[]resall.Resource{{Start: lo, End: 0, Capacity: 1}, {Start: 0, End: hi, Capacity: hi}}, hi)
	want := []resall.Placement{
		{Job: 0, Resource: 0, Copies: 1e9, Amount: 1, Start: lo, End: 0},
		{Job: 0, Resource: 1, Copies: 1, Amount: 1e9, Start: 0, End: hi},
		{Job: 1, Resource: 0, FirstCopy: 1e9, Copies: 1e17, Amount: 1, Start: lo + 1, End: 0},
		{Job: 1, Resource: 1, Copies: 1, Amount: 1e17, Start: 0, End: hi},
	}
	got, err := resall.Assign(t.Context(), p, s)
	err = cmp.Or(err, resall.CheckAssignment(p, s, got))
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func TestAssignJoinsFreedCopies(t *testing.T) {
	t.Parallel()
	const n = 10000 // with the large jobs, more than a page of placements
	var jobs []resall.Job
	for i := range int64(n) {
		jobs = append(jobs, resall.Job{Start: 0, End: 1 + i*7919%n}, resall.Job{Start: n + i, End: n + i + 1, Demand: n})
	}
	p, s := fixture.ServingAll(jobs, []resall.Resource{{End: 2 * n, Capacity: 1}}, n)
	got, err := resall.Assign(t.Context(), p, s)
	err = cmp.Or(err, resall.CheckAssignment(p, s, got))
	if err != nil || len(got) != len(jobs) {
		t.Errorf("%d placements for %d jobs, %v", len(got), len(jobs), err)
	}
}

func TestCheckAssignmentAgainstSlots(t *testing.T) {
	t.Parallel()
	verdicts := map[bool]int{}
	eachTinyAssignment(t, func(rng *rand.Rand, p resall.Problem, s resall.Solution, placements []resall.Placement) {
		for range min(len(placements), 4) {
			changed := slices.Clone(placements)
			rng.Shuffle(len(changed), func(a, b int) { changed[a], changed[b] = changed[b], changed[a] })
			pl, by := &changed[0], 2*rng.IntN(2)-1
			switch field := rng.IntN(11); field {
			case 0:
				pl.Job += by
			case 1:
				pl.Resource += by
			case 2:
				changed = changed[1:]
			default:
				*[]*int64{&pl.Copies, &pl.Amount, &pl.Start, &pl.End, &pl.FirstCopy}[min(field-3, 4)] += int64(by)
			}
			sound, err := soundSlotBySlot(p, s, changed), resall.CheckAssignment(p, s, changed)
			if sound != (err == nil) || err != nil && !errors.Is(err, resall.ErrViolation) {
				t.Fatalf("%+v\n%#v\n%+v\nsound: %v, checker: %v", p, s, changed, sound, err)
			}
			verdicts[sound]++
		}
	})
	if min(verdicts[true], verdicts[false]) < 400 {
		t.Errorf("too few of one verdict: %v", verdicts)
	}
}

func TestCheckAssignmentNamesTheViolation(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind:      resall.Partial,
		Jobs:      []resall.Job{{ID: "a", End: 4, Demand: 2}, {Start: 1, End: 2}, {End: 1}},
		Resources: []resall.Resource{{End: 3, Capacity: 2}, {Start: 2, End: 5, Capacity: 2}, {End: 5, Capacity: 2}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 2}, {Resource: 1, Copies: 1}}, Served: []int{0, 1}, Dropped: []int{2}}
	sound := []resall.Placement{
		{Job: 0, Resource: 0, Copies: 1, Amount: 2, Start: 0, End: 3},
		{Job: 0, Resource: 1, Copies: 1, Amount: 2, Start: 3, End: 4},
		{Job: 1, Resource: 0, FirstCopy: 1, Copies: 1, Amount: 1, Start: 1, End: 2},
	}
	if err := resall.CheckAssignment(p, s, sound); err != nil {
		t.Fatal(err)
	}
	if err := resall.CheckAssignment(p, resall.Solution{}, nil); !errors.Is(err, resall.ErrViolation) {
		t.Errorf("with a Solution that is not valid: %v", err)
	}
	for want, spoil := range map[string]func([]resall.Placement){
		"placement 2: there is no job 3":                    func(a []resall.Placement) { a[2].Job = 3 },
		"there is no resource -1":                           func(a []resall.Placement) { a[0].Resource = -1 },
		"job 2 is not served":                               func(a []resall.Placement) { a[2].Job = 2 },
		"it is empty":                                       func(a []resall.Placement) { a[0].Amount = math.MinInt64 },
		"not among the 0 bought of resource 2":              func(a []resall.Placement) { a[0].Resource = 2 },
		"not among the 2 bought of resource 0":              func(a []resall.Placement) { a[2].Copies = math.MaxInt64 },
		"[0, 2) reaches outside job 1":                      func(a []resall.Placement) { a[2].Start = 0 },
		"[0, 4) reaches outside resource 0":                 func(a []resall.Placement) { a[0].End = 4 },
		`job 0 ("a") leaves resource 0 at 2, before either`: func(a []resall.Placement) { a[0].End, a[1].Start = 2, 2 },
		"is short of its demand by 1 on [3, 4)":             func(a []resall.Placement) { a[1].Amount = 1 },
		"is over its demand by 2 on [2, 3)":                 func(a []resall.Placement) { a[1].Start = 2 },
		"is over its demand by 18446744073709551612":        func(a []resall.Placement) { a[0].Copies, a[0].Amount = 2, math.MaxInt64 },
		"copy 1 of resource 0 is overfilled at 1":           func(a []resall.Placement) { a[0].FirstCopy = 1 },
	} {
		broken := slices.Clone(sound)
		spoil(broken)
		var v *resall.ViolationError
		if err := resall.CheckAssignment(p, s, broken); !errors.As(err, &v) || v.Field != "Placements" || !strings.Contains(v.Reason, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
