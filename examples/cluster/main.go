// Cluster plans the nodes for a day of made-up pods, each of which runs whole on one node with its cores, memory and
// GPUs. An hour later more pods are announced, and it plans again without moving a pod that has started.
//
//	go run ./examples/cluster [-plots folder]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/resall/resall"
)

// Time is in minutes since midnight.
const (
	hour = 60
	day  = 24 * hour
)

// These are the shapes of node. A whole day of one costs as much as 17 hours.
var shapes = []struct {
	name                string
	cores, memory, gpus int64
	hourly              float64
}{{"general", 16, 64, 0, 0.77}, {"one GPU", 16, 64, 1, 1.20}, {"four GPUs", 48, 192, 4, 3.90}}

// A pod is a job with what it needs beside cores. Memory is in GiB.
type pod struct {
	resall.Job
	memory, gpus int64
}

func main() {
	folder := flag.String("plots", "", "draw the picture into this `folder`")
	flag.Parse()
	if _, _, err := run(context.Background(), os.Stdout, *folder, 0.3); err != nil {
		log.Fatal(err)
	}
}

// run plans twice at an effort, writes a report, and draws the second plan unless folder is empty. It returns both
// plans.
func run(ctx context.Context, w io.Writer, folder string, effort float64) (first, second plan, err error) {
	rng := rand.New(rand.NewPCG(3, 3))
	pods := announce(rng, nil, 70, 0)
	if first.Problem, err = pose(pods); err != nil {
		return first, second, err
	}
	if err := first.solve(ctx, w, "At 00:00", resall.WithEffort(effort)); err != nil {
		return first, second, err
	}

	if second.Problem, err = pose(announce(rng, pods, 10, hour)); err != nil {
		return first, second, err
	}
	second.carryOn(first, hour)
	warm := resall.WithWarmStartFrom(first.Problem, first.Solution)
	if err := second.solve(ctx, w, "At 01:00", resall.WithEffort(effort), warm); err != nil || folder == "" {
		return first, second, err
	}
	return first, second, drawNodes(folder, second)
}

// announce adds some pods that start from a time on. A few are services that run for the rest of the day.
func announce(rng *rand.Rand, pods []pod, more int, from int64) []pod {
	for i := range more {
		job := resall.Job{ID: fmt.Sprint("pod-", len(pods)), Start: from + rng.Int64N(day-hour-from)}
		job.Demand = 2 << rng.IntN(4)
		job.End = min(job.Start+20+int64(2*hour*rng.ExpFloat64()), day)
		if i%12 == 0 {
			job.Start, job.End, job.Demand = from, day, 2<<rng.IntN(3)
		}
		gpus := []int64{0, 0, 0, 0, 1, 1, 1, 2}[rng.IntN(8)]
		pods = append(pods, pod{job, min(job.Demand*(2+rng.Int64N(5)), 64), gpus})
	}
	return pods
}

// pose returns the problem of running all of some pods.
func pose(pods []pod) (resall.Problem, error) {
	p := resall.Problem{Kind: resall.Full}
	memory, gpus := resall.Dimension{ID: "memory"}, resall.Dimension{ID: "GPUs"}
	for _, pod := range pods {
		p.Jobs = append(p.Jobs, pod.Job)
		memory.Jobs, gpus.Jobs = append(memory.Jobs, pod.memory), append(gpus.Jobs, pod.gpus)
	}
	for _, s := range shapes {
		leases, err := p.AddOffer(resall.Offer{ID: s.name, Until: day, Length: hour, Capacity: s.cores, Cost: s.hourly})
		if err != nil {
			return p, err
		}
		leases = append(leases, len(p.Resources))
		p.Resources = append(p.Resources, resall.Resource{ID: s.name, End: day, Capacity: s.cores, Cost: 17 * s.hourly})
		p.MachineTypes = append(p.MachineTypes, resall.MachineType{ID: s.name, Resources: leases})
		memory.Types, gpus.Types = append(memory.Types, s.memory), append(gpus.Types, s.gpus)
	}
	p.Dimensions = []resall.Dimension{memory, gpus}
	return p, nil
}

// A plan is a problem with its solution.
type plan struct {
	resall.Problem
	resall.Solution
}

// carryOn holds a problem to what an earlier plan has done by now. The two list their resources and their first pods
// alike. Leases that have begun are paid for, and no more of those can be had. Pods that have begun stay on their
// nodes.
func (p *plan) carryOn(earlier plan, now int64) {
	begun := resall.Limit{ID: "leases that have begun"}
	for i, r := range p.Resources {
		if r.Start < now {
			begun.Resources = append(begun.Resources, i)
		}
	}
	for _, b := range earlier.Purchases {
		if r := &p.Resources[b.Resource]; r.Start < now {
			r.MinCopies, begun.Bound = b.Copies, begun.Bound+float64(b.Copies)
		}
	}
	p.Limits = append(p.Limits, begun)
	for _, node := range earlier.Machines {
		started := slices.DeleteFunc(slices.Clone(node.Jobs), func(j int) bool { return p.Jobs[j].Start >= now })
		if len(started) > 0 {
			p.Running = append(p.Running, resall.Machine{Type: node.Type, Jobs: started})
		}
	}
}

// solve solves the problem, and writes what the plan costs, which nodes it has, and how full they are.
func (p *plan) solve(ctx context.Context, w io.Writer, when string, opts ...resall.Option) (err error) {
	p.Solution, err = resall.Solve(ctx, p.Problem, opts...)
	if err != nil {
		return err
	}
	usage, err := resall.Measure(ctx, p.Problem, p.Solution)
	if err != nil {
		return err
	}
	const headline = "%s, %d pods cost $%.2f, and no plan costs less than $%.2f.\n"
	text := fmt.Sprintf(headline, when, len(p.Jobs), p.Cost, p.LowerBound)
	nodes := make([]int, len(shapes))
	for _, node := range p.Machines {
		nodes[node.Type]++
	}
	for t, s := range shapes {
		text += fmt.Sprintf("  %-10s × %d\n", s.name, nodes[t])
	}
	_, err = fmt.Fprintf(w, "%s  in use: %.0f%% of the cores, %.0f%% of the memory, %.0f%% of the GPUs\n", text,
		100*usage.Utilisation, 100*usage.Dimensions[0].Utilisation, 100*usage.Dimensions[1].Utilisation)
	return err
}
