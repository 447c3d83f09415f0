package resall

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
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
	return run(ctx, nil, func(m *work.Meter, _ settings) ([]MountainRange, error) {
		if err := validateJobs(jobs); err != nil {
			return nil, err
		}
		in, err := compress(m, Problem{Kind: Partial, Jobs: jobs}, 0)
		if err != nil {
			return nil, err
		}
		spans := jobSpans(in)
		arranged := fewestRanges(m, spans, len(in.Load)).arrange(m, spans)
		if m.Err() != nil {
			return nil, stopped(m)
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
func fewestRanges(m *work.Meter, jobs []interval.Span, rows int) mountainGrouping {
	jobs, peaks := onPeaks(m, jobs, rows)
	best := mountainGrouping{ranges: math.MaxInt}
	type grouper func(*work.Meter, []interval.Span, int) mountainGrouping
	for _, group := range []grouper{groupByTree, groupByLength, groupByLayer} {
		if best.ranges <= 1 || m.Err() != nil {
			break
		}
		g := group(m, jobs, peaks)
		g.countRanges(m, jobs, peaks)
		if g.ranges < best.ranges {
			best = g
		}
	}
	return best
}

// onPeaks returns the jobs on only the rows at which the set of active jobs is
// maximal, and the number of those. The same jobs overlap, and the resources no
// longer have a say in the lengths.
func onPeaks(m *work.Meter, jobs []interval.Span, rows int) (moved []interval.Span, peaks int) {
	starts, ends := make([]bool, rows+1), make([]bool, rows+1)
	for j := 0; j < len(jobs) && m.Spend(4); j++ {
		starts[jobs[j].Lo], ends[jobs[j].Hi] = true, true
	}
	before, rising := make([]int32, rows+1), false
	for t := range rows {
		rising = rising || starts[t]
		if rising && ends[t+1] {
			peaks, rising = peaks+1, false
		}
		before[t+1] = int32(peaks)
	}
	moved = make([]interval.Span, len(jobs))
	for j := 0; j < len(jobs) && m.Spend(4); j++ {
		moved[j] = interval.Span{Lo: int(before[jobs[j].Lo]), Hi: int(before[jobs[j].Hi])}
	}
	return moved, peaks
}

// groupByLength is the paper's construction (Appendix A). A job whose length is
// in [α, 2α), where α is the shortest length times a power of two, joins the
// mountain of that α at the first multiple of α that it holds. Of the mountains
// of one α, every fourth are a range.
func groupByLength(m *work.Meter, jobs []interval.Span, rows int) mountainGrouping {
	shortest := max(rows, 1)
	for _, j := range jobs {
		shortest = min(shortest, j.Len())
	}
	g := mountainGrouping{mountain: make([]int, len(jobs))}
	var first []int // label of each class
	for alpha := shortest; alpha <= rows; alpha *= 2 {
		first = append(first, g.labels)
		g.labels += rows/alpha + 1
	}
	for j := 0; j < len(jobs) && m.Spend(8); j++ {
		class := bits.Len(uint(jobs[j].Len()/shortest)) - 1
		alpha := shortest << class
		g.mountain[j] = first[class] + (jobs[j].Lo+alpha-1)/alpha
	}
	return g
}

// groupByLayer is the paper's construction with pins in place of the multiples
// of α. A layer takes the jobs that hold up to three pins, each in the mountain
// of its first, so that again every fourth mountain makes a range. A job with
// more pins contains two disjoint jobs of the layer. The shortest length thus
// doubles from layer to layer in the caller's own time, which rows do not keep.
func groupByLayer(m *work.Meter, jobs []interval.Span, rows int) mountainGrouping {
	const mostPins = 3
	g := mountainGrouping{mountain: make([]int, len(jobs))}
	for left := order.Indices(len(jobs)); len(left) > 0 && m.Err() == nil; {
		before := pinJobs(m, jobs, left, rows)
		left = slices.DeleteFunc(left, func(j int) bool {
			if !m.Spend(4) {
				return true
			}
			g.mountain[j] = g.labels + int(before[jobs[j].Lo])
			return before[jobs[j].Hi]-before[jobs[j].Lo] <= mostPins
		})
		g.labels += int(before[rows])
	}
	return g
}

// groupByTree numbers the pins from 1 as the vertices of a balanced search tree,
// and puts each job in the mountain of the highest pin that it holds: the one
// whose number ends in the most zero bits. Each level of the tree is a range.
func groupByTree(m *work.Meter, jobs []interval.Span, rows int) mountainGrouping {
	before := pinJobs(m, jobs, order.Indices(len(jobs)), rows)
	g := mountainGrouping{mountain: make([]int, len(jobs)), labels: int(before[rows]) + 1}
	for j := 0; j < len(jobs) && m.Spend(4); j++ {
		below, last := before[jobs[j].Lo], before[jobs[j].Hi]
		level := bits.Len32(uint32(below^last)) - 1
		g.mountain[j] = int(last >> level << level)
	}
	return g
}

// pinJobs chooses the fewest rows, the pins, such that each of some jobs holds
// one. It returns the number of pins before each row.
func pinJobs(m *work.Meter, jobs []interval.Span, some []int, rows int) []int32 {
	firstEnd := slices.Repeat([]int32{math.MaxInt32}, rows) // of the jobs that start on each row
	for at := 0; at < len(some) && m.Spend(4); at++ {
		j := jobs[some[at]]
		firstEnd[j.Lo] = min(firstEnd[j.Lo], int32(j.Hi))
	}
	before, due := make([]int32, rows+1), int32(math.MaxInt32)
	for t, end := range firstEnd {
		before[t+1] = before[t]
		due = min(due, end)
		if int(due) == t+1 {
			before[t+1]++
			due = math.MaxInt32
		}
	}
	m.Spend(rows)
	return before
}

// extents returns the rows that each mountain reaches: none for an unused label.
func (g mountainGrouping) extents(m *work.Meter, jobs []interval.Span) []interval.Span {
	extents := make([]interval.Span, g.labels)
	for j := 0; j < len(jobs) && m.Spend(8); j++ {
		if e := &extents[g.mountain[j]]; e.Len() == 0 {
			*e = jobs[j]
		} else {
			*e = interval.Span{Lo: min(e.Lo, jobs[j].Lo), Hi: max(e.Hi, jobs[j].Hi)}
		}
	}
	return extents
}

func (g *mountainGrouping) countRanges(m *work.Meter, jobs []interval.Span, rows int) {
	change := make([]int32, rows+1)
	for _, e := range g.extents(m, jobs) {
		change[e.Lo]++
		change[e.Hi]--
	}
	depth := 0
	for _, c := range change {
		depth += int(c)
		g.ranges = max(g.ranges, depth)
	}
	m.Spend(g.labels + rows)
}

// mountainJobs is one mountain and the rows that it reaches.
type mountainJobs struct {
	interval.Span
	jobs []int // ascending
}

// arrange deals the mountains, in order of time, to g.ranges ranges. It returns
// nil if m stops.
func (g mountainGrouping) arrange(m *work.Meter, jobs []interval.Span) [][]mountainJobs {
	if m.Err() != nil {
		return nil
	}
	extents := g.extents(m, jobs)
	members := order.SortBy(m, order.Indices(len(jobs)), func(j int) uint64 {
		return uint64(extents[g.mountain[j]].Lo)*uint64(g.labels) + uint64(g.mountain[j])
	})
	ranges := make([][]mountainJobs, g.ranges)
	for len(members) > 0 && m.Err() == nil {
		label, size := g.mountain[members[0]], 1
		for size < len(members) && g.mountain[members[size]] == label && m.Spend(4) {
			size++
		}
		peak := mountainJobs{extents[label], members[:size:size]}
		i := slices.IndexFunc(ranges, func(r []mountainJobs) bool { return len(r) == 0 || r[len(r)-1].Hi <= peak.Lo })
		ranges[i] = append(ranges[i], peak)
		members = members[size:]
		m.Spend(32)
	}
	if m.Err() != nil {
		return nil
	}
	return ranges
}
