package main

import (
	"cmp"
	"strings"
	"testing"
	"time"
)

func TestQuestions(t *testing.T) {
	const hourly, list = "time,demand\n0,1\n1,2\n1,1\n3,2\n4,0\n", "name,length,capacity,cost,max,max_total,every,first\n"
	for _, c := range []struct {
		data, prices, flags string
		status              int
		want                string
	}{
		{hourly, "all,5h,1,5", "-demand d", planned, "1 of 5 steps of 1h are missing"},
		{hourly, "all,5h,1,5", "-demand d -on-demand 2.1", planned, "11.30 = 5.00 committed + 6.30 on demand"},
		{hourly, "all,5h,1,5", "-demand d -serve 80%", planned, "10.00"},
		{hourly, "all,5h,1,5", "-demand d -budget 9", planned, "50.00% of the demand"},
		{hourly, "all,5h,1,5", "-demand d -frontier 50%,100%", planned, "100.00%  15.00"},
		{hourly, "free,5h,1,0,0\nall,5h,1,5", "-demand d", planned, "15.00"},
		{hourly, "all,5h,1,5,2", "-demand d", infeasible, "short by 1 from 1 to 2, so at most -serve 83.33%"},
		{hourly, "hour,1h,1,5,,4", "-demand d", infeasible, `"max_total of hour"`},
		{"time,demand\n0,1\n1,1\n2,1\n2.5,1\n", "all,5h,1,5", "-demand d", badInput, "line 5, column 1 (time)"},
		{"time,demand\n2025-01-01,1\n2025-02-01,2\n2025-04-01,1\n", "m,1mo,1,5", "-demand d", planned, "1 of 4 steps of 1mo"},
		{"time,demand\n2025-03-29,1\n2025-03-30,1\n2025-03-31,1\n", "", "-demand d -zone Europe/Berlin -on-demand 1", planned, "71.00 on demand"},
		{"start,end\n23:00,01:00\n", "night,8h,1,5,,,1d,22:00", "-jobs d -period 1d", planned, "22:00  06:00"},
		{"start,end\n2025-03-04 07:10,2025-03-04 07:50\n", "hour,1h,1,5,,,,00:00", "-jobs d", planned, "Tue 2025-03-04 07:00"},
		{"start,end\n2025-03-04T01:00+01:00,2025-03-04T02:00+01:00\n", "week,1w,1,5,,,,Mon 06:00", "-jobs d", planned, "Mon 2025-03-03 06:00"},
		{"start,end\n0,0.5\n0.5,1.25\n", "s,2,1,5", "-jobs d -time-unit s", planned, "1    s   0     2"},
		{"start,end,kind\n,2,a\n1,,a\n0,x,a\n0,9,b\n", "all,9h,1,5", "-jobs d -open-ended -skip-bad -where kind=A", planned, "skipped 1 of 3 rows"},
	} {
		got := planWith(t, map[string]string{"d": c.data, "p": list + cmp.Or(c.prices, "none,1h,1,1,0")}, "-prices p "+c.flags)
		if got.status != c.status || !strings.Contains(got.out+got.log, c.want) {
			t.Errorf("%s: want %q, got %+v", c.flags, c.want, got)
		}
	}
}

func TestUnitHours(t *testing.T) {
	checkExamples(t, "-demand", []example{
		{name: "days", data: regular("date,Hrs", 3, 24*time.Hour, always(72)), prices: byTheDay, flags: "-unit-hours", cost: 9},
		{name: "half hours", data: "time,demand\n08:00,2\n08:30,2\n", flags: "-unit-hours", cost: 4},
		{name: "months of different lengths", data: "month,hours\n2025-01,744\n2025-02,1344\n", prices: byTheDay, flags: "-unit-hours", cost: 31 + 2*28},
		{name: "a day of 23 hours", data: "date,hours\n2025-03-30,46\n2025-03-31,48\n", prices: byTheDay, flags: "-unit-hours -zone Europe/Berlin", cost: 4},
		{name: "rows within a step add up", data: "time,demand\n08:00,1\n08:20,2\n09:10,1\n", flags: "-unit-hours -step 1h", cost: 4},
	})
}

