package main

import (
	"strings"
	"testing"
)

const slurmLog = `JobID|JobName|Start|End|AllocCPUS|AllocTRES
7_1|"fit|2025-06-02T08:00:00|2025-06-02T10:00:00|16|billing=16,cpu=16,gres/gpu:a100=2,gres/gpu=2,mem=64G,node=1
7_1.batch|batch|2025-06-02T08:00:00|2025-06-02T10:00:00|16|cpu=16,gres/gpu=2,mem=64G,node=1
8+0|a|b|2025-06-02T09:00:00|2025-06-02T10:00:00|4|cpu=4,mem=1G,node=1
8+0.0|step|2025-06-02T09:00:00|2025-06-02T10:00:00|4|cpu=4
9|typed|2025-06-02T09:00:00|2025-06-02T10:00:00|1|cpu=1,gres/gpu:t4=1,gres/gpumem=16G
10_[1-9]|waiting|Unknown|Unknown|0|
11|cancelled|None|2025-06-02T09:30:00|0|
`

func TestSacct(t *testing.T) {
	const running = "JobID|Start|End|NCPUS|\n1|2025-06-02T08:00:00|2025-06-02T11:00:00|2|\n2|2025-06-02T10:00:00|Unknown|5|\n"
	const ruled = "JobID           JobName               Start    Elapsed  AllocCPUS \n" +
		"------------ ---------- ------------------- ---------- ---------- \n" +
		"1            my long n+ 2025-06-02T08:00:00 1-01:00:00          2 \n" +
		"1.batch           batch 2025-06-02T08:00:00 1-01:00:00          2 \n"
	checkExamples(t, "-jobs", []example{
		{name: "CPUs", data: slurmLog, flags: "-columns demand=AllocCPUS", cost: 37, says: "3 of 7 rows used; left out 2 of job steps, 2 of jobs that never started"},
		{name: "CPUs beside GPUs", data: slurmLog, cost: 37, notice: "-columns demand=gpu"},
		{name: "GPUs", data: slurmLog, flags: "-columns demand=gpu", cost: 5},
		{name: "GPUs of one type", data: slurmLog, flags: "-columns demand=gpu:a100", cost: 4},
		{name: "only AllocTRES", data: strings.Replace(slurmLog, "AllocCPUS", "NTasks", 1), cost: 5, notice: "the GPUs in AllocTRES"},
		{name: "running", data: running, flags: "-open-ended", cost: 11},
		{name: "running, without the flag", data: running, refusal: "-open-ended"},
		{name: "fixed widths", data: ruled, cost: 50},
		{name: "cut short", data: strings.Replace(ruled, "1.batch     ", "1234567_890+", 1), refusal: "--parsable2"},
		{name: "minutes and seconds", data: "JobID|Start|Elapsed|AllocCPUS\n1|2025-06-02T08:00:00|05:30|2\n", cost: 2, says: "08:05:30"},
		{name: "seconds", data: "JobIDRaw|Start|ElapsedRaw|AllocCPUS\n1|2025-06-02T08:00:00|7200|2\n", cost: 4},
		{name: "an empty start is open", data: "JobID|start|end|demand\n1|0|3|2\n2||1|1\n", flags: "-open-ended -time-unit h", cost: 7},
		{name: "no header", data: "1|2025-06-02T08:00:00|2025-06-02T09:00:00|2\n1.batch|2025-06-02T08:00:00|2025-06-02T09:00:00|2\n", cost: 2, notice: "no header"},
		{name: "no JobID", data: "Start|End|AllocCPUS\n2025-06-02T08:00:00|2025-06-02T09:00:00|2\n", cost: 2, notice: "--allocations"},
		{name: "plain numbers are still hours", data: "JobID|start|end|demand\n1|0|3|2\n", cost: 6, notice: "read as hours"},
	})
}

