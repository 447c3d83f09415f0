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
	const timed, texts = "JobID|Start|End|Elapsed|AllocCPUS\n", "JobID|JobName|Start|End|Elapsed|AllocCPUS|Constraints\n"
	const ruled = "JobID           JobName               Start    Elapsed  AllocCPUS \n" +
		"------------ ---------- ------------------- ---------- ---------- \n" +
		"1            my long n+ 2025-06-02T08:00:00 1-01:00:00          2 \n" +
		"1.batch           batch 2025-06-02T08:00:00 1-01:00:00          2 \n"
	checkExamples(t, "-jobs", []example{
		{name: "CPUs", data: slurmLog, flags: "-columns demand=AllocCPUS", cost: 37, says: "3 of 7 rows used; left out 2 of job steps, 2 of jobs that never started"},
		{name: "CPUs beside GPUs", data: slurmLog, cost: 37, notice: "-columns demand=gpu"},
		{name: "GPUs", data: slurmLog, flags: "-columns demand=gpu", cost: 5, notice: "different models"},
		{name: "models as pools", data: slurmLog, prices: "name,length,cost,pool\na,1h,10,A100\nb,1h,1,T4\n", flags: "-columns demand=gpu", cost: 41},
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
		{name: "no header, and columns by number", data: "1|2025-06-02T08:00:00|2025-06-02T09:00:00|x|2\n1.0|2025-06-02T08:00:00|2025-06-02T09:00:00|x|2\n", flags: "-columns start=2,end=3,demand=5", cost: 2},
		{name: "a pipe in the last text", data: texts + "1|a|2025-06-02T08:00:00|2025-06-02T10:00:00|02:00:00|3|x|y\n", cost: 6},
		{name: "a pipe in the first text", data: texts + "1|a|b|2025-06-02T08:00:00|2025-06-02T10:00:00|02:00:00|3|x\n", cost: 6},
		{name: "pipes in both", data: texts + "1|a|b|2025-06-02T08:00:00|2025-06-02T10:00:00|02:00:00|3|x|y\n", refusal: "9 cells"},
		{name: "running for some time", data: timed + "1|2025-06-02T08:00:00|Unknown|05:00:00|2\n2|2025-06-02T08:00:00|2025-06-02T09:00:00|01:00:00|1\n", flags: "-open-ended", cost: 11},
		{name: "an end in the second hour", data: timed + "1|2025-11-02T00:00:00|2025-11-02T01:00:00|02:00:00|1\n", flags: "-zone America/New_York", cost: 2},
		{name: "a start in the second hour", data: timed + "1|2025-11-02T01:00:00|2025-11-02T03:00:00|02:00:00|1\n", flags: "-zone America/New_York", cost: 2},
		{name: "the clocks change without a zone", data: timed + "1|2025-03-09T00:00:00|2025-03-09T05:00:00|04:00:00|1\n", cost: 4, notice: "-zone"},
		{name: "suspended", data: "JobID|Start|Elapsed|Suspended|NCPUS\n1|2025-06-02T08:00:00|01:00:00|02:00:00|2\n", cost: 6, notice: "suspended"},
		{name: "suspended, as the end shows", data: timed + "1|2025-06-02T08:00:00|2025-06-02T12:00:00|01:00:00|1\n", cost: 4, notice: "suspended"},
		{name: "suspended for an hour on a Monday", data: timed + "1|2025-06-02T08:00:00|2025-06-02T11:00:00|02:00:00|1\n", cost: 3, notice: "suspended"},
		{name: "suspended, without Elapsed", data: "JobID|Start|End|Suspended|NCPUS\n1|2025-06-02T08:00:00|2025-06-02T11:00:00|02:00:00|1\n", cost: 3, notice: "suspended"},
		{name: "the wrong zone", data: timed + "1|2025-10-26T00:00:00|2025-10-26T04:00:00|05:00:00|1\n", flags: "-zone UTC", cost: 5, notice: "-zone"},
		{name: "never ran", data: timed + "1|2025-06-02T08:00:00|2025-06-02T09:00:00|01:00:00|1\n2|2025-06-02T00:00:00|2025-06-02T09:00:00|00:00:00|8\n", cost: 1},
		{name: "a pipe in either text", data: "JobID|Start|End|JobName|NCPUS|Comment\n1|2025-06-02T08:00:00|2025-06-02T09:00:00|a|9|3|\n", refusal: "7 cells"},
		{name: "two models in a job", data: strings.Replace(slurmLog, "gres/gpumem=16G", "gres/gpu:a100=1", 1), prices: "name,length,cost,pool\na,1h,10,A100\nb,1h,1,T4\n", flags: "-columns demand=gpu", refusal: "several models"},
		{name: "one model beside CPUs", data: strings.Replace(slurmLog, "gres/gpu:a100=2,gres/gpu=2,", "", 1), flags: "-columns demand=gpu", cost: 1},
		{name: "no header, and the user first", data: "ann|1|2025-06-02T08:00:00|2025-06-02T09:00:00\n", flags: "-columns start=3,end=4", cost: 1, notice: "id=NUMBER"},
		{name: "a line break in a name", data: strings.Replace(slurmLog, "typed", "ty\nped", 1), flags: "-columns demand=AllocCPUS -skip-bad", cost: 36, notice: "line 6 breaks off"},
		{name: "thousands", data: timed + "1|2025-06-02T08:00:00|2025-06-02T09:00:00|01:00:00|1.50K\n", cost: 1536},
		{name: "another format of time", data: timed + "1|Ystday 08:00|09:00:00|1-01:00:00|1\n", refusal: "SLURM_TIME_FORMAT"},
		{
			name: "not truncated", data: timed + "1|2025-05-26T00:00:00|2025-06-03T00:00:00||1\n2|2025-06-02T00:00:00|2025-06-09T00:00:00||9\n",
			prices: byTheDay, flags: "-period 1w -fold peak", cost: 64, notice: "--truncate",
		},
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

func TestOtherFormatsAreNamed(t *testing.T) {
	checkExamples(t, "-jobs", []example{
		{name: "Parquet", data: "PAR1\x15\x00", refusal: "it is a Parquet file"},
		{name: "packed Parquet", data: gzipped("PAR1\x15\x00"), refusal: "it is a Parquet file"},
		{name: "zstd", data: "\x28\xb5\x2f\xfd\x00", refusal: "zstd"},
		{name: "an old workbook", data: "\xd0\xcf\x11\xe0\xa1\xb1", refusal: "an old or an encrypted workbook"},
		{name: "JSON", data: `[{"start": 1, "end": 2}]`, refusal: "it is JSON"},
		{name: "PBS", data: "06/02/2025 08:00:00;Q;1.head;queue=short\n", refusal: "a PBS accounting log"},
		{name: "PBS with licences", data: "06/02/2025 08:00:00.25;L;license;floating license hour:0\n", refusal: "a PBS accounting log"},
		{name: "a table like PBS", data: "start;type;end;note\n06/13/2025 08:00:00;A;06/13/2025 10:00:00;k=v\n", cost: 2},
		{name: "LSF", data: `"JOB_FINISH2" "10.1" 1748851200 12`, refusal: "LSF"},
		{name: "a task of Grid Engine", data: "all.q:n1:staff:ann:fit:12:sge:-5:0:1748851260:1748854860:0\n", refusal: "Grid Engine"},
		{name: "Grid Engine", data: "# Version: 8\nall.q:n1:staff:ann:fit:12:sge:0:1748851200:1748851260:1748854860:0\n", refusal: "Grid Engine"},
	})
}
