package main

import (
	"strings"
	"testing"
)

const weekGrid = "Interval,Monday,Tuesday,Total\n08:00,1,2,3\n09:00,4,8,12\nTotal,5,10,15\n"

func TestLayoutsOfDemand(t *testing.T) {
	checkExamples(t, "-demand", []example{
		{name: "date and time", data: "Date,Time,demand\n2025-06-02,08:00,1\n2025-06-02,09:00,2\n2025-06-03,08:00,4\n2025-06-03,09:00,8\n", prices: byTheDay, cost: 10},
		{name: "day and interval", data: "Day;Interval Start;Agents\n02.06.2025;8:00 AM;1\n02.06.2025;9:00 AM;2\n03.06.2025;8:00 AM;4\n03.06.2025;9:00 AM;8\n", cost: 15, says: "peak 8 at Tue 2025-06-03 09:00"},
		{name: "date and hour", data: "date,hour,load\n2025-06-02,23,1\n2025-06-03,0,2\n", cost: 3, says: "peak 2 at Tue 2025-06-03 00:00"},
		{name: "date and hhmm", data: "date,time,demand\n20250602,930,1\n20250602,1030,2\n", cost: 3, says: "peak 2 at Mon 2025-06-02 10:30"},
		{name: "date beside a count of hours", data: "date,time,demand\n2025-06-03,24,1\n2025-06-03,25,2\n", flags: "-time-unit h", cost: 3},
		{name: "weekday and time", data: "weekday,time,demand\nSun,23:00,1\nSun,22:00,2\n", cost: 3, says: "peak 2 at Sun 22:00"},
		{name: "date only where it changes", data: "date,time,demand\n2025-06-02,08:00,1\n,09:00,2\n", cost: 3},
		{name: "weekdays across", data: weekGrid, cost: 15, says: "peak 8 at Tue 09:00"},
		{name: "times across", data: "Day,08:00,09:00\nMon,1,4\nTue,2,8\n", cost: 15, says: "peak 8 at Tue 09:00"},
		{name: "dates across", data: "Time,2025-06-02,2025-06-03\n08:00-09:00,1,2\n09:00-10:00,4,\n", cost: 7},
		{name: "a grid with closed days", data: "Hour,Sun,Mon,Sat\n8,1,2,\n9,4,8,-\n", flags: "-period 1w", cost: 15},
		{name: "a log of jobs", data: slurmLog, flags: "-columns demand=AllocCPUS", refusal: "give it as -jobs"},
		{name: "one column of a grid", data: weekGrid, flags: "-columns demand=Tuesday", cost: 10},
		{name: "the only number", data: "when,site,\"max by (a,b) (x)\"\n2025-06-02 08:00,north,1\n2025-06-02 09:00,north,2\n", cost: 3},
		{name: "a comma in a named header", data: "time,\"in, out\",other\n08:00,1,7\n09:00,2,7\n", flags: "-columns demand=in,~out", cost: 3},
		{name: "the demand first", data: "Agents,Interval,Date\n172,08:00,2025-06-02\n130,09:00,2025-06-02\n105,10:00,2025-06-02\n", cost: 407},
		{name: "a bad date beside a time", data: "date,time,demand\n2025-06-02,08:00,1\n2025-06-31,09:00,2\n", refusal: "line 3, column 1 (date)"},
		{name: "two numbers", data: "time,cpus,gpus\n08:00,1,7\n09:00,2,7\n", refusal: "-columns"},
		{name: "no header", data: "2025-06-02 08:00,1\n2025-06-02 09:00,2\n", cost: 3, notice: "no header"},
		{name: "columns by number", data: "a,7,2025-06-02 08:00,1\na,7,2025-06-02 09:00,2\n", flags: "-columns time=3,demand=4", cost: 3},
		{name: "columns by number under a header", data: "x,y,z\n08:00,7,1\n09:00,7,2\n", flags: "-columns time=1,demand=3", cost: 3},
		{name: "a weekday beside the date", data: "Day,Date,Band,People\nFri,2025-06-06,08:00-09:00,1\nFri,2025-06-06,09:00-11:00,2\n", cost: 5},
		{name: "a row is no grid", data: "Date,Time,Desk,Phone\n2025-06-02,08:00,1,2\n,09:00,3,4\n2025-06-03,08:00,5,6\n", refusal: `line 1: there is no column "demand"`},
		{name: "a row is no header", data: "Queue,Opens,Closes,In,Out\nA,2025-06-02T08:00Z,2025-06-02T09:00Z,4,5\nA,2025-06-02T09:00Z,2025-06-02T10:00Z,4,5\n", refusal: `among "Queue, Opens`},
		{name: "only dates across", data: "Service,2025-06-02,2025-06-03\nweb,1,2\ndb,4,8\nTotal,5,10\n", prices: byTheDay, cost: 15},
		{name: "an exact header", data: "time,load (%),load\n08:00,70,1\n09:00,80,2\n", flags: "-columns demand=load", cost: 3},
		{name: "an end is no date", data: "Start Date,End Date,demand\n2025-06-02,2025-06-04,1\n2025-06-16,2025-06-17,5\n", prices: byTheDay, cost: 7},
		{name: "an end under another word", data: "date,through,demand\n2025-06-02,2025-06-04,1\n2025-06-16,2025-06-17,5\n", prices: byTheDay, cost: 7},
		{name: "a second date", data: "time,bis,demand\n2025-06-02,2025-06-04,1\n2025-06-03,2025-06-17,5\n", prices: byTheDay, cost: 6, notice: "'end=bis'"},
		{name: "the only amount has a unit", data: "Time,Memory\n08:00,1 GiB\n09:00,2 GiB\n", cost: 3},
		{name: "money in the cells", data: "date,amount\n2025-06-02,$48\n2025-06-03,$24\n", prices: byTheDay, cost: 3},
		{name: "a spreadsheet's days", data: "Date,Time,Agents\n45810,0.375,1\n45810,0.4166666667,2\n", cost: 3, says: "peak 2 at Mon 2025-06-02 10:00"},
		{name: "a header on each page", data: "time,demand\n08:00,1\ntime,demand\n09:00,2\n", cost: 3, says: "1 repeating the header"},
	})
}

