package resall

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"sort"

	"github.com/resall/resall/internal/interval"
)

// CheckAssignment verifies placements, in any order and whoever made them, against
// a Problem and a Solution that passes [Check]. It returns nil if
//   - each puts a served job on purchased copies that it accepts, within the intervals of both;
//   - each lasts until its job or its resource ends, a break starts, or the period ends, so
//     that nothing moves sooner, unless the problem has pools;
//   - the placements of each served job add up to its demand at every instant; and
//   - no copy ever holds more than its capacity.
//
// With machine types, each placement must also be a whole job, on a copy of its machine's type that has the jobs of
// that machine and of no other at the time. Nothing may then move sooner even with pools.
//
// The error is that of Check, or a [*ViolationError] with the Field "Placements" for
// the first of these rules that is broken. It takes O(n log n) time for n jobs,
// resources and placements, whatever the number of copies.
func CheckAssignment(p Problem, s Solution, placements []Placement) error {
	if err := Check(p, s); err != nil {
		return err
	}
	served, bought := make([]bool, len(p.Jobs)), make([]int64, len(p.Resources))
	for _, j := range s.Served {
		served[j] = true
	}
	for _, b := range s.Purchases {
		bought[b.Resource] = b.Copies
	}
	ofJob, onResource := make([][]*Placement, len(p.Jobs)), make([][]*Placement, len(p.Resources))
	active := make([][]interval.Stretch, len(p.Resources))
	breaks := p.breaksOf(s.Purchases)
	for _, b := range s.Purchases {
		r := p.Resources[b.Resource]
		active[b.Resource] = p.stretches(r.Start, r.End, breaks[b.Resource])
		slices.SortFunc(active[b.Resource], func(a, b interval.Stretch) int { return cmp.Compare(a.End, b.End) })
	}
	accepts := p.acceptance()
	for i := range placements {
		pl := &placements[i]
		if fault := placementFault(p, served, bought, active, *pl); fault != "" {
			return violation("Placements", fmt.Sprintf("placement %d: %s", i, fault))
		}
		if !accepts(pl.Job, pl.Resource) {
			resource := describe("resource", pl.Resource, p.Resources[pl.Resource].ID)
			job := describe("job", pl.Job, p.Jobs[pl.Job].ID)
			reason := fmt.Sprintf("placement %d: %s is in none of the pools of %s", i, resource, job)
			return violation("Placements", reason)
		}
		ofJob[pl.Job] = append(ofJob[pl.Job], pl)
		onResource[pl.Resource] = append(onResource[pl.Resource], pl)
	}
	for _, j := range s.Served {
		if err := checkPlacedInFull(p, j, ofJob[j]); err != nil {
			return err
		}
	}
	for _, b := range s.Purchases {
		if err := checkCopyLoads(b.Resource, p.Resources[b.Resource], onResource[b.Resource]); err != nil {
			return err
		}
	}
	if len(p.MachineTypes) > 0 {
		return checkPlacedOnMachines(p, s, placements)
	}
	return nil
}

// acceptance returns a function that reports whether a job may use a resource.
func (p Problem) acceptance() func(job, resource int) bool {
	ofJob, offered := map[int][]int{}, map[[2]int]bool{}
	for i, pool := range p.Pools {
		for _, j := range pool.Jobs {
			ofJob[j] = append(ofJob[j], i)
		}
		for _, r := range pool.Resources {
			offered[[2]int{i, r}] = true
		}
	}
	return func(job, resource int) bool {
		offers := func(pool int) bool { return offered[[2]int{pool, resource}] }
		return ofJob[job] == nil || slices.ContainsFunc(ofJob[job], offers)
	}
}

// placementFault says what is wrong with a placement taken alone, if anything.
func placementFault(p Problem, served []bool, bought []int64, active [][]interval.Stretch, pl Placement) string {
	if pl.Job < 0 || pl.Job >= len(p.Jobs) {
		return fmt.Sprintf("there is no job %d", pl.Job)
	}
	if pl.Resource < 0 || pl.Resource >= len(p.Resources) {
		return fmt.Sprintf("there is no resource %d", pl.Resource)
	}
	j, r := p.Jobs[pl.Job], p.Resources[pl.Resource]
	job := func() string { return describe("job", pl.Job, j.ID) }
	resource := func() string { return describe("resource", pl.Resource, r.ID) }
	var running, open interval.Stretch // those of the job and of the resource in which it starts
	for _, s := range p.stretches(j.Start, j.End, nil) {
		if s.Start <= pl.Start && pl.Start < s.End {
			running = s
		}
	}
	on := active[pl.Resource]
	if at := sort.Search(len(on), func(i int) bool { return on[i].End > pl.Start }); at < len(on) {
		open = on[at]
	}
	switch {
	case !served[pl.Job]:
		return job() + " is not served"
	case pl.Copies < 1 || pl.Amount < 1 || pl.End <= pl.Start:
		return fmt.Sprintf("it is empty: %d units on each of %d copies on [%d, %d)",
			pl.Amount, pl.Copies, pl.Start, pl.End)
	case pl.FirstCopy < 0 || pl.Copies > bought[pl.Resource]-pl.FirstCopy:
		return fmt.Sprintf("%d copies from number %d on are not among the %d bought of %s",
			pl.Copies, pl.FirstCopy, bought[pl.Resource], resource())
	case pl.Start < running.Start || pl.End > running.End:
		return fmt.Sprintf("[%d, %d) reaches outside %s", pl.Start, pl.End, job())
	case pl.Start < open.Start || pl.End > open.End:
		return fmt.Sprintf("[%d, %d) reaches outside %s", pl.Start, pl.End, resource())
	case (len(p.Pools) == 0 || len(p.MachineTypes) > 0) && pl.End != running.End && pl.End != open.End:
		return fmt.Sprintf("%s leaves %s at %d, before either ends", job(), resource(), pl.End)
	}
	return ""
}

