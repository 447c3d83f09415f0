package resall

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// A MountainRange is a set of mountains that do not overlap. A mountain is a set
// of jobs that share an instant, and reaches from its first Start to its last End.
type MountainRange struct {
	// Mountains holds, in order of time, the jobs of each mountain as
	// ascending indices into the caller's jobs.
	Mountains [][]int `json:"mountains"`
}

// Decompose splits jobs into mountain ranges (Lemma 2), each job in one
// mountain. There are at most ⌊log₂ n⌋ + 1 ranges for n jobs, at most
// 4(⌊log₂(longest/shortest)⌋ + 1), and only one if the jobs are a range already.
// Their number is the one in the Factor of [SolvePartial].
//
// The error is an [*InputError], or wraps ctx.Err() if ctx ends first. It takes
// O(n log n) time and O(n) memory.
func Decompose(ctx context.Context, jobs []Job) ([]MountainRange, error) {
	return run(ctx, nil, func(ctx context.Context, _ settings) ([]MountainRange, error) {
		if err := validateJobs(jobs); err != nil {
			return nil, err
		}
		m := newMeter(ctx)
		in, err := compress(m, Problem{Kind: Partial, Jobs: jobs})
		if err != nil {
			return nil, err
		}
		spans := in.jobSpans()
		arranged := fewestRanges(m, spans, len(in.load)).arrange(m, spans)
		if m.err != nil {
			return nil, m.stopped()
		}
		return exportRanges(arranged), nil
	})
}

func exportRanges(arranged [][]mountainJobs) []MountainRange {
	ranges := make([]MountainRange, len(arranged))
	for i, mountains := range arranged {
		ranges[i].Mountains = make([][]int, len(mountains))
		for t, peak := range mountains {
			ranges[i].Mountains[t] = peak.jobs
		}
	}
	return ranges
}

// A mountainGrouping puts each job in a mountain.
type mountainGrouping struct {
	mountain []int // of each job
	labels   int   // mountains are numbered below this, with gaps
	ranges   int   // the most mountains on one row, which is how many ranges they need
}

// fewestRanges returns the best of three groupings of jobs on rows. The result
// is of no use if m stops.
func fewestRanges(m *meter, jobs []span, rows int) mountainGrouping {
	jobs, peaks := onPeaks(m, jobs, rows)
	best := mountainGrouping{ranges: math.MaxInt}
	for _, group := range []func(*meter, []span, int) mountainGrouping{groupByTree, groupByLength, groupByLayer} {
		if best.ranges <= 1 || m.err != nil {
			break
		}
		g := group(m, jobs, peaks)
		if g.countRanges(m, jobs, peaks); g.ranges < best.ranges {
			best = g
		}
	}
	return best
}

// onPeaks returns the jobs on only the rows at which the set of active jobs is
// maximal, and the number of those. The same jobs overlap, and the resources no
// longer have a say in the lengths.
func onPeaks(m *meter, jobs []span, rows int) (moved []span, peaks int) {
	starts, ends := make([]bool, rows+1), make([]bool, rows+1)
	for j := 0; j < len(jobs) && m.spend(4); j++ {
		starts[jobs[j].lo], ends[jobs[j].hi] = true, true
	}
	before, rising := make([]int32, rows+1), false
	for t := range rows {
		if rising = rising || starts[t]; rising && ends[t+1] {
			peaks, rising = peaks+1, false
		}
		before[t+1] = int32(peaks)
	}
	moved = make([]span, len(jobs))
	for j := 0; j < len(jobs) && m.spend(4); j++ {
		moved[j] = span{int(before[jobs[j].lo]), int(before[jobs[j].hi])}
	}
	return moved, peaks
}

// groupByLength is the paper's construction (Appendix A). A job whose length is
// in [α, 2α), where α is the shortest length times a power of two, joins the
// mountain of that α at the first multiple of α that it holds. Of the mountains
// of one α, every fourth are a range.
func groupByLength(m *meter, jobs []span, rows int) mountainGrouping {
	shortest := max(rows, 1)
	for _, j := range jobs {
		shortest = min(shortest, j.len())
	}
	g := mountainGrouping{mountain: make([]int, len(jobs))}
	var first []int // label of each class
	for alpha := shortest; alpha <= rows; alpha *= 2 {
		first = append(first, g.labels)
		g.labels += rows/alpha + 1
	}
	for j := 0; j < len(jobs) && m.spend(8); j++ {
		class := bits.Len(uint(jobs[j].len()/shortest)) - 1
		alpha := shortest << class
		g.mountain[j] = first[class] + (jobs[j].lo+alpha-1)/alpha
	}
	return g
}

