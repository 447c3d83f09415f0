package main

import (
	"image/png"
	"os"
	"strings"
	"testing"
)

const (
	// twoModels leases a T4 for 1 an hour, and a V100 for 10.
	twoModels = "name,length,cost,pool\nhour,1h,1,T4\nhour,1h,10,V100\n"
	// twoSkills has agents of either language for 10 an hour, and bilingual ones for 12 for two hours.
	twoSkills = "name,length,cost,pool\nen,1h,10,English\nes,1h,10,Spanish\nboth,2h,12,English|Spanish\n"
	threeJobs = "start,end,pool\n09:00,10:00,v100\n09:00,11:00,V100 | T4\n09:00,12:00,\n"
)

func TestJobsInPools(t *testing.T) {
	checkExamples(t, "-jobs", []example{
		{name: "one, several and any", data: threeJobs, prices: twoModels, cost: 15, says: "of 3 jobs, accepted: T4 by 1, V100 by 2, any by 1"},
		{name: "rows in another order", data: "start,end,pool\n09:00,12:00,\n10:00,11:00,T4\n09:00,10:00,V100\n", prices: twoModels, cost: 14},
		{name: "a share", data: threeJobs, prices: twoModels, flags: "-serve 60%", cost: 5},
		{name: "on demand", data: threeJobs, prices: twoModels, flags: "-on-demand 4", cost: 9},
		{name: "another header", data: strings.Replace(threeJobs, "pool", "gpu_spec", 1), prices: twoModels, flags: "-columns pool=gpu_spec", cost: 15},
		{name: "picked by pool", data: threeJobs, prices: twoModels, flags: "-where pool=v100", cost: 10},
		{name: "an offer in no pool", data: threeJobs, prices: twoModels + "spare,1h,0.5,\n", cost: 13.5},
		{name: "an unknown pool", data: threeJobs + "09:00,10:00,T4|A100\n", prices: twoModels, refusal: `no price has the pool "A100"; the price list has T4, V100`},
		{name: "only the jobs have pools", data: threeJobs, cost: 6},
		{name: "only the prices have pools", data: "start,end\n09:00,10:00\n", prices: twoModels, cost: 1, notice: "its pools are not used"},
	})
}

func TestDemandInPools(t *testing.T) {
	const week = "time,demand,pool\n2025-06-02,1,T4\n2025-06-03,1,T4\n2025-06-04,1,T4\n2025-06-05,1,T4\n2025-06-06,1,T4\n2025-06-07,1,T4\n2025-06-08,1,T4\n2025-06-04,1,V100\n"
	checkExamples(t, "-demand", []example{
		{name: "a shared agent", data: "time,demand,pool\n09:00,1,English\n09:00,0,Spanish\n10:00,0,English\n10:00,1,Spanish\n", prices: twoSkills, cost: 12},
		{name: "both at once", data: "time,demand,pool\n09:00,1,English\n09:00,1,Spanish\n10:00,1,English\n10:00,1,Spanish\n", prices: twoSkills, cost: 24},
		{name: "rows of one pool add up", data: "time,demand,pool\n09:00,1,T4\n09:00,1,V100\n09:00,2,t4\n10:00,1,T4\n", prices: twoModels, cost: 14, says: "1 added to another"},
		{name: "own ends", data: "start,end,demand,pool\n09:00,11:00,1,V100\n10:00,12:00,2,V100\n09:00,12:00,1,T4\n", prices: twoModels, cost: 63},
		{name: "one row of a pool holds for a step", data: week, prices: twoModels, cost: 168 + 240},
		{name: "ahead", data: week, prices: twoModels, flags: "-ahead 2w", cost: 2 * (168 + 240)},
		{name: "the mean counts the days without a pool", data: strings.Replace(week, "1,V100", "14,V100", 1), prices: twoModels, flags: "-period 1d -fold mean", cost: 24 + 2*240},
		{
			name: "each queue is staffed alone", data: "time,calls,pool\n09:00,200,T4\n09:00,200,V100\n", prices: twoModels,
			flags: "-step 1h -handle-time 3m -answer 80%/20s", cost: 14 + 140,
		},
	})
}

func TestPoolsInTheOutput(t *testing.T) {
	got := planWith(t, map[string]string{"d": threeJobs, "p": twoModels}, "-jobs d -prices p -plot plan.png")
	for _, want := range []string{"hour (V100)", "pool  coverage  utilisation"} {
		if got.status != planned || !strings.Contains(got.out, want) {
			t.Errorf("no %q in %+v", want, got)
		}
	}
	f, err := os.Open("plan.png")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	if picture, err := png.DecodeConfig(f); err != nil || picture.Height < picture.Width {
		t.Errorf("the picture of a plan and two pools is %+v: %v", picture, err)
	}
	got = planWith(t, map[string]string{"d": threeJobs + "09:00,10:00,V100\n", "p": "name,length,cost,pool,max\na,1h,1,T4,\nb,1h,10,V100,1\n"}, "-jobs d -prices p")
	if got.status != infeasible || !strings.Contains(got.log, "short by 1 in V100 from 09:00 to 10:00") {
		t.Errorf("got %+v for too few of a model", got)
	}
}
