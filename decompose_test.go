package resall_test

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/order"
)

// checkRanges checks a partition into mountain ranges in the caller's own time.
func checkRanges(t *testing.T, jobs []resall.Job, ranges []resall.MountainRange) {
	t.Helper()
	var all []int
	for _, r := range ranges {
		reached := int64(math.MinInt64)
		for _, mountain := range r.Mountains {
			var members []resall.Job
			for _, j := range mountain {
				members = append(members, jobs[j])
				if jobs[j].Start < reached {
					t.Fatalf("job %d overlaps an earlier mountain: %v\n%+v", j, ranges, jobs)
				}
			}
			if len(mountain) == 0 || !slices.IsSorted(mountain) || (resall.Problem{Kind: resall.Mountain, Jobs: members}).Validate() != nil {
				t.Fatalf("%v is not a mountain\n%+v", mountain, jobs)
			}
			for _, j := range members {
				reached = max(reached, j.End)
			}
			all = append(all, mountain...)
		}
		if len(r.Mountains) == 0 {
			t.Fatalf("an empty range: %v\n%+v", ranges, jobs)
		}
	}
	slices.Sort(all)
	if !slices.Equal(all, order.Indices(len(jobs))) {
		t.Fatalf("not a partition: %v\n%+v", ranges, jobs)
	}
}

// lengthClasses returns ⌊log₂(longest/shortest)⌋ + 1.
func lengthClasses(jobs []resall.Job) int {
	shortest, longest := uint64(math.MaxUint64), uint64(0)
	for _, j := range jobs {
		shortest, longest = min(shortest, uint64(j.End-j.Start)), max(longest, uint64(j.End-j.Start))
	}
	return bits.Len64(longest / shortest)
}

// checkDecomposition checks Decompose, and each construction against its own count.
func checkDecomposition(t *testing.T, jobs []resall.Job) []resall.MountainRange {
	t.Helper()
	in := resall.Compressed(t, resall.Problem{Kind: resall.Partial, Jobs: jobs})
	onRows := make([]resall.Job, len(jobs))
	for j, job := range in.Jobs {
		onRows[j] = resall.Job{Start: int64(job.Lo), End: int64(job.Hi)}
	}
	fewest := math.MaxInt
	constructed, counts := resall.Constructions(in)
	for name, most := range map[string]int{
		"tree": bits.Len(uint(len(jobs))), "length": 4 * lengthClasses(onRows), "layer": 4 * lengthClasses(jobs),
	} {
		if counts[name] > most {
			t.Fatalf("%s: %d ranges, want at most %d\n%+v", name, counts[name], most, jobs)
		}
		checkRanges(t, jobs, constructed[name])
		fewest = min(fewest, counts[name])
	}
	ranges, err := resall.Decompose(context.Background(), jobs)
	checkRanges(t, jobs, ranges)
	if err != nil || ranges == nil || len(ranges) != fewest {
		t.Fatalf("got %v, %v; want %d ranges\n%+v", ranges, err, fewest, jobs)
	}
	return ranges
}

func TestDecomposeEverySetOfTinyJobs(t *testing.T) {
	var menu []resall.Job
	for start := range int64(5) {
		for end := start + 1; end <= min(5, start+3); end++ {
			menu = append(menu, resall.Job{Start: start, End: end})
		}
	}
	for set := range 1 << len(menu) {
		var jobs []resall.Job
		for i, j := range menu {
			if set>>i&1 == 1 {
				jobs = append(jobs, j)
			}
		}
		checkDecomposition(t, jobs)
	}
}

func TestDecomposeSeededJobs(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 1))
	for range 2000 {
		jobs := make([]resall.Job, rng.IntN(150))
		shortest, ratio, horizon := 1+rng.Float64()*30, math.Exp2(rng.Float64()*8), 1+rng.Int64N(3000)
		for j := range jobs {
			start := rng.Int64N(horizon) - horizon/2
			jobs[j] = resall.Job{Start: start, End: start + int64(shortest*math.Pow(ratio, rng.Float64()))}
		}
		ranges := checkDecomposition(t, jobs)
		if len(ranges) == 0 {
			continue
		}
		var first []resall.Job
		for _, j := range slices.Concat(ranges[0].Mountains...) {
			first = append(first, jobs[j])
		}
		if again := checkDecomposition(t, first); len(again) != 1 {
			t.Fatalf("a range became %d\n%+v", len(again), first)
		}
	}
}

// The printed count of ranges is 0 for equal lengths.
func TestDecomposeEqualLengths(t *testing.T) {
	var jobs []resall.Job
	for start := range int64(1000) {
		jobs = append(jobs, resall.Job{Start: start * start / 100, End: start*start/100 + 50})
	}
	if n := len(checkDecomposition(t, jobs)); n < 1 || n > 4 {
		t.Errorf("got %d ranges, want 1 to 4", n)
	}
}

// The printed classes leave out the longest job when the ratio is a power of two.
func TestDecomposeRatioOfAPowerOfTwo(t *testing.T) {
	jobs := []resall.Job{{Start: 0, End: 1}, {Start: 1, End: 2}, {Start: 2, End: 3}, {Start: 3, End: 4}, {Start: 0, End: 4}}
	if n := len(checkDecomposition(t, jobs)); n != 2 {
		t.Errorf("got %d ranges, want 2", n)
	}
}

func TestDecomposeExtremes(t *testing.T) {
	checkDecomposition(t, []resall.Job{{Start: math.MinInt64, End: math.MaxInt64}, {Start: -1, End: 0}, {Start: 0, End: 1, Demand: 7}})
	if _, err := resall.Decompose(context.Background(), []resall.Job{{Start: 1, End: 1}}); !errors.Is(err, resall.ErrInvalid) {
		t.Errorf("got %v, want ErrInvalid", err)
	}
}
