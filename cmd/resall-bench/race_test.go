package main

import (
	"math"
	"testing"
	"time"

	"github.com/resall/resall"
)

func bothRuns(bound float64, t trail) [2]libraryRun {
	r := libraryRun{Solution: resall.Solution{Cost: t.best(), LowerBound: bound}, trail: t, peakBound: bound}
	return [2]libraryRun{r, r}
}

func TestJudge(t *testing.T) {
	b := &bench{limit: 30 * time.Second}
	ours := bothRuns(90, trail{{0.1, 110}, {0.5, 100.9}, {2, 100}})
	for name, c := range map[string]struct {
		theirs []peerRun
		want   [3]string // library, peer, ratio
	}{
		"the better form counts": {[]peerRun{{trail: trail{{20, 100}}}, {trail: trail{{1, 105}, {10, 100.5}}}}, [3]string{"0.5", "10", "20"}},
		"the peer times out":     {[]peerRun{{trail: trail{{1, 105}}, seconds: 33}}, [3]string{"0.5", ">30", ">60"}},
		"its log is cut short":   {[]peerRun{{trail: trail{{4, 105}}, seconds: 4}}, [3]string{"0.5", ">4", ">8"}},
		"it moves the target":    {[]peerRun{{trail: trail{{1, 100.5}, {8, 99.2}}}}, [3]string{"2", "8", "4"}},
		"it wins":                {[]peerRun{{trail: trail{{8, 95}}}}, [3]string{"never", "8", "0"}},
	} {
		h := b.judge(ours, c.theirs)
		if got := [3]string{h.all.String(), h.peer.String(), ratio(h.peer, h.all).String()}; got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}

func TestGoalCannotFlatterTheLibrary(t *testing.T) {
	for _, c := range []struct {
		quick       bool
		bound, want float64
	}{
		{false, 99.75, within * 99.75},
		{false, 99.25, noGoal}, // a plan at the bound would make 100.5 too dear
		{false, 90, noGoal},
		{true, 90, within * 100},
	} {
		if got := (&bench{quick: c.quick}).goal(bothRuns(c.bound, trail{{1, 100.5}, {2, 100}})); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("bound %v, quick %v: goal %v, want %v", c.bound, c.quick, got, c.want)
		}
	}
}