// groupByLayer is the paper's construction with pins in place of the multiples
// of α. A layer takes the jobs that hold up to three pins, each in the mountain
// of its first, so that again every fourth mountain makes a range. A job with
// more pins contains two disjoint jobs of the layer. The shortest length thus
// doubles from layer to layer in the caller's own time, which rows do not keep.
func groupByLayer(m *meter, jobs []span, rows int) mountainGrouping {
	const mostPins = 3
	g := mountainGrouping{mountain: make([]int, len(jobs))}
	for left := indices(len(jobs)); len(left) > 0 && m.err == nil; {
		before := pinJobs(m, jobs, left, rows)
		left = slices.DeleteFunc(left, func(j int) bool {
			if !m.spend(4) {
				return true
			}
			g.mountain[j] = g.labels + int(before[jobs[j].lo])
			return before[jobs[j].hi]-before[jobs[j].lo] <= mostPins
		})
		g.labels += int(before[rows])
	}
	return g
}

// groupByTree numbers the pins from 1 as the vertices of a balanced search tree,
// and puts each job in the mountain of the highest pin that it holds: the one
// whose number ends in the most zero bits. Each level of the tree is a range.
func groupByTree(m *meter, jobs []span, rows int) mountainGrouping {
	before := pinJobs(m, jobs, indices(len(jobs)), rows)
	g := mountainGrouping{mountain: make([]int, len(jobs)), labels: int(before[rows]) + 1}
	for j := 0; j < len(jobs) && m.spend(4); j++ {
		below, last := before[jobs[j].lo], before[jobs[j].hi]
		level := bits.Len32(uint32(below^last)) - 1
		g.mountain[j] = int(last >> level << level)
	}
	return g
}

// pinJobs chooses the fewest rows, the pins, such that each of some jobs holds
// one. It returns the number of pins before each row.
func pinJobs(m *meter, jobs []span, some []int, rows int) []int32 {
	firstEnd := slices.Repeat([]int32{math.MaxInt32}, rows) // of the jobs that start on each row
	for at := 0; at < len(some) && m.spend(4); at++ {
		j := jobs[some[at]]
		firstEnd[j.lo] = min(firstEnd[j.lo], int32(j.hi))
	}
	before, due := make([]int32, rows+1), int32(math.MaxInt32)
	for t, end := range firstEnd {
		before[t+1] = before[t]
		if due = min(due, end); int(due) == t+1 {
			before[t+1]++
			due = math.MaxInt32
		}
	}
	m.spend(rows)
	return before
}

// extents returns the rows that each mountain reaches: none for an unused label.
func (g mountainGrouping) extents(m *meter, jobs []span) []span {
	extents := make([]span, g.labels)
	for j := 0; j < len(jobs) && m.spend(8); j++ {
		if e := &extents[g.mountain[j]]; e.len() == 0 {
			*e = jobs[j]
		} else {
			*e = span{min(e.lo, jobs[j].lo), max(e.hi, jobs[j].hi)}
		}
	}
	return extents
}

func (g *mountainGrouping) countRanges(m *meter, jobs []span, rows int) {
	change := make([]int32, rows+1)
	for _, e := range g.extents(m, jobs) {
		change[e.lo]++
		change[e.hi]--
	}
	depth := 0
	for _, c := range change {
		depth += int(c)
		g.ranges = max(g.ranges, depth)
	}
	m.spend(g.labels + rows)
}

// mountainJobs is one mountain and the rows that it reaches.
type mountainJobs struct {
	span
	jobs []int // ascending
}

// arrange deals the mountains, in order of time, to g.ranges ranges. It returns
// nil if m stops.
func (g mountainGrouping) arrange(m *meter, jobs []span) [][]mountainJobs {
	if m.err != nil {
		return nil
	}
	extents := g.extents(m, jobs)
	members := sortedBy(m, indices(len(jobs)), func(j int) uint64 {
		return uint64(extents[g.mountain[j]].lo)*uint64(g.labels) + uint64(g.mountain[j])
	})
	ranges := make([][]mountainJobs, g.ranges)
	for len(members) > 0 && m.err == nil {
		label, size := g.mountain[members[0]], 1
		for size < len(members) && g.mountain[members[size]] == label && m.spend(4) {
			size++
		}
		peak := mountainJobs{extents[label], members[:size:size]}
		i := slices.IndexFunc(ranges, func(r []mountainJobs) bool { return len(r) == 0 || r[len(r)-1].hi <= peak.lo })
		ranges[i], members = append(ranges[i], peak), members[size:]
		m.spend(32)
	}
	if m.err != nil {
		return nil
	}
	return ranges
}