func TestAhead(t *testing.T) {
	const year = "name,length,cost\nyear,1y,500\n"
	weekdays := func(row int) int { return []int{3, 3, 3, 3, 3, 1, 1}[row%7] }
	checkExamples(t, "-demand", []example{
		{name: "a year from a month", data: regular("time,demand", 30, 24*time.Hour, always(4)), prices: year, flags: "-ahead 1y -on-demand 0.1", cost: 2000,
			says: "Wed 2025-07-02 00:00 to Thu 2026-07-02 00:00, repeating the last 4 weeks"},
		// The history ends on a Wednesday, so the three days ahead are Thursday, Friday and Saturday.
		{name: "weekdays stay weekdays", data: regular("time,demand", 10, 24*time.Hour, weekdays), prices: byTheDay, flags: "-ahead 3d", cost: 7},
		// Each day of two years has 1000·1.2^(day/365), rounded up. Only a copy for the last day's demand serves all.
		{name: "growth compounds", data: regular("time,demand", 7, 24*time.Hour, always(1000)), prices: "name,length,cost\nall,2y,1\n", flags: "-ahead 2y -growth 20%", cost: 1440},
		{name: "decline", data: regular("time,demand", 7, 24*time.Hour, always(1000)), prices: "name,length,cost\nyear,1y,1\n", flags: "-ahead 2y -growth -50%", cost: 1500},
		{name: "a last day in part", data: regular("time,hours", 15, 24*time.Hour, func(row int) int { return 48 - row/14*30 }), prices: byTheDay, flags: "-unit-hours -ahead 2w", cost: 28, notice: "last day, 2025-06-16"},
		{name: "a quiet last day", data: regular("time,hours", 13, 24*time.Hour, func(row int) int { return 24 * weekdays(row) }), prices: byTheDay, flags: "-unit-hours -ahead 1w", cost: 17},
		{name: "under a week", data: regular("time,demand", 6, 24*time.Hour, always(1)), flags: "-ahead 1y", refusal: "needs a whole week"},
		{name: "no dates", data: weekGrid, flags: "-ahead 1y", refusal: "no dates"},
		{name: "growth alone", data: weekGrid, flags: "-growth 5%", refusal: "-growth needs -ahead"},
	})
	checkExamples(t, "-jobs", []example{
		{name: "jobs", data: "start,end,demand\n2025-06-02 00:00,2025-06-02 02:00,3\n2025-06-08 23:00,2025-06-09 00:00,1\n", flags: "-ahead 3w", cost: 21},
	})
}

func TestFold(t *testing.T) {
	weeks := regular("time,demand", 21, 24*time.Hour, func(row int) int { return []int{1, 2, 6}[row/7] })
	const spring = "time,demand\n2025-03-29 08:00,2\n2025-03-31 08:00,4\n2025-04-05 08:00,4\n2025-04-07 08:00,2\n"
	checkExamples(t, "-demand", []example{
		{name: "mean", data: weeks, prices: byTheDay, flags: "-period 1w -fold mean", cost: 21, says: "the mean of 3 periods of 1w"},
		{name: "peak", data: weeks, prices: byTheDay, flags: "-period 1w -fold peak", cost: 42},
		{name: "sum", data: weeks, prices: byTheDay, flags: "-period 1w", cost: 63, notice: "-fold mean"},
		{name: "a part of a period", data: regular("time,demand", 9, 24*time.Hour, always(2)), prices: byTheDay, flags: "-period 1w -fold mean", cost: 14},
		{name: "the clocks change", data: spring, prices: "name,length,cost,every,first\neight,1h,1,1d,08:00\n", flags: "-period 1w -fold mean -step 1h -zone Europe/Berlin", cost: 6},
		{name: "a day is missing", data: "from,to,demand\n2025-06-02 08:00,2025-06-02 09:00,4\n2025-06-04 08:00,2025-06-04 09:00,5\n", flags: "-period 1d -fold mean", cost: 3, notice: "whole days are missing"},
		{name: "a step beyond the period", data: weeks, flags: "-period 1h", refusal: "longer than -period"},
		{name: "no period", data: weeks, flags: "-fold mean", refusal: "-fold needs -period"},
	})
}

