package anneal

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// sideBySide is the least number of parts in a round. A placement that is not worth cutting is searched this many
// times.
const sideBySide = 2

// A State is a compact placement, with leases that pay for it.
type State struct {
	model.Placement
	Busy   []int32 // the busy machines in each cell
	Peaks  model.Peaks
	Copies []int64
}

// Settings steer one round.
type Settings struct {
	Seed, Round uint64
	Work        int64   // for all the parts together
	Temperature float64 // A move that costs this much is kept about one time in three.
	// Refund is the share of a slot's rate that a machine saves by being idle there, though a longer lease pays for it.
	// It leads the search towards leases that it can then give up.
	Refund float64
	// Wear is the share of a slot's price that goes by the rows on which a machine is busy. It leads the search towards
	// slots that it can then empty.
	Wear float64
	// Sunk, unless it is nil, is the machines of each slot that cost nothing, in place of those that leases pay for.
	Sunk    []int32
	Squeeze bool      // The parts squeeze, and do not anneal.
	Prices  []float64 // of each lease
	Blocked []bool    // The limits leave no room for another copy of the lease.
	Quotas  []float64 // the price of a unit of each quota
}

// A Round is a placement that has been cut into parts.
type Round struct {
	*Annealer
	p *model.Problem
	Settings
	from    State
	market  *market
	pieces  []*piece
	long    bool // The round is for the long jobs, which others cut.
	repeats bool // Each piece is the whole placement, and the best of them counts.
}

// A piece is what a part is made from, and what comes of it.
type piece struct {
	window       *window
	group        int     // its place among the pieces of the window
	jobs         []int32 // in order of their first rows
	work         int64
	quotas       []float64 // the weight that it may drop beyond what it does; negative if it has to drop less
	machine      []int32   // of each job afterwards; the machines that it has added are numbered after all others
	added        []int32   // their types
	gain, misses float64   // what it has saved, and the jobs that it could neither place nor drop
}

// A window is some rows, with the pieces that share them.
type window struct {
	interval.Span
	pieces int
}

// NewRound cuts a state into parts. The problem is the annealer's own, but for its quotas.
func (a *Annealer) NewRound(m *work.Meter, p *model.Problem, from State, s Settings) *Round {
	r := &Round{Annealer: a, p: p, Settings: s, from: from, market: a.newMarket(m, from, s)}
	var d dice
	d.Seed(s.Seed, s.Round<<32)
	windows, groups := r.chooseCuts(m, &d)
	r.cutMachines(m, &d, windows, groups)
	r.shareOut(m, &d)
	if len(r.pieces) == 1 {
		r.repeats, r.pieces[0].work = true, s.Work/sideBySide
		for range sideBySide - 1 {
			repeat := *r.pieces[0]
			r.pieces = append(r.pieces, &repeat)
		}
	}
	return r
}

// chooseCuts returns the windows of the round, and the number of groups into which it deals the machines of each.
func (r *Round) chooseCuts(m *work.Meter, d *dice) (windows []*window, groups int) {
	const (
		// A part has from 1,000 to 16,000 jobs, unless the whole has fewer.
		leastJobs    = 1000
		jobDoublings = 4
		// It has from 12 to 96 machines that are busy at once. A move on few is quick, and one on many has more choice.
		leastMachines    = 12
		machineDoublings = 3
		// A squeeze needs all the spare room that it can get, so it has up to this many.
		squeezeMachines = 256
		// Where time is not cut, the machines are still dealt out if each part then has this many.
		fewestMachines = 4
		// A cut in time is of no use if more than this share of the jobs cross it.
		mostCut = 0.2
		// A job that crosses a cut cannot move. So some rounds are for the long jobs, and cut time as little as they
		// can.
		// Their share is this many times that of the worth which would be cut, up to mostLong.
		longPerWorth = 2
		mostLong     = 0.4
	)
	jobs, machines := len(r.p.Jobs), r.mostBusy(m)
	parts := max((jobs-1)/d.scale(leastJobs, jobDoublings)+1, sideBySide)
	groups = (machines-1)/d.scale(leastMachines, machineDoublings) + 1
	if r.Squeeze {
		groups = (machines-1)/squeezeMachines + 1
	}
	windows = r.cutTime(d, roundUp((parts-1)/groups+1, sideBySide, groups))
	jobShare, worthShare := r.cutShares(m, windows)
	r.long = d.chance(min(longPerWorth*worthShare, mostLong))
	if r.long || jobShare > mostCut {
		windows = r.cutTime(d, (jobs-1)/groups/(leastJobs<<jobDoublings)+1)
		if !r.Squeeze && machines >= sideBySide*fewestMachines && len(windows) == 1 {
			groups = max(groups, sideBySide)
		}
	}
	if len(windows) == 1 && groups > 1 {
		groups = roundUp(groups, sideBySide, 1)
	}
	return windows, groups
}

// roundUp returns the least number from n on whose product with a factor is a multiple of a step.
func roundUp(n, step, factor int) int {
	for n*factor%step != 0 {
		n++
	}
	return n
}

// mostBusy returns the most machines that are busy at once, or 1 if that is more.
func (r *Round) mostBusy(m *work.Meter) int {
	busy := make([]int32, r.p.Rows)
	for _, t := range r.p.Types {
		for row := t.Lo; row < t.Hi; row++ {
			busy[row] += r.from.Busy[t.Cell+row]
		}
	}
	m.Spend(len(r.from.Busy))
	return max(int(slices.Max(busy)), 1)
}

