package main

import (
	"strings"
	"testing"
)

// The jobs of research take 1 and 9 hours, those of prod 2 and 4, and that of no tenant 3.
const tenantJobs = "id,start,end,tenant\na,00:00,01:00,research\nb,00:00,09:00,Research\nc,00:00,02:00,prod\nd,00:00,04:00,prod\ne,00:00,03:00,\n"

func TestSharesOfTenants(t *testing.T) {
	var examples []example
	for _, e := range []example{
		{flags: "", cost: 19},
		{flags: "-serve 60%", cost: 6},
		{flags: "-serve research=50%,prod=100%,*=0%", cost: 7},
		{flags: "-serve RESEARCH=0.5 -serve *=50%", cost: 6},
		{flags: "-serve research=50%", cost: 10, notice: "leaves out 2 tenants, whose jobs are all served"},
		{flags: "-serve 60%,research=100%", cost: 12},
		{flags: "-serve research=50%,*=0 -serve-by hours", cost: 9},
		{flags: "-serve 50% -serve-by hours", cost: 10},
		{flags: "-serve 40% -serve-by hours", cost: 8},
		{flags: "-serve research=100% -budget 12", cost: 12},
		{flags: "-serve reserch=50%", refusal: `no job has the tenant "reserch" of -serve; the tenants are (none), prod, Research`},
		{flags: "-serve prod=50%,prod=60%", refusal: "twice"},
		{flags: "-serve 50%,60%", refusal: "-frontier"},
		{flags: "-serve prod=50", refusal: "such as research=90%"},
		{flags: "-serve prod=50% -on-demand 1", refusal: "different questions"},
		{flags: "-serve prod=50% -period 1d -fold mean", refusal: "without -ahead or -fold"},
		{flags: "-serve caf\u00e9=50%", data: "start,end,tenant\n00:00,01:00,caf\u00e9\n00:00,02:00,cafe\u0301\n", cost: 1},
		{flags: "-serve-by hours", refusal: "needs -serve"},
		{flags: "-serve 50% -serve-by hours -budget 3", refusal: "different questions"},
		{flags: "-serve *=50%", data: "start,end\n00:00,01:00\n", refusal: "-columns tenant=HEADER"},
		{flags: "-serve ml=50%", data: "JobID|Account|Start|Elapsed|NCPUS\n1|ml|2025-06-02T08:00:00|01:00:00|2\n2|ml|2025-06-02T08:00:00|01:00:00|5\n", cost: 2},
	} {
		if e.name = e.flags; e.data == "" {
			e.data = tenantJobs
		}
		examples = append(examples, e)
	}
	checkExamples(t, "-jobs", examples)
}

func TestTenantsInTheOutput(t *testing.T) {
	files := map[string]string{
		"j": tenantJobs, "p": byTheHour, "few": "name,length,cost,max\nhour,1h,1,1\n",
		"p.json": `{"kind": "partial", "jobs": [{"start": 0, "end": 1}, {"start": 0, "end": 3}], "resources": [{"start": 0, "end": 3, "capacity": 1, "cost": 3}],
			"service_levels": [{"id": "gold", "jobs": [0, 1], "weights": [1, 9], "share": 0.8}]}`,
	}
	for args, want := range map[string]string{
		jobsAndList + "-serve *=50%":                      "Research  1 of 2  50.00%       10.00%        50.00%\n",
		jobsAndList + "-serve *=50% -json":                `{"name":"Research","jobs":2,"served":1,"asked":0.5,"share_of_jobs":0.5,"share_of_hours":0.1}`,
		jobsAndList + "-serve research=1 -frontier 0,0.6": "60.00%  12.00",
		"-jobs j -prices few -serve prod=100%,*=0":        "no plan exists that serves the share of prod:",
		jobsAndList + "-serve *=50% -csv -":               ",,,,,,,Research,0.5,0.1,0.5\n",
		"p.json":                                          "gold           80.00%  90.00%",
		"p.json -json":                                    `"service_levels":[0.9]`,
	} {
		if got := planWith(t, files, args); !strings.Contains(got.out+got.log, want) {
			t.Errorf("%s: want %q, got %+v", args, want, got)
		}
	}
}
