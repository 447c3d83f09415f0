package main

import (
	"strings"
	"testing"
)

const (
	// Pooled, the three pods fit on two small machines. Whole they need three, or a small and a large one.
	pods  = "id,start,end,demand,memory\nc,08:00,09:00,3,1\nb,08:00,09:00,3,10\na,08:00,09:00,2,1\n"
	nodes = "name,machine,length,capacity,memory,cost\nhour,small,1h,4,8,1\nhour,large,1h,6,16,2.5\n"
)

func TestMachines(t *testing.T) {
	const memory = "-dimensions memory"
	inGiB := strings.Replace(nodes, "memory", "memory (GiB)", 1)
	checkExamples(t, "-jobs", []example{
		{name: "pooled", data: pods, prices: strings.Replace(nodes, "machine", "note", 1), cost: 2},
		{name: "whole", data: pods, prices: nodes, cost: 3, notice: "add it to -dimensions"},
		{name: "with memory", data: pods, prices: nodes, flags: memory, cost: 3.5},
		{name: "a share", data: pods, prices: nodes, flags: memory + " -serve 60%", cost: 2},
		{name: "another header", data: strings.Replace(pods, "memory", "ram", 1), prices: nodes, flags: memory + "=ram", cost: 3.5},
		{name: "sizes that fit", data: "start,end,demand,memory\n08:00,09:00,1,7680Mi\n08:00,09:00,1,0.5G\n", prices: inGiB, flags: memory, cost: 1},
		{name: "sizes that do not", data: "start,end,demand,memory_mib\n08:00,09:00,1,7680\n08:00,09:00,1,513\n", prices: inGiB, flags: memory, cost: 2},
		{name: "a size and a number", data: pods, prices: inGiB, flags: memory, refusal: "some have none"},
		{name: "parts", data: "start,end,memory\n08:00,09:00,7.9\n08:00,09:00,0.1\n08:00,09:00,\n", prices: nodes, flags: memory, cost: 1},
		{
			name: "as Kubernetes writes them", data: "name,start,end,cpu,memory\na,08:00,09:00,3500m,1Gi\nb,08:00,09:00,500m,1Gi\n",
			prices: inGiB, flags: memory + " -columns demand=cpu -unit 0.001", cost: 1, says: `id from "name"`,
		},
		{name: "no capacity", data: "start,end,memory\n08:00,09:00,1\n08:00,09:00,1\n", prices: strings.Replace(nodes, "capacity", "vCPU", 1), flags: memory, cost: 2, notice: "capacity=vCPU"},
		{name: "memory alone", data: "start,end,demand,memory\n08:00,09:00,0,9\n", prices: nodes, flags: memory, cost: 2.5},
		{
			name: "sacct", data: "JobID|Start|Elapsed|AllocTRES\n1|2025-06-02T08:00:00|01:00:00|cpu=5,gres/gpu=1,mem=2G\n2|2025-06-02T08:00:00|01:00:00|cpu=4,mem=900M\n",
			prices: "name,machine,length,capacity,memory,gpu,cost\nh,cpu,1h,4,8G,,1\nh,gpu,1h,8,8G,1,10\n", flags: memory + ",gpu", cost: 11,
		},
		{name: "a longer lease of a type", data: "start,end\n08:00,11:00\n", prices: "name,machine,length,cost\nhour,a,1h,1\ntwo,A,2h,1.5\n", cost: 2.5},
		{name: "one name for two shapes", data: pods, prices: nodes + "day,small,1d,8,8,9\n", refusal: "another capacity"},
		{name: "no name", data: pods, prices: nodes + "day,,1d,8,8,9\n", refusal: "line 4, column 2 (machine): it is empty"},
		{name: "no machines", data: pods, prices: "name,length,memory,cost\nhour,1h,8,1\n", flags: memory, refusal: "column machine"},
		{name: "no such dimension", data: pods, prices: nodes, flags: "-dimensions gpu", refusal: `no column "gpu"`},
		{name: "a period", data: pods, prices: nodes, flags: "-period 1d", refusal: "-period"},
		{name: "on demand", data: pods, prices: nodes, flags: "-on-demand 1", refusal: "-on-demand"},
	})
	checkExamples(t, "-demand", []example{
		{name: "demand is pooled", data: "time,demand\n08:00,8\n09:00,0\n", prices: nodes, cost: 2, notice: "machine is not used"},
	})
}

func TestMachinesInTheOutput(t *testing.T) {
	files := map[string]string{
		"j": "id,start,end,demand,memory\nlate,09:00,10:00,3,4\nearly,08:00,09:00,3,8\n", "big": pods + "d,08:00,09:00,1,17\n", "p": nodes,
		"p.json": `{"kind": "full", "jobs": [{"start": 0, "end": 1}], "resources": [{"start": 0, "end": 3, "capacity": 1, "cost": 3}],
			"machine_types": [{"resources": [0]}]}`,
	}
	const memory = "-prices p -dimensions memory -jobs "
	for args, want := range map[string]string{
		memory + "j":              "machine   runs\nsmall #1  early, late\n",
		memory + "j -plot p.svg":  "75.00% of the capacity, 75.00% of the memory\n",
		memory + "j -json":        `"machines":[{"type":1,"jobs":[0,1],"name":"small #1","job_ids":["late","early"]}]`,
		memory + "j -csv -":       "hour (small),09:00,10:00,1,4,1,0.75,,\n,08:00,09:00,,,,,small #1,early\n,09:00,10:00,,,,,small #1,late\n",
		memory + "big":            "no plan exists: no machine on offer has the memory for d",
		"p.json":                  "type 0 #1  job 0\n",
		"p.json -dimensions disk": "does not go with",
	} {
		if got := planWith(t, files, args); !strings.Contains(got.out+got.log, want) {
			t.Errorf("%s: want %q, got %+v", args, want, got)
		}
	}
}