func checkPlacedInFull(p Problem, index int, placements []*Placement) error {
	var over, under ledger
	j := p.Jobs[index]
	over.addAll(p.stretches(j.Start, j.End, nil), -1, max(j.Demand, 1))
	under.addAll(p.stretches(j.Start, j.End, nil), 1, max(j.Demand, 1))
	for _, pl := range placements {
		over.add(pl.Start, pl.End, pl.Copies, pl.Amount)
		under.add(pl.Start, pl.End, -pl.Copies, pl.Amount)
	}
	job := describe("job", index, j.ID)
	return cmp.Or(over.check("Placements", job+" is short of its demand"),
		under.check("Placements", job+" is over its demand"))
}

// checkCopyLoads replays the placements on one resource. No job is over its demand
// by now, so no load passes MaxAmount as long as ends go before starts.
func checkCopyLoads(index int, r Resource, placements []*Placement) error {
	type entry struct {
		at, amount int64
		*Placement
	}
	entries, edges := make([]entry, 0, 2*len(placements)), make([]int64, 0, 2*len(placements))
	for _, pl := range placements {
		entries = append(entries, entry{pl.Start, pl.Amount, pl}, entry{pl.End, -pl.Amount, pl})
		edges = append(edges, pl.FirstCopy, pl.FirstCopy+pl.Copies)
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.amount, b.amount))
	})
	slices.Sort(edges)
	loads := newCopyLoads(slices.Compact(edges))
	for _, e := range entries {
		loads.add(e.FirstCopy, e.FirstCopy+e.Copies, e.amount)
		if loads.most > r.Capacity {
			reason := fmt.Sprintf("copy %d of %s is overfilled at %d: it holds %d or more, and its capacity is %d",
				loads.fullest, describe("resource", index, r.ID), e.at, loads.most, r.Capacity)
			return violation("Placements", reason)
		}
	}
	return nil
}

// A copyLoads holds the load on each of the copies from lo to hi - 1.
type copyLoads struct {
	lo, hi        int64
	all           int64 // on every one of them, and not counted in the halves
	most, fullest int64 // the greatest load, and a copy that has it
	left, right   *copyLoads
}

// newCopyLoads returns empty copies that can be loaded between any two of the
// ascending edges, or nil if there are none.
func newCopyLoads(edges []int64) *copyLoads {
	if len(edges) == 0 {
		return nil
	}
	c := &copyLoads{lo: edges[0], hi: edges[len(edges)-1], fullest: edges[0]}
	if mid := len(edges) / 2; len(edges) > 2 {
		c.left, c.right = newCopyLoads(edges[:mid+1]), newCopyLoads(edges[mid:])
	}
	return c
}

func (c *copyLoads) add(lo, hi, amount int64) {
	switch {
	case lo <= c.lo && c.hi <= hi:
		c.all += amount
		c.most += amount
	case lo < c.hi && c.lo < hi:
		c.left.add(lo, hi, amount)
		c.right.add(lo, hi, amount)
		fuller := c.left
		if c.right.most > fuller.most {
			fuller = c.right
		}
		c.most, c.fullest = c.all+fuller.most, fuller.fullest
	}
}

// A ledger is a sum over time that must never be negative.
type ledger []ledgerEntry

type ledgerEntry struct{ at, count, size int64 }

// add puts count times size on [start, end).
func (l *ledger) add(start, end, count, size int64) {
	*l = append(*l, ledgerEntry{start, count, size}, ledgerEntry{end, -count, size})
}

func (l *ledger) addAll(on []interval.Stretch, count, size int64) {
	for _, s := range on {
		l.add(s.Start, s.End, count, size)
	}
}

// check names the first interval on which the sum is negative.
func (l ledger) check(field, fault string) error {
	slices.SortFunc(l, func(a, b ledgerEntry) int { return cmp.Compare(a.at, b.at) })
	var sum, count, size, product big.Int
	for i, e := range l {
		if i > 0 && e.at > l[i-1].at && sum.Sign() < 0 {
			return violation(field, fmt.Sprintf("%s by %v on [%d, %d)", fault, sum.Neg(&sum), l[i-1].at, e.at))
		}
		sum.Add(&sum, product.Mul(count.SetInt64(e.count), size.SetInt64(e.size)))
	}
	return nil
}
