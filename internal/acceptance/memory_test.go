//go:build linux && !race

package acceptance

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// inLittleMemory runs the calling test again in a child process that can map only room bytes more. It reports
// whether this is the child.
func inLittleMemory(t *testing.T, room uint64) bool {
	t.Helper()
	const marker = "RESALL_TEST_CHILD"
	if testing.Short() {
		t.Skip("it starts a process")
	}
	if os.Getenv(marker) == "" {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), marker+"=1", "GOMAXPROCS=2")
		if output, err := child.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
		return false
	}
	sizes, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		t.Skip(err)
	}
	var pages uint64
	if _, err := fmt.Sscan(string(sizes), &pages); err != nil {
		t.Fatal(err)
	}
	limit := pages*uint64(os.Getpagesize()) + room
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit}); err != nil {
		t.Skip(err)
	}
	return true
}

func TestWhatDoesNotFitInMemoryIsRefused(t *testing.T) {
	t.Parallel()
	if !inLittleMemory(t, 300<<20) {
		return
	}
	ctx, resources := context.Background(), []resall.Resource{{End: 1, Capacity: 1, Cost: 1}}
	jobs := slices.Repeat([]resall.Job{{End: 1}}, 900_000)
	if sol, err := resall.SolveFull(ctx, jobs[:300_000], resources); err != nil || sol.Cost != 300_000 {
		t.Errorf("a problem that fits costs %v: %v", sol.Cost, err)
	}
	_, err := resall.SolveFull(ctx, jobs, resources)
	fixture.CheckTooLarge(t, err, "the problem is too large: solving it can need 360 MB of memory, and ")
	_, err = resall.Frontier(ctx, jobs, resources, []int{1, 2})
	fixture.CheckTooLarge(t, err, "360 MB of memory")
	_, err = resall.SolveBudget(ctx, jobs, resources, 5)
	fixture.CheckTooLarge(t, err, "360 MB of memory")
	_, err = resall.Solve(ctx, nestedRates(2000))
	fixture.CheckTooLarge(t, err, "1.2 GB of memory")

	var p resall.Problem
	_, err = p.AddOffer(resall.Offer{Until: 9e6, Length: 1, Capacity: 1})
	fixture.CheckTooLarge(t, err, "the number of starts is 9000000: holding them needs about ")
	if len(p.Resources) > 0 {
		t.Error("a refused offer changed the problem")
	}
	job := `{"start":0,"end":1,"id":"` + strings.Repeat("x", 10_000) + `"},`
	_, err = resall.ReadProblem(io.MultiReader(strings.NewReader(`{"kind":"full","jobs":[`),
		io.LimitReader(&fixture.Endless{Text: job}, 20_000*int64(len(job))), strings.NewReader(`{"start":0,"end":1}]}`)))
	fixture.CheckTooLarge(t, err, "the input is too large: reading it needs about ")
	_, err = resall.ReadProblem(io.MultiReader(strings.NewReader(`{"kind":"`), &fixture.Endless{Text: strings.Repeat("x", 10_000)}))
	fixture.CheckTooLarge(t, err, `"kind" is too long: reading one value needs at least `)
}
