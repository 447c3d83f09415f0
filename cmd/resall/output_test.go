package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/resall/resall"
)

func TestOutputs(t *testing.T) {
	got := planWith(t, map[string]string{"j": cleanJobs, "p": "name,length,capacity,cost\n=SUM(A1),1mo,1000,10.5\n"}, jobsAndList+"-json -csv out.csv -plot out.png")
	var s resall.Solution
	if err := json.Unmarshal([]byte(got.out), &s); err != nil || s.Cost != 12 || fmt.Sprint(s.Dropped, s.Status) != "[0] optimal" ||
		!strings.Contains(got.out, `"name":"=SUM(A1)","from":"2025-03-04T12:00:00Z"`) || !strings.Contains(got.out, `"dropped_ids":["café"]`) {
		t.Errorf("%+v, %v", got, err)
	}
	if text, err := os.ReadFile("out.csv"); err != nil || !strings.Contains(string(text), "\n'=SUM(A1),2025-03-04T12:00:00Z,2025-04-04T12:00:00Z,1,1000,10.5,") {
		t.Errorf("%s, %v", text, err)
	}
	picture, _ := os.ReadFile("out.png")
	if _, err := png.Decode(bytes.NewReader(picture)); err != nil {
		t.Error(err)
	}
	problem := `{"kind": "full", "jobs": [{"start": 0, "end": 5}], "resources": [{"start": 0, "end": 8, "capacity": 1, "cost": 3}]}`
	if got := planWith(t, map[string]string{"p.json": problem}, "p.json -frontier 0,1 -json -plot f.svg"); !strings.Contains(got.out, `{"frontier":[{"share":0,`) || got.status != planned {
		t.Errorf("%+v", got)
	}
	if got := planWith(t, map[string]string{"p.json": problem[:30]}, "p.json"); got.status != badInput {
		t.Errorf("%+v", got)
	}
}

func TestCSVOnStandardOutput(t *testing.T) {
	got := planWith(t, map[string]string{"d": "time,demand\n08:00,2\n09:00,0\n", "p": byTheHour}, "-demand d -prices p -csv -")
	if _, err := os.Stat("-"); err == nil || got.out != "name,start,end,copies,capacity,cost,utilisation\nhour,08:00,09:00,2,1,2,1\n" {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestPlotOfAWeek(t *testing.T) {
	week := strings.Replace(regular("time,machines", 8, 24*time.Hour, func(row int) int { return row }), "2025-06-02 00:00,0\n", "", 1)
	got := planWith(t, map[string]string{"d": week, "p": byTheDay}, "-demand d -prices p -period 1w -plot week.svg")
	picture, err := os.ReadFile("week.svg")
	rest := string(picture)
	if err != nil || got.status != planned || !strings.Contains(rest, ">machines<") {
		t.Fatalf("the y axis has no label: %+v, %v", got, err)
	}
	for day := range strings.FieldsSeq("Mon Tue Wed Thu Fri Sat Sun") {
		var found bool
		if _, rest, found = strings.Cut(rest, ">"+day+"<"); !found {
			t.Fatalf("%s does not follow the day before", day)
		}
	}
	if text := string(picture) + got.out; strings.Contains(text, "2025") || !strings.Contains(text, ">The plan costs 28.00 a week") {
		t.Errorf("the week has a date, or no cost:\n%s", text)
	}
}

func TestAWeekOfShiftsIsARoster(t *testing.T) {
	files := map[string]string{"d": weekGrid, "p": "name,length,cost,first\nshort,2h,1,Mon-Tue 08:00\n"}
	const want = "shift  hours        Mon  Tue  Wed  Thu  Fri  Sat  Sun\nshort  08:00-10:00  4    8    -    -    -    -    -\n"
	if got := planWith(t, files, "-demand d -prices p -period 1w"); !strings.HasPrefix(got.out, want) {
		t.Errorf("%+v", got)
	}
}

func TestNamesCannotSteerTheOutput(t *testing.T) {
	files := map[string]string{"j": "start,end\n08:00,09:00\n", "p": "name,length,cost\n\x02@a\uffff\u202e,1h,1\n"}
	got := planWith(t, files, jobsAndList+"-csv - -plot plan.svg")
	picture, err := os.ReadFile("plan.svg")
	if err := cmp.Or(err, xml.Unmarshal(picture, new(struct{}))); err != nil || !strings.Contains(got.out, "\n' @a  ,") {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestFilesAreReplacedWhole(t *testing.T) {
	writeFiles(t, map[string]string{"old": "old plan"})
	reader, err := os.Open("old")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	if err := save("old", []byte("new")); err != nil {
		t.Skip("an open file cannot be replaced here:", err)
	}
	before, _ := io.ReadAll(reader)
	after, _ := os.ReadFile("old")
	if string(before) != "old plan" || string(after) != "new" {
		t.Errorf("the old file holds %q, and the new one %q", before, after)
	}
	if err := save(filepath.Join("missing", "plan.csv"), nil); err == nil || !strings.Contains(err.Error(), "plan.csv was not written") {
		t.Errorf("got %v", err)
	}
	if entries, err := os.ReadDir("."); err != nil || len(entries) != 1 {
		t.Errorf("left %v, %v", entries, err)
	}
}

// An interrupter is a terminal whose user presses Ctrl-C on seeing some text.
type interrupter struct {
	strings.Builder
	at     string
	cancel func()
}

func (w *interrupter) Write(text []byte) (int, error) {
	if bytes.Contains(text, []byte(w.at)) {
		w.cancel()
	}
	return w.Builder.Write(text)
}

func TestInterruptGivesTheBestPlanSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	log, out := &interrupter{at: "Ctrl-C", cancel: cancel}, new(strings.Builder)
	status := run(ctx, words("-jobs samples/jobs.csv -prices samples/leases.csv"), console{out: out, log: log, terminal: true})
	if status != planned || !strings.Contains(log.String(), "reading samples/jobs.csv") || !strings.Contains(out.String(), "stopped early") {
		t.Errorf("printed %q and %q", log, out)
	}
}

func TestInterruptEndsAReadThatBlocks(t *testing.T) {
	in, feed := io.Pipe()
	defer func() { _ = feed.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(feed, "start,end\n") // This returns once the command has read it.
		cancel()
	}()
	var out, log strings.Builder
	if status := run(ctx, words("-jobs - -prices samples/leases.csv"), console{in: in, out: &out, log: &log}); status != failed || log.String() != "resall: interrupted\n" {
		t.Errorf("got the status %d and %q", status, &log)
	}
}
