package main

import (
	"testing"
	"time"
)

func TestAccount(t *testing.T) {
	files := map[string]string{
		"d": "time,site,cores\n2025-06-02 08:00,a,3\n2025-06-02 08:00,b,2\n2025-06-02 09:00,a,4\n2025-06-02 10:00,a,\nTotal,,9\n",
		"p": "name,length,capacity,cost,every\nnode,2h,4,2,1h\n",
	}
	const want = `read      d: 3 of 5 rows used (1 added to another of the same time); left out 1 of totals, 1 blank
columns   demand from "cores"
demand    Mon 2025-06-02 08:00 to Mon 2025-06-02 10:00, in 3 steps of 1h; peak 5 at Mon 2025-06-02 08:00
offer     node: 4 for 2h; 2 starts, every 1h from Mon 2025-06-02 08:00; 0.25 for a unit and an hour
building  2 levels of demand and 2 resources
`
	if got := planWith(t, files, "-demand d -prices p"); got.log != want {
		t.Errorf("got\n%s", got.log)
	}
}

// Each notice has a run that deserves it, and one with the remedy that gives none.
func TestNotices(t *testing.T) {
	const daily, year = 24 * time.Hour, "name,length,cost\nyear,1y,400\n"
	const shifts, night = "name,length,cost,first,every\nearly,12h,10,06:00,\nlate,12h,15,18:00,\n", "time,demand\n23:00,1\n00:00,1\n01:00,1\n"
	month, allDay := regular("time,demand", 28, daily, always(2)), regular("time,demand", 24, time.Hour, always(1))
	late := regular("time,demand", 730, daily, func(row int) int { return min(row/183, 1) - row/548 })
	checkExamples(t, "-demand", []example{
		{name: "hours in the header", data: regular("date,vCPU-hours", 2, daily, always(48)), prices: byTheDay, cost: 96, notice: "-unit-hours"},
		{name: "hours in a column of units", data: "date,unit,amount\n2025-06-02,Hrs,48\n2025-06-03,Hrs,24\n", prices: byTheDay, cost: 72, notice: "-unit-hours"},
		{name: "a billed quantity", data: regular("date,UsageQuantity", 2, daily, always(50)), prices: byTheDay, cost: 100, notice: "-unit-hours"},
		{name: "hours by the hour", data: regular("date,vCPU-hours", 2, time.Hour, always(48)), cost: 96},
		{name: "calls", data: "time,Calls offered\n08:00,3\n09:00,4\n", cost: 7, notice: "-handle-time"},
		{name: "the term outlasts the data", data: month, prices: year, flags: "-on-demand 0.125", cost: 168, notice: "-ahead 1y"},
		{name: "ahead", data: month, prices: year, flags: "-on-demand 0.125 -ahead 1y", cost: 800},
		{name: "the starts miss the demand", data: late, prices: year, flags: "-on-demand 0.0625", cost: 547.5, notice: "column every"},
		{name: "daily starts", data: late, prices: "name,length,cost,every\nyear,1y,400,1d\n", flags: "-on-demand 0.0625", cost: 400},
		{name: "shifts round the clock", data: allDay, prices: shifts, flags: "-period 1d", cost: 20, notice: "write 1d in the column every"},
		{name: "shifts once a day", data: allDay, prices: "name,length,cost,first,every\nearly,12h,10,06:00,1d\nlate,12h,15,18:00,1d\n", flags: "-period 1d", cost: 25},
		{name: "a rate as a cost", data: month, prices: "name,length,price\nterm,4w,0.05\n", flags: "-on-demand 0.1", cost: 0.1, notice: "name the column rate"},
		{name: "a rate", data: month, prices: "name,length,rate\nterm,4w,0.05\n", flags: "-on-demand 0.1", cost: 67.2},
		{name: "minutes for months", data: allDay, prices: "name,length,cost\nyear,12m,400\n", flags: "-on-demand 1", cost: 24, notice: "no offer is cheaper"},
		{name: "two currencies", data: allDay, prices: "name,length,cost\na,1d,$5\nb,1d,6 EUR\n", cost: 5, notice: "$ and EUR"},
		{name: "a misspelt column", data: allDay, prices: "name,length,cost,evry\na,1d,5,1h\n", cost: 5, notice: "-columns 'every=evry'"},
		{name: "a column of notes", data: allDay, prices: "name,length,cost,note\na,1d,5,x\n", cost: 5},
		{name: "a discount beside a price", data: allDay, prices: "name,length,cost,discount\na,1d,5,10%\n", cost: 5, notice: "discount is not used"},
		{name: "copies stay whole", data: month, prices: "name,length,rate\nterm,4w,0.5\n", flags: "-on-demand 1 -unit 0.01", cost: 672, notice: "column capacity with 0.01"},
		{name: "money for each day", data: regular("date,EC2 ($)", 2, daily, always(72)), prices: byTheDay, cost: 6, says: "each with a sum of money"},
		{name: "no money", data: regular("date,Nodes (AMD)", 2, daily, always(72)), prices: byTheDay, cost: 144},
		{name: "money an hour", data: regular("date,cost per hour", 2, daily, always(72)), prices: byTheDay, cost: 144},
		{name: "money a day", data: regular("date,cost per day", 2, daily, always(72)), prices: byTheDay, cost: 144, notice: "-unit-hours"},
		{name: "hours a day", data: regular("date,hours per day", 2, daily, always(72)), prices: byTheDay, cost: 144, notice: "-unit-hours"},
		{name: "a sum up front", data: allDay, prices: "name,length,upfront,rate\na,1d,5,1\n", cost: 24, notice: "'cost=upfront'"},
		{name: "through midnight", data: night, prices: "name,length,cost,every\na,3h,1,1h\n", cost: 2, notice: "-period 1d"},
		{name: "a day that repeats", data: night, prices: "name,length,cost,every\na,3h,1,1h\n", flags: "-period 1d", cost: 1},
		{name: "a hole in the data", data: "time,demand\n08:00,1\n09:00,1\n12:00,1\n", cost: 3, notice: "2 of 5 steps of 1h are missing"},
	})
}