const workloadLog = `; Computer: made up, with 64 nodes; two queues
; UnixStartTime: 1748844000
; TimeZoneString: Europe/Berlin
;
 1     0  3600  7200   4 -1 -1   8 9000 -1 1 1 1 -1 1 -1 -1 -1
 2  3600    -1  3600  -1 -1 -1   2 9000 -1 0 2 1 -1 2 -1 -1 -1
 3  3600    -1    -1  -1 -1 -1  16 9000 -1 5 2 1 -1 1 -1 -1 -1
 4  7200     0  3600   1 -1 -1   1 9000 -1 1 1 1 -1 1 -1 -1 -1
 4  7200     0  1800   1 -1 -1   1 9000 -1 2 1 1 -1 1 -1 -1 -1
 4    -1     0  1800   1 -1 -1   1 9000 -1 3 1 1 -1 1 -1 -1 -1
`

func TestStandardWorkloadFormat(t *testing.T) {
	checkExamples(t, "-jobs", []example{
		{name: "log", data: workloadLog, cost: 11, says: "Mon 2025-06-02 09:00 to Mon 2025-06-02 11:00, in 3 jobs"},
		{name: "packed", data: gzipped(workloadLog), cost: 11},
		{name: "one queue", data: workloadLog, flags: "-where queue=2", cost: 2},
		{name: "what was asked for", data: workloadLog, flags: "-columns demand=requested_processors", cost: 19},
		{name: "no comments", data: "1 100000 0 7200 3 -1 -1 -1 -1 -1 1 -1 -1 -1 -1 -1 -1 -1\n", cost: 6},
		{name: "a row that is cut short", data: workloadLog + " 5 7200 0\n", refusal: "line 11"},
	})
}

const bill = `BilledCost,ChargeCategory,ChargeClass,ChargePeriodEnd,ChargePeriodStart,CommitmentDiscountStatus,ConsumedQuantity,ConsumedUnit,ServiceName,Tags
4.8,Usage,,2025-06-03T00:00:00Z,2025-06-02T00:00:00Z,,48,Hours,Compute,"{""team"": ""a,b""}"
0.3,Usage,,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,Used,3,Hours,Compute,NULL
-0.1,Usage,Correction,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,,-1,Hours,Compute,NULL
-0.1,Usage,Correction,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,,NULL,NULL,Compute,NULL
0.5,Usage,,2025-06-02T10:00:00Z,2025-06-02T09:00:00Z,Unused,5,Hours,Compute,NULL
900,Purchase,,2026-06-01T00:00:00Z,2025-06-01T00:00:00Z,,1,Units,Compute,NULL
7,Tax,,2025-07-01T00:00:00Z,2025-06-01T00:00:00Z,,,,Compute,NULL
`

func TestFOCUS(t *testing.T) {
	const storage = "1,Usage,,2025-06-03T00:00:00Z,2025-06-02T00:00:00Z,,90,GB,Storage,NULL\n"
	checkExamples(t, "-demand", []example{
		{name: "usage", data: bill, cost: 50, says: "peak 4 at Mon 2025-06-02 08:00"},
		{name: "the flag changes nothing", data: bill, flags: "-unit-hours", cost: 50},
		{name: "blocks of days", data: strings.ReplaceAll(bill, "Hours", "10 Core-Days"), cost: 50 * 240},
		{name: "display names", data: strings.ReplaceAll(bill, "ChargePeriod", "Charge Period "), cost: 50},
		{name: "saved by a spreadsheet", data: "ChargePeriodStart;ChargePeriodEnd;ConsumedQuantity\n2025-06-02;2025-06-03;1.200\n", refusal: "-decimal"},
		{name: "mixed units", data: bill + storage, refusal: `"Hours", "GB"; pick one as in -where 'ConsumedUnit=Hours'`},
		{name: "one unit", data: bill + storage, flags: "-where ConsumedUnit=Hours", cost: 50},
		{name: "a unit without time", data: bill + storage, flags: "-where ConsumedUnit=GB", refusal: "-unit-hours"},
		{name: "several services", data: strings.Replace(bill, "Compute", "Database", 1), cost: 50, notice: "-where 'ServiceName=Database'"},
	})
}
