package main

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/resall/resall/internal/chart/charttest"
)

// The table alone, as a manager would read it, staffs every hour and keeps the cap.
func TestRosterStaffsTheWeek(t *testing.T) {
	if testing.Short() {
		t.Skip("searches for about a second")
	}
	folder := t.TempDir()
	text, err := run(t.Context(), folder)
	if err != nil {
		t.Fatal(err)
	}
	var onDuty [week]int64
	var all, partTime float64
	for line := range strings.Lines(text) {
		var name string
		var from, to int
		if n, _ := fmt.Sscanf(line, "%s %d:00-%d:00", &name, &from, &to); n < 3 {
			continue
		}
		fields := strings.Fields(line)
		for d, count := range fields[len(fields)-7:] {
			people, _ := strconv.ParseInt(count, 10, 64)
			for hour := from; hour%day != to; hour++ {
				if fields[2] != fmt.Sprintf("%02d:00", hour%day) {
					onDuty[(d*day+hour)%week] += people
				}
			}
			if all += float64(people); name == "part-time" {
				partTime += float64(people)
			}
		}
	}
	for hour, people := range onDuty {
		if people < needed[hour%day] && (hour < 5*day || 2*people < needed[hour%day]) {
			t.Errorf("hour %d has %d people\n%s", hour, people, text)
		}
	}
	if partTime == 0 || partTime > partTimeShare*all {
		t.Errorf("%v of %v shifts are part-time\n%s", partTime, all, text)
	}
	charttest.Drawn(t, folder, "shifts.png")
}