func TestTimesOfDemand(t *testing.T) {
	const autumn = "time,demand\n2025-10-26 01:00,3\n2025-10-26 02:00,3\n2025-10-26 02:00,2\n2025-10-26 03:00,3\n"
	checkExamples(t, "-demand", []example{
		{name: "ranges", data: "time,demand\n08:00 - 10:00,1\n10:00 - 11:00,2\n", cost: 4},
		{name: "ranges with am and pm", data: "time,demand\n11-12 PM,1\n12-1 PM,2\n", cost: 3, says: "11:00 to 13:00"},
		{name: "ranges with dates", data: "time,demand\n2025-06-02 08:00-09:00,1\n2025-06-02 09:00-10:00,2\n", cost: 3, says: "peak 2 at Mon 2025-06-02 09:00"},
		{name: "ranges of digits", data: "time,demand\n0800-1000,1\n1000-1100,2\n", cost: 4},
		{name: "ranges of hours", data: "hour,demand\n9-10,1\n10-11,2\n", cost: 3, says: "09:00 to 11:00"},
		{name: "ranges of dates", data: "week,demand\n2025-06-02 - 2025-06-08,1\n2025-06-09 - 2025-06-15,2\n", prices: byTheDay, cost: 21},
		{name: "ISO intervals", data: "time,demand\n2025-06-02T08:00:00Z/2025-06-02T10:00:00Z,1\n2025-06-02T10:00:00Z/2025-06-02T11:00:00Z,2\n", cost: 4},
		{name: "offsets are not ranges", data: "time,demand\n2025-06-02 08:00-05:00,1\n2025-06-02 09:00-05:00,2\n", cost: 3},
		{name: "inclusive minutes", data: "time,demand\n08:00-08:59,1\n09:00-09:59,2\n", flags: "-on-demand 0.5", cost: 1.5, notice: "no offer is cheaper"},
		{name: "inclusive days", data: "time,end,demand\n2025-06-02,2025-06-08,1\n2025-06-09,2025-06-15,2\n", prices: byTheDay, cost: 21},
		{name: "starts and ends", data: "from,to,demand\n2025-06-02 08:00,2025-06-02 11:00,1\n2025-06-02 09:00,2025-06-02 10:00,2\n", cost: 5},
		{name: "a step overrules the ends", data: "time,end,demand\n08:00,08:00,1\n09:00,09:00,2\n", flags: "-step 2h", cost: 4, notice: "greatest"},
		{name: "am and pm", data: "time,demand\n11 am,1\n12 pm,2\n1 pm,4\n", cost: 7},
		{name: "months", data: "month,demand\n2025-02,1\n2025-03,2\n", prices: byTheDay, cost: 90},
		{name: "named months", data: "Month,demand\nFebruary 2025,1\nMarch 2025,2\n", prices: byTheDay, cost: 90},
		{name: "short months", data: "time,demand\nDec-24,1\nJan-25,2\n", prices: byTheDay, cost: 93},
		{name: "days without a year", data: "time,demand\nJun-10,1\nJun-11,2\n", refusal: "write the year"},
		{name: "month ends", data: "time,demand\n2025-02-28,1\n2025-03-31,2\n2025-04-30,1\n", prices: byTheDay, flags: "-step 1mo", cost: 120},
		{name: "compact dates", data: "day,demand\n20250630,1\n20250701,2\n", prices: byTheDay, cost: 3},
		{name: "padded hhmm", data: "time,demand\n0900,1\n1000,2\n", cost: 3},
		{name: "hhmm or hours", data: "time,demand\n900,1\n1000,2\n", refusal: "-time-unit hhmm"},
		{name: "hhmm", data: "time,demand\n900,1\n1000,2\n", flags: "-time-unit hhmm", cost: 3},
		{name: "a unit in the header", data: "time (min),demand\n0,1\n60,2\n", cost: 3},
		{name: "jitter", data: "time,demand\n2025-06-02 07:59:58,1\n2025-06-02 09:00:03,2\n2025-06-02 10:00:00,4\n", cost: 7, says: "2 moved to the start of a step"},
		{name: "samples within a step", data: "time,demand\n08:00,1\n08:20,3\n09:10,2\n", flags: "-step 1h", cost: 5, notice: "greatest"},
		{name: "the repeated hour", data: autumn, flags: "-zone Europe/Berlin", cost: 11, says: "in 4 steps of 1h; peak 3"},
		{name: "the repeated hour of two series", data: autumn + autumn[len("time,demand\n"):], flags: "-zone Europe/Berlin", cost: 22, says: "peak 6"},
		{name: "the repeated hour without a zone", data: autumn, cost: 11, notice: "-zone"},
		{name: "no hour repeats in UTC", data: strings.ReplaceAll(autumn, ":00,", ":00Z,"), cost: 11},
		{name: "the letters of a zone", data: "time,demand\n2025-11-02 01:00 EDT,1\n2025-11-02 01:00 EST,2\n", cost: 3, says: "peak 2 at Sun 2025-11-02 06:00"},
		{name: "letters after an offset", data: "time,demand\n2025-06-02 08:00:00 +0530 IST,1\n2025-06-02 09:00:00 +0530 IST,2\n", cost: 3},
		{name: "letters of several zones", data: "time,demand\n2025-06-02 08:00 IST,1\n2025-06-02 09:00 IST,2\n", refusal: "-zone"},
		{name: "letters of the given zone", data: "time,demand\n2025-06-02 08:00 IST,1\n2025-06-02 09:00 IST,2\n", flags: "-zone Asia/Kolkata", cost: 3, says: "peak 2 at Mon 2025-06-02 09:00"},
		{name: "nothing in the skipped hour", data: "time,demand\n2025-03-09 01:00,1\n2025-03-09 02:00,\n2025-03-09 03:00,2\n", flags: "-zone America/New_York", cost: 3},
		{name: "an end as the clocks jump", data: "start,end,demand\n2025-03-09 01:00,2025-03-09 02:00,1\n2025-03-09 02:00,2025-03-09 03:00,0\n", flags: "-zone America/New_York", cost: 1},
		{name: "an offset after letters", data: "time,demand\n2025-06-02 08:00 GMT+2,1\n2025-06-02 08:00 UTC+01:00,2\n", cost: 3, says: "peak 2 at Mon 2025-06-02 07:00"},
		{name: "demand in the skipped hour", data: "time,demand\n2025-03-09 01:00,1\n2025-03-09 02:00,10\n", flags: "-zone America/New_York", refusal: "skip"},
	})
}