// cutTime returns up to n windows, in which about as many jobs start.
func (r *Round) cutTime(d *dice, n int) (windows []*window) {
	const jitter = 0.8 // A cut is moved by up to half this share of a window, so that no job is cut in every round.
	lo, shift := 0, jitter*(d.share()-0.5)
	for i := 1; i < n; i++ {
		j := r.p.ByStart[int((float64(i)+shift)/float64(n)*float64(len(r.p.Jobs)))]
		if hi := r.p.Jobs[j].Lo; hi > lo {
			windows, lo = append(windows, &window{Span: interval.Span{Lo: lo, Hi: hi}}), hi
		}
	}
	return append(windows, &window{Span: interval.Span{Lo: lo, Hi: r.p.Rows}})
}

// cutShares returns the shares of the jobs, and of their worth, that do not lie within one window.
func (r *Round) cutShares(m *work.Meter, windows []*window) (jobs, worth float64) {
	m.Spend(4 * len(r.p.Jobs))
	all := math.SmallestNonzeroFloat64
	for _, j := range r.p.ByStart {
		for windows[0].Hi <= r.p.Jobs[j].Lo {
			windows = windows[1:]
		}
		all += r.worth[j]
		if r.p.Jobs[j].Hi > windows[0].Hi {
			jobs, worth = jobs+1, worth+r.worth[j]
		}
	}
	return jobs / float64(len(r.p.Jobs)), worth / all
}

// cutMachines deals the machines of each window, and the jobs that are on none, to some pieces at random.
func (r *Round) cutMachines(m *work.Meter, d *dice, windows []*window, groups int) {
	groupOf := make([]int, len(r.from.Type))
	for machine := range groupOf {
		other := d.below(machine + 1)
		groupOf[machine] = groupOf[other]
		groupOf[other] = machine % groups
	}
	for _, w := range windows {
		w.pieces = groups
		for group := range groups {
			r.pieces = append(r.pieces, &piece{window: w, group: group})
		}
	}
	first := 0
	for _, j := range r.p.ByStart {
		job, machine := &r.p.Jobs[j], r.from.Machine[j]
		for windows[first].Hi <= job.Lo {
			first++
		}
		for w := first; w < len(windows) && windows[w].Lo < job.Hi; w++ {
			m.Spend(8)
			var own *piece
			switch {
			case machine != model.None:
				own = r.pieces[w*groups+groupOf[machine]]
			case w == first && job.Hi <= windows[w].Hi && len(job.Types) > 0:
				own = r.pieces[w*groups+d.below(groups)]
			default:
				continue
			}
			own.jobs = append(own.jobs, j)
		}
	}
	r.pieces = slices.DeleteFunc(r.pieces, func(p *piece) bool { return len(p.jobs) == 0 })
}

// shareOut gives each piece its work, and its share of what each quota has left.
func (r *Round) shareOut(m *work.Meter, d *dice) {
	m.Spend(8*len(r.p.Jobs) + 4*len(r.pieces)*len(r.p.Quotas))
	jobs := 0
	for _, p := range r.pieces {
		jobs += len(p.jobs)
	}
	weights := make([][]float64, len(r.pieces)) // that each piece could drop in each quota
	for i, p := range r.pieces {
		// Pieces that run side by side should end together, so only half of the work goes by their sizes.
		p.work = int64(float64(r.Work) * (float64(len(p.jobs))/float64(jobs) + 1/float64(len(r.pieces))) / 2)
		if len(r.pieces) <= sideBySide {
			p.work = r.Work / int64(len(r.pieces))
		}
		p.quotas, weights[i] = make([]float64, len(r.p.Quotas)), make([]float64, len(r.p.Quotas))
		for _, j := range p.jobs {
			for _, term := range r.p.Jobs[j].Quotas {
				weights[i][term.Link] += term.Coefficient
			}
		}
	}
	for q, dropped := range r.p.Drops(r.from.Placement).Weight {
		left, total := r.p.Quotas[q]-dropped, 0.0
		for i := range r.pieces {
			weights[i][q] *= d.share()
			total += weights[i][q]
		}
		for i, p := range r.pieces {
			switch {
			case math.IsInf(left, 1):
				p.quotas[q] = left
			case weights[i][q] > 0:
				p.quotas[q] = min(max(math.Round(left*min(weights[i][q]/total, 1)), min(left, 0)), max(left, 0))
				left, total = left-p.quotas[q], max(total-weights[i][q], 0)
			}
		}
	}
}

// Len returns the number of parts.
func (r *Round) Len() int { return len(r.pieces) }

// Run searches part i. Different parts may be searched at once.
func (r *Round) Run(m *work.Meter, i int) {
	pt := r.newPart(m, r.pieces[i])
	if m.Err() != nil {
		return
	}
	pt.dice.Seed(r.Seed, r.Round<<32+uint64(i)+1)
	pt.search()
	pt.report()
}

// Placement returns the placement that the parts have come to, once each has run to its end. It is not compact.
func (r *Round) Placement() model.Placement {
	pl, pieces := r.from.Clone(), r.pieces
	if r.repeats {
		best := pieces[0]
		for _, p := range pieces[1:] {
			if p.misses < best.misses || p.misses == best.misses && p.gain > best.gain {
				best = p
			}
		}
		pieces = []*piece{best}
	}
	for _, p := range pieces {
		shift := int32(len(pl.Type) - len(r.from.Type))
		pl.Type = append(pl.Type, p.added...)
		for at, j := range p.jobs {
			machine := p.machine[at]
			if int(machine) >= len(r.from.Type) {
				machine += shift
			}
			pl.Machine[j] = machine
		}
	}
	return pl
}
