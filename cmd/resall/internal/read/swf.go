package read

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// swf is the Standard Workload Format of the Parallel Workloads Archive, in version 2. A job starts at its submit time
// plus its wait, and holds the processors that it was given, or else those that it asked for. A value that is not known
// is -1.
var swf = format{
	name: "the Standard Workload Format",
	Layout: table.Layout{
		Marks:   func(h *table.Header) bool { return h.Delimiter == table.Spaces || h.Delimiter == '\t' },
		Doubt:   6,
		Comment: ";",
		Fields: []string{
			"job", "submit", "wait", "run", "processors", "cpu_time", "memory",
			"requested_processors", "requested_time", "requested_memory",
			"status", "user", "group", "application", "queue", "partition", "preceding_job", "think_time",
		},
		Columns: []table.Column{
			{Key: "start", Matches: named("submit"), Required: true, Fits: cell.IsNumber},
			{Key: "wait", Matches: named("wait"), Required: true, Fits: cell.IsNumber},
			{Key: "duration", Matches: named("run"), Required: true, Fits: cell.IsNumber},
			{Key: "demand", Matches: named("processors")},
			{Key: "requested", Matches: named("requested_processors")},
			{Key: "id", Matches: named("job")},
			{Key: "status", Matches: named("status")},
		},
	},
	rules: []rule{
		when("duration", oneOf(""), "of jobs that never ran"),
		summarisedParts,
	},
	units:   map[string]string{"start": "s", "wait": "s", "duration": "s"},
	prepare: readOrigin,
	translate: func(s *sheet, r table.Row, key, text string) string {
		if text == "-1" && key == "demand" && s.o.Columns[key] == "" {
			text = s.Cell(r, "requested")
		}
		if text == "-1" {
			return ""
		}
		return text
	},
}

// summarisedParts leaves out the partial executions of a job, which have the status 2, 3 or 4, where another row has
// all of it.
func summarisedParts(s *sheet) []table.Row {
	isPart := func(r table.Row) bool { return slices.Contains([]string{"2", "3", "4"}, s.Cell(r, "status")) }
	summarised := map[string]bool{}
	for r := range s.Len() {
		if isPart(r) {
			summarised[s.Cell(r, "id")] = false
		}
	}
	for r := range s.Len() {
		if _, parted := summarised[s.Cell(r, "id")]; parted && !isPart(r) {
			summarised[s.Cell(r, "id")] = true
		}
	}
	const reason = "of parts of jobs that are also listed whole"
	return s.leaveOut(reason, func(r table.Row) bool { return isPart(r) && summarised[s.Cell(r, "id")] })
}

// readOrigin takes the date of the time 0, and the zone, from the comments above a log.
func readOrigin(s *sheet) error {
	for _, line := range s.Title {
		label, value, _ := strings.Cut(strings.TrimLeft(line, "; \t"), ":")
		value = strings.TrimSpace(value)
		switch {
		case value == "":
		case strings.EqualFold(label, "UnixStartTime"):
			unix, err := strconv.ParseUint(value, 10, 36)
			if err != nil {
				return s.Faultf("its %s, %.40q, is not a Unix time", label, value)
			}
			s.origin = time.Unix(int64(unix), 0)
		case strings.EqualFold(label, "TimeZoneString") && s.o.Zone == nil:
			zone, err := cell.Zone(value)
			if err != nil {
				return s.Faultf("its %s, %.40q, is not known; give -zone", label, value)
			}
			s.zone = zone
		}
	}
	return nil
}
