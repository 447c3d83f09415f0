package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestCallsBecomeAgents(t *testing.T) {
	const halfHour, erlang = "name,length,cost\nhalf,30m,1\n", "-handle-time 3m -answer 80%/20s"
	checkExamples(t, "-demand", []example{
		{name: "half hours", data: "time,calls\n09:00,100\n09:30,0\n10:00,100\n", prices: halfHour, flags: erlang, cost: 28, says: "peak 14 at 09:00"},
		{name: "hours", data: "time,calls\n09:00,200\n10:00,200\n", flags: erlang, cost: 28},
		{name: "calls among other figures", data: "Interval,Abandoned,Calls Offered,AHT\n09:00-09:30,7,100,175\n", prices: halfHour, flags: erlang, cost: 14},
		{name: "queues add up first", data: "time,queue,calls\n09:00-09:30,a,60\n09:00-09:30,b,40\n", prices: halfHour, flags: erlang, cost: 14},
		{name: "calls are folded first", data: "time,calls\n2025-06-02 09:00,50\n2025-06-03 09:00,150\n", prices: halfHour, flags: erlang + " -step 30m -period 1d -fold mean", cost: 14},
		{name: "no target", data: weekGrid, flags: "-handle-time 3m", refusal: "needs -answer"},
		{name: "all calls", data: weekGrid, flags: "-handle-time 3m -answer 100%/20s", refusal: "such as 80%/20s"},
	})
}

// To answer 80% within 20s, 200 calls an hour need 14 agents if they take 3m, and 100 calls need 14 too if they take 6m.
func TestHandleTimesAndShrinkage(t *testing.T) {
	const answer = "-step 1h -answer 80%/20s "
	checkExamples(t, "-demand", []example{
		{name: "seconds", data: "time,calls,handle_time\n09:00,200,180\n10:00,100,360\n11:00,0,\n", flags: answer, cost: 28, says: "4m on average"},
		{name: "minutes and seconds", data: "time,volume,AHT\n09:00,200,3:00\n", flags: answer, cost: 14},
		{name: "a unit in the header", data: "time,calls,handle_time (min)\n09:00,200,3\n", flags: answer, cost: 14},
		{name: "weighed by the calls", data: "time,calls,handle_time\n09:00,150,2m\n09:00,50,6m\n", flags: answer, cost: 14, says: "take 3m;"},
		{name: "weighed in a fold", data: "time,calls,handle_time\n2025-06-02 09:00,300,2m\n2025-06-03 09:00,100,6m\n", flags: answer + "-period 1d -fold mean", cost: 14},
		{name: "the flag beats a guess", data: "time,calls,AHT\n09:00,200,900\n", flags: answer + "-handle-time 3m", cost: 14},
		{name: "the flag fills a blank", data: "time,calls,handle_time\n09:00,200,\n10:00,100,6m\n", flags: answer + "-handle-time 3m", cost: 28},
		{name: "a blank", data: "time,calls,handle_time\n09:00,200,\n", flags: answer, refusal: "-handle-time"},
		{name: "none", data: "time,calls\n09:00,200\n", flags: answer, refusal: "-answer needs -handle-time"},
		{name: "shrinkage", data: "time,calls\n09:00,200\n", flags: answer + "-handle-time 3m -shrinkage 30%", cost: 20},
		{name: "shrinkage of agents", data: "time,agents\n09:00,3\n10:00,8\n", flags: "-shrinkage 20%", cost: 4 + 10},
		{name: "everyone is away", data: "time,agents\n09:00,3\n10:00,8\n", flags: "-shrinkage 100%", refusal: "under 100%"},
	})
}

func TestALogOfCalls(t *testing.T) {
	log := func(header, row string) string { // 200 calls from 09:00, each of 3m
		for i := range 200 {
			at := func(second int) string { return fmt.Sprintf("%d:%02d:%02d", 9+second/3600, second/60%60, second%60) }
			header += "\n" + strings.NewReplacer("ID", fmt.Sprint(7000+i), "AT", at(17+18*i), "END", at(197+18*i)).Replace(row)
		}
		return header
	}
	const hours = "-step 1h -answer 80%/20s "
	checkExamples(t, "-demand", []example{
		{name: "numbered", data: log("number,date,time", "ID,2025-06-02,AT"), flags: hours + "-handle-time 3m", cost: 14, says: "a row for each call", notice: "'demand=number'"},
		{name: "with IDs", data: log("Calls ID,time", "ID,AT"), flags: hours + "-handle-time 3m", cost: 14},
		{name: "with another count", data: log("time,hold count", "AT,2"), flags: hours + "-handle-time 3m", cost: 14},
		{name: "with waits, to the minute", data: "wait,time\n90,09:04\n80,09:11\n", flags: hours + "-handle-time 3m", cost: 1},
		{name: "calls answered in time", data: "time,Answered in time\n09:00,200\n", flags: hours + "-handle-time 3m", cost: 14},
		{name: "times alone", data: log("timestamp", "2025-06-02 AT"), flags: hours + "-handle-time 3m", cost: 14},
		{name: "with handle times", data: log("start,handle_time", "AT,180"), flags: hours, cost: 14},
		{name: "with durations", data: log("time,duration", "AT,180"), flags: hours, cost: 14},
		{name: "odd minutes", data: "nr,time\n1,09:04\n2,09:11\n", flags: hours + "-handle-time 3m", cost: 1, notice: "demand=rows"},
		{name: "with ends", data: log("start,end", "AT,END"), flags: hours, cost: 14},
		{name: "half hours", data: log("time,handle_time", "AT,3m"), flags: "-answer 80%/20s", cost: 14, says: "2 steps of 30m"},
		{name: "a report without its count", data: "time,AHT\n09:00,180\n10:00,180\n", flags: hours, cost: 2, notice: "demand=rows"},
		{name: "a report is no log", data: "time,in,out\n09:00,200,5\n", flags: hours + "-handle-time 3m", refusal: "demand=rows"},
		{name: "said to be a log", data: "time,in,out\n09:00,200,5\n", flags: hours + "-handle-time 3m -columns demand=rows", cost: 1},
	})
}

func TestAFoldIsLaidOverTheRealIntervals(t *testing.T) {
	files := map[string]string{
		// The means are 200 at 09:00 and at 10:00, without the closed Tuesday. They fall short of Thursday's 300.
		"calls": "date,time,calls\n2025-06-02,09:00,100\n,10:00,200\n2025-06-03,09:00,0\n,10:00,0\n2025-06-05,09:00,300\n,10:00,200\n",
		// The two skills need two people in all at each time, but the second day needs both for Spanish.
		"skills": "time,demand,pool\n2025-06-02,2,English\n2025-06-03,2,Spanish\n2025-06-04,1,English\n2025-06-04,1,Spanish\n",
		"p":      byTheHour, "pooled": "name,length,cost,pool\nen,1d,10,English\nes,1d,10,Spanish\n",
	}
	for args, want := range map[string]string{
		"-demand calls -prices p -handle-time 3m -answer 80%/20s -fold mean":       "cost         28.00",
		"-demand calls -prices p -handle-time 3m -answer 80%/20s -fold mean -json": `"real_intervals":{"enough":3,"all":4,"share":0.75}`,
		"-demand calls -prices p -handle-time 3m -answer 80%/20s -fold peak":       "enough       in 100.00% of the real intervals (4 of 4)",
		"-demand skills -prices pooled -fold mean":                                 "(1 of 3)",
	} {
		if got := planWith(t, files, "-period 1d "+args); !strings.Contains(got.out, want) {
			t.Errorf("%s: want %q, got %+v", args, want, got)
		}
	}
}
