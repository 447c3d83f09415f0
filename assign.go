package resall

import (
	"context"
	"fmt"
	"iter"

	"github.com/resall/resall/internal/assign"
	"github.com/resall/resall/internal/work"
)

// A Placement puts a part of a job on a run of copies of one resource: Amount units
// on each of the copies FirstCopy to FirstCopy + Copies - 1, throughout [Start, End).
// The purchased copies of a resource are numbered from 0.
type Placement struct {
	Job       int   `json:"job"`      // index into the caller's jobs
	Resource  int   `json:"resource"` // index into the caller's resources
	FirstCopy int64 `json:"first_copy"`
	Copies    int64 `json:"copies"` // at least 1
	Amount    int64 `json:"amount"` // on each copy; at least 1
	Start     int64 `json:"start"`
	End       int64 `json:"end"` // of the job, the resource or the period, or the start of a break: whichever comes first
}

// Assign answers what runs where. It places every served job on purchased copies,
// and returns the placements in order of Job and then of Start. A part of a job moves
// only when its copy ends or has a break, or the period ends. A job that starts goes whole onto one copy if a copy with
// room for it lasts to its end; otherwise it may straddle several. The number of
// moves is not minimised. A [Curve] has no jobs, and so no placements.
//
// Errors are those of [Measure]. For n jobs, levels and resources and p placements
// it takes O(n + p log(n + p)) time, whatever the number of copies. Since every job
// may have to move at the end of every purchase, p can be far above n: if it passes
// the number of served jobs by more than [MaxIntervals], the error is an
// [*InputError], which comes before any placement is stored.
func Assign(ctx context.Context, p Problem, s Solution) ([]Placement, error) {
	return run(ctx, nil, func(ctx context.Context, _ settings) ([]Placement, error) {
		return assignAtMost(work.NewMeter(ctx), p, s, len(s.Served)+MaxIntervals)
	})
}

// assignAtMost sweeps twice: to count the placements of each job, and then to store them.
func assignAtMost(m *work.Meter, p Problem, s Solution, limit int) ([]Placement, error) {
	tl, err := newTimeline(m, p, s)
	if err != nil {
		return nil, err
	}
	next, total := make([]int, len(p.Jobs)+1), 0
	for pl := range tl.placements(m) {
		next[pl.Job+1]++
		total++
		if total > limit {
			return nil, invalidArgument("the number of placements", fmt.Sprint("above ", limit),
				"too many jobs move or straddle copies; assign a shorter stretch of time")
		}
	}
	if m.Err() != nil {
		return nil, stopped(m)
	}
	for job := range p.Jobs {
		next[job+1] += next[job]
	}
	placements := make([]Placement, total)
	for pl := range tl.placements(m) {
		placements[next[pl.Job]] = Placement(pl)
		next[pl.Job]++
	}
	if m.Err() != nil {
		return nil, stopped(m)
	}
	return placements, nil
}

// placements yields the placements of a valid plan in order of time. It stops short if m does.
func (tl *timeline) placements(m *work.Meter) iter.Seq[assign.Placement] {
	return func(yield func(assign.Placement) bool) {
		purchases, jobs, more := make([]assign.Purchase, tl.purchases), tl.parts[tl.purchases:][:tl.served], true
		for i, part := range tl.parts[:tl.purchases] {
			b, r := tl.s.Purchases[part.owner], &tl.line.Resources[part.element]
			purchases[i] = assign.Purchase{Resource: b.Resource, Copies: b.Copies, Capacity: r.Capacity, End: r.End}
		}
		a := assign.New(m, len(jobs), purchases, func(pl assign.Placement) {
			pl.Job = int(jobs[pl.Job].owner)
			more = more && yield(pl)
		})
		for now := range tl.events.Instants(m) {
			for e := 0; e < now.Len() && m.Spend(8); e++ {
				part, sign := now.Event(e)
				switch job := part - tl.purchases; {
				case job < 0 && sign > 0:
					a.Open(part)
				case job < 0:
					a.Close(part)
				case job < len(jobs) && sign > 0:
					a.Start(job, assign.Job{End: tl.line.Jobs[jobs[job].element].End, Demand: jobs[job].demand})
				case job < len(jobs):
					a.Finish(job)
				}
			}
			a.PlaceWaiting(now.At)
			if !more {
				return
			}
		}
	}
}