func TestRowsOfDemand(t *testing.T) {
	checkExamples(t, "-demand", []example{
		{name: "totals", data: "time,demand\n08:00,1\n09:00,2\nGrand Total,3\nAverage,1.5\n", cost: 3, says: "2 of 4 rows used; left out 2 of totals"},
		{name: "totals without a label", data: "time,demand\n08:00,1\n09:00,2\n,3\n", cost: 3, says: "1 of totals"},
		{name: "a last row without a time", data: "time,demand\n08:00,1\n09:00,2\n,4\n", refusal: "line 4"},
		{name: "a footer", data: "time,demand\n08:00,1\n09:00,2\nPrinted on Monday\n", refusal: "-skip-bad"},
		{name: "totals first", data: "Service,Compute\nService total,3\n2025-06-02,1\n2025-06-03,2\n", prices: byTheDay, cost: 3},
		{name: "totals of each day", data: "date,time,demand\n2025-06-02,08:00,1\n2025-06-02,09:00,2\n2025-06-02,Total,3\n", cost: 3},
		{name: "totals of each time", data: "time,site,demand\n08:00,a,1\n08:00,Total,1\n09:00,a,2\n", cost: 4, notice: "looks like a total"},
		{name: "blanks", data: "time,demand\n08:00,1\n09:00,\n10:00,N/A\n11:00,2\n", cost: 3, says: "left out 2 blank"},
		{name: "corrections", data: "time,demand\n08:00,5\n09:00,2\n08:00,-4\n", cost: 3, says: "1 subtracted as a correction"},
		{name: "corrections in brackets", data: "time,demand\n08:00,5\n09:00,2\n08:00,(4)\n", cost: 3},
		{name: "below zero", data: "time,demand\n08:00,1\n09:00,-7\n10:00,2\n", cost: 3, notice: "less than zero"},
		{name: "fractions add up before they are rounded", data: "time,demand\n08:00,0.5\n08:00,0.5\n09:00,40.5\n", cost: 42, says: "1 step up to a multiple of 1"},
		{name: "small fractions", data: "time,demand\n08:00,0.1\n09:00,0.2\n", flags: "-on-demand 2", cost: 2, notice: "-unit"},
		{name: "parts of people", data: "time,demand\n08:00,0.1\n09:00,0.2\n", cost: 2},
		{name: "undefined", data: "time,demand\n08:00,1\n09:00,undefined\n10:00,2\n", cost: 3, says: "1 blank"},
		{name: "one unit in the cells", data: "time,demand\n08:00,1.5 cores\n09:00,3 cores\n", cost: 5},
		{name: "a unit after a blank", data: "time,demand\n08:00,\n09:00,3 GiB\n", cost: 3},
		{name: "two units in the cells", data: "time,demand\n08:00,900 MiB\n09:00,3 GiB\n", refusal: "without formatting"},
		{name: "a factor in the cells", data: "time,demand\n08:00,1.2 K\n09:00,3 K\n", refusal: "without formatting"},
	})
}

