package auto_test

import (
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/work"
)

func compressed(t *testing.T, p resall.Problem) *instance.Instance {
	t.Helper()
	in, err := instrument.Compressed(p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// The job that does not fit is tried first, and must leave no trace.
func TestAJobThatDoesNotFitLeavesItsRoomToOthers(t *testing.T) {
	p := resall.Problem{
		Kind: resall.Partial,
		Jobs: []resall.Job{
			{End: 1, Demand: 3}, {End: 4, Demand: 2}, {Start: 1, End: 2}, {Start: 2, End: 3}, {Start: 3, End: 4},
		},
		Resources: []resall.Resource{{End: 4, Capacity: 2, MaxCopies: 1}, {Start: 1, End: 4, Capacity: 1, MaxCopies: 1}},
		Pools:     []resall.Pool{{Resources: []int{0}, Jobs: []int{0, 1}}},
	}
	served, err := auto.Evicted(work.NewMeter(t.Context()), compressed(t, p), lanes.Flow)
	if err != nil || !slices.Equal(served, []bool{false, true, true, true, true}) {
		t.Errorf("got %v, %v", served, err)
	}
}
