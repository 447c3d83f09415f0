package main

import "testing"

func TestJobs(t *testing.T) {
	const one = "2025-06-02 08:00,2025-06-02 11:00"
	checkExamples(t, "-jobs", []example{
		{name: "duration", data: "start,duration,demand\n2025-06-02 08:00,3h,2\n2025-06-02 09:00,1:00:00,1\n", cost: 7},
		{name: "duration with its unit in the header", data: "start,duration_min\n2025-06-02 08:00,180\n", cost: 3},
		{name: "duration without a unit", data: "start,duration\n2025-06-02 08:00,180\n", refusal: "unit"},
		{name: "a duration that is none", data: "start,duration\n2025-06-02 08:00,long\n", refusal: `column 2 (duration): "long" is not a length`},
		{name: "a date beside the times", data: "Date,Start Time,End Time\n2025-06-02,22:00,02:00\n2025-06-03,01:00,02:00\n", cost: 5, says: "peak 2 at Tue 2025-06-03 01:00"},
		{name: "dates and times in four columns", data: "start date,start time,end date,end time\n2025-06-02,08:00,2025-06-03,09:00\n", cost: 25},
		{name: "overnight", data: "start,end\n23:00,05:00\n", flags: "-period 1d", cost: 6},
		{name: "no header", data: one + ",2\n", cost: 6, notice: "no header"},
		{name: "jobs that need nothing", data: "start,end,demand\n" + one + ",2\n" + one + ",0\n2025-06-02 09:00,2025-06-02 09:00,5\n", cost: 6, says: "left out 1 with no demand, 1 of no length"},
		{name: "a blank demand", data: "start,end,demand\n" + one + ",2\n" + one + ",\n", cost: 6, notice: "blank"},
		{name: "a fraction", data: "start,end,demand\n" + one + ",1.5\n", cost: 6, notice: "-unit"},
		{name: "a negative demand", data: "start,end,demand\n" + one + ",-1\n", refusal: "negative"},
		{name: "totals are not an open job", data: "id,start,end,demand\na," + one + ",2\nTOTAL,,,2\n", flags: "-open-ended", cost: 6, says: "1 of totals"},
		{name: "totals without a label", data: "id,start,end,demand\na," + one + ",2\nb," + one + ",1\n,,,3\n", flags: "-open-ended", cost: 9, says: "1 of totals"},
		{name: "a job that is open at both ends", data: "id,start,end,demand\na," + one + ",2\nb,,,1\n", flags: "-open-ended", cost: 9},
		{name: "a job that is named total", data: "name,start,end\ntotal recall," + one + "\n", cost: 3},
		{name: "an unused count", data: "start,end,cores\n" + one + ",4\n", cost: 3, notice: "-columns 'demand=cores'"},
		{name: "an end after the clocks went back", data: "start,end\n2025-10-26 02:30,2025-10-26 02:10\n", flags: "-zone Europe/Berlin", cost: 1, notice: "twice"},
	})
}