func TestFilesAddUp(t *testing.T) {
	usageOf := func(row string) string {
		return "ChargePeriodStart,ChargePeriodEnd,ListCost,ChargeCategory,ConsumedQuantity,ConsumedUnit,SkuId,BillingCurrency\n2025-06-02,2025-06-03,1," + row
	}
	files := map[string]string{
		"a": "time,demand\n2025-06-02 08:00,0.5\n2025-06-02 09:00,2\n", "b": "from;to;load\n2025-06-02 08:00;2025-06-02 11:00;1,5\n",
		"c": "time,demand\n08:00,1\n09:00,1\n", "p": byTheHour, "pooled": twoModels,
		"small": usageOf("Usage,24,Hours,s,USD"), "large": usageOf("Usage,24,Hours,l,EUR"), "tax": usageOf("Tax,24,,,USD"), "disk": usageOf("Usage,24,GB-Hours,s,USD"),
		"open": "start,end\n08:00,\n", "money": "name,length,discount\nday,1d,10%\n",
		"j": "start,end\n08:00,11:00\n", "k": "start,end,pool\n08:00,09:00,V100\n", "l": "start,end,penalty\n08:00,09:00,1\n",
	}
	for args, want := range map[string]string{
		"-prices p -demand a -demand b":                "cost         8.00",
		"-demand b a -prices p":                        "cost         8.00",
		"-prices p -demand=a b a":                      "cost         11.00",
		"-prices p -demand a c":                        "c: its times are not of the same kind",
		"-prices pooled -jobs j -jobs k":               "cost         13.00",
		"-prices p -jobs j k -serve 50% -json":         `"dropped":[0]`,
		"-prices p -jobs j k -serve 50%":               "not line 2 of j",
		"-prices p -jobs j j":                          "line 2 of j is there twice",
		"-prices p -demand small large":                `"l" and those of other files; pick one`,
		"-prices money -demand small large":            "several currencies",
		"-prices p -demand small disk":                 "disk: its demand is in gb",
		"-prices p -demand tax small":                  "cost         24.00",
		"-prices p -demand small large -where SkuId=l": "cost         24.00",
		"-prices p -demand tax tax":                    "all its rows are left out",
		"-prices p -jobs open j -open-ended":           "cost         6.00",
		"-prices p -jobs j l":                          "penalty",
		"-prices p -demand - -demand -":                "only one file can be standard input",
		"-prices p -demand a b -csv b":                 "both read and written",
	} {
		if got := planWith(t, files, args); !strings.Contains(got.out+got.log, want) {
			t.Errorf("%s: want %q, got %+v", args, want, got)
		}
	}
}