func TestPriceLists(t *testing.T) {
	const two, window = "time,demand\n2025-06-02 08:00,2\n2025-06-02 09:00,5\n", "name,length,cost,every,first\n"
	checkExamples(t, "-demand", []example{
		{name: "no capacity", data: two, prices: "name,length,cost\nday,1d,3\n", cost: 15},
		{name: "units in headers", data: two, prices: "Name,Length (h),Capacity (vCPU),Cost (USD)\nshort,2,5,3\n", cost: 3},
		{name: "currency codes", data: two, prices: "name;term;price\nday;1 day;EUR 2,50\n", cost: 12.5},
		{name: "rate", data: two, prices: "name,length,capacity,rate\nday,1d,5,0.5\n", cost: 60, says: "0.5 for a unit and an hour"},
		{name: "rate in parts", data: two, prices: "name,length,capacity,rate\nday,1d,5,0.5\n", flags: "-unit 0.01", cost: 60},
		{name: "rate follows the calendar", data: "time,demand\n2024-01,1\n2024-02,1\n", prices: "name,length,rate\nmonth,1mo,1\n", cost: 60 * 24},
		{name: "rate leaves out breaks", data: two, prices: "name,length,rate,breaks\nshift,9h,10,4h+1h\n", cost: 400},
		{name: "rate beside cost", data: two, prices: "name,length,cost,rate\nday,1d,3,9\n", cost: 5 * (3 + 24*9)},
		{name: "nothing up front", data: two, prices: "name,length,capacity,cost,rate\nday,1d,5,0,1\n", cost: 120},
		{name: "a price up front", data: two, prices: "name,length,cost,price\nday,1d,3,1\n", flags: "-columns rate=price", cost: 5 * 27},
		{name: "a price for a month", data: two, prices: "name,length,Price (per month)\nyear,1y,3\n", refusal: "-columns"},
		{name: "months or minutes", data: two, prices: "name,length,cost\nterm,36M,3\n", refusal: "write 36mo or 36min"},
		{name: "window", data: two, prices: window + "shift,2h,1,30m,06:00-08:00\ndear,1h,9,,\n", flags: "-period 1d", cost: 5, says: "5 starts"},
		{name: "window that ends too early", data: two, prices: window + "shift,2h,1,1h,06:00-07:00\ndear,1h,9,,\n", cost: 47},
		{name: "window on each day", data: regular("time,demand", 72, time.Hour, always(1)), prices: window + "cheap,1h,1,1h,22:00-01:00\ndear,1h,2,,\n", cost: 3 * (4 + 2*20)},
		{name: "window on some days", data: regular("time,demand", 168, time.Hour, always(1)), prices: window + "cheap,1h,1,1h,Mon-Fri 08:00-09:00\ndear,1h,2,,\n", flags: "-period 1w", cost: 2*168 - 10},
		{name: "a window shares its max_total", data: two, prices: "name,length,cost,every,first,max_total\ncheap,1h,1,1h,08:00-09:00,3\ndear,1h,2,,,\n", cost: 11},
		{name: "window without every", data: two, prices: window + "shift,8h,1,,06:00-10:00\n", refusal: "column every"},
	})
}

func TestValuesOfFlags(t *testing.T) {
	const kinds = "time,kind,demand\n08:00,spot,9\n08:00,std,2\n08:00,gpu,4\n"
	var examples []example
	for _, e := range []example{
		{flags: "-where kind!=spot", cost: 6},
		{flags: "-where kind!=spot,kind!=gpu", cost: 2},
		{flags: "-where kind=std,kind=GPU", cost: 6},
		{flags: "-where kind=std -where kind=gpu", cost: 6},
		{flags: "-where kind!=sopt", cost: 15, notice: `no row has the value "sopt"`},
		{flags: "-where demand>=3", refusal: "no other comparisons"},
		{flags: "-budget $5", cost: 5},
		{flags: "-budget 1,000.50", cost: 15},
		{flags: "-budget 5,000", refusal: "write 5000"},
		{flags: "-zone asia/tokyo", cost: 15},
		{flags: "-zone +05:30", cost: 15},
		{flags: "-zone Atlantis", refusal: "such as Europe/Berlin"},
		{flags: "-time-limit 10", refusal: "such as 10s"},
	} {
		e.name, e.data, e.flags = e.flags, kinds, e.flags+" -step 1h"
		examples = append(examples, e)
	}
	checkExamples(t, "-demand", examples)
}
